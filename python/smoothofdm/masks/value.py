"""Limits on what a transmitter may emit outside its channel."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..bands import Bands
from ..numerology import Numerology
from ..values import Array


@dataclass(frozen=True, repr=False)
class EmissionMask:
    """A limit on the power spectral density, in dB relative to its level on the carriers.

    Args:
        name: What `load_mask` knows it by.
        points: (offset from the centre, dB), ascending, joined by straight lines. With no
            negative offset the mask is mirrored. Its outermost levels hold beyond it.
        in_hertz: Whether offsets are in Hz, or in carrier spacings.
    """

    name: str
    points: tuple[tuple[float, float], ...]
    in_hertz: bool = True

    def offsets(self, numerology: Numerology) -> Array:
        """Where its points lie, in carrier spacings."""
        offsets = np.array(self.points)[:, 0]
        return numerology.in_carriers(offsets) if self.in_hertz else offsets

    def limit(self, frequencies: Array, numerology: Numerology) -> Array:
        """The limit in dB at frequencies in carrier spacings. It binds where it is below 0."""
        offsets, levels = self.offsets(numerology), np.array(self.points)[:, 1]
        if abs(offsets).max() <= numerology.reach:
            unit = "Hz" if self.in_hertz else "carrier spacings"
            raise ValueError(
                f"read in {unit}, the whole of mask {self.name} lies among the carriers: if it "
                "is meant for this signal, name its unit in a header such as 'offset_mhz,db'"
            )
        if offsets[0] >= 0:
            return np.interp(abs(frequencies), offsets, levels, left=0)
        return np.interp(frequencies, offsets, levels)

    def __repr__(self) -> str:
        return repr(self.name)


@dataclass(frozen=True, repr=False)
class AclrLimit:
    """A least adjacent channel leakage ratio, in dB."""

    name: str
    decibels: float

    def __repr__(self) -> str:
        return repr(self.name)


Mask = EmissionMask | AclrLimit


def aclr_bands(numerology: Numerology) -> tuple[Bands, Bands, Bands]:
    """The measured bands of the own, the lower and the upper channel.

    Each is as wide as the carriers' span. The sample rate may cover only part of the outer two.
    """
    if numerology.channel_edge is None:
        raise ValueError("ACLR needs the numerology's channel_width and sample_rate: give both")
    low, high = numerology.carriers[0] - 0.5, numerology.carriers[-1] + 0.5
    step = 2 * numerology.channel_edge
    if max(low + step, step - high) >= numerology.fft_len / 2:
        raise ValueError(
            "ACLR needs the adjacent channels, which lie beyond half the sample rate: oversample"
        )
    return ((low, high),), ((low - step, high - step),), ((low + step, high + step),)
