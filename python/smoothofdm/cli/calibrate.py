"""Learn a transmitter's faults through a cable, for the conditioner to undo."""

import argparse
import math
import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis import welch_spectrum
from ..analysis.measuring.measurement import checked_samples
from ..calibration import (
    Amplifier,
    Loop,
    Progress,
    calibrate,
    conditioned,
    probe,
    rounded,
    with_faint_noise,
)
from ..conditioning import choose
from ..hardware import open_loop
from ..identify import examine
from ..numerology import Numerology
from ..predistortion import Calibration
from ..recordings import (
    RAW,
    STANDARD_STREAM,
    Recording,
    check_replaceable,
    create_recording,
    open_recording,
    output_encoding,
)
from ..values import Array, finite_number, rate_text
from . import cable, files, options, report

_TARGET_DB = 60
_MOST_SAMPLES = 1 << 21  # of a recording
_PROBE_NOISE = 0.02  # of full scale: it shows the response where the correction will go
_NOTHING_DBR = -50
_TO_IDENTIFY = 1 << 17
_OUTSIDE_SHARE = 0.005  # of a signal's power, on each side of its band
_RADIO_FLAGS = ("receiver", "address", "antenna", "receiver_address", "receiver_antenna")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "output", type=Path, nargs="?", metavar="FILE", help="the calibration: JSON"
    )
    cable.add_radios(parser)
    parser.add_argument(
        "--target",
        type=float,
        metavar="DB",
        help=f"take the most power at which the leakage reaches this (default: {_TARGET_DB})",
    )
    group = parser.add_argument_group("recordings", "for any other equipment; nothing is sent")
    group.add_argument("--probe", type=Path, metavar="FILE", help="write the signal to play")
    group.add_argument("--sent", type=Path, metavar="FILE", help="what the transmitter played")
    group.add_argument("--received", type=Path, metavar="FILE", help="what came out of it")
    files.add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    recorded = arguments.sent or arguments.received
    if (arguments.probe or recorded) and any(getattr(arguments, name) for name in _RADIO_FLAGS):
        raise ValueError("recordings open no radio: leave out its address, antenna and receiver")
    if arguments.probe:
        if recorded or arguments.output:
            raise ValueError(
                "--probe only writes the signal: play it, then give --sent and --received"
            )
        return _write_probe(arguments)
    if not (recorded or arguments.radio):
        raise ValueError("give --radio (virtual needs no hardware), or --sent and --received")
    if not arguments.output:
        raise ValueError("name the file for the calibration, as radio.json")
    if arguments.target is not None:
        finite_number("--target", arguments.target, positive=True)
    _check_output(arguments.output)
    calibration = _from_recordings(arguments) if recorded else _through_radios(arguments)
    after = calibration.report.after if calibration.report else None
    return int(bool(arguments.target and after and after.db < arguments.target - 0.5))


def _check_output(path: Path, *inputs: Path) -> None:
    with files.naming(path, output=True):
        if path == STANDARD_STREAM or path.is_dir():
            raise ValueError("a calibration needs a file: name one, as radio.json")
        if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
            raise ValueError("its folder does not exist, or cannot be written to")
        check_replaceable(path, ["json"], inputs)


def _write_probe(arguments: argparse.Namespace) -> int:
    signal, path = cable.signal_of(arguments), arguments.probe
    [file_format] = files.formats([], [path], arguments.format)
    source = Recording((), RAW["cf32"], sample_rate=signal.band.sample_rate)
    with files.naming(path, output=True):
        stored_bits = output_encoding(file_format, source).bits
        if not (signal.radio or signal.bits):
            signal = replace(signal, bits=min(stored_bits, 16))
        choice = choose(**signal.request, input_power=1)
        clean = conditioned(probe(signal.band), choice, peaks_only=True)
        noisy = with_faint_noise(clean * (1 - _PROBE_NOISE), _PROBE_NOISE * choice.division.limit)
        samples = rounded(noisy, choice.converter)
        source.length = len(samples)
        bits = choice.bits if stored_bits else 0
        with create_recording(path, file_format, source, converter_bits=bits) as writer:
            writer.write(samples)
    report.say(
        arguments,
        f"{files.name_of(path, output=True)}: {len(samples)} samples of {signal}. Play them in a "
        "loop, unscaled, and record two periods or more through an attenuator",
    )
    return 0


def _through_radios(arguments: argparse.Namespace) -> Calibration:
    signal = cable.signal_of(arguments)
    setup = cable.setup_of(arguments, signal)
    if not setup.receiver:
        raise ValueError("a calibration is learnt through a receiver: leave --receiver none out")
    cable.announce(setup, signal)
    learnt: list[Calibration] = []
    complete = False
    try:
        with open_loop(setup, arguments.verbose) as loop:
            _learn(arguments, loop, signal, learnt.append)
        complete = True
    finally:  # the transmitter has stopped by now
        if learnt:
            known: dict[str, Any] = {"gain": loop.gain, "bandwidth": loop.bandwidth}
            best = replace(
                learnt[-1], frequency=setup.frequency, simulated=setup.simulated, **known
            )
            heading = "Simulated" if setup.simulated else f"Measured by {setup.receiver}"
            path = arguments.output
            if path.exists() and not complete:  # a whole calibration is worth more than this one
                path = path.with_suffix(".partial.json")
            _keep(best, heading + ", until it was cut short" * (not complete), path)
    return best


def _from_recordings(arguments: argparse.Namespace) -> Calibration:
    if not (arguments.sent and arguments.received):
        raise ValueError("--sent and --received go together: --probe writes a signal to send")
    paths = arguments.sent, arguments.received
    recordings, pair = [], []
    for path, file_format in zip(paths, files.formats(paths, [], arguments.format), strict=True):
        with files.naming(path):
            recordings.append(open_recording(path, file_format))
            pair.append(checked_samples(next(recordings[-1].chunks(_MOST_SAMPLES))))
        _check_output(arguments.output, *recordings[-1].files)
    with files.naming(arguments.sent):
        signal = _signal_in(pair[0], _rate_of(recordings, arguments), arguments)
    print(f"Fitting a model to the recordings of {signal}.", flush=True)
    model = Amplifier.fit(*pair)
    learnt: list[Calibration] = []
    _learn(arguments, model, signal, learnt.append)
    best = replace(learnt[-1], frequency=arguments.freq, gain=arguments.gain)
    heading = f"Predicted by that model, whose own error is {model.error_db:.1f} dB"
    _keep(best, heading, arguments.output)
    if welch_spectrum(pair[0], cable.EXAMPLES).dbr.min() < _NOTHING_DBR:
        report.say(
            arguments,
            "warning: what was sent is silent beside its band, so the model guesses the response "
            "there, and the real gain will be less. The signal from --probe shows it",
        )
    return best


def _rate_of(recordings: list[Recording], arguments: argparse.Namespace) -> float | None:
    """The one that the files state."""
    stated = [recording.sample_rate for recording in recordings if recording.sample_rate]
    if stated and not options.same_rate(min(stated), max(stated)):
        raise ValueError(
            f"it is at {rate_text(stated[0])}, and {arguments.received} at {rate_text(stated[1])}: "
            "record at the rate that is sent"
        )
    return stated[0] if stated else None


def _signal_in(sent: Array, rate: float | None, arguments: argparse.Namespace) -> cable.Signal:
    """The one that the flags name, or else the one that was sent."""
    if not sent.any():
        raise ValueError("it is silent")
    if abs(sent.view(np.float32)).max() > 1:
        raise ValueError("it passes a full scale of 1: give the samples as the converter got them")
    if arguments.sample_rate is None and arguments.oversample is None:
        arguments.sample_rate = rate
    found = None
    if not options.names_signal(arguments):
        found = _numerology_of(sent, arguments.sample_rate)
    signal = cable.signal_of(arguments, found)
    given = signal.band.sample_rate
    if rate and given and not options.same_rate(rate, given):
        raise ValueError(
            f"it says {rate_text(rate)}, and the flags say {rate_text(given)}: "
            "leave out --sample-rate and --oversample to use its own rate"
        )
    return signal


def _numerology_of(sent: Array, rate: float | None) -> Numerology | None:
    """None for the examples' signal. For what is no CP-OFDM, a signal of the same band serves."""
    examples = cable.EXAMPLES
    with suppress(ValueError):
        finding = examine(sent[-_TO_IDENTIFY:], rate)
        found = finding.standard or finding.numerology
        if (found.fft_len, found.carriers) == (examples.fft_len, examples.carriers):
            return None
        if finding.sure and finding.span == found.fft_len:
            return found
    spectrum = welch_spectrum(sent, examples)
    below = np.cumsum(spectrum.power) / spectrum.power.sum()
    low, high = np.interp([_OUTSIDE_SHARE, 1 - _OUTSIDE_SHARE], below, spectrum.frequencies)
    carriers = range(math.floor(low), min(math.ceil(high) + 1, examples.fft_len // 2))
    return Numerology(examples.fft_len, examples.cp_len, carriers, rate)


def _learn(
    arguments: argparse.Namespace,
    loop: Loop,
    signal: cable.Signal,
    take: Callable[[Calibration], None],
) -> None:
    """``take`` is given the best so far after each capture, and the result at the end."""
    with report.progress(100, "%") as bar, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the report has them as its notes

        def show(progress: Progress) -> None:
            bar.set_description(progress.text, refresh=False)
            bar.update(round(100 * progress.share) - bar.n)
            if progress.best:
                take(progress.best)

        target_db = arguments.target or _TARGET_DB
        take(calibrate(loop, **signal.request, target_db=target_db, progress=show))


def _keep(calibration: Calibration, heading: str, path: Path) -> None:
    calibration.save(path)
    print(f"\n{heading}:\n{calibration.report}\n\n{path}: {calibration}.")
