"""What lowers a peak without touching the stop band: a pulse to subtract, or a slow fade."""

import numpy as np

from ..bands import Bands, runs_of
from ..values import Array
from .interpolation import PHASES
from .occupancy import Occupancy
from .weights import band_correlation, kaiser, toeplitz

_BETA = 11  # the pulse's window, which is 110 dB down in the stop band
_SLOPE = 3.65  # its spectrum then falls over _SLOPE / reach cycles a sample
_REACHES = (16, 8192)

# Both are shares of the number of carriers.
_WIDEST_SLOPE = 0.045
_SPARE_BAND = 0.2  # error just outside the carriers lowers a peak too, and costs no EVM

_RIDGES = (1e-9, 1e-7, 1e-5, 1e-3, 1e-1)
_LONGEST_REPAIR = 160

_FADE_BETA = 13
_FADE_LOBE = 4.3  # its spectrum ends _FADE_LOBE / length cycles a sample from DC
_FADE_LENGTHS = (64, 1024)


def pulse_shapes(band: Occupancy) -> Array:
    """A pulse of height 1 at each phase: see ``Pulse`` in conditioner/pulse.h.

    It is the ideal filter for the carriers and a little beyond, under Kaiser's window. Where a
    stop band is near, its slope takes some of the carriers' band instead of growing long.
    """
    fft_len, carriers = band.fft_len, band.carriers
    grid = (np.arange(int(8 * fft_len)) + 0.5) / 8 - fft_len / 2
    distance, clearance = band.distance(grid), _clearance(grid, band.bands, fft_len)
    near = distance <= 0.5 + _SPARE_BAND * carriers
    reach = int(np.clip(_SLOPE * fft_len / (_WIDEST_SLOPE * carriers), *_REACHES)) // 2 * 2
    while True:
        passed = near & (clearance >= _SLOPE * fft_len / reach / 2)
        if passed[distance <= 0.5].mean() > 0.7 or 2 * reach > _REACHES[1]:
            break
        reach *= 2
    if not passed.any():
        raise ValueError("the stop band leaves no room round the carriers: move it away from them")

    passbands = tuple((grid[a] - 1 / 16, grid[b - 1] + 1 / 16) for a, b in runs_of(passed))
    times = np.arange(1 - reach, reach + 1) - np.arange(PHASES)[:, None] / PHASES
    shapes = band_correlation(passbands, fft_len, times) * kaiser(times / reach, _BETA)
    return shapes / shapes[0, reach - 1]


def repairs(reach: int, bands: Bands, fft_len: float) -> Array:
    """Least-squares stand-ins for a pulse's tail, where silence cuts it off.

    Each matrix takes the tail to the samples before the cut that come nearest to it in the stop
    band, under a heavier ridge than the last.
    """
    rows = min(reach, _LONGEST_REPAIR)
    own = toeplitz(band_correlation(bands, fft_len, np.arange(rows)))
    back = band_correlation(bands, fft_len, -np.arange(rows + reach))
    cross = back[np.arange(rows, 0, -1)[:, None] + np.arange(reach)]
    return np.array([np.linalg.solve(own + ridge * np.eye(rows), cross) for ridge in _RIDGES])


def fade_window(band: Occupancy) -> Array:
    """A change of gain in this shape spreads the carriers no further than the stop band."""
    length = np.clip(_FADE_LOBE * band.fft_len / band.gap, *_FADE_LENGTHS)
    return np.kaiser(int(length) // 2 * 2 + 1, _FADE_BETA)


def _clearance(grid: Array, bands: Bands, fft_len: float) -> Array:
    """The distance to the stop band or to half the rate, where a pulse has no one envelope."""
    nearest = fft_len / 2 - abs(grid)
    for low, high in bands:
        nearest = np.minimum(nearest, np.maximum(low - grid, grid - high))
    return nearest
