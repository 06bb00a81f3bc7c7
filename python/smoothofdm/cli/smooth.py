"""Smooth a recorded transmit waveform, and condition it for a converter."""

import argparse
import os
import sys
from dataclasses import fields
from pathlib import Path
from typing import Any

from .. import conditioning
from ..analysis.predicting.conformance import within_window_evm
from ..engine.reporter import Note
from ..masks import MASKS, EmissionMask, load_mask
from ..numerology import Numerology
from ..recordings import RAW, STANDARD_STREAM, create_recording, output_encoding
from ..recordings.sigmf import sigmf_files
from ..schemes import SCHEMES, Optimal, Scheme, requested_scheme
from . import files, options, report, sampling
from .transmitter import Transmitter

_MOST_BITS = 16


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="a recording, or - for a pipe")
    parser.add_argument("output", type=Path, metavar="OUT", help="the same")
    options.add_numerology(parser)
    group = parser.add_argument_group("scheme")
    group.add_argument(
        "--scheme",
        metavar="NAME",
        help=f"{', '.join(SCHEMES)}; or an expression from the design command "
        "(default: optimal, or two-sided with --window-evm)",
    )
    group.add_argument("--order", type=int, metavar="N")
    group.add_argument("--length", type=int, metavar="SAMPLES")
    group.add_argument("--window", metavar="NAME")
    group.add_argument("--exact", action="store_true", default=None)
    options.add_edge(group)
    options.add_mask(group)
    group.add_argument(
        "--window-evm", type=float, metavar="DB", help="bound its EVM at the worst FFT timing"
    )
    group = parser.add_argument_group("level")
    group.add_argument(
        "--max-evm",
        type=float,
        metavar="DB",
        help="condition the output: spend this EVM on lower peaks and on shaped rounding",
    )
    group.add_argument(
        "--bits", type=int, metavar="N", help="the converter's (default: the output format's)"
    )
    group.add_argument("--gain", type=float, metavar="DB", help="only scale the output")
    files.add_format(parser, output=True)
    parser.add_argument("--loop", action="store_true", help="join the start onto the end")


def run(arguments: argparse.Namespace) -> int:
    _check_level(arguments)
    source, target = arguments.input, arguments.output
    in_format, out_format = files.formats(
        [source], [target], arguments.format, arguments.out_format
    )
    piped = target == STANDARD_STREAM or _is_standard_output(target)
    if piped and (out_format is None or out_format in RAW):
        target = STANDARD_STREAM
        out_format = out_format or files.formats([source], [target], arguments.format)[1]
    with files.naming(source):
        recording = files.open_input(arguments, source, in_format)
        numerology = sampling.numerology_of(recording, arguments)
    scheme, stopband = _scheme(arguments, numerology)
    with files.naming(target, output=True):
        _spare_mask(getattr(scheme, "mask", None) or arguments.mask, target, out_format)

    said: set[str] = set()

    def say(note: Note) -> None:
        if note.topic not in said:
            said.add(note.topic)
            report.say(arguments, f"warning: {note.text}" if note.warning else note.text)

    bits = 0
    if arguments.max_evm is not None:
        with files.naming(target, output=True):
            bits = _bits(arguments.bits, output_encoding(out_format, recording).bits)
        conditioning.choose(numerology, bits, arguments.max_evm, stopband)
    with files.naming(source):
        transmitter = Transmitter(recording, numerology, scheme, arguments.loop, say)
        if arguments.max_evm is not None:
            transmitter.fit(bits, arguments.max_evm, stopband)

    level = {"gain_db": arguments.gain or 0, "converter_bits": bits}
    with (
        files.naming(target, output=True),
        create_recording(target, out_format, recording, numerology.sample_rate, **level) as writer,
        files.naming(source),
        report.progress(recording.length, "S") as bar,
    ):
        if transmitter.choice and piped:  # a pipe may never end
            say(Note("choice", str(transmitter.choice), False))
        for chunk in transmitter.output():
            writer.write(chunk)
            bar.update(len(chunk))

    if writer.saturated:
        say(Note("full", f"{writer.saturated} samples saturated: lower the level with --gain"))
    summary = f"{files.name_of(target, output=True)}: {transmitter.summary()}"
    if piped:
        report.say(arguments, summary)
    else:
        print(summary, *transmitter.settings(), sep="\n")
    return 0


def _is_standard_output(path: Path) -> bool:
    """Whether a summary that is printed would land among the samples written there."""
    try:
        same = os.path.samestat(path.stat(), os.fstat(sys.stdout.fileno()))
        return same and not path.samefile(os.devnull)
    except (OSError, AttributeError):  # no such file, or no standard output
        return False


def _spare_mask(given: Any, target: Path, out_format: str | None) -> None:
    mask = None if given is None else load_mask(given)
    if not isinstance(mask, EmissionMask) or mask in MASKS.values():
        return
    for path in sigmf_files(target) if out_format == "sigmf" else [target]:
        if path.is_file() and path.samefile(mask.name):
            raise ValueError("the output would overwrite the mask: give it another name")


def _check_level(arguments: argparse.Namespace) -> None:
    if arguments.max_evm is None and arguments.bits is not None:
        raise ValueError("--bits goes with --max-evm, the error that the rounding may add")
    if arguments.max_evm is not None and arguments.gain is not None:
        raise ValueError("--gain does not go with --max-evm, which chooses the level itself")
    if not abs(arguments.gain or 0) <= 300:
        raise ValueError(f"--gain is {arguments.gain}: use -300 to 300 dB")


def _bits(wanted: int | None, stored: int) -> int:
    if wanted is None:
        return min(stored, _MOST_BITS)
    if stored and not 0 < wanted <= stored:
        raise ValueError(f"--bits is {wanted}, and its samples have {stored}: use 2 to {stored}")
    return wanted


def _scheme(arguments: argparse.Namespace, numerology: Numerology) -> tuple[Scheme, Any]:
    """The scheme, and the stop band for the conditioner."""
    bound = arguments.window_evm
    if arguments.scheme is None and bound is not None:
        scheme = within_window_evm(numerology, None, bound)
    else:
        scheme = requested_scheme(arguments.scheme or "optimal")
    names = ("order", "length", "window", "exact")
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    aim = {"stopband": arguments.edge, "mask": arguments.mask}
    aim = {name: value for name, value in aim.items() if value is not None}
    aims = "stopband" in (field.name for field in fields(scheme))
    scheme = requested_scheme(given | (aim if aims or arguments.max_evm is None else {}), scheme)
    scheme.samples(numerology)
    if bound is not None:
        scheme = within_window_evm(numerology, scheme, bound)
    aimed: Any = scheme if aims else Optimal(**aim)
    return scheme, None if arguments.max_evm is None else aimed.bands(numerology)
