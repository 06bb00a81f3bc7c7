"""A transmitter's calibration, and whether a use of it matches what it was learnt on."""

import math
import os
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import _predistorter
from ..numerology import Numerology
from ..values import rate_text, settle
from . import files
from .polynomial import REACH, Polynomial, number_within
from .report import Report

_SAME_RATE = 1e-4
_SAME_FREQUENCY = 0.005
_SAME_BAND, _OTHER_BAND = 0.1, 0.5  # how far an edge has moved, over the band's width
_LOUDER_DB, _QUIETER_DB = 1.0, 4.0
_UNDERSTATED_PEAK = 1.5
_USUAL_CREST = 5  # the limit on the peaks over the mean, in power
_OUTSIDE = 0.5  # of third-order products with a noise that lies beside the carriers
_RANGES = {
    "backoff_db": (0, 120),
    "sample_rate": (1e-6, 1e12),
    "frequency": (0, 1e13),
    "gain": (-200, 200),
    "bandwidth": (0, 1e12),
}


@dataclass(frozen=True, repr=False)
class Calibration:
    """What undoes one transmitter's faults, at one frequency, gain and temperature.

    `calibrate` makes one. As a string, it is a sentence that says what it holds for.

    Args:
        polynomial: The predistorter. Its mean gain is 1, and its level is the limit on the peaks
            before it, where full scale is 1.
        peak: The highest envelope after it.
        band: The edges of the signal that it was learnt on, in cycles a sample.
        backoff_db: How far that signal's mean power lay below full scale.
        sample_rate: In samples per second. This and all that follow are None if unknown.
        radio: The radio's name.
        frequency: The radio's, in Hz.
        gain: The radio's, in dB.
        bandwidth: The width of the radio's filter, in Hz.
        report: What was measured.
        simulated: Whether the loop was a simulation.
    """

    polynomial: Polynomial
    peak: float
    band: tuple[float, float]
    backoff_db: float | None = None
    sample_rate: float | None = None
    radio: str | None = None
    frequency: float | None = None
    gain: float | None = None
    bandwidth: float | None = None
    report: Report | None = None
    simulated: bool = False

    def __post_init__(self) -> None:
        band = tuple(number_within("an edge of the band", edge, -1, 1) for edge in self.band)
        if len(band) != 2 or band[0] >= band[1]:
            raise ValueError(f"band is {band!r:.40}: give a lower and a higher edge")
        peak = number_within("peak", self.peak, self.level / 2, 4 * self.level + 1)
        settle(self, band=band, peak=peak, simulated=bool(self.simulated))
        for name, limits in _RANGES.items():
            if (value := getattr(self, name)) is not None:
                settle(self, **{name: number_within(name, value, *limits)})
        self._check_gain()

    @classmethod
    def load(cls, path: files.FilePath) -> "Calibration":
        """From a file that `save` wrote. Any other, or none, is a ValueError."""
        return files.load(cls, path)

    def save(self, path: files.FilePath) -> None:
        """As JSON, whole or not at all."""
        files.save(self, path)

    @property
    def level(self) -> float:
        """The limit on the peaks before the predistorter, where full scale is 1."""
        return self.polynomial.level

    def limit(self, room: Any) -> Any:
        """That limit, lowered as far as keeps the predistorter's output within ``room``."""
        return self.level * np.minimum(1, room / self.peak)

    @cached_property
    def intermodulation(self) -> float:
        """The share of an error added after it that the amplifier spreads into the stop band.

        Rounding noise is such an error. It meets a gain that changes with the signal's amplitude,
        as much as the predistorter's own does.
        """
        heights = np.linspace(0, 1, 256)[1:]
        tone = self.level * heights * np.exp(1j * np.pi * sum(self.band) * np.arange(255))
        output = Polynomial(self.level, self.polynomial.branches)(tone)
        inner = slice(REACH, -REACH)
        gain, heights = (output / tone)[inner], heights[inner]
        turning = heights * np.gradient(gain, heights) / 2
        weights = heights * np.exp(-_USUAL_CREST * heights**2)
        direct = gain + turning - np.average(gain + turning, weights=weights)
        return _OUTSIDE * float(np.average(abs(direct) ** 2 + abs(turning) ** 2, weights=weights))

    def correction(self, room: float) -> _predistorter.Correction:
        """The native predistorter's setting. Its output never passes ``room``."""
        return self.polynomial.correction(room)

    def check(
        self,
        numerology: Numerology,
        sample_rate: float | None = None,
        radio: str | None = None,
        backoff_db: float | None = None,
        frequency: float | None = None,
        lo_offset: float = 0,
    ) -> list[str]:
        """The warnings for a use. One that would do harm is a ValueError. None is not compared."""
        self.check_radio(radio, sample_rate or numerology.sample_rate)
        warnings = self._check_band(band_of(numerology, sample_rate, lo_offset))
        if frequency and self.frequency and abs(frequency / self.frequency - 1) > _SAME_FREQUENCY:
            warnings.append(
                f"the calibration was learnt at {self.frequency / 1e6:g} MHz, and this signal is "
                f"for {frequency / 1e6:g} MHz: calibrate there"
            )
        if backoff_db is not None and self.backoff_db is not None:
            louder_db = self.backoff_db - backoff_db
            if not -_QUIETER_DB <= louder_db <= _LOUDER_DB:
                warnings.append(
                    f"the mean level is {abs(louder_db):.1f} dB "
                    f"{'above' if louder_db > 0 else 'below'} the one that the calibration was "
                    "learnt at, so it may do less: calibrate with the bits and the EVM in use"
                )
        return warnings

    def check_radio(self, radio: str | None, rate: float | None) -> None:
        """The part of `check` that needs no signal."""
        if rate and self.sample_rate and abs(rate / self.sample_rate - 1) > _SAME_RATE:
            raise ValueError(
                f"the calibration was learnt at {rate_text(self.sample_rate)}, and these samples "
                f"are at {rate_text(rate)}: calibrate at this rate"
            )
        if radio and self.radio and radio.partition("-")[0] != self.radio.partition("-")[0]:
            raise ValueError(
                f"the calibration is for the radio {self.radio!r}, not {radio!r}: calibrate again"
            )

    def _check_band(self, band: tuple[float, float]) -> list[str]:
        below, above = np.subtract(band, self.band) / np.ptp(self.band)
        fault = (
            f"the calibration was learnt on a signal {_band_text(self.band, self.sample_rate)}, "
            f"and this one lies {_band_text(band, self.sample_rate)}"
        )
        if max(-below, above) > _OTHER_BAND:
            raise ValueError(f"{fault}: calibrate with this signal")
        if max(abs(below), abs(above)) > _SAME_BAND:
            return [f"{fault}, so it may do less: calibrate with this signal"]
        return []

    def _check_gain(self) -> None:
        """A tone in the band must come out much as it went in, and within the stated peak."""
        tone = np.exp(1j * np.pi * sum(self.band) * np.arange(512))
        heights = abs(self.polynomial(np.linspace(0, self.level, len(tone)) * tone))
        highest = float(heights.max())
        if not self.level / 4 <= highest <= _UNDERSTATED_PEAK * self.peak:
            raise ValueError(
                f"the coefficients take a level of {self.level:.3g} to {highest:.3g}, and the "
                f"peak is given as {self.peak:.3g}"
            )

    def __str__(self) -> str:
        known = [
            self.simulated and "a simulated amplifier",
            self.radio and f"the radio {self.radio!r}",
            self.sample_rate and rate_text(self.sample_rate),
            self.frequency and f"{self.frequency / 1e6:g} MHz",
            self.gain is not None and f"a gain of {self.gain:g} dB",
            self.bandwidth and f"a filter {self.bandwidth / 1e6:g} MHz wide",
            f"a signal {_band_text(self.band, self.sample_rate)}",
        ]
        return (
            f"the calibration holds for {', '.join(text for text in known if text)}, and peaks "
            f"{20 * math.log10(1 / self.level):.1f} dB below full scale"
        )

    def __repr__(self) -> str:
        return f"<{self}>"


def band_of(
    numerology: Numerology, sample_rate: float | None = None, lo_offset: float = 0
) -> tuple[float, float]:
    """The edges of the carriers in cycles a sample, after any resampling and any shift in Hz."""
    scale = 1 / numerology.fft_len
    if sample_rate and numerology.sample_rate:
        scale *= numerology.sample_rate / sample_rate
    low, high = numerology.extent
    shift = numerology.in_carriers(lo_offset) if lo_offset else 0
    return (low + shift - 0.5) * scale, (high + shift + 0.5) * scale


def calibration_of(given: object) -> Calibration | None:
    """What a user gave as ``calibration``: the value, a path, or None or "" for none."""
    if given is None or isinstance(given, Calibration):
        return given
    if isinstance(given, str | os.PathLike):
        return Calibration.load(given) if given != "" else None
    raise ValueError(f"calibration is {given!r:.40}: give a Calibration, the path of one, or None")


def _band_text(band: tuple[float, float], rate: float | None) -> str:
    scale, unit = (rate / 1e6, "MHz") if rate else (1, "of the sample rate")
    return f"from {band[0] * scale:.3g} to {band[1] * scale:.3g} {unit}"
