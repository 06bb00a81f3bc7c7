"""The EVM that a transition causes at each FFT timing, for independent data.

An FFT taken b samples early sees the rows t >= C - b of the transition that opens its symbol,
and the rows t < -b of the one that ends it. Only their part on the carriers is an error. Each
timing sees one row more or less than the next, so running sums give them all at once.
"""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from ..numerology import Numerology
from ..values import Array
from .base import rising_waves


class TimingErrors:
    """The EVM of ``synthesis @ analysis``, for one analysis and any synthesis.

    Args:
        analysis: Its rows are orthonormal.
        head: The rows of the synthesis that lie before the join.
        length: The most rows that lie after it.
    """

    def __init__(self, numerology: Numerology, analysis: Array, head: int, length: int) -> None:
        self._numerology, self._head = numerology, head
        self._kernel = carrier_kernel(numerology, np.arange(max(head, length)))
        self._waves = rising_waves(analysis, head, length, numerology).conj()
        self._both_ends = {}
        for prefix in {prefix for prefix in numerology.prefixes if head and head + length > prefix}:
            lags = np.subtract.outer(np.arange(-head, 0) + prefix, np.arange(length)[::-1])
            overlap = analysis * numerology.phases(prefix) @ analysis.conj().T
            self._both_ends[prefix] = carrier_kernel(numerology, lags), overlap

    def __call__(self, synthesis: Mapping[int, Array]) -> Array:
        """The squared EVM at each of the numerology's timings."""
        numerology, head = self._numerology, self._head
        fft_len, early = numerology.fft_len, np.array(numerology.timings)
        error, loss = np.zeros(len(early)), np.zeros(len(early), complex)
        for prefix, symbols in Counter(numerology.prefixes).items():
            before, after = synthesis[prefix][:head], synthesis[prefix][head:].copy()
            # Where a transition outlasts the FFT, a row leaves at its end for each that enters.
            beyond = after[fft_len:] * numerology.turn(-fft_len)
            after[: len(beyond)] -= beyond
            seen_before, seen_after = (head - early).clip(0), (len(after) - prefix + early).clip(0)

            # Two symbols make each jump. The one that is received takes part in both of its own.
            energy = _running_energy(before, self._kernel)[seen_before]
            energy += _running_energy(after[::-1].conj(), self._kernel)[seen_after]
            if prefix in self._both_ends:
                kernel, overlap = self._both_ends[prefix]
                shared = (kernel * (before.conj() @ (after[::-1] @ overlap).T)).real
                energy -= np.pad(shared.cumsum(0).cumsum(1), (1, 0))[seen_before, seen_after]
            error += symbols * 2 * energy

            own = (np.vstack([before, after]) * self._waves[: head + len(after)]).sum(axis=1)
            loss += symbols * (_running(own)[seen_before] + _running(own[::-1])[seen_after])
        values = len(numerology.prefixes) * len(numerology.carriers)
        return after_gain(error / values, loss / (fft_len * values))


def fade_errors(numerology: Numerology, fade: Array) -> Array:
    """`TimingErrors` for a cross-fade, which lies within the prefix."""
    fft_len, count = numerology.fft_len, len(numerology.carriers)
    kernel = abs(fft_len * carrier_kernel(numerology, np.arange(len(fade)))) ** 2
    seen = np.add.outer(len(fade) - np.array(numerology.prefixes), numerology.timings).clip(0)
    error = 2 * _running_energy(fade[::-1, None], kernel)[seen].mean(axis=0) / count
    return after_gain(error, _running(fade[::-1])[seen].mean(axis=0) / fft_len)


def after_gain(error: Array, loss: Array) -> Array:
    """What is left of an error's power when a receiver makes good a loss of gain."""
    return (error - abs(loss) ** 2).clip(0) / abs(1 - loss) ** 2


def carrier_kernel(numerology: Numerology, lags: Array) -> Array:
    """g, such that samples z put ``sum conj(z[t]) g[t - u] z[u]`` of power on the carriers."""
    first = lags.min(initial=0)
    every = np.arange(first, lags.max(initial=0) + 1)
    kernel = numerology.waves(np.ones((1, len(numerology.carriers))), every)[0]
    return kernel[lags - first] / numerology.fft_len**2


def _running(values: Array) -> Array:
    return np.concatenate(([0], values.cumsum()))


def _running_energy(rows: Array, kernel: Array) -> Array:
    """The power on the carriers of the first 0, 1, 2, ... rows."""
    if not len(rows):
        return np.zeros(1)
    size = 1 << (2 * len(rows) - 1).bit_length()
    causal = 2 * np.fft.fft(kernel[: len(rows)], size) - kernel[0]
    so_far = np.fft.ifft(np.fft.fft(rows.T, size) * causal)[:, : len(rows)]
    return _running((rows.T.conj() * so_far).real.sum(axis=0))
