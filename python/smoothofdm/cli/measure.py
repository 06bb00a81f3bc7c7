"""Measure the leakage, ACLR, margin to a mask and PAPR of recordings."""

import argparse
import json
from pathlib import Path
from typing import Any

import numpy as np

from .. import analysis
from ..bands import default_stopband, sampled_bands
from ..masks import load_mask
from ..numerology import Numerology
from ..recordings import Recording, open_recording
from . import files, options, report

_COLUMNS = {
    "leakage_db": "leakage",
    "aclr_lower_db": "ACLR below",
    "aclr_upper_db": "ACLR above",
    "margin_db": "margin",
    "papr_db": "PAPR",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", type=Path, nargs="+", metavar="IN")
    options.add_numerology(parser)
    options.add_edge(parser)
    options.add_mask(parser)
    files.add_format(parser)
    parser.add_argument("--plot", type=Path, metavar="PNG", help="overlay the spectra")
    parser.add_argument("--json", action="store_true", help="an object; for several files, a list")


def run(arguments: argparse.Namespace) -> int:
    numerology = options.numerology(arguments)
    stopband = default_stopband(numerology) if arguments.edge is None else arguments.edge
    bands = sampled_bands(stopband, numerology)
    mask = None if arguments.mask is None else load_mask(arguments.mask)

    spectra = {}
    rows: list[dict[str, Any]] = []
    formats = files.formats(arguments.inputs, [], arguments.format)
    for path, file_format in zip(arguments.inputs, formats, strict=True):
        with files.naming(path):
            spectrum, powers = _scan(open_recording(path, file_format), numerology)
        spectra[str(path)] = spectrum
        found = analysis.figures(spectrum, powers, bands, mask)
        verdict = {"passed": found["margin_db"] >= 0} if mask else {}
        rows.append({"file": str(path), **{k: round(v, 2) for k, v in found.items()}, **verdict})

    missed = [row["file"] for row in rows if not row.get("passed", True)]
    if arguments.plot:
        report.plot_spectra(arguments.plot, spectra, "Measured spectra", bands, mask)
    if arguments.json:
        print(json.dumps(rows[0] if len(rows) == 1 else rows, indent=2))
    else:
        keys = [key for key in _COLUMNS if key in rows[0]]
        cells = ([row["file"], *(f"{row[key]:.1f} dB" for key in keys)] for row in rows)
        print(report.table(["file", *(_COLUMNS[key] for key in keys)], cells))
        if missed:
            print(f"\nThe mask is missed by {', '.join(missed)}")
    return int(bool(missed))


def _scan(
    recording: Recording, numerology: Numerology
) -> tuple[analysis.Spectrum, analysis.PowerHistogram]:
    welch, powers, lag = analysis.Welch(numerology), analysis.PowerHistogram(), numerology.fft_len
    repeated, energy = 0j, 0.0
    with report.progress(recording.length, "S") as bar:
        for chunk in recording.chunks(files.CHUNK_SAMPLES):
            if not (abs(chunk) < 1e15).all():
                raise ValueError("it holds a NaN or an infinity: is the format right?")
            welch.add(chunk)
            powers.add(chunk)
            wide = chunk.astype(complex)
            repeated += np.vdot(wide[:-lag], wide[lag:])
            energy += np.vdot(wide[lag:], wide[lag:]).real
            bar.update(len(chunk))
    spectrum = welch.spectrum()
    if not energy:
        raise ValueError("it is silent")
    _check_numerology(spectrum, abs(repeated) / energy, recording.length)
    return spectrum, powers


def _check_numerology(spectrum: analysis.Spectrum, repetition: float, length: int) -> None:
    """Only loosely: the signal may be smoothed, filtered, or received through a channel."""
    numerology = spectrum.numerology
    span = ((numerology.carriers[0] - 1, numerology.carriers[-1] + 1),)
    share = 10 ** (-spectrum.leakage(span) / 10)
    if share < 0.8:
        raise ValueError(
            f"it is not this numerology: only {share:.0%} of its power is on the carriers"
        )
    in_prefixes = sum(numerology.prefixes) / numerology.period
    chance = 2 * np.sqrt(numerology.fft_len / len(numerology.carriers) / length)
    if repetition + chance < 0.3 * in_prefixes:
        raise ValueError(
            f"it is not this numerology: no prefix repeats after {numerology.fft_len} samples"
        )
