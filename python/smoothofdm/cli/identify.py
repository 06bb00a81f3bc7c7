"""Read the FFT length, prefixes, carriers and offset from a recording."""

import argparse
import json
import math
from itertools import groupby
from pathlib import Path
from typing import Any

from ..identify import identify_chunks, matching_presets
from ..identify.carriers import carrier_ranges
from ..numerology import Numerology
from ..values import rate_text
from . import files, options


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
        numerology = identify_chunks(recording.chunks(files.CHUNK_SAMPLES), rate)
    presets = matching_presets(numerology)
    print(
        json.dumps(_fields(numerology, presets), indent=2)
        if arguments.json
        else _text(numerology, presets)
    )
    return 0


def flags(numerology: Numerology) -> str:
    """The arguments that give this numerology to the other commands."""
    text = (
        f"--fft-len {numerology.fft_len} --cp-len {_pattern(numerology)} "
        f"--carriers {carrier_ranges(numerology.carriers)}"
    )
    text += f" --offset {numerology.offset!r}" if numerology.offset else ""
    return text + (
        f" --sample-rate {numerology.sample_rate:.12g}" if numerology.sample_rate else ""
    )


def describe(numerology: Numerology) -> str:
    """One line that says what was found."""
    offset = f", offset {numerology.offset:g}" if numerology.offset else ""
    presets = matching_presets(numerology)
    return (
        f"FFT length {numerology.fft_len}, prefix {_pattern(numerology)}, "
        f"carriers {carrier_ranges(numerology.carriers, 8)}{offset}"
        + (f", which fits {_preset_flags(presets[0])}" if presets else "")
    )


def _rate(own: float | None, given: float | None) -> float | None:
    if own and given is not None and not math.isclose(own, given, rel_tol=1e-4):
        raise ValueError(
            f"it says {rate_text(own)}, and --sample-rate says {rate_text(given)}: leave that out"
        )
    return own or given


def _pattern(numerology: Numerology) -> str:
    runs = [(prefix, len(list(group))) for prefix, group in groupby(numerology.prefixes)]
    return ",".join(f"{count}*{prefix}" if count > 1 else f"{prefix}" for prefix, count in runs)


def _preset_flags(preset: dict[str, Any]) -> str:
    return " ".join(f"--{key.replace('name', 'preset')} {value}" for key, value in preset.items())


def _preset_python(preset: dict[str, Any]) -> str:
    more = "".join(f", {key}={value!r}" for key, value in preset.items() if key != "name")
    return f"so.Numerology.preset({preset['name']!r}{more})"


def _fields(numerology: Numerology, presets: list[dict[str, Any]]) -> dict[str, Any]:
    names = ("fft_len", "cp_len", "carriers", "offset", "sample_rate")
    return {
        **{name: getattr(numerology, name) for name in names},
        "preset": presets[0]["name"] if presets else None,
        "presets": presets,
        "flags": flags(numerology),
        "python": f"so.{numerology!r}",
    }


def _text(numerology: Numerology, presets: list[dict[str, Any]]) -> str:
    rows = [
        ("FFT length", numerology.fft_len),
        ("Prefix", _pattern(numerology)),
        ("Carriers", f"{carrier_ranges(numerology.carriers, 8)} ({len(numerology.carriers)})"),
        ("Offset", f"{numerology.offset:g} spacings"),
        ("Preset", ", or ".join(map(_preset_flags, presets)) or "none fits"),
    ]
    python = [f"so.{numerology!r}", *map(_preset_python, presets[:1])]
    return "\n".join(
        [
            *(f"{name:<12}{value}" for name, value in rows),
            "\nFor the other commands:",
            f"  {flags(numerology)}",
            "\nIn Python, after `from gnuradio import smoothofdm as so`:",
            *(f"  {line}" for line in python),
        ]
    )
