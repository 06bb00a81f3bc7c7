"""The rival of the two-sided transition: the best linear-phase filter of the same span."""

from typing import Any

import numpy as np
import reference
from gnuradio import smoothofdm as so

_VALUES = 40_000  # data on the carriers that a filter is fitted to


def best_filter(numerology: Any, length: int, edge: float, max_evm_db: float) -> Any:
    """The 2 length + 1 taps that leak least beyond an edge, for a bound on the worst EVM.

    It is given what `TwoSided` is given: the signal's own spectrum as the weight in the stop band,
    and the whole error at the FFT timings, ripple and echoes together, as the price.
    """
    lags, spectrum = np.arange(length + 1), so.analysis.exact_spectrum(numerology, so.Plain(), 4)
    stop = abs(spectrum.frequencies) >= edge
    turns = np.outer(spectrum.frequencies[stop], lags) / numerology.fft_len
    leakage = np.sqrt(spectrum.power[stop] / spectrum.power.sum())[:, None] * np.cos(
        2 * np.pi * turns
    )
    leakage = np.linalg.qr(leakage, mode="r")

    count = max(_VALUES // len(numerology.carriers), 150)
    symbols = so.analysis.random_qam((count, len(numerology.carriers)), seed=1)
    samples = reference.transmit(symbols, numerology, so.Plain())

    def errors(early: int) -> Any:
        """A matrix that takes (taps, -1) to a vector as long as the EVM at this timing."""
        pairs = ((np.roll(samples, lag) + np.roll(samples, -lag)) / 2 for lag in lags)
        received = [so.analysis.demodulate(pair, numerology, early) for pair in pairs]
        columns = np.array([*received, symbols])[:, 1:-1].reshape(length + 2, -1)
        return np.linalg.qr(columns.view(float).T / np.linalg.norm(columns[-1]), mode="r")

    timings = [errors(early) for early in some_timings(numerology, 3)]
    price = np.vstack(timings)

    def solve(log_weight: float) -> Any:
        rows = 10 ** (log_weight / 2) * price
        wanted = np.r_[np.zeros(len(leakage)), rows[:, -1]]
        return np.linalg.lstsq(np.vstack([leakage, rows[:, :-1]]), wanted, rcond=None)[0]

    def holds(half: Any) -> bool:
        evm = max(np.linalg.norm(timing @ np.r_[half, -1]) for timing in timings)
        return bool(20 * np.log10(evm) <= max_evm_db)

    low, high = -12.0, 6.0
    while high - low > 0.02:
        middle = (low + high) / 2
        low, high = (low, middle) if holds(solve(middle)) else (middle, high)
    half = solve(high)
    return np.r_[half[:0:-1] / 2, half[0], half[1:] / 2]


def some_timings(numerology: Any, count: int = 9) -> Any:
    """Evenly across the EVM window."""
    return np.linspace(numerology.timings[0], numerology.timings[-1], count).round().astype(int)


def worst_evm_db(samples: Any, symbols: Any, numerology: Any) -> float:
    """As the reference model's receiver finds it."""
    return max(reference.evm_db(samples, symbols, numerology, b) for b in some_timings(numerology))
