"""The arguments that several subcommands share."""

import argparse
import math
import re
from dataclasses import replace
from typing import Any

from ..masks import MASKS
from ..numerology import MAX_FFT_LEN, MAX_OVERSAMPLE, MAX_PATTERN_LEN, PRESETS, Numerology
from ..values import whole_number

SHAPE = ("fft_len", "cp_len", "carriers")
_DETAILS = ("sample_rate", "channel_width", "offset", "evm_window")
_MULTIPLES = {"": 0, "k": 3, "m": 6, "g": 9}
_HERTZ = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:e([-+]?\d{1,3}))? ?([kmg]?)(?:hz|s/s|sps|s)?")


def add_numerology(parser: argparse.ArgumentParser) -> None:
    """A preset, its parts, or a preset with some parts changed."""
    # Let a value such as -26..26 follow its option, as a negative number may.
    parser._negative_number_matcher = re.compile(r"^-\.?\d")
    group = parser.add_argument_group("numerology", "a preset, its parts, or both")
    group.add_argument("--preset", metavar="NAME", help=", ".join(PRESETS))
    group.add_argument("--guard", metavar="FRACTION", help="a DVB preset's guard interval: 1/8")
    group.add_argument("--fft-len", type=int, metavar="SAMPLES")
    group.add_argument(
        "--cp-len", metavar="SAMPLES", help="one length, or a pattern: 160,144,144 or 160,2*144"
    )
    group.add_argument("--carriers", metavar="LIST", help="inclusive ranges: -26..-1,1..26")
    group.add_argument(
        "--offset", type=float, metavar="CARRIERS", help="every carrier lies this much higher: 0.5"
    )
    group.add_argument(
        "--evm-window", type=int, metavar="SAMPLES", help="the span of FFT timings for the EVM"
    )
    group.add_argument("--sample-rate", type=hertz, metavar="HZ", help="as in 15.36M")
    group.add_argument("--channel-width", type=hertz, metavar="HZ")
    group.add_argument(
        "--oversample",
        type=int,
        metavar="N",
        help=f"the signal at N times the rate, up to {MAX_OVERSAMPLE}",
    )


def numerology(arguments: argparse.Namespace, **overrides: Any) -> Numerology:
    """The numerology that `add_numerology`'s arguments describe.

    ``overrides`` stand in for arguments, before oversampling. One that is None drops its argument.
    """
    parts = given_parts(arguments, **overrides)
    factor = oversample(arguments)
    if arguments.preset:
        return replace(preset(arguments), **parts).oversampled(factor)
    if not parts.keys() >= set(SHAPE):
        raise ValueError("give --preset, or --fft-len, --cp-len and --carriers")
    return Numerology(**parts).oversampled(factor)


def preset(arguments: argparse.Namespace) -> Numerology:
    """The preset as it stands, with its guard interval."""
    return Numerology.preset(arguments.preset, guard=arguments.guard)


def names_signal(arguments: argparse.Namespace) -> bool:
    """Whether the flags give a preset or a part of a numerology's shape."""
    return bool(arguments.preset or given_parts(arguments).keys() & set(SHAPE))


def same_rate(rate: float, other: float | None) -> bool:
    """To the digits that people type: 9.143M is DVB-T's 64/7 MS/s."""
    return other is not None and math.isclose(rate, other, rel_tol=1e-4)


def given_parts(arguments: argparse.Namespace, **overrides: Any) -> dict[str, Any]:
    """The fields of a `Numerology` that were given."""
    if arguments.guard is not None and (not arguments.preset or arguments.cp_len is not None):
        raise ValueError("--guard goes with a DVB preset, in place of --cp-len")
    typed = {name: getattr(arguments, name) for name in (*SHAPE, *_DETAILS)} | overrides
    readers = {"cp_len": prefixes, "carriers": carriers}
    return {
        name: readers[name](value) if name in readers else value
        for name, value in typed.items()
        if value is not None
    }


def oversample(arguments: argparse.Namespace) -> int:
    """The factor of ``--oversample``, or 1."""
    given = 1 if arguments.oversample is None else arguments.oversample
    return whole_number("--oversample", given, 1, MAX_OVERSAMPLE)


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


def add_strict(parser: Any) -> None:
    """Whether a pass may rest on an estimate."""
    parser.add_argument(
        "--strict",
        action="store_true",
        help="a pass that rests on an estimate of what the sample rate does not show is a miss",
    )


def hertz(text: str) -> float:
    """A frequency or a rate as people write it: 15.36e6, 15.36M, 15.36 MHz or 15.36MS/s."""
    if match := _HERTZ.fullmatch(text[:99].strip().lower().replace("_", "")):
        value = float(f"{match[1]}e{int(match[2] or 0) + _MULTIPLES[match[3]]}")
        if math.isfinite(value):
            return value
    raise argparse.ArgumentTypeError(f"cannot read {text[:40]!r}: write it like 15.36M or 15.36e6")


def prefixes(text: str) -> list[int]:
    """A pattern of prefix lengths, in which 55*72 is 55 prefixes of 72 samples."""
    pattern: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"(?:([1-9]\d{0,8})\s*[*x]\s*)?\+?(\d{1,9})", part.strip())
        if not match:
            raise ValueError(
                f"cannot read cp_len {text[:60]!r}: write it like 160,144,144 or 160,2*144"
            )
        if len(pattern) + int(match[1] or 1) > MAX_PATTERN_LEN:
            raise ValueError(f"cp_len has more than the limit of {MAX_PATTERN_LEN} prefixes")
        pattern += [int(match[2])] * int(match[1] or 1)
    return pattern


def carriers(text: str) -> list[range]:
    """Carriers and inclusive ranges of them."""
    if re.fullmatch(r"[1-9]\d{0,8}", text.strip()):
        count = int(text)
        low, high = -(count // 2), (count - 1) // 2
        without_dc = f"{low}..-1,1..{-low} or, with DC, " if count % 2 == 0 else ""
        raise ValueError(
            f"is --carriers {count} a count? Then list them: {without_dc}{low}..{high}. "
            f"For the one carrier {count}, write {count}..{count}"
        )
    groups = []
    for part in text.replace("\u2212", "-").split(","):
        match = re.fullmatch(r"([-+]?\d{1,9})(?:\s*\.\.\s*([-+]?\d{1,9}))?", part.strip())
        if not match or (match[2] and int(match[2]) < int(match[1])):
            raise ValueError(f"cannot read carriers {text[:60]!r}: write it like -26..-1,1..26")
        groups.append(range(int(match[1]), int(match[2] or match[1]) + 1))
    if sum(map(len, groups)) > 2 * MAX_FFT_LEN:
        raise ValueError(f"there are more carriers than the largest FFT has, {MAX_FFT_LEN}")
    return groups
