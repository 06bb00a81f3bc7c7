"""Reads a two-column table of offset and dB, as editors and spreadsheets save it."""

import csv
import math
import re
from pathlib import Path

from ..charsets import charset_of, simplified

MAX_BYTES = 4 << 20
MAX_LINES = 20_000
MAX_LINE_LEN = 2000
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_UNIT = re.compile(r"(?<![a-z])([kmg]?hz|(?:sub-?)?carriers?|bins?)(?![a-z])")
_LEVEL = re.compile(r"(?<![a-z])(db[rc]?|level|limit)(?![a-z])")
_NUMBER = re.compile(r"([-+]?[.,]?\d[\d.,' ]*(?:e[-+]?\d+)?) *([kmg]?hz|db[rc]?)?")
_COMMENT = re.compile(r"#(?!n/a|[a-z/0]+[!?])")  # but not a spreadsheet's #N/A or #REF!
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")

Row = tuple[int, list[str]]


def read_mask_file(path: Path) -> tuple[tuple[tuple[float, float], ...], bool]:
    """The ascending points of a mask, and whether their offsets are in Hz or in carriers."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise ValueError(f"it is larger than the limit of {MAX_BYTES >> 20} MiB")
        text = simplified(content.decode(charset_of(content), "replace"))
        return _points(_rows(text.replace("±", "")))
    except (ValueError, OSError, csv.Error) as error:
        raise ValueError(f"mask {path}: {error}") from None


def _rows(text: str) -> list[Row]:
    """The cells of each line that has any, split at the delimiter that gives most pairs."""
    if max(map(text.count, "\n\r")) > MAX_LINES or len(lines := text.splitlines()) > MAX_LINES:
        raise ValueError(f"it has more than the limit of {MAX_LINES} lines")
    lines = [line.strip() for line in lines]
    if max(map(len, lines), default=0) > MAX_LINE_LEN:
        raise ValueError(f"it has a line longer than the limit of {MAX_LINE_LEN} characters")

    def split(delimiter: str) -> list[Row]:
        rows = []
        for number, line in enumerate(lines, 1):
            line = re.sub(r"\s+", " ", line) if delimiter == " " else line
            # A line of comment may be the header, as numpy.savetxt writes it.
            line = line if line.startswith("#") else _COMMENT.split(line)[0]
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            if cells := [cell.strip() for cell in cells if cell.strip()]:
                rows.append((number, cells))
        return rows

    def pairs(rows: list[Row]) -> int:
        return sum(len(cells) >= 2 and all(map(_NUMBER.fullmatch, cells[:2])) for _, cells in rows)

    return max(map(split, ";\t|, "), key=pairs)


def _points(rows: list[Row]) -> tuple[tuple[tuple[float, float], ...], bool]:
    first = next((i for i, (_, cells) in enumerate(rows) if _is_point(cells)), None)
    if first is None:
        raise ValueError("it has no line with two numbers: write offset and dB, as in 11e6,-20")
    titles = [i for i, (_, cells) in enumerate(rows[:first]) if _names_columns(cells)]
    header = rows[titles[-1]][1] if titles else []
    # A damaged first point must not pass for a title: after the header, any number is data.
    after = titles[-1] + 1 if titles else 0
    first = next(i for i in range(after, first + 1) if any(map(_NUMBER.fullmatch, rows[i][1])))
    swapped = len(header) >= 2 and bool(_LEVEL.search(header[0])) and not _LEVEL.search(header[1])
    unit = _UNIT.search(" ".join(header))
    in_hertz = unit is None or unit[1] in _HERTZ
    scale = _HERTZ.get(unit[1], 1.0) if unit else 1.0
    if re.search(r"(?<![a-z])dbm", " ".join(header)):
        raise ValueError("its levels are in dBm: give them in dB relative to the carriers")

    points = []
    for line, cells in rows[first:]:
        if _COMMENT.match(cells[0]) or cells == header:
            continue
        numbers = [cell for cell in cells if _NUMBER.fullmatch(cell)]
        if not _is_point(cells) or len(numbers) != 2:
            raise ValueError(
                f"line {line} reads {', '.join(cells)[:60]!r}: give two numbers, offset and dB, "
                "with semicolons between them if they have decimal commas"
            )
        offset, level = numbers[::-1] if swapped else numbers
        points.append((_number(offset, line, scale, in_hertz), _number(level, line)))
    return _ordered(points), in_hertz


def _is_point(cells: list[str]) -> bool:
    return bool(_NUMBER.fullmatch(cells[0])) and len(cells) >= 2


def _names_columns(cells: list[str]) -> bool:
    return any(_UNIT.search(cell) or _LEVEL.search(cell) for cell in cells) and len(cells) >= 2


def _number(cell: str, line: int, scale: float = 1.0, in_hertz: bool = False) -> float:
    match = _NUMBER.fullmatch(cell)
    assert match
    digits, scale = re.sub("[' ]", "", match[1]), _HERTZ.get(match[2], scale)
    if grouped := _GROUPED.fullmatch(digits):
        if grouped[2]:
            digits = digits.replace(grouped[1], "")
        elif in_hertz and (scale == 1 or (scale == 1e3 and grouped[1] == ",")):
            raise ValueError(
                f"line {line}: {cell!r} may have a decimal mark or a thousands mark: "
                "write it without the thousands mark, or with another number of decimals"
            )
    elif "," in digits and "." in digits:
        digits = digits.replace(min(",.", key=digits.rindex), "")
    try:
        value = float(digits.replace(",", ".")) * scale
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"line {line}: {cell!r} is not a number")
    return value


def _ordered(points: list[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    if len(points) < 2:
        raise ValueError("it has one point: a mask needs two or more")
    if max(level for _, level in points) > 0:
        raise ValueError(
            "it has levels above 0 dB, so they may be attenuations or absolute powers: "
            "give them relative to the carriers, as in -20"
        )
    if max(abs(offset) for offset, _ in points) > 1e12 or min(db for _, db in points) < -300:
        raise ValueError("it has an offset above 1e12, or a level below -300 dB")
    if min(level for _, level in points) == 0:
        raise ValueError("every level is 0 dB, so it limits nothing")
    if points[0][0] > points[-1][0]:
        points.reverse()
    # The sort is stable, so two points at one offset keep their order and make a step.
    return tuple(sorted(points, key=lambda point: point[0]))
