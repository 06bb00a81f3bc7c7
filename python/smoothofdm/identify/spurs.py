"""Takes a receiver's own lines out of a recording: its DC offset, and spurs."""

import numpy as np
from scipy import fft, ndimage

from ..values import Array

_SEGMENT = 4096
_MOST_TONES = 3  # more lines than these are a signal's own pilots, or a loop
_OVER_MEDIAN, _LEAST_SHARE = 12, 3e-3


def dc_offset(samples: Array) -> complex:
    """The constant that was added to the samples, if one stands out of what lies beside DC."""
    if len(samples) < 256:
        return 0
    size = max(len(samples) // _SEGMENT, 1)
    means = samples[: len(samples) // size * size].reshape(-1, size).mean(axis=1, dtype=complex)
    window = np.hanning(len(means))
    bins = fft.fft(means * window)
    beside = np.r_[bins[3:67], bins[-66:-2]]
    rounding = 1e-14 * window.sum() ** 2 * np.mean(abs(samples[::size]).astype(float) ** 2)
    if abs(bins[0]) ** 2 <= 30 * np.mean(abs(beside) ** 2) + rounding:
        return 0
    return complex(bins[0] / window.sum())


def without_tones(samples: Array) -> tuple[Array, float] | None:
    """The samples less a few steady tones, and the power of those over the rest's, if any are."""
    if len(samples) < 4 * _SEGMENT:
        return None
    mean = np.complex64(samples.mean(dtype=complex))
    rest = samples - mean
    rows = rest[: len(rest) // _SEGMENT * _SEGMENT].reshape(-1, _SEGMENT)
    bins = fft.fft(rows[:: 1 + len(rows) // 64] * np.hanning(_SEGMENT))
    powers = np.mean(abs(bins) ** 2, axis=0)
    least = _OVER_MEDIAN * ndimage.median_filter(powers, 65, mode="wrap")
    tops = powers == ndimage.maximum_filter1d(powers, 9, mode="wrap")
    lines = np.flatnonzero(tops & (powers > np.maximum(least, _LEAST_SHARE * powers.sum())))
    if not 0 < len(lines) <= _MOST_TONES:
        return None
    times = np.arange(len(rest))
    for line in lines:
        wave = np.exp(2j * np.pi * line / _SEGMENT * times)
        slow = _smoothed(rest * wave.conj())
        wave *= np.exp(1j * np.angle(np.vdot(slow[:-256], slow[256:])) / 256 * times)
        rest = rest - (_smoothed(rest * wave.conj()) * wave).astype(np.complex64)
    return rest + mean, float(np.var(samples - rest) / (np.var(rest) + 1e-30))


def _smoothed(values: Array) -> Array:
    return np.asarray(ndimage.uniform_filter1d(values, _SEGMENT))
