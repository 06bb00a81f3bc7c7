"""Weights over frequency, as their autocorrelations.

A filter with taps a then has the weighted power a^H R a, where R is the Toeplitz matrix of the
autocorrelation.
"""

import numpy as np

from ..bands import Bands
from ..numerology import Numerology
from ..values import Array


def band_correlation(bands: Bands, fft_len: int, lags: Array) -> Array:
    """Of a weight of 1 in the bands. It is also the ideal filter that passes just them."""
    total = np.zeros(np.shape(lags), complex)
    for low, high in np.divide(bands, fft_len):
        width = high - low
        total += width * np.sinc(width * lags) * np.exp(1j * np.pi * (low + high) * lags)
    return total


def carrier_correlation(numerology: Numerology, lags: Array) -> Array:
    """Of the share of each frequency that a receiver's FFT puts on the carriers."""
    overlap = (1 - abs(lags) / numerology.fft_len).clip(0)
    tones = numerology.waves(np.ones((1, len(numerology.carriers))), lags)[0]
    return overlap * tones / numerology.fft_len


def carrier_weight(numerology: Numerology, size: int) -> Array:
    """That share itself, in the bins of an FFT of at least twice the numerology's length."""
    lags = np.arange(1 - numerology.fft_len, numerology.fft_len)
    correlation = np.zeros(size, complex)
    correlation[lags] = carrier_correlation(numerology, lags)
    return np.fft.fft(correlation).real


def toeplitz(correlation: Array) -> Array:
    """R, from the lags 0, 1, 2 and so on."""
    lags = np.subtract.outer(*2 * [np.arange(len(correlation))])
    return np.where(lags >= 0, correlation[abs(lags)], correlation[abs(lags)].conj())


def kaiser(places: Array, beta: float) -> Array:
    """Kaiser's window at any places from -1 to 1."""
    return np.i0(beta * np.sqrt((1 - places**2).clip(0))) / np.i0(beta)
