"""Tells a noise floor from a signal's own sidelobes."""

from typing import Any

import numpy as np

from ..bands import runs_of, sampled_bands
from ..values import Array
from .spectrum import Spectrum

_STRETCHES = 8


def noise_share(samples: Array, spectrum: Spectrum, stopband: Any) -> float:
    """How much of the power in a stop band is white noise, from 0 to 1.

    Noise is level in frequency and steady in time. Sidelobes fall away from the carriers, and
    come as clicks at the joins. Each view bounds the noise, and the lower bound is taken.
    """
    bands = sampled_bands(stopband, spectrum.numerology)
    inside = spectrum.coverage(bands) > 0.5
    power = spectrum.power[inside]
    if not power.any():
        return 0
    level = min(stretch.mean() for stretch in np.array_split(power, min(_STRETCHES, len(power))))
    steady = _steady_density(samples, inside) / len(inside)
    return float(min(level, steady, power.mean()) / power.mean())


def _steady_density(samples: Array, inside: Array) -> float:
    """The noise density, from the median of the envelope in the widest part of the band."""
    from scipy import fft

    turn = int(np.argmin(inside))  # so that no part wraps round
    runs = runs_of(np.roll(inside, -turn))
    low, high = (max(runs, key=np.ptp) + turn) * len(samples) // len(inside)
    taper = np.hanning(high - low + 2)[1:-1]
    band = fft.fftshift(fft.fft(samples, norm="ortho")).take(np.arange(low, high), mode="wrap")
    envelope = abs(fft.ifft(band * taper, norm="ortho")) ** 2
    return float(np.median(envelope) / np.log(2) / np.mean(taper**2))
