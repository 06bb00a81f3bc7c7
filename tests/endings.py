"""What may follow a plain OFDM transmitter, and two measures of harm that need no product code.

An ending takes a generator, plain samples and their numerology. It returns samples whose symbols
still lie where they were.
"""

import warnings

import numpy as np
from gnuradio import smoothofdm as so
from scipy import signal


def _edges(numerology):
    """The last carrier and half the sample rate, as shares of half the sample rate."""
    return min(2 * (numerology.reach + 0.5) / numerology.fft_len, 0.97), 0.99


def _delayed_or_not(rng, x, taps):
    return signal.fftconvolve(x, taps, "same") if rng.integers(3) else signal.lfilter(taps, 1, x)


def channel_filter(rng, x, numerology):
    top, nyquist = _edges(numerology)
    width = (nyquist - top) * rng.uniform(0.2, 1)
    count, beta = signal.kaiserord(rng.uniform(40, 100), width)
    taps = signal.firwin(min(count, 1000) | 1, top + width / 2, window=("kaiser", beta))
    return signal.fftconvolve(x, taps, "same")


def short_filter(rng, x, numerology):
    count = rng.integers(2, max(min(numerology.prefixes), 4)) | 1
    return _delayed_or_not(rng, x, signal.firwin(count, rng.uniform(*_edges(numerology))))


def iir_filter(rng, x, numerology):
    order, edge = rng.integers(1, 9), rng.uniform(*_edges(numerology))
    designs = (
        signal.butter(order, edge, output="sos"),
        signal.ellip(order, 0.1, 70, edge, output="sos"),
    )
    return (signal.sosfilt, signal.sosfiltfilt)[rng.integers(2)](designs[rng.integers(2)], x)


def resampler(rng, x, numerology):
    """To another rate, and back."""
    up, down = [(2, 1), (3, 2), (5, 4), (4, 1)][rng.integers(4)]
    window = "kaiser", rng.uniform(4, 12)
    there = signal.resample_poly(x, up, down, window=window)
    return signal.resample_poly(there, down, up, window=window)[: len(x)]


def echo(rng, x, numerology):
    taps = np.zeros(rng.integers(2, min(numerology.prefixes) + 2), complex)
    taps[[0, -1]] = 1, 10 ** rng.uniform(-3, -0.5) * np.exp(2j * np.pi * rng.random())
    return signal.lfilter(taps, 1, x)


def window(rng, x, numerology, early=0.0):
    """A cross-fade, of which the share ``early`` lies before the join."""
    fft_len, turn = numerology.fft_len, numerology.turn(numerology.fft_len)
    length = rng.integers(1, min(numerology.prefixes) + 1)
    ramp = np.arange(1, length + 1) / (length + 1)
    blackman = 0.42 - 0.5 * np.cos(np.pi * ramp) + 0.08 * np.cos(2 * np.pi * ramp)
    rise = [ramp, np.sin(np.pi / 2 * ramp) ** 2, blackman][rng.integers(3)]
    times = np.arange(length) - int(early * length)
    places = numerology.span(np.arange(1, numerology.symbols_in(len(x))))[:, None] + times
    old = np.where(times < 0, x[places], x[places - fft_len] * turn)
    new = np.where(times < 0, x[places + fft_len] / turn, x[places])
    y = x.copy()
    y[places] = old + rise * (new - old)
    return y


def centred_window(rng, x, numerology):
    return window(rng, x, numerology, rng.choice([0.5, 1]))


def clipping(rng, x, numerology):
    return x / np.maximum(abs(x) / (x.std() * 10 ** rng.uniform(0.1, 0.5)), 1)


def noise(rng, x, numerology):
    rms = x.std() * 10 ** rng.uniform(-4.5, -0.5)
    return x + rng.normal(size=(len(x), 2)) @ [rms, 1j * rms] / 2**0.5


def rounding(rng, x, numerology):
    gain = 2.0 ** rng.choice([7, 7, 11, 15]) * rng.uniform(0.1, 0.3) / x.std()
    return np.round(x * gain) / gain


def drift(rng, x, numerology):
    """A small frequency offset that nobody declared."""
    return x * np.exp(
        2j * np.pi * 10 ** rng.uniform(-4, -1) * np.arange(len(x)) / numerology.fft_len
    )


def random_scheme(rng, numerology):
    prefix, order = min(numerology.prefixes), int(rng.integers(5))
    length = int(rng.integers(1, min(prefix, 48) + 1))
    return [
        so.Optimal(),
        so.Optimal(),
        so.Optimal(length),
        so.RaisedCosine(length),
        so.LowInterference(order, max(length, 2)),
        so.NCSP(min(order, 2)),
        so.NC(order),
        so.TwoSided(min(prefix, 24), max_evm_db=-30),
    ][rng.integers(8)]


def smoother(rng, x, numerology):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return so.smooth(x, numerology, random_scheme(rng, numerology))


def conditioner(rng, x, numerology):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return so.condition(x, numerology, 8, (-25, -35)[rng.integers(2)])


FIRST = [
    channel_filter,
    short_filter,
    iir_filter,
    resampler,
    echo,
    window,
    centred_window,
    smoother,
]
LAST = [clipping, noise, rounding, drift, conditioner]


def leakage_db(x, numerology, bands):
    size = 8 * numerology.fft_len
    options = {
        "nperseg": size,
        "noverlap": size * 3 // 4,
        "return_onesided": False,
        "detrend": False,
    }
    f, power = signal.welch(x.astype(complex), numerology.fft_len, ("kaiser", 16), **options)
    stopped = np.any([(low <= f) & (f <= high) for low, high in bands], axis=0)
    return 10 * np.log10(power.sum() / power[stopped].sum())


def evm_db(x, numerology, data, skip=0):
    """With the FFT at the end of each symbol, and one gain for each carrier."""
    bodies = numerology.bodies(x) / numerology.turn(np.arange(numerology.fft_len))
    got = np.fft.fft(bodies)[:, numerology.bins()]
    used = np.ix_(skip + np.flatnonzero(data[skip:].any(axis=1)), data.any(axis=0))
    got, data = got[used], data[used]
    equalised = got * np.sum(abs(data) ** 2, 0) / np.sum(got * data.conj(), 0)
    return 10 * np.log10(np.mean(abs(equalised - data) ** 2) / np.mean(abs(data) ** 2) + 1e-13)
