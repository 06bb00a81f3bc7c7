"""Measures below the receiver's noise. What is sent repeats, and the noise does not."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.measuring.spectrum import Spectrum
from ..conditioning import Occupancy
from ..predistortion import Figure
from ..values import Array, decibels
from . import faults
from .alignment import align, align_exact, periods_of
from .linear import CELLS, LinearPart
from .probe import PERIOD, in_stopband

Loop = Callable[[Array], ArrayLike]
"""Sends the samples again and again, and returns a capture of at least two periods."""

MOST_PERIODS = 32
"""In one reading."""

_TRIES = 6
_MOST_IN_A_CAPTURE = 8.25
_SURE, _BOUND = 3, 2  # standard deviations: that make a reading, and that are added to a bound
_NEAR_DC = 64  # bins, whose noise is taken to be that of DC
_SPECTRUM_BINS = 2048


class Reading:
    """The aligned periods of captures of one signal. Powers are shares of the received one's.

    Args:
        expected: What should arrive, if that is not what was sent.
    """

    def __init__(self, sent: Array, band: Occupancy, expected: Array | None = None) -> None:
        from scipy import fft

        self.sent, self._band, self._stop = sent, band, in_stopband(band)
        self.expected = sent if expected is None else expected
        self._wanted = fft.fft(self.expected)
        self.periods, self.tells_mixers_apart = 0, True
        self._sums, self._squares = np.zeros((2, PERIOD), complex), np.zeros(PERIOD)
        self._scales: list[float] = []

    def capture(self, loop: Loop) -> None:
        """Add one capture. A bad one is taken again, and the last one's fault is a ValueError."""
        for _ in range(_TRIES):
            try:
                return self._add(loop(self.sent.copy()))
            except faults.BadCapture as fault:
                last = str(fault)
        raise ValueError(last)

    def refine(self, loop: Loop, least: float, precision: float, most: int = MOST_PERIODS) -> None:
        """Capture until the `doubt` is so small a part of the `leak`, or of ``least``."""
        while not self.periods or (
            self.periods < most and self.doubt > precision * max(self.leak, least)
        ):
            self.capture(loop)

    def _add(self, given: ArrayLike) -> None:
        from scipy import fft

        capture = faults.checked_capture(given)
        if len(capture) < 2 * PERIOD:
            raise ValueError(
                f"the capture is too short, at {len(capture)} samples: make the loop return at "
                f"least two periods of what it sends, which is {2 * PERIOD}"
            )
        capture = capture[-round(_MOST_IN_A_CAPTURE * PERIOD) :]
        aligned = align_exact(capture, self.expected) or align(capture, self.expected)
        for spectrum in fft.fft(periods_of(aligned, self.expected)).astype(complex):
            self._sums[self.periods % 2] += spectrum
            self._squares += abs(spectrum) ** 2
            self.periods += 1
        self.tells_mixers_apart &= aligned.tells_mixers_apart
        self._scales.append(aligned.scale)

        self.mean = self._sums.sum(0) / self.periods
        """The spectrum of the mean period."""
        self._noise = (self._squares - self.periods * abs(self.mean) ** 2).clip(0) / (
            self.periods * (self.periods - 1)
        )
        self._cross = abs(self.mean) ** 2 - self._noise
        self.total = float(self._cross.sum())
        """The power in `mean`, without the noise."""
        self.error = self.mean - self.linear_part()(self.mean)
        """What of `mean` no filter makes of the expected signal."""

    def linear_part(self, weights: Array | float = 1) -> LinearPart:
        """The projection onto the expected signal, for spectra that have these weights."""
        return LinearPart(self._wanted * weights)

    @property
    def equalised(self) -> Array:
        """The mean period, as it would be with no filter in the loop, and a mean gain of 1."""
        return np.asarray(self.expected + np.fft.ifft(self.error), np.complex64)

    @property
    def smooth_noise(self) -> Array:
        """The power of the noise in each bin of `mean`."""
        return np.asarray(self._noise.reshape(-1, _NEAR_DC).mean(1).repeat(_NEAR_DC))

    @property
    def noise_sample(self) -> Array:
        """A spectrum of noise alone, as strong as that in `mean`."""
        even, odd = (self.periods + 1) // 2, self.periods // 2
        difference = self._sums[0] / even - self._sums[1] / odd
        return np.asarray(difference * math.sqrt(even * odd) / self.periods)

    def figure(self, bins: Array, more: float = 0) -> Figure:
        """How far the power in some bins, and so much ``more``, lies below the whole."""
        power, doubt = self._share(self.mean, bins)
        power = max(power, 0) + more
        hidden = power < _SURE * doubt
        return Figure(float(-decibels(power + _BOUND * doubt * hidden)), hidden)

    def distortion(self, bins: Array) -> tuple[float, float]:
        """The power of `error` in some bins, without the noise, and its standard deviation."""
        return self._share(self.error, bins, 1 - 2 * CELLS / PERIOD)

    def _share(self, spectrum: Array, bins: Array, noise_kept: float = 1) -> tuple[float, float]:
        noise = noise_kept * self._noise[bins]
        power = float(np.sum(abs(spectrum[bins]) ** 2) - noise.sum())
        variance = noise @ noise + 2 * max(power, 0) * noise.mean()
        return power / self.total, math.sqrt(variance) / self.total

    @property
    def leak(self) -> float:
        """The power in the stop band, by the cross-spectrum of every two periods."""
        return self._share(self.mean, self._stop)[0]

    @property
    def doubt(self) -> float:
        """The standard deviation of `leak`."""
        return self._share(self.mean, self._stop)[1]

    @property
    def leakage(self) -> Figure:
        """`leak` in dB."""
        return self.figure(self._stop)

    @property
    def image(self) -> Figure | None:
        """The transmitter's. None where it cannot be told from the receiver's."""
        mirrored = np.roll(self._wanted[::-1], 1).conj()
        error, weight = self.error, abs(mirrored) ** 2 / np.sum(abs(mirrored) ** 2)
        power = abs(np.vdot(mirrored, error)) ** 2 / np.sum(abs(mirrored) ** 2)
        return self._spur(power, weight @ abs(error) ** 2)

    @property
    def carrier(self) -> Figure | None:
        """As `image`."""
        power = abs(self.error) ** 2
        return self._spur(power[0], (power[1:_NEAR_DC].mean() + power[-_NEAR_DC:].mean()) / 2)

    @property
    def power(self) -> float:
        """The mean, at the receiver's scale."""
        return self.total * (float(np.mean(self._scales)) / PERIOD) ** 2

    @property
    def period(self) -> Array:
        """The mean of the periods, at the receiver's scale."""
        return np.asarray(np.fft.ifft(self.mean) * np.mean(self._scales), np.complex64)

    @property
    def spectrum(self) -> Spectrum:
        """The cross-spectrum at the receiver's scale, raised to the `floor` where it is lower."""
        return self._spectrum(np.maximum(_gathered(self._cross), self._floor()))

    @property
    def floor(self) -> Spectrum:
        """What the noise could leave in `spectrum`."""
        return self._spectrum(self._floor())

    def _floor(self) -> Array:
        return np.asarray(np.sqrt(_gathered(self._noise**2)))

    def _spectrum(self, power: Array) -> Spectrum:
        band, scaled = self._band, power * self.power / self.total
        return Spectrum(
            band.numerology, scaled, band.fft_len, band.shift, band.fft_len / len(power)
        )

    def _spur(self, power: float, noise: float) -> Figure | None:
        """One complex number, whose power is uncertain by the noise that is in it."""
        if not self.tells_mixers_apart:
            return None
        hidden = power < _SURE**2 * noise
        bound = (math.sqrt(power) + _BOUND * math.sqrt(noise) * hidden) ** 2
        return Figure(float(-decibels(bound / self.total)), bool(hidden))


def measure(loop: Loop, sent: ArrayLike, band: Occupancy, target_db: float = 60) -> Reading:
    """Of one period that the loop repeats, to half a dB if the leakage is ``target_db`` or less."""
    period = np.asarray(sent, np.complex64)
    if period.shape != (PERIOD,) or not period.any():
        raise ValueError(f"sent is no probe: give one period of {PERIOD} samples")
    reading = Reading(period, band)
    reading.refine(loop, 10 ** (-target_db / 10), 0.1)
    return reading


def _gathered(power: Array) -> Array:
    """In fewer bins, from the lowest frequency up, of which the middle one is centred on DC."""
    width = PERIOD // _SPECTRUM_BINS
    return np.asarray(np.roll(power, (PERIOD + width) // 2).reshape(-1, width).sum(1))
