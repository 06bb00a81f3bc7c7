"""Smooth a recorded transmit waveform."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .. import _kernels, engine
from ..identify import diagnosis
from ..numerology import Numerology
from ..recordings import Recording, create_recording, open_recording
from ..schemes import SCHEMES, Scheme, requested_scheme
from ..values import Array
from . import files, options, report

_TRIES = 3  # the signal may begin within the first stretch that is not silent


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN")
    parser.add_argument("output", type=Path, metavar="OUT")
    options.add_numerology(parser)
    group = parser.add_argument_group("scheme")
    group.add_argument(
        "--scheme",
        default="optimal",
        metavar="NAME",
        help=f"{', '.join(SCHEMES)}; or an expression from the design command (default: optimal)",
    )
    group.add_argument("--order", type=int, metavar="N")
    group.add_argument("--length", type=int, metavar="SAMPLES")
    group.add_argument("--window", metavar="NAME")
    group.add_argument("--exact", action="store_true", default=None)
    options.add_edge(group)
    options.add_mask(group)
    files.add_format(parser)
    parser.add_argument("--gain", type=float, default=0, metavar="DB", help="scale the output")
    parser.add_argument("--loop", action="store_true", help="join the start onto the end")


def run(arguments: argparse.Namespace) -> int:
    numerology, scheme = options.numerology(arguments), _scheme(arguments)
    scheme.samples(numerology)
    if not abs(arguments.gain) <= 300:
        raise ValueError(f"--gain is {arguments.gain}: use -300 to 300 dB")
    gain = np.float32(10 ** (arguments.gain / 20))
    source, target = arguments.input, arguments.output
    in_format, out_format = files.formats([source], [target], arguments.format)
    with files.naming(source):
        recording = open_recording(source, in_format)
        skip, place = _first_symbol(recording, numerology)

    notes: dict[str, None] = {}
    with (
        files.naming(target),
        create_recording(target, out_format, recording, numerology.sample_rate) as writer,
        files.naming(source),
        report.progress(recording.length, "S") as bar,
    ):
        rotated = numerology.rotated(place)
        for chunk in _smoothed(recording, rotated, scheme, skip, arguments.loop, notes):
            writer.write(chunk * gain if arguments.gain else chunk)
            bar.update(len(chunk))

    if writer.saturated:
        notes[f"{writer.saturated} samples saturated: lower the level with --gain"] = None
    for note in notes:
        print(f"{arguments.prog}: warning: {note}", file=sys.stderr)
    count = rotated.symbols_in(recording.length - skip)
    print(f"{target}: {count} symbols from sample {skip}, smoothed with {scheme!r}")
    return 0


def _scheme(arguments: argparse.Namespace) -> Scheme:
    given = {
        name: getattr(arguments, name) for name in ("order", "length", "window", "exact", "mask")
    }
    given = {k: v for k, v in {**given, "stopband": arguments.edge}.items() if v is not None}
    return requested_scheme(given, current=requested_scheme(arguments.scheme))


def _first_symbol(recording: Recording, numerology: Numerology) -> tuple[int, int]:
    """The first symbol boundary, and its place in the prefix pattern."""
    if recording.length < numerology.fft_len + min(numerology.prefixes):
        raise ValueError("it is shorter than one symbol")
    size, causes = diagnosis.evidence_len(numerology), []
    for offset in range(0, recording.length, size):
        samples = recording.read(offset, size)
        if not samples.any():
            continue
        start = diagnosis.locate(samples, numerology)
        if start is not None:
            skip, place = diagnosis.first_symbol(start, numerology)
            _check_carriers(samples[skip:], numerology.rotated(place))
            return diagnosis.first_symbol(offset + start, numerology)
        if cause := diagnosis.explain(samples, numerology):
            causes.append(cause)
        if len(causes) == _TRIES:
            break
    raise ValueError(
        f"it is not this numerology: {causes[0] if causes else 'it is all but silent'}"
    )


def _check_carriers(samples: Array, numerology: Numerology) -> None:
    """Refuses carriers that are really in use: not clipping's splatter, nor an offset at DC."""
    spectra = diagnosis.sound_spectra(samples, numerology)
    overall = np.linalg.norm(spectra, axis=0, keepdims=True)
    strays = diagnosis.stray_carriers(overall, numerology, share=0.25)
    if set(strays) - {0}:
        raise ValueError(f"it is not this numerology: {diagnosis.name_strays(strays)}")


def _smoothed(
    recording: Recording,
    numerology: Numerology,
    scheme: Scheme,
    skip: int,
    loop: bool,
    notes: dict[str, None],
) -> Iterator[Array]:
    """Every sample. Those before ``skip``, and after the last whole symbol, are as they were."""
    kernel, period = engine.smoothing_kernel(numerology, scheme), numerology.period
    size = max(files.CHUNK_SAMPLES // period, 1) * period
    if loop:
        if skip or recording.length % period:
            raise ValueError(
                "--loop needs a whole number of prefix patterns, and no partial symbol"
            )
        ending = recording.read(max(recording.length - size, 0), size)
        kernel.work(ending, np.empty_like(ending))

    position = 0
    for chunk in recording.chunks(size, first=skip):
        result = chunk.copy()
        faults = kernel.work(chunk, result)[2] if position >= skip else 0
        if faults & _kernels.NON_FINITE:
            notes["the input holds a NaN or an infinity; each stays in its own symbol"] = None
        if faults & _kernels.FOREIGN and (cause := diagnosis.explain(chunk, numerology)):
            if diagnosis.locate(chunk, numerology) != 0:
                raise ValueError(f"after sample {position} it is not this numerology: {cause}")
            notes[f"symbols were left unsmoothed: {cause}"] = None
        position += len(chunk)
        yield result
