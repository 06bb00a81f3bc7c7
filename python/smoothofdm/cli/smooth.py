"""Smooth a recorded transmit waveform, and condition it for a converter or a named radio."""

import argparse
import os
import sys
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..analysis.predicting.conformance import within_window_evm
from ..cleaning import Request
from ..conditioning import Choice, choose
from ..engine.reporter import Note
from ..masks import MASKS, EmissionMask, load_mask
from ..numerology import Numerology
from ..radios import RADIOS, Radio, load_radio
from ..recordings import RAW, STANDARD_STREAM, Recording, create_recording, output_encoding
from ..recordings.sigmf import sigmf_files
from ..schemes import SCHEMES, Optimal, Scheme, requested_scheme
from . import files, options, report, sampling
from .radio_transmitter import RadioTransmitter
from .transmitter import Transmitter

_MOST_BITS = 16
_USUAL_EVM_DB, _USUAL_QAM = -30, 64
_SCHEME_FIELDS = ("order", "length", "window", "exact")
_LEVELLING = ("radio", "max_evm", "max_symbol_evm", "calibration")  # each runs the conditioner


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="a recording, or - for a pipe")
    parser.add_argument("output", type=Path, metavar="OUT", help="the same")
    group = parser.add_argument_group("radio", "name one, and the rest is worked out")
    group.add_argument("--radio", metavar="NAME", help=", ".join(RADIOS))
    group.add_argument(
        "--output-rate", type=options.hertz, metavar="HZ", help="the radio's (default: the input's)"
    )
    group.add_argument(
        "--qam",
        type=int,
        metavar="POINTS",
        help="the densest constellation, which sets the EVM (default: 64)",
    )
    group.add_argument(
        "--lo-offset",
        type=options.hertz,
        metavar="HZ",
        help="shift the signal up; tune the radio that much lower",
    )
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
        "--max-symbol-evm", type=float, metavar="DB", help="a bound that 999 symbols in 1,000 meet"
    )
    group.add_argument(
        "--calibration",
        type=Path,
        metavar="FILE",
        help="predistort, as the calibrate command learnt",
    )
    group.add_argument(
        "--bits", type=int, metavar="N", help="the converter's (default: the output format's)"
    )
    group.add_argument("--gain", type=float, metavar="DB", help="only scale the output")
    files.add_format(parser, output=True)
    parser.add_argument("--loop", action="store_true", help="join the start onto the end")


def run(arguments: argparse.Namespace) -> int:
    _check_flags(arguments)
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
    radio = None if arguments.radio is None else load_radio(arguments.radio)
    with files.naming(target, output=True):
        stored = output_encoding(out_format, recording).bits
        bits = _bits(arguments, radio, stored)

    said: set[str] = set()

    def say(note: Note) -> None:
        if note.text not in said:
            said.add(note.text)
            report.say(arguments, f"warning: {note.text}" if note.warning else note.text)

    transmitter: Transmitter | RadioTransmitter
    if radio:
        request = _request(arguments, recording, radio)
        _spare_inputs(arguments, request.scheme, target, out_format)
        with files.naming(source):
            transmitter = RadioTransmitter(recording, request, arguments.loop, bool(stored), say)
        result, rate = transmitter.result, None
    else:
        with files.naming(source):
            numerology = sampling.numerology_of(recording, arguments)
        scheme, stopband = _scheme(arguments, numerology)
        _spare_inputs(arguments, scheme, target, out_format)
        choice = _choice(arguments, numerology, bits, stopband)
        with files.naming(source):
            transmitter = Transmitter(recording, numerology, scheme, choice, arguments.loop, say)
        result, rate = recording, numerology.sample_rate

    level = {"gain_db": arguments.gain or 0, "converter_bits": bits}
    with (
        files.naming(target, output=True),
        create_recording(target, out_format, result, rate, **level) as writer,
        files.naming(source),
        report.progress(result.length, "S") as bar,
    ):
        for line in transmitter.settings() if piped else []:  # a pipe may never end
            report.say(arguments, line)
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


def _spare_inputs(
    arguments: argparse.Namespace, scheme: Scheme | None, target: Path, out_format: str | None
) -> None:
    given = getattr(scheme, "mask", None) or arguments.mask
    mask = None if given is None else load_mask(given)
    inputs = {"calibration": arguments.calibration}
    if isinstance(mask, EmissionMask) and mask not in MASKS.values():
        inputs["mask"] = mask.name
    with files.naming(target, output=True):
        for path in sigmf_files(target) if out_format == "sigmf" else [target]:
            for kind, name in inputs.items():
                if name and path.is_file() and path.samefile(name):
                    raise ValueError(f"the output would overwrite the {kind}: give it another name")


def _given(arguments: argparse.Namespace, *names: str) -> str:
    """The first of these flags that was given, or ""."""
    given = (name for name in names if getattr(arguments, name) is not None)
    return next((f"--{name.replace('_', '-')}" for name in given), "")


def _check_flags(arguments: argparse.Namespace) -> None:
    levelling = _given(arguments, *_LEVELLING)
    if arguments.radio is None and (flag := _given(arguments, "output_rate", "qam", "lo_offset")):
        raise ValueError(f"{flag} goes with --radio, one of {', '.join(RADIOS)}")
    if arguments.radio is not None and arguments.bits is not None:
        raise ValueError("--bits does not go with --radio, which has its own steps")
    if not levelling and arguments.bits is not None:
        raise ValueError("--bits goes with --max-evm, the error that the rounding may add")
    if levelling and arguments.gain is not None:
        raise ValueError(f"--gain does not go with {levelling}, which chooses the level itself")
    if not abs(arguments.gain or 0) <= 300:
        raise ValueError(f"--gain is {arguments.gain}: use -300 to 300 dB")


def _bits(arguments: argparse.Namespace, radio: Radio | None, stored: int) -> int:
    """The converter's, in a format that has ``stored`` bits. Either is 0 if there are none."""
    if radio:
        if 0 < stored < radio.bits:
            raise ValueError(
                f"its samples have {stored} bits, too few for {radio.name}'s {radio.bits}: "
                "write sc16 or cf32"
            )
        return radio.bits
    if (wanted := arguments.bits) is None:
        return min(stored, _MOST_BITS) if _given(arguments, *_LEVELLING) else 0
    if stored and not 0 < wanted <= stored:
        raise ValueError(f"--bits is {wanted}, and its samples have {stored}: use 2 to {stored}")
    return int(wanted)


def _choice(
    arguments: argparse.Namespace, numerology: Numerology, bits: int, stopband: Any
) -> Choice | None:
    """What is asked of the conditioner, if anything."""
    if not _given(arguments, *_LEVELLING):
        return None
    return choose(
        numerology,
        bits,
        _USUAL_EVM_DB if arguments.max_evm is None else arguments.max_evm,
        stopband,
        max_symbol_evm_db=arguments.max_symbol_evm,
        calibration=arguments.calibration,
    )


def _request(arguments: argparse.Namespace, recording: Recording, radio: Radio) -> Request:
    """What is asked of the cleaner. It works out whatever the flags leave open."""
    numerology, scheme, stopband = None, None, arguments.edge
    rate = recording.sample_rate or arguments.sample_rate
    described = options.given_parts(arguments, sample_rate=None)
    designed = _given(arguments, "scheme", *_SCHEME_FIELDS, "mask", "window_evm")
    disputed = recording.sample_rate and arguments.sample_rate is not None
    if described or designed or disputed or _given(arguments, "preset", "oversample"):
        with files.naming(arguments.input):
            numerology = sampling.numerology_of(recording, arguments)
        rate = numerology.sample_rate
        if designed:
            scheme, bands = _scheme(arguments, numerology)
            stopband = bands if getattr(scheme, "mask", None) or arguments.mask else stopband
    return Request(
        radio,
        rate,
        arguments.output_rate,
        numerology,
        scheme,
        _USUAL_QAM if arguments.qam is None else arguments.qam,
        stopband,
        arguments.lo_offset or 0,
        arguments.calibration,
        arguments.max_evm,
        arguments.max_symbol_evm,
    )


def _scheme(arguments: argparse.Namespace, numerology: Numerology) -> tuple[Scheme, Any]:
    """The scheme, and the stop band for the conditioner."""
    bound = arguments.window_evm
    if arguments.scheme is None and bound is not None:
        scheme = within_window_evm(numerology, None, bound)
    else:
        scheme = requested_scheme(arguments.scheme or "optimal")
    given = {
        name: value for name in _SCHEME_FIELDS if (value := getattr(arguments, name)) is not None
    }
    levelled = _given(arguments, *_LEVELLING)
    aim = {"stopband": arguments.edge, "mask": arguments.mask}
    aim = {name: value for name, value in aim.items() if value is not None}
    aims = "stopband" in (field.name for field in fields(scheme))
    scheme = requested_scheme(given | (aim if aims or not levelled else {}), scheme)
    scheme.samples(numerology)
    if bound is not None:
        scheme = within_window_evm(numerology, scheme, bound)
    aimed: Any = scheme if aims else Optimal(**aim)
    return scheme, aimed.bands(numerology) if levelled else None
