"""Limits on what a transmitter may emit outside its channel."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .bands import Bands
from .mask_file import read_mask_file
from .numerology import Numerology
from .values import Array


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


def _dvbt(name: str, *levels: float) -> EmissionMask:
    # The levels are published as the power in 4 kHz over the total; the carriers read -32.8.
    points = zip((3.81e6, 4.2e6, 6e6, 12e6), (-32.8, *levels), strict=True)
    return EmissionMask(name, tuple((offset, level + 32.8) for offset, level in points))


# docs/commands.md names the source of each.
MASKS: dict[str, Mask] = {
    "wifi": EmissionMask("wifi", ((9e6, 0), (11e6, -20), (20e6, -28), (30e6, -40))),
    "lte": AclrLimit("lte", 45),
    "dvbt": _dvbt("dvbt", -73, -85, -110),
    "dvbt-critical": _dvbt("dvbt-critical", -83, -95, -120),
}
_ALIASES = {"802.11a": "wifi", "802.11g": "wifi", "802.11a/g": "wifi", "dvb-t": "dvbt"}


def load_mask(mask: Mask | str | os.PathLike[str]) -> Mask:
    """One of ``MASKS`` by its name, or the user's own from a CSV file of offset and dB."""
    if isinstance(mask, EmissionMask | AclrLimit):
        return mask
    name = str(mask)
    if known := MASKS.get(_ALIASES.get(name.lower(), name.lower())):
        return known
    if not Path(name).is_file():
        raise ValueError(f"there is no mask {name!r}: use a CSV file, or one of {', '.join(MASKS)}")
    return EmissionMask(name, *read_mask_file(Path(name)))
