"""The shortest bank of filters that finds a signal between its samples.

Each filter is the least-squares estimate of the signal at one time between two samples. What it
misses is all that resampling adds: the images, the aliases and the ripple together.
Frequencies are in cycles per input sample.
"""

import bisect
import functools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.special import j0

from ..values import Array, decibels

MOST_TAPS = 384
"""In samples of the slower rate."""
_LONGEST = 1024  # in input samples, which bounds the time that a design takes
_MOST_EXACT_ROWS = 2048
_PROBES = (np.arange(4) + 0.5) / 8  # times between two samples; the other half mirrors them


@dataclass(frozen=True, eq=False)
class Interpolator:
    """One row of taps for each time, and how far below the signal their error lies, in dB."""

    taps: Array
    depth_db: float


@functools.lru_cache(maxsize=16)
def shortest_interpolator(ratio: Fraction, edge: float, depth_db: float) -> Interpolator:
    """For a signal within ``edge`` of DC. It is shallower than asked if the band has no guard."""
    if ratio == 1:
        return Interpolator(np.zeros((1, 0), np.float32), math.inf)
    # A quick look at some of the times is enough to judge a length.
    depth = functools.cache(lambda length: _fit(length, _PROBES, ratio, edge, depth_db)[1])
    most = min(2 * round(MOST_TAPS / min(float(ratio), 1) / 2), _LONGEST)
    long = 8
    while long < most and depth(long) < depth_db:
        long = min(2 * long, most)
    lengths = range(2, long, 2)
    length = 2 + 2 * bisect.bisect_left(lengths, depth_db, key=depth)
    taps, _ = _fit(length, _times(ratio.numerator, edge, depth_db), ratio, edge, depth_db)
    return Interpolator(taps.astype(np.float32), depth(length))


def _times(phases: int, edge: float, depth_db: float) -> Array:
    """Each time that an output can have or, if they are too many, enough to interpolate."""
    # A straight line between rows 1 / n apart errs by (2 pi f / n)**2 / 8 at the frequency f.
    enough = math.ceil(2 * np.pi * edge / math.sqrt(8 * 10 ** (-(depth_db + 10) / 20)))
    if phases <= max(_MOST_EXACT_ROWS, enough + 1):
        return np.arange(phases) / phases
    return np.linspace(0, 1, enough + 1)


def _fit(
    length: int, times: Array, ratio: Fraction, edge: float, depth_db: float
) -> tuple[Array, float]:
    """The filters of one length, and the depth of their mean error."""
    lags = np.arange(length) - (length // 2 - 1)

    def within(limit: float, apart: Array) -> Array:
        """The autocorrelation of a density that is 1 in the signal, out to ``limit``."""
        return np.asarray(limit / edge * np.sinc(2 * limit * apart))

    # The guard holds only sidelobes. They are weighted just enough to keep the gain there down.
    nyquist = min(float(ratio), 1) / 2
    guard = 10 ** (-depth_db / 10) * edge / nyquist

    def wanted(apart: Array) -> Array:
        # J0 is the autocorrelation of Chebyshev's weight, which makes the error's ripple all but
        # even. Under a flat weight, the outermost carriers would get most of the error.
        return np.asarray(j0(2 * np.pi * edge * apart) + guard * within(nyquist, apart))

    apart = lags[:, None] - lags
    gram = wanted(apart) + guard * (within(0.5, apart) - within(nyquist, apart))
    if ratio - edge < 0.5:
        # Whatever would fold onto the signal is stopped, even if it is as strong.
        gram += within(0.5, apart) - within(float(ratio) - edge, apart)
    cross = wanted(lags[:, None] - times)
    taps = np.linalg.solve(gram, cross)
    error = wanted(np.zeros(1)) - np.sum(taps * cross, 0)
    return taps.T, -float(decibels(error.mean()))
