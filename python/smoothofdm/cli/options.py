"""The arguments that several subcommands share."""

import argparse
import re
from dataclasses import replace
from typing import Any

from ..masks import MASKS
from ..numerology import PRESETS, Numerology


def add_numerology(parser: argparse.ArgumentParser) -> None:
    """A preset, its parts, or a preset with some parts changed."""
    # Let a value such as -26..26 follow its option, as a negative number may.
    parser._negative_number_matcher = re.compile(r"^-\.?\d")
    group = parser.add_argument_group("numerology", "a preset, its parts, or both")
    group.add_argument("--preset", metavar="NAME", help=", ".join(PRESETS))
    group.add_argument("--fft-len", type=int, metavar="SAMPLES")
    group.add_argument("--cp-len", metavar="SAMPLES", help="one length, or a pattern: 160,144,144")
    group.add_argument("--carriers", metavar="LIST", help="inclusive ranges: -26..-1,1..26")
    group.add_argument("--sample-rate", type=float, metavar="HZ")
    group.add_argument("--channel-width", type=float, metavar="HZ")
    group.add_argument(
        "--oversample", type=int, default=1, metavar="N", help="the signal at N times the rate"
    )


def numerology(arguments: argparse.Namespace) -> Numerology:
    """The numerology that `add_numerology`'s arguments describe."""
    names = ("fft_len", "cp_len", "carriers", "sample_rate", "channel_width")
    parts = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    for name in parts.keys() & {"cp_len", "carriers"}:
        parts[name] = _integers(name, parts[name])
    if "cp_len" in parts:
        parts["cp_len"] = [group[0] for group in parts["cp_len"]]
    if arguments.preset:
        return replace(Numerology.preset(arguments.preset), **parts).oversampled(
            arguments.oversample
        )
    if not parts.keys() >= set(names[:3]):
        raise ValueError("give --preset, or --fft-len, --cp-len and --carriers")
    return Numerology(**parts).oversampled(arguments.oversample)


def add_edge(parser: Any) -> None:
    """Where the stop band begins."""
    parser.add_argument(
        "--edge",
        type=float,
        metavar="CARRIERS",
        help="the stop band begins so many carrier spacings from DC (default: the channel's edge)",
    )


def add_mask(parser: Any) -> None:
    """An emission mask."""
    parser.add_argument(
        "--mask",
        metavar="NAME_OR_FILE",
        help=f"{', '.join(MASKS)}, or a CSV file of offset and dB",
    )


def _integers(name: str, text: str) -> list[range]:
    groups = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*([-+]?\d+)\s*(?:\.\.\s*([-+]?\d+)\s*)?", part)
        if not match or (match[2] and (name == "cp_len" or int(match[2]) < int(match[1]))):
            example = "160,144,144" if name == "cp_len" else "-26..-1,1..26"
            raise ValueError(f"cannot read {name} {text!r}: write it like {example}")
        groups.append(range(int(match[1]), int(match[2] or match[1]) + 1))
    return groups
