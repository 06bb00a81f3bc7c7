"""Weights over frequency, as their autocorrelations.

A filter with taps a then has the weighted power a^H R a, where R is the Toeplitz matrix of the
autocorrelation.
"""

import math

import numpy as np

from ..bands import Bands
from ..values import Array
from .occupancy import Occupancy


def band_correlation(bands: Bands, fft_len: float, lags: Array) -> Array:
    """Of a weight of 1 in the bands. It is also the ideal filter that passes just them."""
    total = np.zeros(np.shape(lags), complex)
    for low, high in np.divide(bands, fft_len):
        width = high - low
        total += width * np.sinc(width * lags) * np.exp(1j * np.pi * (low + high) * lags)
    return total


def carrier_correlation(band: Occupancy, count: int) -> Array:
    """Of the share of each frequency that a receiver's FFT puts on the carriers, at the first lags.

    The sum over the carriers is Bluestein's chirp transform, since the FFT's period need not be
    a whole number of samples.
    """
    period, lowest, lags = band.fft_len, band.extent[0], np.arange(count)
    comb = np.bincount(np.rint(band.frequencies - lowest).astype(int))
    chirp = np.exp(1j * np.pi * (np.arange(max(count, len(comb))) ** 2 % (2 * period)) / period)
    size = 1 << (count + len(comb)).bit_length()
    kernel = chirp[abs(np.arange(1 - len(comb), count))].conj()
    product = np.fft.fft(comb * chirp[: len(comb)], size) * np.fft.fft(kernel, size)
    tones = np.fft.ifft(product)[len(comb) - 1 :][:count] * chirp[:count]
    overlap = (1 - lags / period).clip(0)
    return np.asarray(overlap * tones * np.exp(2j * np.pi * lowest * lags / period) / period)


def carrier_weight(band: Occupancy, size: int) -> Array:
    """That share itself, in the bins of an FFT of at least twice the numerology's period."""
    correlation = carrier_correlation(band, math.ceil(band.fft_len))
    return np.asarray(2 * np.fft.fft(correlation, size).real - correlation[0].real)


def toeplitz(correlation: Array) -> Array:
    """R, from the lags 0, 1, 2 and so on."""
    lags = np.subtract.outer(*2 * [np.arange(len(correlation))])
    return np.where(lags >= 0, correlation[abs(lags)], correlation[abs(lags)].conj())


def kaiser(places: Array, beta: float) -> Array:
    """Kaiser's window at any places from -1 to 1."""
    return np.i0(beta * np.sqrt((1 - places**2).clip(0))) / np.i0(beta)
