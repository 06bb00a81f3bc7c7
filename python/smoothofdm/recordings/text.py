"""Text and CSV files with I and Q on each line."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np

from ..charsets import charset_of, simplified
from ..values import Array
from .converted import converted
from .recording import Recording, stored_size

MAX_LINE_LEN = 2000
MAX_HEADER_LINES = 1000
_OPENING = 1 << 16
_AT_ONCE = 1 << 18


def _pair(marks: str, separators: str) -> re.Pattern[str]:
    number = rf"([-+]?(?:(?:\d+(?:[{marks}]\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf))"
    return re.compile(rf"{number}(?:\s*[{separators}]\s*|\s+){number}[\s,;]*", re.ASCII)


_WITH_POINTS, _WITH_COMMAS = _pair(".", ",;"), _pair(",", ";")
_Q_FIRST = re.compile(r"\W*(q|im|imag\w*|quad\w*)\W+(i|re|real|in.?phase)\W*", re.IGNORECASE)
_COMMENT = "#", "%", "//"


def is_text(path: Path) -> bool:
    """Whether a file opens as a table of I and Q."""
    with path.open("rb") as file:
        opening = file.read(_OPENING)
    lines = _cleaned(opening.decode(charset_of(opening[:64]), "replace")).splitlines()
    return 2 * sum(bool(_two_numbers(line.strip()[:200])) for line in lines) > max(len(lines), 16)


def open_text(path: Path) -> Recording:
    """Commas, semicolons, tabs or spaces separate the columns. A header may name Q first."""
    stored_size(path)
    with path.open("rb") as file:
        charset = charset_of(file.read(64))
        file.seek(0)
        return converted(path, _pairs(io.TextIOWrapper(file, charset, "replace")))


def _pairs(file: IO[str]) -> Iterator[Array]:
    number, begun, order = 0, False, 1
    for lines in _lines(file):
        rows = []
        for line in map(str.strip, lines):
            number += 1
            if pair := _two_numbers(line):
                rows.append(pair[::order])
                begun = True
            elif not line.strip(",; \t") or (begun and line.startswith(_COMMENT)):
                continue
            elif begun:
                raise ValueError(f"line {number} reads {line[:60]!r}: give two numbers, I and Q")
            elif _Q_FIRST.fullmatch(line):
                order = -1
            elif number > MAX_HEADER_LINES:
                break
        if not begun and number > MAX_HEADER_LINES:
            break
        yield np.array(rows, float).reshape(-1, 2)
    if not begun:
        raise ValueError(
            "it opens with no line of just two numbers: give I and Q in two columns or, if it "
            "holds bare samples, their --format"
        )


def _lines(file: IO[str]) -> Iterator[list[str]]:
    rest = ""
    while text := file.read(_AT_ONCE):
        *lines, rest = (rest + _cleaned(text)).split("\n")
        if max(map(len, [*lines, rest])) > MAX_LINE_LEN:
            raise ValueError(
                f"it has a line longer than the limit of {MAX_LINE_LEN} characters: give I and Q "
                "in two columns or, if it holds bare samples, their --format"
            )
        yield lines
    yield [rest]


def _cleaned(text: str) -> str:
    # Quotes are what lets a spreadsheet write decimal commas between commas.
    return simplified(text).replace('","', ";").replace('"', "")


def _two_numbers(line: str) -> tuple[str, ...] | None:
    if match := _WITH_POINTS.fullmatch(line):
        return match.groups()
    match = _WITH_COMMAS.fullmatch(line)
    return tuple(one.replace(",", ".") for one in match.groups()) if match else None
