"""Tells a noise floor from a signal's own sidelobes."""

from typing import Any

import numpy as np

from ...bands import runs_of
from ...values import Array
from .papr import signal_on
from .spectrum import Spectrum

_STRETCHES = 8


def noise_share(samples: Array, spectrum: Spectrum, stopband: Any) -> float:
    """How much of the power in a stop band is white noise, from 0 to 1.

    Noise is level in frequency and steady in time. Sidelobes fall away from the carriers, and
    come as clicks at the joins. Each view bounds the noise, and the lower bound is taken.
    """
    inside = spectrum.coverage(spectrum.stopband(stopband)) > 0.5
    trusted = inside & (spectrum.coverage((spectrum.trusted,)) > 0.5)
    if trusted.sum() > inside.sum() / 4:  # beyond that, a receiver's filter lowers its noise too
        inside = trusted
    power = spectrum.power[inside]
    if not power.any():
        return 0
    level = min(stretch.mean() for stretch in np.array_split(power, min(_STRETCHES, len(power))))
    densities = _noise_densities(samples, inside) / len(inside)
    steady = np.median(densities)
    # A converter's noise may come only with the bursts, and the spectrum is a mean over the gaps.
    on = signal_on(samples)
    during = on[np.arange(len(densities)) * len(on) // len(densities)]
    if during.any() and not on.all():
        duty = spectrum.power.sum() / np.mean(abs(samples[on]).astype(float) ** 2)
        steady = max(steady, np.median(densities[during]) * min(duty, 1))
    return float(min(level, steady, power.mean()) / power.mean())


def _noise_densities(samples: Array, inside: Array) -> Array:
    """The envelope in the widest part of the band, scaled so that its median is the density."""
    from scipy import fft

    turn = int(np.argmin(inside))  # so that no part wraps round
    runs = runs_of(np.roll(inside, -turn))
    low, high = (max(runs, key=np.ptp) + turn) * len(samples) // len(inside)
    taper = np.hanning(high - low + 2)[1:-1]
    band = fft.fftshift(fft.fft(samples, norm="ortho")).take(np.arange(low, high), mode="wrap")
    envelope = abs(fft.ifft(band * taper, norm="ortho")) ** 2
    return envelope / np.log(2) / np.mean(taper**2)
