"""The stop band that a scheme is judged in, and how a stream measures the power there."""

import numpy as np

from ..bands import Bands, carrier_distance, clear_bands
from ..numerology import Numerology
from ..schemes import Plain, Scheme
from ..values import Array, decibels

_MOST_BETA = 16  # a Kaiser window's, whose sidelobes then lie at the rounding of float32


def bands_of(numerology: Numerology, scheme: Scheme) -> Bands:
    """The scheme's own, or else the default. Empty if the carriers leave none."""
    own = getattr(scheme, "bands", None)
    try:
        return tuple(own(numerology) if own else clear_bands(None, numerology))
    except ValueError:
        return ()


def gap_to(bands: Bands, numerology: Numerology) -> float:
    """From the nearest carrier, in spacings."""
    return float(carrier_distance(np.ravel(bands), numerology).min())


def within(bands: Bands, size: int, fft_len: int) -> Array:
    """Which bins of an FFT of that size lie in the bands."""
    frequencies = np.fft.fftfreq(size, 1 / fft_len)
    return np.asarray(np.searchsorted(np.ravel(bands), frequencies, "right") % 2 == 1)


def leakage_db(samples: Array, numerology: Numerology) -> float:
    """Roughly, in the default stop band, as `meter` reads it. NaN if that cannot be told."""
    window, chosen = meter(bands_of(numerology, Plain()), numerology)
    if not 0 < len(window) <= len(samples):
        return np.nan
    rows = samples[: len(samples) // len(window) * len(window)].reshape(-1, len(window))
    rows = rows[np.isfinite(rows).all(axis=1)]
    power = np.sum(abs(np.fft.ifft(rows * window)) ** 2, axis=0)
    return float(decibels(power.sum()) - decibels(power[chosen].sum()))


def meter(bands: Bands, numerology: Numerology) -> tuple[Array, Array]:
    """A window of two FFT lengths, and which bins of its inverse transform to add up.

    The window is the deepest whose main lobe keeps the carriers out of the bands.
    """
    if not bands:
        return np.zeros(0), np.zeros(0)
    size, lobe = 2 * numerology.fft_len, 2 * gap_to(bands, numerology)
    beta = min(np.pi * np.sqrt(max(lobe**2 - 1, 1)), _MOST_BETA)
    return np.kaiser(size, beta), within(bands, size, numerology.fft_len)[-np.arange(size)]
