"""The filters that find the envelope between samples, as the radio's own filter will."""

import math
from dataclasses import dataclass

import numpy as np

from ..radios import Radio
from ..values import Array
from .occupancy import Occupancy
from .weights import carrier_weight, kaiser

PHASES = 8
"""Peaks are placed to this fraction of a sample."""

_CLOSE_TAPS = 12
_BINS = 2048
_REACH, _ROUGH_REACH = 36, 12
_ROUGH_BITS, _ROUGH_ERROR = 8, 0.025
_HIGHEST_SCREEN = 0.84  # sidelobes sharpen the peaks at a join, however narrow the signal is


@dataclass(frozen=True, eq=False)
class Halfway:
    """One side of a symmetric filter for the point halfway between two samples."""

    taps: Array
    error: float
    """Its RMS error over the signal's RMS, which comes from near half the rate."""


@dataclass(frozen=True, eq=False)
class Interpolation:
    """See ``Interpolators`` in conditioner/envelope.h."""

    halfway: Halfway
    rough: Halfway
    close: Array
    screen: float

    def for_converter(self, converter: Radio | None) -> Halfway:
        """The rough filter serves where its error is lost in the room left for rounding noise."""
        hidden = converter and converter.bits <= _ROUGH_BITS and self.rough.error < _ROUGH_ERROR
        return self.rough if hidden else self.halfway


def interpolation(band: Occupancy) -> Interpolation:
    """The least-squares filters for plain OFDM on these carriers, sidelobes and all."""
    size = max(2 * math.ceil(band.fft_len), 4096)
    density = carrier_weight(band, size).clip(0)
    # The filter is real, so both signs of a frequency share a bin.
    bins = np.rint(abs(np.fft.fftfreq(size, 1)) * 2 * _BINS).astype(int)
    weight = np.sqrt(np.bincount(bins, density) / density.sum())

    def fitted(reach: int) -> Halfway:
        pairs = 2 * np.cos(np.outer(np.linspace(0, np.pi, _BINS + 1), np.arange(reach) + 0.5))
        taps = np.linalg.lstsq(weight[:, None] * pairs, weight, rcond=None)[0]
        return Halfway(taps, float(np.linalg.norm(weight * (pairs @ taps - 1))))

    # In half samples, from each tap to each of the points round the middle one.
    points = (np.arange(PHASES) + 1 - PHASES // 2) * 2 / PHASES
    distances = points - (np.arange(_CLOSE_TAPS) + 1 - _CLOSE_TAPS // 2)[:, None]
    close = np.sinc(distances) * kaiser(distances / 6, 9)

    # No signal of this bandwidth falls faster than a cosine from its highest peak.
    width = np.ptp(band.extent) / band.fft_len
    screen = min(np.cos(np.pi * width / 4), _HIGHEST_SCREEN)
    return Interpolation(fitted(_REACH), fitted(_ROUGH_REACH), close, float(screen))
