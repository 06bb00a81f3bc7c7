"""A power spectrum, and the figures that are read from it."""

import math
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...bands import (
    LAST_STRETCH,
    TRUSTED_SHARE,
    Bands,
    Stopband,
    checked_stopband,
    default_stopband,
    folded,
)
from ...masks import AclrLimit, EmissionMask, channel_band, load_mask
from ...numerology import Numerology
from ...values import Array, decibels, settle
from .mask_view import MaskView, OutOfView
from .skirt import Skirt

_BESIDE = 1e-6  # carrier spacings from a mask's corner, which may be a step
_LEAST_SEEN = 0.09  # of an adjacent channel, for its estimate to hold; LTE shows a tenth or more


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Power in equal bins across the sample rate, from the lowest frequency up.

    Frequencies are in carrier spacings from the signal's DC, and figures in dB; higher is cleaner.
    Past the `trusted` band an ACLR follows the `Skirt`. A mask's margin takes the spectrum to stay
    at the last level within that band, or at what the rest of the view shows if that is higher.

    Args:
        span: The sample rate in carrier spacings. 0 stands for the numerology's FFT length.
        centre: How far the signal's DC lies above that of the samples.
        resolution: The noise bandwidth of one bin, in carrier spacings; 0 for an exact spectrum.
        noise: The power a bin of steady noise at the ends of the trusted band, at most.
    """

    numerology: Numerology
    power: Array
    span: float = 0
    centre: float = 0
    resolution: float = 0
    noise: float = 0

    def __post_init__(self) -> None:
        settle(self, span=self.span or self.numerology.fft_len)

    @cached_property
    def frequencies(self) -> Array:
        """The centre of each bin."""
        return np.fft.fftshift(np.fft.fftfreq(len(self.power), 1 / self.span)) - self.centre

    @cached_property
    def dbr(self) -> Array:
        """The density, relative to its mean over the carriers."""
        return np.asarray(decibels(self.power) - decibels(self.power[self.on_carriers].mean()))

    @cached_property
    def on_carriers(self) -> Array:
        """Whether each bin is nearer to a carrier than to an unused place."""
        nearest = np.round(self.frequencies - self.numerology.offset)
        if self.span == self.numerology.fft_len:
            nearest = folded(nearest, self.numerology.fft_len)
        return np.isin(nearest, self.numerology.carriers)

    @property
    def view(self) -> tuple[float, float]:
        """The sampled band."""
        return -self.span / 2 - self.centre, self.span / 2 - self.centre

    @property
    def trusted(self) -> tuple[float, float]:
        """The part of the sampled band that a receiver's own filter leaves as it is."""
        reach = TRUSTED_SHARE * self.span / 2
        return -reach - self.centre, reach - self.centre

    def coverage(self, bands: Bands) -> Array:
        """The share of each bin that lies in the bands."""
        width = self.span / len(self.power)
        lows = np.append(self.frequencies, self.view[1]) - width / 2
        shares = np.zeros(len(lows))
        for low, high in np.clip(bands, *self.view):
            shares += (np.minimum(lows + width, high) - np.maximum(lows, low)).clip(0) / width
        shares[0] += shares[-1]  # the first bin straddles both ends of the sampled band
        return shares[:-1].clip(max=1)

    def stopband(self, stopband: Any = None) -> Bands:
        """What is in view of |f| >= an edge, of (low, high) bands, or of the default for None."""
        wanted = self._default_stopband() if stopband is None else checked_stopband(stopband)
        if isinstance(wanted, float):
            wanted = ((-math.inf, -wanted), (wanted, math.inf))
        bands = tuple((low, high) for low, high in np.clip(wanted, *self.view) if low < high)
        if not bands:
            raise ValueError(
                f"the stop band lies beyond half the sample rate, {self.span / 2:g} carrier "
                "spacings from DC: move it inwards, or oversample"
            )
        return bands

    def leakage(self, stopband: Any) -> float:
        """The total power over that in the part of a `stopband` that is in view."""
        inside = self.coverage(self.stopband(stopband))
        return float(decibels(self.power.sum()) - decibels(self.power @ inside))

    def aclr(self) -> tuple[float, float]:
        """The adjacent channel leakage ratio, below and above. See `masks.channel_band`."""
        lower, upper = (channel_band(self.numerology, steps) for steps in (-1, 1))
        self._check_in_view(None, self.view[0] < lower[1] or upper[0] < self.view[1])
        return self._ratio(*lower), self._ratio(*upper)

    def second_aclr(self) -> tuple[float, float]:
        """As `aclr` for the channels beyond those; NaN for one wholly past the trusted band."""
        lower, upper = (channel_band(self.numerology, steps) for steps in (-2, 2))
        return (
            self._ratio(*lower) if self.trusted[0] < lower[1] else math.nan,
            self._ratio(*upper) if upper[0] < self.trusted[1] else math.nan,
        )

    def margin(self, mask: Any) -> float:
        """How far the spectrum stays below a mask at its worst. Negative is a miss."""
        mask = load_mask(mask)
        if isinstance(mask, AclrLimit):
            return float(np.nanmin([*self.aclr(), *self.second_aclr()])) - mask.decibels
        limit = mask.limit(self.frequencies, self.numerology)
        self._check_in_view(mask, bool((limit < 0).any()))
        density, reference = self.as_measured_for(mask)
        levels, places = decibels(density / reference), self._binding_places(mask)
        shown = places[(self.frequencies[0] <= places) & (places <= self.frequencies[-1])]
        between = mask.limit(shown, self.numerology) - np.interp(shown, self.frequencies, levels)
        margins = [(limit - levels)[limit < 0], between]
        for unseen, level in zip(self._past_trusted(places), self._last_levels, strict=True):
            if len(unseen):
                margins.append(mask.limit(unseen, self.numerology) - decibels(level / reference))
        return float(np.concatenate(margins).min())

    def as_measured_for(self, mask: EmissionMask) -> tuple[Array, float]:
        """The power a bin, as the mask's resolution bandwidth smooths it, and the mask's 0 dB."""
        density, width = self.power, self.span / len(self.power)
        wanted = self.numerology.in_carriers(mask.resolution) if mask.resolution else 0
        if wanted > self.resolution:
            from scipy.ndimage import gaussian_filter1d

            # An analyser's filter is Gaussian, and such noise bandwidths add in squares.
            deviation = math.sqrt((wanted**2 - self.resolution**2) / (2 * math.pi))
            density = gaussian_filter1d(density, deviation / width, mode="wrap")
        if mask.reference == "total":
            reference = self.power.sum() * width / (2 * abs(mask.offsets(self.numerology)).min())
        else:
            reference = (np.max if mask.reference == "highest" else np.mean)(
                density[self.on_carriers]
            )
        return density, max(float(reference), 1e-300)

    def mask_view(self, mask: Any = None, channel: int = 1) -> MaskView:
        """How much of a mask is in view; with none, or an ACLR limit, of the adjacent channels."""
        mask = mask and load_mask(mask)
        if isinstance(mask, EmissionMask):
            what, places = f"mask {mask.name}", self._binding_places(mask)
        else:
            what = "the adjacent channels" if channel == 1 else "the second adjacent channels"
            bands = (channel_band(self.numerology, steps) for steps in (-channel, channel))
            places = np.concatenate([np.linspace(*band, 1001) for band in bands])
        unseen = self._past_trusted(places)
        blind = any(
            len(u) and math.isnan(v) for u, v in zip(unseen, self._last_levels, strict=True)
        )
        factor = abs(places + self.centre).max() / (TRUSTED_SHARE * self.span / 2)
        rate = None
        if self.numerology.sample_rate:
            rate = _rounded_up(factor * self.span / self.numerology.in_carriers(1))
        shown = (self.view[0] <= places) & (places <= self.view[1])
        seen = shown.mean()
        estimated = any(map(len, unseen))
        if channel == 1 and not isinstance(mask, EmissionMask):
            sides = shown.reshape(2, -1).mean(axis=1)  # a frequency error makes them differ
            blind = bool(seen < _LEAST_SEEN or sides.min() < _LEAST_SEEN / 2)
        return MaskView(
            what, math.floor(seen * 1000) / 1000, estimated, _rounded_up(factor), rate, blind
        )

    sight = mask_view  # its name in release 2

    @cached_property
    def _last_levels(self) -> tuple[float, float]:
        """The power a bin that is taken to go on below and above the trusted band.

        NaN where the channel leaves no room in that band to read it.
        """
        numerology, levels = self.numerology, []
        for sign, carrier, trusted, end in zip(
            (-1, 1), numerology.extent, self.trusted, self.view, strict=True
        ):
            last, clear = sign * trusted, sign * carrier + 1
            channel = sign * numerology.channel_centre + (numerology.channel_edge or -math.inf)
            first = max(min(last - LAST_STRETCH * self.span, last - 1), clear, channel)
            if first > last - 1:
                levels.append(math.nan)
            else:
                levels.append(max(self._level(sign * first, trusted), self._level(trusted, end)))
        return levels[0], levels[1]

    def _ratio(self, low: float, high: float) -> float:
        """The own channel's power over that in a band, with its part past the trusted band."""
        own, total = channel_band(self.numerology, 0), self._power(low, high)
        if low < self.trusted[0]:
            total += self._skirt(-1).unseen(-high, -low)
        elif high > self.trusted[1]:
            total += self._skirt(1).unseen(low, high)
        return float(decibels(self._power(*own)) - decibels(total))

    def _skirt(self, sign: int) -> Skirt:
        numerology, bins = self.numerology, len(self.power) / self.span
        frequencies = sign * self.frequencies[::sign]
        lowest, highest = sorted(sign * np.array(channel_band(numerology, 0)))
        edge = max(sign * numerology.channel_centre + (numerology.channel_edge or 0), highest + 1)
        trusted, end = (sign * band[sign > 0] for band in (self.trusted, self.view))
        trusted = max(trusted, edge + 1)
        outside = frequencies > highest
        shown = frequencies[outside], bins * self.power[::sign][outside]
        return Skirt(*shown, (lowest, highest), edge, trusted, end, bins * self.noise)

    def _power(self, low: float, high: float) -> float:
        return float(self.power @ self.coverage(((low, high),)))

    def _level(self, one: float, other: float) -> float:
        """The mean power a bin between two frequencies."""
        shares = self.coverage(((min(one, other), max(one, other)),))
        return float(self.power @ shares / shares.sum())

    def _past_trusted(self, places: Array) -> tuple[Array, Array]:
        return places[places < self.trusted[0] - 2 * _BESIDE], places[
            places > self.trusted[1] + 2 * _BESIDE
        ]

    def _binding_places(self, mask: EmissionMask) -> Array:
        """Even steps over where a mask binds, out to its outermost points, and its corners."""
        corners = mask.corners(self.numerology)
        places = np.r_[
            np.linspace(corners[0], corners[-1], 4001), corners - _BESIDE, corners + _BESIDE
        ]
        return places[mask.limit(places, self.numerology) < 0]

    def _check_in_view(self, mask: EmissionMask | None, sampled: bool) -> None:
        mask_view = self.mask_view(mask)
        if not sampled:
            raise ValueError(
                f"all of {mask_view.what} lies beyond half the sample rate: "
                f"oversample to {mask_view.need}"
            )
        if mask_view.blind:
            raise OutOfView(str(mask_view))

    def _default_stopband(self) -> Stopband:
        names = ("frequencies", "extent", "channel_centre", "channel_edge")
        at_this_rate = {name: getattr(self.numerology, name) for name in names}
        bands = default_stopband(SimpleNamespace(fft_len=self.span, **at_this_rate))
        if isinstance(bands, float) or not self.centre:
            return bands
        ends = {-self.span / 2: -math.inf, self.span / 2: math.inf}
        return tuple((ends.get(low, low), ends.get(high, high)) for low, high in bands)


def _rounded_up(value: float) -> float:
    """To three digits."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return float(f"{math.ceil(value / step - 1e-4) * step:.3g}")
