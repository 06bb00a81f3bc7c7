"""Read the FFT length, prefixes, carriers and offset from a recording."""

import argparse
import json
from pathlib import Path
from typing import Any

from ..identify import Finding
from ..identify.carriers import carrier_ranges
from ..values import rate_text
from . import files, findings, options


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN")
    files.add_format(parser)
    parser.add_argument(
        "--sample-rate", type=options.hertz, metavar="HZ", help="if the file tells none"
    )
    parser.add_argument("--json", action="store_true", help="print one object")


def run(arguments: argparse.Namespace) -> int:
    (file_format,) = files.formats([arguments.input], [], arguments.format)
    with files.naming(arguments.input):
        recording = files.open_input(arguments, arguments.input, file_format)
        rate = _rate(recording.sample_rate, arguments.sample_rate)
        finding = findings.finding_in(recording, rate)
    print(json.dumps(_fields(finding), indent=2) if arguments.json else _text(finding))
    return 0


def _rate(own: float | None, given: float | None) -> float | None:
    if own and given is not None and not options.same_rate(own, given):
        raise ValueError(
            f"it says {rate_text(own)}, and --sample-rate says {rate_text(given)}: leave that out"
        )
    return own or given


def _flags(finding: Finding) -> str:
    """The arguments that give this numerology to the other commands."""
    numerology = finding.numerology
    if finding.resampled and not finding.whole:
        rate = findings.rate_of(finding)
        return f"{findings.preset_flags(finding.resampled)} --sample-rate {rate:.9g}"
    text = (
        f"--fft-len {numerology.fft_len} --cp-len {findings.pattern_text(numerology.prefixes)} "
        f"--carriers {carrier_ranges(numerology.carriers)}"
    )
    text += f" --offset {numerology.offset!r}" if numerology.offset else ""
    return text + (
        f" --sample-rate {numerology.sample_rate:.12g}" if numerology.sample_rate else ""
    )


def _python(finding: Finding) -> list[str]:
    """The same as expressions: as it was found, if that is exact, and as a preset."""
    lines = [f"so.{finding.numerology!r}"] * (finding.whole or not finding.preset)
    if preset := finding.preset:
        more = "".join(f", {key}={value!r}" for key, value in preset.items() if key != "name")
        lines.append(f"so.Numerology.preset({preset['name']!r}{more})")
    return lines


def _presets(finding: Finding) -> list[dict[str, Any]]:
    return [finding.resampled] if finding.resampled else finding.presets


def _fields(finding: Finding) -> dict[str, Any]:
    numerology, preset, prefixes = finding.numerology, finding.preset, finding.prefixes
    return {
        "fft_len": round(finding.span, 2),
        "cp_len": prefixes if len(prefixes) > 1 else prefixes[0],
        **{name: getattr(numerology, name) for name in ("carriers", "offset", "sample_rate")},
        "preset": preset and preset["name"],
        "presets": _presets(finding),
        "flags": _flags(finding),
        "python": _python(finding)[0],
        "sure": finding.sure,
        "doubt": finding.doubt,
        "snr_db": round(finding.snr_db, 1),
        "center_hz": preset and round(findings.frequency_error_hz(finding), 1),
        "dc_offset_db": finding.dc_offset_db and round(finding.dc_offset_db, 1),
        "start": finding.start,
        "notes": _notes(finding),
    }


def _notes(finding: Finding) -> list[str]:
    return [f"it is uncertain: {finding.doubt}"] * (not finding.sure) + findings.notes(finding)


def _text(finding: Finding) -> str:
    numerology = finding.numerology
    rows = [
        ("FFT length", f"{round(finding.span, 2):g}"),
        ("Prefix", findings.pattern_text(finding.prefixes)),
        ("Carriers", f"{carrier_ranges(numerology.carriers, 8)} ({len(numerology.carriers)})"),
        ("Offset", f"{numerology.offset:g} spacings"),
        ("Preset", ", or ".join(map(findings.preset_flags, _presets(finding))) or "none fits"),
        *(("Note", note) for note in _notes(finding)),
    ]
    return "\n".join(
        [
            *(f"{name:<12}{value}" for name, value in rows),
            "\nFor the other commands:",
            f"  {_flags(finding)}",
            "\nIn Python, after `from gnuradio import smoothofdm as so`:",
            *(f"  {line}" for line in _python(finding)),
        ]
    )
