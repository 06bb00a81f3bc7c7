"""A power spectrum, and the figures that are read from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..bands import Bands, sampled_bands
from ..masks import AclrLimit, aclr_bands, load_mask
from ..numerology import Numerology
from ..values import Array, decibels


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Power in equal bins across the sample rate, from the lowest frequency up.

    Frequencies are in carrier spacings from DC, and figures in dB; higher is cleaner.
    """

    numerology: Numerology
    power: Array

    @cached_property
    def frequencies(self) -> Array:
        """The centre of each bin."""
        return np.fft.fftshift(np.fft.fftfreq(len(self.power), 1 / self.numerology.fft_len))

    @cached_property
    def dbr(self) -> Array:
        """The density, relative to its mean over the carriers."""
        nearest = np.round(self.frequencies)
        on_carriers = self.power[np.isin(nearest, self.numerology.carriers)].mean()
        return np.asarray(decibels(self.power) - decibels(on_carriers))

    def coverage(self, bands: Bands) -> Array:
        """The share of each bin that lies in the bands."""
        nyquist = self.numerology.fft_len / 2
        width = 2 * nyquist / len(self.power)
        lows = np.append(self.frequencies, nyquist) - width / 2
        shares = np.zeros(len(lows))
        for low, high in np.clip(bands, -nyquist, nyquist):
            shares += (np.minimum(lows + width, high) - np.maximum(lows, low)).clip(0) / width
        shares[0] += shares[-1]  # the first bin straddles both ends of the sampled band
        return shares[:-1]

    def leakage(self, stopband: Any) -> float:
        """The total power over that at |f| >= an edge, or in a list of (low, high) bands."""
        inside = self.coverage(sampled_bands(stopband, self.numerology))
        return float(decibels(self.power.sum()) - decibels(self.power @ inside))

    def aclr(self) -> tuple[float, float]:
        """The adjacent channel leakage ratio, below and above. See `masks.aclr_bands`."""
        own, lower, upper = (
            float(decibels(self.power @ self.coverage(bands)))
            for bands in aclr_bands(self.numerology)
        )
        return own - lower, own - upper

    def margin(self, mask: Any) -> float:
        """How far the spectrum stays below a mask at its worst. Negative is a miss."""
        mask = load_mask(mask)
        if isinstance(mask, AclrLimit):
            return min(self.aclr()) - mask.decibels
        limit = mask.limit(self.frequencies, self.numerology)
        if not (limit < 0).any():
            raise ValueError(
                f"mask {mask.name} sets no limit within half the sample rate: oversample"
            )
        return float((limit - self.dbr)[limit < 0].min())
