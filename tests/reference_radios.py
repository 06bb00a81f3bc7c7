"""What a driver sends, and what a receiver makes of it. It shares no code with the product."""

from fractions import Fraction

import numpy as np
from reference import prefix_of, tones
from scipy import fft, signal

# From float32 to the converter's integers, as each driver's source has it.
DRIVERS = {
    "hackrf": lambda x: np.trunc(x.astype(float) * 127),
    "bladerf": lambda x: np.trunc(x * np.float32(2048)),
    "pluto": lambda x: np.floor(np.trunc(x * np.float32(32767.999)) / 16),
    "usrp": lambda x: np.rint(x * np.float32(32767)),
}


def converted(samples, radio):
    return DRIVERS[radio](samples.view(np.float32)).astype(float).view(complex)


def leakage_db(samples, rate, edge, centre=0, size=8192):
    """Total power over that at least ``edge`` hertz from the centre."""
    options = {"return_onesided": False, "detrend": False}
    f, density = signal.welch(samples, rate, ("kaiser", 16), size, 3 * size // 4, **options)
    return 10 * np.log10(density.sum() / density[abs(f - centre) >= edge].sum())


def resampled_back(samples, input_rate, output_rate, lo_offset=0):
    """By an ideal filter."""
    up, down = Fraction(output_rate / input_rate).limit_denominator(2000).as_integer_ratio()
    centred = samples * np.exp(-2j * np.pi * lo_offset / output_rate * np.arange(len(samples)))
    periods = fft.next_fast_len(len(samples) // up + 9)
    return signal.resample(np.pad(centred, (0, periods * up - len(samples))), periods * down)


def symbol_errors(samples, symbols, numerology, early=0, gain_from=slice(None)):
    """Each symbol's squared EVM, after one complex gain. The signal's offset must be 0."""
    k, M = tones(numerology)
    ends = np.cumsum([M + prefix_of(numerology, i) for i in range(len(symbols))])
    windows = np.roll(samples[ends[:, None] - M - early + np.arange(M)], -early, axis=1)
    Y, X = fft.fft(windows)[:, k.astype(int) % M], np.asarray(symbols, complex)
    gain = np.vdot(X[gain_from], Y[gain_from]) / np.vdot(X[gain_from], X[gain_from])
    return np.mean(abs(Y / gain - X) ** 2, axis=1) / np.mean(abs(X[gain_from]) ** 2)


def decibels(power):
    return 10 * np.log10(power)
