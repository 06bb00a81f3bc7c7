"""The filters that find the envelope between samples, as the radio's own filter will."""

from dataclasses import dataclass

import numpy as np

from ..bands import folded
from ..numerology import Numerology
from ..values import Array
from .weights import carrier_weight, kaiser

PHASES = 8
"""Peaks are placed to this fraction of a sample."""

_CLOSE_TAPS = 12
_BINS = 2048
_REACH = 32
_HIGHEST_SCREEN = 0.8  # sidelobes sharpen the peaks at a join, however narrow the signal is


@dataclass(frozen=True, eq=False)
class Interpolation:
    """See ``Interpolators`` in conditioner/envelope.h."""

    halfway: Array
    close: Array
    screen: float
    error: float
    """The RMS error of ``halfway`` over the signal's RMS. It comes from near half the rate."""


def interpolation(numerology: Numerology) -> Interpolation:
    """The least-squares filters for plain OFDM on these carriers, sidelobes and all."""
    size = max(2 * numerology.fft_len, 4096)
    density = carrier_weight(numerology, size).clip(0)
    # The filter is real, so both signs of a frequency share a bin.
    bins = np.rint(abs(np.fft.fftfreq(size, 1)) * 2 * _BINS).astype(int)
    weight = np.sqrt(np.bincount(bins, density) / density.sum())
    pairs = 2 * np.cos(np.outer(np.linspace(0, np.pi, _BINS + 1), np.arange(_REACH) + 0.5))
    halfway = np.linalg.lstsq(weight[:, None] * pairs, weight, rcond=None)[0]
    error = float(np.linalg.norm(weight * (pairs @ halfway - 1)))

    # In half samples, from each tap to each of the points round the middle one.
    points = (np.arange(PHASES) + 1 - PHASES // 2) * 2 / PHASES
    distances = points - (np.arange(_CLOSE_TAPS) + 1 - _CLOSE_TAPS // 2)[:, None]
    close = np.sinc(distances) * kaiser(distances / 6, 9)

    # No signal of this bandwidth falls faster than a cosine from its highest peak.
    width = np.ptp(folded(numerology.frequencies, numerology.fft_len)) / numerology.fft_len
    screen = min(np.cos(np.pi * width / 4), _HIGHEST_SCREEN)
    return Interpolation(halfway, close, float(screen), error)
