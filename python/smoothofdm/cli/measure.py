"""Measure the leakage, ACLR, margin to a mask, PAPR and EVM of recordings."""

import argparse
import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..analysis import Spectrum
from ..analysis.measuring.comparison import evm_against
from ..analysis.measuring.measurement import Measurement, checked_samples, measurement
from ..analysis.measuring.recognition import check_carriers
from ..masks import AclrLimit, Mask, load_mask
from ..recordings import STANDARD_STREAM, Recording
from ..values import Array
from . import files, findings, options, report, sampling
from .reading import Reading

_COLUMNS = {
    "leakage_db": "leakage",
    "aclr_lower_db": "ACLR below",
    "aclr_upper_db": "ACLR above",
    "aclr2_lower_db": "2nd below",
    "aclr2_upper_db": "2nd above",
    "margin_db": "margin",
    "evm_db": "EVM",
    "power_db": "power",
    "papr_db": "PAPR",
}
_ACLR = ("aclr_lower_db", "aclr_upper_db")
_NEAR_FLOOR_DB = 10
_COMPARED = 1 << 21
_LONGEST_DELAY = 1 << 19

Row = dict[str, Any]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", type=Path, nargs="+", metavar="IN", help="- is standard input")
    options.add_numerology(parser)
    parser.add_argument(
        "--center",
        "--centre",
        type=options.hertz,
        metavar="HZ",
        help="the signal lies this far above the recording's centre (default: find it)",
    )
    parser.add_argument(
        "--spacing",
        type=options.hertz,
        metavar="HZ",
        help="the carrier spacing of a signal that is no preset and was recorded at another rate",
    )
    options.add_edge(parser)
    options.add_mask(parser)
    options.add_strict(parser)
    parser.add_argument(
        "--reference", type=Path, metavar="FILE", help="the same symbols unaltered: gives the EVM"
    )
    files.add_format(parser)
    parser.add_argument("--plot", type=Path, metavar="PNG", help="overlay the spectra")
    parser.add_argument("--json", action="store_true", help="an object; for several files, a list")


def run(arguments: argparse.Namespace) -> int:
    mask = None if arguments.mask is None else load_mask(arguments.mask)
    paths = [*arguments.inputs, *filter(None, [arguments.reference])]
    if paths.count(STANDARD_STREAM) > 1:
        raise ValueError("standard input can be read only once")
    if arguments.plot:
        report.check_plot(arguments.plot, paths)
    recordings = []
    for path, file_format in zip(paths, files.formats(paths, [], arguments.format), strict=True):
        with files.naming(path):
            recordings.append(files.open_input(arguments, path, file_format))
    reference = recordings[-1] if arguments.reference else None
    if arguments.plot:  # a SigMF recording's samples may lie in a file of any name
        report.check_plot(arguments.plot, [path for one in recordings for path in one.files])

    spectra, rows, readings = {}, [], []
    if reference:  # it is the easiest to identify
        with files.naming(arguments.reference):
            readings.append(sampling.reading_of(reference, arguments))
            _verify(reference)
    for path, recording in zip(arguments.inputs, recordings, strict=False):
        with files.naming(path):
            reading = sampling.reading_of(recording, arguments, readings).located(recording)
            reading = replace(reading, start=0) if arguments.strict else reading
            readings.append(reading)
            if reference and reading.span != readings[0].span:
                raise ValueError("the reference has another sample rate or numerology")
            spectrum, found = _measure(recording, reading, reference, mask, arguments)
        spectra[files.name_of(path)] = spectrum
        row = {"file": str(path), **_row(found, reading, mask, arguments.strict)}
        rows.append({**row, "notes": list(_notes(row, spectrum, mask))})

    if arguments.plot:
        bands = next(iter(spectra.values())).stopband(arguments.edge)
        report.plot_spectra(arguments.plot, spectra, "Measured spectra", bands, mask)
    print(
        json.dumps(rows[0] if len(rows) == 1 else rows, indent=2) if arguments.json else _text(rows)
    )
    return int(not all(row.get("passed", True) for row in rows))


def _measure(
    recording: Recording,
    reading: Reading,
    reference: Recording | None,
    mask: Mask | None,
    arguments: argparse.Namespace,
) -> tuple[Spectrum, dict[str, float]]:
    compared = reference and _with_reference(recording, reference, reading)
    try:
        measured = _measurement(recording, reading, arguments.center)
    except ValueError as error:
        raise findings.with_format_hint(error, recording) from None
    found = measured.figures(arguments.edge, mask)
    if compared:
        samples, original, start = compared
        offset = reading.numerology.offset + measured.spectrum.centre
        shifted = replace(reading.numerology, offset=offset)
        found |= evm_against(samples, original, shifted, start, "dc_offset_db" in found)
    return measured.spectrum, found


def _measurement(recording: Recording, reading: Reading, hertz: float | None) -> Measurement:
    numerology, span = reading.numerology, reading.span
    centre = reading.centre if hertz is None else hertz and numerology.in_carriers(hertz)
    if hertz and centre and abs(centre) >= span / 2:
        raise ValueError(
            "--center lies beyond half its sample rate: give the offset, not the tuning"
        )
    excerpt = reading.excerpt(recording)
    with report.progress(recording.length, "S") as bar:

        def chunks() -> Iterator[Array]:
            position = 0
            for chunk in recording.chunks(files.CHUNK_SAMPLES):
                yield chunk[max(reading.start - position, 0) :]
                position += len(chunk)
                bar.update(len(chunk))

        identified = reading.identified and hertz is None
        measured = measurement(chunks(), excerpt, numerology, span, centre, identified)
    if not identified:
        check_carriers(measured.spectrum)
    return measured


def _with_reference(
    recording: Recording, reference: Recording, reading: Reading
) -> tuple[Array, Array, int]:
    """A stretch of each, and where in the reference's the recording's begins."""
    if reading.span != reading.numerology.fft_len:
        raise ValueError("the EVM needs symbols of a whole number of samples: resample it")
    start = reading.start or recording.signal_start(_COMPARED)
    first = max(min(start, reference.length) - _LONGEST_DELAY, 0)
    original = reference.read(first, _COMPARED + 2 * _LONGEST_DELAY)
    return reading.excerpt(recording, _COMPARED), original, start - first


def _row(found: dict[str, float], reading: Reading, mask: Mask | None, strict: bool) -> Row:
    row: Row = dict.fromkeys(("leakage_db", "papr_db", *_ACLR, *["margin_db"] * bool(mask)))
    for key, value in found.items():
        digits = 4 if key.endswith("_carriers") else 2 if key.endswith(("_db", "_hz")) else None
        row[key] = value if digits is None else round(value, digits)
    if mask:
        row["passed"] = found.get("margin_db", -1) >= 0 and not (strict and found["estimated"])
    if reading.start:
        row["start"] = reading.start
    if reading.doubt:
        row |= {"sure": False, "doubt": reading.doubt}
    return row


def _verify(reference: Recording) -> None:
    """Reads it through, which checks its checksum too."""
    reference.read(0, 1)
    for chunk in reference.chunks(files.CHUNK_SAMPLES):
        checked_samples(chunk)


def _notes(row: Row, spectrum: Spectrum, mask: Mask | None) -> Iterator[str]:
    """What a reader must know to trust the figures."""
    if "doubt" in row:
        yield f"its numerology is uncertain: {row['doubt']}"
    if "start" in row:
        yield f"another signal comes first, so the samples before {row['start']} were left out"
    if "dc_offset_db" in row:
        yield f"a DC offset of {row['dc_offset_db']:.1f} dB relative to the signal was left out"
    if "center_carriers" in row:
        distance = findings.frequency_text(row["center_carriers"], row.get("center_hz"))
        yield f"the signal's center lies {distance} from DC"
    if row["floor_limited"]:
        yield "the reading is at the recording's noise floor, so the signal may be cleaner"
    if row.get("estimated"):
        yield str(spectrum.mask_view(mask))
    elif isinstance(mask, AclrLimit) and (second := spectrum.mask_view(channel=2)).estimated:
        yield f"{second.what} count only as far as they are in view; {second.need} would show them"
    if "evm_db" in row and report.evm_text(row["evm_db"]) != "none":
        yield (
            f"the EVM is that of an FFT taken {row['evm_timing']} samples early; at the end of the "
            f"symbol it is {report.evm_text(row['evm_body_db'])}"
        )
        if row["evm_floor_db"] > row["evm_db"] - _NEAR_FLOOR_DB:
            yield (
                "the reference's own filter, window or noise sets a floor of "
                f"{report.evm_text(row['evm_floor_db'])}, so the true EVM may differ"
            )


def _text(rows: list[Row]) -> str:
    def cell(row: Row, key: str) -> str:
        if row.get(key) is None:
            return "-"
        return report.evm_text(row[key]) if key == "evm_db" else f"{row[key]:.1f} dB"

    keys = [key for key in _COLUMNS if any(row.get(key) is not None for row in rows)]
    cells = ([row["file"], *(cell(row, key) for key in keys)] for row in rows)
    parts = [report.table(["file", *(_COLUMNS[key] for key in keys)], cells)]

    notes: dict[str, list[str]] = {}
    verdicts: dict[str, list[str]] = {}
    for row in rows:
        for note in row["notes"]:
            notes.setdefault(note, []).append(row["file"])
        if "passed" in row:
            verdicts.setdefault(_verdict(row), []).append(row["file"])
    parts.append("\n".join(f"{', '.join(names)}: {note}" for note, names in notes.items()))
    parts.append("\n".join(f"{verdict} {', '.join(names)}" for verdict, names in verdicts.items()))
    return "\n\n".join(filter(None, parts))


def _verdict(row: Row) -> str:
    if row["passed"]:
        return f"The mask is met{', on that estimate,' * row['estimated']} by"
    if row["margin_db"] is None:
        return "The mask is out of view, so there is no verdict and no pass for"
    if row["margin_db"] > 0:
        return "The mask is met only on that estimate, which --strict makes a miss, by"
    return "The mask is missed by"
