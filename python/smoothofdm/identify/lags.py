"""The lags that could be a signal's FFT length."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import fft, spatial

from ..numerology import MAX_FFT_LEN
from ..values import Array
from .repeats import sharpness

SHORTEST = 8
CLOCK_ERROR = 1.5e-4
"""The most by which a receiver's clock is taken to be wrong."""
USUAL_LAGS = sorted({factor << power for factor in (2, 3) for power in range(3, 17)})
_BUMP, _PEAK = 2.5, 4.2  # over the median: enough for a usual lag, and for any
_MOST_PEAKS = 40
_COMPARED = 1 << 14
_FEW_SYMBOLS = 100  # with fewer, a short prefix can be lost in the autocorrelation's noise


class Autocorrelation:
    """That of samples at a power of 1, and the lags that it suggests."""

    def __init__(self, samples: Array) -> None:
        self._samples = samples
        self._longest = longest = min(len(samples) // 3, MAX_FFT_LEN)
        spectrum = fft.fft(samples - samples.mean(), fft.next_fast_len(len(samples) + longest))
        self._correlation = abs(fft.ifft(spectrum.real**2 + spectrum.imag**2)[: longest + 1])
        self._heights = _over_surroundings(self._correlation)
        # A narrow signal has wide peaks, whose tops are not quite at the FFT length.
        self._lobe = int(np.argmax(self._correlation < 0.7 * self._correlation[0]))
        self._usual = [lag for lag in USUAL_LAGS if lag <= longest]

    @cached_property
    def cycle(self) -> float:
        """After how many samples the same ones come again, as from a file in a loop."""
        whole = self._correlation / (1 - np.arange(self._longest + 1) / len(self._samples))
        past = int(np.argmax(whole < 0.3 * whole[0]))
        top = whole[past:].max()
        if not past or top < 0.4 * whole[0]:
            return np.inf
        return past + float(np.argmax(whole[past:] > 0.8 * top))

    def usual_lags(self) -> list[int]:
        """The usual FFT lengths that stand out, as a poor clock leaves them, the highest first."""
        tops = []
        for lag in self._usual:
            first = lag - int(lag * CLOCK_ERROR)
            top = first + int(self._heights[first : 2 * lag - first + 1].argmax())
            tops.append(top if self._heights[top] > _PEAK else lag)
        tops.sort(key=lambda lag: -self._heights[lag])
        return [lag for lag in tops if self._heights[lag] > _BUMP]

    def likely_lags(self) -> Iterator[int]:
        """Those, then the other peaks.

        Pilots and repeated packets make higher peaks than the prefix does, so the peaks are taken
        from the shortest lag up.
        """
        yield from self.usual_lags()
        if self.cycle < _COMPARED:  # one cycle has too few prefixes to make a peak
            cycle = int(self.cycle)
            yield from (lag for lag in self._usual if cycle / 1.5 <= lag < cycle)
        yield from (lag for lag in self._peaks if lag < self.cycle)

    def possible_lags(self) -> Iterator[int]:
        """The lags at which a strong signal might repeat, the cheapest and likeliest first."""
        samples, heights = self._samples, self._heights
        yield from (lag for lag in self._usual if heights[lag] > _BUMP)
        alike = _look_alikes(samples[: int(min(self.cycle, _COMPARED))])
        if self.cycle < _COMPARED:  # the cycle may have been cut within the symbol
            alike += [int(self.cycle) - lag for lag in alike]
        yield from (lag for lag in alike if SHORTEST <= lag <= self._longest)
        for lag in self._peaks:
            yield _sharpened(samples[: 16 * lag + 4096], lag, min(self._lobe // 2, lag // 16))
        fresh = min(len(samples), self.cycle)
        yield from (n for n in self._usual if heights[n] <= _BUMP and n * _FEW_SYMBOLS > fresh)

    @cached_property
    def _peaks(self) -> list[int]:
        heights = self._heights
        tops = heights * (np.r_[False, np.diff(heights) > 0] & np.r_[np.diff(heights) <= 0, True])
        edges = np.unique(np.geomspace(SHORTEST, self._longest, 2000).astype(int))
        high = np.flatnonzero(np.maximum.reduceat(tops, edges) > _PEAK)[:_MOST_PEAKS]
        ends = np.r_[edges[1:], len(tops)]
        return [int(edges[n] + tops[edges[n] : ends[n]].argmax()) for n in high]


def _look_alikes(samples: Array) -> list[int]:
    """The commonest distances between three samples and the three most like them, but for phase.

    This finds a clean prefix that is too short, or too seldom seen, to show in a correlation.
    """
    first = samples[:-2]
    unturn = first.conj() / (abs(first) + 1e-9)
    rest = np.c_[samples[1:-1] * unturn, samples[2:] * unturn]
    places = np.flatnonzero(abs(first) > 0.5)
    shapes = np.c_[abs(first), rest.real, rest.imag][places]
    if len(places) < 2:
        return []
    pairs = places[spatial.KDTree(shapes).query(shapes, k=2, eps=1)[1]]
    counts = np.bincount(abs(pairs[:, 0] - pairs[:, 1]))
    counts[:SHORTEST] = 0
    return [lag for lag in np.argsort(-counts)[:4].tolist() if counts[lag] >= 10]


def _over_surroundings(correlation: Array) -> Array:
    """Each lag's correlation over the median of its octave."""
    octaves = np.split(correlation, 8 << np.arange(1, max(len(correlation) // 12, 1).bit_length()))
    return np.concatenate([octave / (np.median(octave) + 1e-20) for octave in octaves])


def _sharpened(samples: Array, lag: int, step: int) -> int:
    """The sharpest lag within twice ``step``."""
    best = sharpness(samples, lag) if step else 0
    while step:
        best, lag = max(
            (best, lag), *((sharpness(samples, n), n) for n in (lag - step, lag + step))
        )
        step = (step + 1) // 2 if step > 1 else 0
    return min(lag, MAX_FFT_LEN)
