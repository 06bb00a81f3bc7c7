"""The error in a recording's carriers, against a reference that holds the same symbols."""

from dataclasses import replace

import numpy as np

from ..identify.activity import block_powers, level
from ..identify.repeats import Runs
from ..identify.symbols import find_symbols
from ..numerology import Numerology
from ..values import Array
from .channels import evm_db, on_carriers

_TIMINGS = 9
_LEAST_LIKENESS = 0.5


def aligned(samples: Array, reference: Array, expected: int) -> tuple[Array, Array]:
    """The stretch that both hold. ``samples`` begin at or near sample ``expected`` of the other."""
    from scipy.signal import correlate

    scaled = [
        one / max(np.float32(abs(one).max()), np.float32(1e-30)) for one in (reference, samples)
    ]
    likeness = abs(correlate(*scaled, method="fft"))
    # A signal that repeats fits in several places.
    starts = np.flatnonzero(likeness >= 0.999 * likeness.max()) - (len(samples) - 1)
    start = int(starts[np.argmin(abs(starts - expected))])
    samples, reference = samples[max(-start, 0) :], reference[max(start, 0) :]
    count = min(len(samples), len(reference))
    one, other = samples[:count].astype(complex), reference[:count].astype(complex)
    if abs(np.vdot(one, other)) <= _LEAST_LIKENESS * np.linalg.norm(one) * np.linalg.norm(other):
        raise ValueError(
            "it does not hold the reference's signal, at the same frequency and about the same time"
        )
    return samples[:count], reference[:count]


def evm_figures(samples: Array, reference: Array, numerology: Numerology) -> dict[str, float]:
    """The EVM of aligned samples after one complex gain, for a receiver at the worst of the
    numerology's timings, and for one that transforms the last fft_len samples of each symbol."""
    fft_len = numerology.fft_len
    scale = np.float32(np.sqrt(level(block_powers(reference))))
    if not (symbols := find_symbols(reference / scale, fft_len, expected=True)):
        raise ValueError("no symbols of this numerology were found in the reference")
    runs = symbols.runs
    numerology = replace(numerology, offset=runs.offset + round(numerology.offset - runs.offset))
    ends = _exact_ends(reference, runs)
    whole = ends >= min(numerology.prefixes)  # the first may have lost its early timings
    # Where a prefix is not a declared one, chance has more likely moved that end.
    declared = whole & np.isin(symbols.prefixes, numerology.prefixes)
    whole = declared if declared.mean() > 0.5 else whole
    bodies, prefixes = ends[whole], symbols.prefixes[whole]

    def carriers(signal: Array, early: Array) -> Array:
        rows = np.lib.stride_tricks.sliding_window_view(signal, fft_len)[bodies - early]
        lengths, which = np.unique(early, return_inverse=True)
        delays = np.array([numerology.phases(length) for length in lengths])
        return on_carriers(rows, numerology) / delays[which]

    # The middle of what repeats is clear of any window that the reference has itself.
    sent = carriers(reference, (ends - runs.starts)[whole] // 2)

    def error(early: int) -> float:
        received = carriers(samples, np.minimum(early, prefixes))
        return evm_db(received * (np.vdot(sent, sent) / np.vdot(sent, received)), sent)

    timings = numerology.timings
    tried = np.unique(np.linspace(timings[0], timings[-1], _TIMINGS).round()).astype(int)
    errors = {int(early): error(early) for early in tried}
    worst = max(errors, key=errors.__getitem__)
    return {"evm_db": errors[worst], "evm_timing": worst, "evm_body_db": error(0)}


def _exact_ends(reference: Array, runs: Runs) -> Array:
    """Where each prefix ends. A run may take in a sample or two more that nearly repeat."""
    turn = np.exp(2j * np.pi * runs.offset)

    def mismatch(places: Array) -> Array:
        return abs(reference[places + runs.lag] - reference[places] * turn) ** 2

    middles, ends = (runs.starts + runs.ends) // 2, runs.ends.copy()
    noise = 20 * mismatch(middles).mean() + 1e-12 * np.mean(abs(reference[middles]) ** 2)
    while (late := (ends > middles + 1) & (mismatch(ends - 1) > noise)).any():
        ends -= late
    return ends
