"""The error in a recording's carriers, against a reference that holds the same symbols."""

from dataclasses import replace

import numpy as np

from ...identify.activity import block_powers, level
from ...identify.repeats import Runs
from ...identify.symbols import find_symbols
from ...numerology import Numerology
from ...values import Array
from ..simulating.channels import evm_db, on_carriers

_TIMINGS = 9
_LEAST_LIKENESS = 0.5
_LEAST_TURNS = 2e-3


def evm_against(
    samples: Array, reference: Array, numerology: Numerology, start: int = 0
) -> dict[str, float]:
    """The EVM after one complex gain: at the worst of the numerology's timings, and for a receiver
    that transforms the last fft_len samples of each symbol.

    A delay of whole samples and a frequency shift between the two are taken out first.

    Args:
        numerology: That of ``samples``.
        start: The sample of the reference at or near which ``samples`` begin.
    """
    start = _best_start(samples, reference, start)
    samples, reference = samples[max(-start, 0) :], reference[max(start, 0) :]
    samples, reference = samples[: len(reference)].astype(complex), reference[: len(samples)]
    shift = _frequency(samples * reference.conj())
    samples *= np.exp(-2j * np.pi * shift * np.arange(len(samples)))
    norms = np.linalg.norm(samples) * np.linalg.norm(reference.astype(complex))
    if abs(np.vdot(samples, reference)) <= _LEAST_LIKENESS * norms:
        raise ValueError("it does not hold the reference's signal at about the same time")
    offset = numerology.offset - shift * numerology.fft_len
    return _errors(samples, reference, replace(numerology, offset=offset))


def _best_start(samples: Array, reference: Array, expected: int) -> int:
    """Where the envelopes fit best, which a frequency shift does not change."""
    from scipy.signal import correlate, find_peaks

    envelopes = (abs(one).astype(float) for one in (reference, samples))
    likeness = correlate(*(one - one.mean() for one in envelopes), method="fft")
    peaks = np.r_[likeness.argmax(), find_peaks(likeness, 0.999 * likeness.max())[0]]
    starts = peaks - (len(samples) - 1)  # a signal that repeats fits in several places
    return int(starts[np.argmin(abs(starts - expected))])


def _frequency(products: Array) -> float:
    """How fast they turn, in cycles a sample; 0 if that is too slow to matter."""
    from scipy import fft

    if not products.any():
        return 0
    size, weights = fft.next_fast_len(2 * len(products)), abs(products)
    cycles = fft.fftfreq(size)[np.argmax(abs(fft.fft(products.astype(np.complex64), size)))]
    times = np.arange(len(products)) - np.average(np.arange(len(products)), weights=weights)
    for _ in range(4):  # Newton's method, on the slope of the phase
        rest = products * np.exp(-2j * np.pi * cycles * times)
        slope = (rest * np.exp(-1j * np.angle(rest.sum()))).imag @ times
        cycles += slope / (2 * np.pi * (weights @ times**2 + 1e-300))
    return float(cycles) if abs(cycles) * len(products) > _LEAST_TURNS else 0


def _errors(samples: Array, reference: Array, numerology: Numerology) -> dict[str, float]:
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
