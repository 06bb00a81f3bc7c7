"""The signal that a loop is given: one period of random OFDM, which repeats without a seam."""

import math
from functools import lru_cache

import numpy as np

from ..analysis.simulating.qam import random_qam
from ..conditioning import Choice, Occupancy
from ..engine.flow import run_whole
from ..radios import Radio
from ..schemes import Optimal, Plain, Scheme, TwoSided
from ..values import Array, decibels
from ..waveform import modulate

PERIOD = 1 << 16

FADE_SHARE = 8
"""The start of a period is faded in over one part in so many."""

_LONGEST_OPTIMAL, _LONGEST_TWO_SIDED = 256, 96
_CLEAN_DB = 80


def probe(band: Occupancy, scheme: Scheme | None = None, seed: int = 0) -> Array:
    """`PERIOD` samples of unit power, at the band's rate and shift.

    With no scheme, it is as clean as half of the prefix can make it.
    """
    if scheme is not None:
        return _period(band, scheme, seed)
    room = min(band.numerology.prefixes) // 2
    stopband = [(low - band.shift, high - band.shift) for low, high in band.bands]
    nyquist = band.numerology.fft_len / 2
    if not room or all(high <= -nyquist or nyquist <= low for low, high in stopband):
        return _period(band, Plain(), seed)
    first = _period(band, Optimal(min(room, _LONGEST_OPTIMAL), stopband), seed)
    if -decibels(leak_of(first, band)) >= _CLEAN_DB:
        return first
    second = _period(band, TwoSided(min(room, _LONGEST_TWO_SIDED), stopband), seed)
    return min(first, second, key=lambda period: leak_of(period, band))


def conditioned(period: Array, choice: Choice, peaks_only: bool = False) -> Array:
    """What the conditioner makes of a signal that repeats, once it has settled."""
    stream = choice.design.stream(choice.setting(peaks_only))
    margin = len(period) // 4
    stream.set_loop(margin, len(period))
    source = np.pad(np.asarray(period, np.complex64), margin, "wrap")
    return run_whole(stream, source)[0][margin:-margin]


def rounded(samples: Array, converter: Radio | None) -> Array:
    """Plainly, to the converter's steps if there is one."""
    parts = samples.astype(np.complex64).view(np.float32)
    return (converter.floats(converter.integers(parts)) if converter else parts).view(np.complex64)


def with_faint_noise(samples: Array, height: float) -> Array:
    """A signal tells nothing of a loop's response beside its own band. White noise does."""
    turns = np.random.default_rng(0).random(len(samples))
    return np.asarray(samples + height * np.exp(2j * np.pi * turns), np.complex64)


def bin_frequencies(band: Occupancy) -> Array:
    """Of a period's transform, in carrier spacings."""
    return np.asarray(np.fft.fftfreq(PERIOD, 1 / band.fft_len))


@lru_cache(maxsize=2)
def on_carriers(band: Occupancy) -> Array:
    """For each bin of a period's transform, whether it is nearest to a carrier in use."""
    return np.asarray(band.distance(bin_frequencies(band)) <= 0.5)


@lru_cache(maxsize=2)
def in_stopband(band: Occupancy) -> Array:
    """For each bin of a period's transform, whether it lies in the stop band."""
    frequencies = bin_frequencies(band)
    return np.asarray(
        np.any([(low <= frequencies) & (frequencies <= high) for low, high in band.bands], 0)
    )


def leak_of(period: Array, band: Occupancy) -> float:
    """The share of its power that lies in the stop band."""
    from scipy import fft

    power = abs(fft.fft(period)) ** 2
    return float(power[in_stopband(band)].sum() / power.sum())


def _period(band: Occupancy, scheme: Scheme, seed: int) -> Array:
    """A period need not hold whole symbols: its end fades slowly into its start."""
    from scipy import fft

    numerology, length = band.numerology, round(PERIOD / band.ratio)
    fade, first = length // FADE_SHARE, numerology.span(1)
    count = numerology.symbols_in(first + length + fade) + 2
    symbols = random_qam((count, len(numerology.carriers)), seed)
    samples = modulate(symbols, numerology, scheme)[first : first + length + fade]
    angle = np.pi / 2 * np.sin(np.linspace(0, np.pi / 2, fade)) ** 2
    samples[:fade] = samples[:fade] * np.sin(angle) + samples[length:] * np.cos(angle)

    kept = min(length, PERIOD)
    bins = np.arange(kept) - kept // 2
    spectrum = np.zeros(PERIOD, np.complex64)
    spectrum[(bins + round(band.shift / band.fft_len * PERIOD)) % PERIOD] = fft.fft(
        samples[:length]
    )[bins]
    period = fft.ifft(spectrum)
    return np.asarray(period / math.sqrt(np.mean(abs(period) ** 2)), np.complex64)
