"""What a short piece of the input shows: its level, and whether it lies on the carriers."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..numerology import Numerology
from ..values import Array, decibels
from .occupancy import Occupancy

_SPIKE = 32  # over the mean power: a glitch, or a symbol of unscrambled data
_STEADY = 256  # independent samples, for the power of a signal whose symbols cannot be found

# A prefix differs from what it repeats so much less than other samples do, at their closest.
_CONTRAST = 30
_SHORTEST_PREFIX = 4
_FOUND_SHARE = 0.3  # of the energy. A stretch beside a lone symbol has its energy and no prefix.
_IN_USE = 0.004  # of a carrier's mean power. The innermost points of 256-QAM have three times that.
_LOADED = 0.6  # of the carriers. A preamble often has every second one, at twice the power.

_EDGE = 1.5  # carrier spacings, within which the spectrum follows the carriers
_OCCUPIED, _SPILT = 0.1, 0.2  # of the density on the carriers in use
_EVEN = 0.25  # the weakest sixteenth of the band over the strongest
_REPEATS = 30  # over the median at the lags around, which chance passes once in 1e9
_KAISER_BETA, _BINS_IN_GAP = 18, 48


@dataclass(frozen=True)
class Level:
    """The power of a signal's fullest symbols."""

    power: float
    doubt: float
    """Its standard deviation, as a share of it."""
    light: bool = False
    """Whether none of them uses most of the carriers."""
    at_full_load: float = 0.0
    """What the power would be with all carriers in use."""
    full_to_mean: float = 1.0
    """``power`` over that of all symbols, with preambles and headers."""


class Inspection:
    """Each figure is worked out when it is first asked for. The samples are not all zero."""

    def __init__(self, samples: Array, band: Occupancy) -> None:
        self._band = band
        self._has_prefixes = min(band.numerology.prefixes) >= _SHORTEST_PREFIX
        powers = samples.real.astype(float) ** 2 + samples.imag.astype(float) ** 2
        symbol = band.span(1)
        starts = np.arange(0, len(samples), symbol)
        means = np.add.reduceat(powers, starts) / symbol
        ranked = np.sort(means[means > 0])
        typical = ranked[-2] if len(ranked) > 3 else ranked[-1]
        spiked = np.maximum.reduceat(powers, starts) > _SPIKE * typical
        spiked = np.convolve(spiked, [1, 1, 1])[1:-1] > 0  # the symbols lie across these lengths
        if 4 * np.count_nonzero(spiked & (means > 0)) > 3 * len(ranked):
            spiked[:] = False
        self.spiked = bool(spiked.any())
        """Whether symbols with a spike were left out."""
        self._kept = np.repeat(~spiked, symbol)[: len(samples)]
        self._unit = float(means[~spiked].max())
        self._powers = powers * self._kept / self._unit
        self._samples = (samples * self._kept).astype(complex) / math.sqrt(self._unit)

        strong = means > self._unit / 100
        self.sounding = int(np.count_nonzero(strong & ~spiked)) * symbol
        """About how many samples count: not those of gaps."""
        self.ended = not strong[-max(4, 1024 // symbol) :].any()
        """Whether the signal stopped well before the samples do."""

    @cached_property
    def on_carriers(self) -> bool:
        """Whether the signal is the declared one, as far as shaping its errors goes."""
        if self.spills:
            return False
        fills = abs(np.subtract(self.extent, self._band.extent)).max() <= _EDGE
        return not self.lacks_symbols or bool(fills and not self.stretch)

    @cached_property
    def has_symbols(self) -> bool:
        """Whether the declared symbols show, by their prefixes."""
        return not self.spills and len(self._symbols) > 0

    @property
    def lacks_symbols(self) -> bool:
        """Whether they do not, though their prefixes are long enough to show."""
        return self._has_prefixes and not self.has_symbols

    @cached_property
    def level(self) -> Level:
        """From the symbols' carriers, or else from the power over time."""
        if not self.has_symbols:
            return self.envelope_level
        numerology = self._band.numerology
        bins = abs(np.fft.fft(self._symbols, norm="forward")) ** 2
        powers, carried = bins.sum(1), bins[:, numerology.bins()]
        density = (carried**2).sum(1) / carried.sum(1)
        used = np.count_nonzero(carried > _IN_USE * density[:, None] / 1.4, axis=1)
        # How much the constellation makes a symbol's power vary, as a share of it.
        spread = np.sqrt((density * used / carried.sum(1) - 1).clip(1e-3) / used)
        power, doubt = _fullest(powers, float(spread[powers.argmax()]))
        loaded = used > _LOADED * self._band.carriers
        counted = loaded & (powers > power / 2)
        light = not counted.any()
        counted |= light
        full = self._band.carriers * powers[counted].sum() / used[counted].sum()
        if light:
            doubt = max(doubt, float(spread.mean()) / math.sqrt(len(spread)))
        else:
            full = power * self._band.carriers / used[counted].max()
        weakness = 1 if light else max(power / powers.mean(), 1)
        return Level(power * self._unit, doubt, light, float(full * self._unit), float(weakness))

    @cached_property
    def envelope_level(self) -> Level:
        """From the power over time alone."""
        length = min(_STEADY * self._band.oversampling, np.count_nonzero(self._powers))
        sums = np.cumsum(np.r_[0, self._powers])
        hop = max(length // 4, 1)
        means = (sums[length::hop] - sums[:-length:hop]) / length
        power, doubt = _fullest(means, math.sqrt(self._band.oversampling / length))
        return Level(power * self._unit, 2 * doubt, at_full_load=power * self._unit)

    @cached_property
    def spills(self) -> bool:
        """Whether it has strong parts where there are no carriers. Those at DC do not count."""
        frequencies, density, usual = self._spectrum
        outside = (self._band.distance(frequencies) > _EDGE) & (abs(frequencies) > 1)
        spilt = density[outside & (density > _SPILT * usual)].sum()
        one_carrier = usual * len(density) / self._band.fft_len
        return bool(spilt > max(0.5 * one_carrier, 0.004 * density.sum()))

    @cached_property
    def extent(self) -> tuple[float, float]:
        """About where its lowest and its highest carrier lie, in the declared spacings."""
        frequencies, density, usual = self._spectrum
        occupied = frequencies[density > _OCCUPIED * usual]
        return float(occupied.min() + 0.5), float(occupied.max() - 0.5)

    @cached_property
    def white(self) -> bool:
        """Whether it fills the sampled band evenly, as plain noise does."""
        parts = [part.mean() for part in np.array_split(self._spectrum[1], 16)]
        return bool(min(parts) > _EVEN * max(parts))

    @cached_property
    def repeats(self) -> bool:
        """Whether it recurs after some lag, as any OFDM does, and no noise or tone."""
        octaves = 2 ** np.arange(4, int(math.log2(len(self._samples))) - 1)
        return any(self._recurrence(low, 2 * low) for low in octaves)

    @cached_property
    def stretch(self) -> float | None:
        """If it looks like the declared signal after a resampler: the ratio of the rates."""
        width = max(self.extent[1] - self.extent[0], 0) + 1
        expected = self._band.fft_len * (np.ptp(self._band.frequencies) + 1) / width
        lag = self._recurrence(round(0.96 * expected), round(1.04 * expected) + 1)
        return lag / self._band.fft_len if lag and abs(lag - self._band.fft_len) > 1 else None

    @cached_property
    def leakage_db(self) -> float:
        """Its power over that in the stop band."""
        band, samples = self._band, self._samples
        if self.spiked:
            samples = samples[np.flatnonzero(~self._kept)[-1] + 1 :]
            samples = samples if len(samples) > len(self._samples) / 4 else self._samples
        length = max(int(_BINS_IN_GAP * band.fft_len / band.gap), 256)
        length = min(length, max(len(samples) // 2, length // 4))
        if len(samples) < 2 * length:
            samples = np.pad(samples, length)
        density = _periodogram(samples, np.kaiser(length, _KAISER_BETA), length // 6)
        frequencies = np.fft.fftfreq(length, 1) * band.fft_len
        stopped = sum(
            density[(lo <= frequencies) & (frequencies <= hi)].sum() for lo, hi in band.bands
        )
        return float(decibels(density.sum()) - decibels(stopped))

    @cached_property
    def _spectrum(self) -> tuple[Array, Array, float]:
        """Frequencies, the density at each, and its usual value where the signal is."""
        half = 1 << math.ceil(math.log2(self._band.fft_len))
        padded = np.pad(self._samples, (half, 2 * half))
        density = _periodogram(padded, np.hanning(2 * half + 1)[:-1], half)
        frequencies = np.fft.fftfreq(2 * half, 1) * self._band.fft_len
        return frequencies, density, float(density @ density / density.sum())

    @cached_property
    def _symbols(self) -> Array:
        """One period of each symbol that shows its prefix, as rows. None unless many do."""
        numerology, samples = self._band.numerology, _as_modulated(self._samples, self._band)
        fft_len, symbol = numerology.fft_len, min(numerology.prefixes) + numerology.fft_len
        nothing = np.zeros((0, fft_len), complex)
        if not self._has_prefixes:
            return nothing
        samples = np.pad(samples, (0, 3 * symbol - len(samples) % symbol))
        starts, differences = _closest_repeats(samples, numerology, fft_len)
        periods = sliding_window_view(samples, fft_len)[starts]
        energies = (abs(periods) ** 2).sum(1)
        strong = energies >= energies.max() / 10
        chance = np.median(_closest_repeats(samples, numerology, symbol + 1)[1][strong])
        found = differences < chance / _CONTRAST
        if energies[found].sum() <= _FOUND_SHARE * energies.sum():
            return nothing
        return np.asarray(periods[found] * numerology.turn(-np.arange(fft_len)))

    @cached_property
    def _correlation(self) -> Array:
        """The square of the autocorrelation, from lag 0 on."""
        size = 2 << (len(self._samples) - 1).bit_length()
        return np.asarray(abs(np.fft.ifft(abs(np.fft.fft(self._samples, size)) ** 2)) ** 2)

    def _recurrence(self, first: int, end: int) -> int | None:
        """The lag in a range at which the autocorrelation stands out, if there is one."""
        if first < 16 or 2 * end > len(self._samples):
            return None
        lag = first + int(self._correlation[first:end].argmax())
        sides = (self._correlation[lag * a // 10 : lag * (a + 3) // 10] for a in (6, 11))
        return lag if self._correlation[lag] > _REPEATS * max(map(np.median, sides)) else None


def _fullest(powers: Array, spread: float) -> tuple[float, float]:
    """The mean of the highest powers, which differ by chance with this ``spread``, and its own."""
    mean = float(powers.max())
    for _ in range(8):
        highest = powers[powers >= mean / (1 + 3 * spread)]
        mean = float(highest.mean())
    return mean, spread / math.sqrt(len(highest))


def _periodogram(samples: Array, window: Array, hop: int) -> Array:
    segments = sliding_window_view(samples, len(window))[::hop] * window
    return np.asarray((abs(np.fft.fft(segments)) ** 2).sum(0))


def _as_modulated(samples: Array, band: Occupancy) -> Array:
    """With the shift and the resampling undone."""
    if band.shift:
        samples = samples * np.exp(
            -2j * np.pi * band.shift / band.fft_len * np.arange(len(samples))
        )
    if band.ratio == 1:
        return samples
    ratio = Fraction(band.ratio).limit_denominator(2048)
    repeats = 1 << (len(samples) // ratio.numerator).bit_length()
    spectrum = np.fft.fft(samples, repeats * ratio.numerator, norm="forward")
    own = np.zeros(repeats * ratio.denominator, complex)
    half = min(len(own), len(spectrum)) // 2
    own[:half], own[-half:] = spectrum[:half], spectrum[-half:]
    return np.fft.ifft(own, norm="forward")[: math.ceil(len(samples) / ratio)]


def _closest_repeats(samples: Array, numerology: Numerology, lag: int) -> tuple[Array, Array]:
    """In each symbol's length: where a few samples recur best after ``lag``, and how they differ.

    The difference is 1 between strangers and in silence. The last two lengths are only read.
    """
    prefix = min(numerology.prefixes)
    symbol, width = numerology.fft_len + prefix, max(prefix // 4, _SHORTEST_PREFIX)
    count = len(samples) - 2 * symbol + width
    early, late = samples[:count] * numerology.turn(lag), samples[lag : lag + count]

    def sums(powers: Array) -> Array:
        total = np.cumsum(powers)
        return np.asarray(total[width:] - total[:-width] + 1e-5 * width)

    ratios = sums(abs(late - early) ** 2) / sums(abs(late) ** 2 + abs(early) ** 2)
    rows = ratios.reshape(-1, symbol)
    return rows.argmin(1) + symbol * np.arange(len(rows)) + 1 + width // 2, rows.min(1)
