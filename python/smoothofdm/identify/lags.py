"""The lags that could be a signal's FFT length."""

from collections.abc import Iterator

import numpy as np
from scipy import fft, spatial

from ..numerology import MAX_FFT_LEN
from ..values import Array
from .repeats import sharpness

SHORTEST = 8
_USUAL = sorted({factor << power for factor in (2, 3) for power in range(3, 17)})
_MOST_PEAKS = 40
_COMPARED = 1 << 14
_FEW_SYMBOLS = 100  # with fewer, a short prefix can be lost in the autocorrelation's noise


def candidate_lags(samples: Array) -> Iterator[int]:
    """The lags worth trying, the cheapest and likeliest first.

    Pilots and repeated packets make higher peaks in the autocorrelation than the prefix does, so
    its peaks are taken from the shortest lag up.
    """
    longest = min(len(samples) // 3, MAX_FFT_LEN)
    if longest < SHORTEST:
        return
    spectrum = fft.fft(samples - samples.mean(), fft.next_fast_len(len(samples) + longest))
    correlation = abs(fft.ifft(abs(spectrum) ** 2))[: longest + 1]
    heights = _over_surroundings(correlation)
    # A narrow signal has wide peaks, whose tops are not quite at the FFT length.
    lobe = int(np.argmax(correlation < 0.7 * correlation[0]))

    usual = [lag for lag in _USUAL if lag <= longest]
    edges = np.unique(np.geomspace(SHORTEST, longest, 2000).astype(int))
    tops = np.r_[False, np.diff(heights) > 0] & np.r_[np.diff(heights) <= 0, True]
    peaks = np.array(
        [
            edge + part.argmax()
            for edge, part in zip(edges, np.split(heights * tops, edges)[1:], strict=True)
            if part.max() > 4.2
        ],
        int,
    )
    yield from (lag for lag in usual if heights[lag] > 2.5)
    yield from (lag for lag in _look_alikes(samples[:_COMPARED]) if lag <= longest)
    for lag in peaks[:_MOST_PEAKS].tolist():
        yield _sharpened(samples[: 16 * lag + 4096], lag, min(lobe // 2, lag // 16))
    yield from (lag for lag in usual if heights[lag] <= 2.5 and lag * _FEW_SYMBOLS > len(samples))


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
