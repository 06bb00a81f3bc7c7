"""Limits on what a transmitter may emit outside its channel."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..bands import Bands
from ..numerology import Numerology
from ..values import Array


@dataclass(frozen=True, repr=False)
class EmissionMask:
    """A limit on the power spectral density, in dB relative to a level of the signal's own.

    Args:
        name: What `load_mask` knows it by.
        points: (offset from the channel's centre, dB), ascending, joined by straight lines. With
            no negative offset the mask is mirrored. Its outermost levels hold beyond it.
        in_hertz: Whether offsets are in Hz, or in carrier spacings.
        resolution: The bandwidth in Hz in which the density is measured. None is the finest.
        reference: What 0 dB is: the mean density on the carriers, the highest density among
            them, or the total power spread evenly between the mask's innermost points.
    """

    name: str
    points: tuple[tuple[float, float], ...]
    in_hertz: bool = True
    resolution: float | None = None
    reference: Literal["mean", "highest", "total"] = "mean"

    def offsets(self, numerology: Numerology) -> Array:
        """Where its points lie, in carrier spacings from the channel's centre."""
        offsets = np.array(self.points)[:, 0]
        return numerology.in_carriers(offsets) if self.in_hertz else offsets

    def corners(self, numerology: Numerology) -> Array:
        """Where its points lie on both sides, ascending, in carrier spacings from DC."""
        offsets = self.offsets(numerology)
        both = np.r_[-offsets[::-1], offsets] if offsets[0] >= 0 else offsets
        return both + numerology.channel_centre

    def limit(self, frequencies: Array, numerology: Numerology) -> Array:
        """The limit in dB at frequencies in carrier spacings. It binds where it is below 0."""
        offsets, levels = self.offsets(numerology), np.array(self.points)[:, 1]
        centre = numerology.channel_centre
        if abs(offsets).max() <= max(abs(edge - centre) for edge in numerology.extent):
            unit = "Hz" if self.in_hertz else "carrier spacings"
            raise ValueError(
                f"read in {unit}, the whole of mask {self.name} lies among the carriers: if it "
                "is meant for this signal, name its unit in a header such as 'offset_mhz,db'"
            )
        if offsets[0] >= 0:
            return np.interp(abs(frequencies - centre), offsets, levels, left=0)
        return np.interp(frequencies - centre, offsets, levels)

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


def channel_band(numerology: Numerology, steps: int) -> tuple[float, float]:
    """The band, as wide as the carriers, of the channel so many steps above the signal's."""
    if numerology.channel_edge is None:
        raise ValueError("ACLR needs the numerology's channel_width and sample_rate: give both")
    (low, high), shift = numerology.extent, 2 * steps * numerology.channel_edge
    return low - 0.5 + shift, high + 0.5 + shift


def aclr_bands(numerology: Numerology) -> tuple[Bands, Bands, Bands]:
    """The measured bands of the own, the lower and the upper channel.

    The sample rate may cover only part of the outer two.
    """
    own, lower, upper = (channel_band(numerology, steps) for steps in (0, -1, 1))
    if max(upper[0], -lower[1]) >= numerology.fft_len / 2:
        raise ValueError(
            "ACLR needs the adjacent channels, which lie beyond half the sample rate: oversample"
        )
    return (own,), (lower,), (upper,)
