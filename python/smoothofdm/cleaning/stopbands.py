"""The stop band as each stage sees it, in carrier spacings from the signal's own DC."""

import math
from typing import Any

import numpy as np

from ..bands import Bands, clear_bands, folded
from ..conditioning import Occupancy
from ..numerology import Numerology

# Of the slower rate. What lies beyond is cleared, so that the resampler's filter has room to fall.
_KEPT_SHARE = 0.94


def default_bands(numerology: Numerology, ratio: float) -> Bands | None:
    """The default stop band at the slower of the two rates. None if that leaves it no room."""
    narrower = Occupancy(numerology, min(ratio, 1))
    try:
        bands = np.array(clear_bands(None, narrower))
    except ValueError:
        return None
    endless = np.where(abs(bands) >= narrower.fft_len / 2, np.copysign(np.inf, bands), bands)
    return tuple((float(low), float(high)) for low, high in endless)


def before_resampler(stopband: Any, numerology: Numerology, ratio: float) -> Any:
    """The smoother's stop band: the user's, and the rim of the band, which would be mirrored."""
    if ratio == 1:
        return stopband
    usual = default_bands(numerology, ratio)
    if stopband is None or usual is None:
        return usual
    rim = _KEPT_SHARE * min(ratio, 1) * numerology.fft_len / 2
    low, high = _between(usual, -rim, rim)
    edge = isinstance(stopband, float)
    own = ((-math.inf, -stopband), (stopband, math.inf)) if edge else stopband
    return ((-math.inf, min(low, -rim)), *own, (max(high, rim), math.inf))


def kept_band(
    stopband: Any, numerology: Numerology, room: float, shift: float
) -> tuple[float, float]:
    """What the resampler must keep: the carriers, and the skirts up to the smoother's stop band.

    Args:
        room: Half of the output rate, which the skirts may not pass after the ``shift``.
    """
    carriers = folded(numerology.frequencies, numerology.fft_len)
    lowest, highest = float(carriers.min()) - 0.5, float(carriers.max()) + 0.5
    low, high = _between(stopband or (), lowest, highest)
    low, high = max(low, 0.5 - room - min(shift, 0)), min(high, room - 0.5 - max(shift, 0))
    return min(low, lowest), max(high, highest)


def _between(bands: Bands, low: float, high: float) -> tuple[float, float]:
    """Where the bands that have no outer end begin. ``low`` and ``high`` stand for missing ones."""
    return (
        max((end for start, end in bands if start == -math.inf), default=low),
        min((start for start, end in bands if end == math.inf), default=high),
    )
