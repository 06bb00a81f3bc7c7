"""Estimates the power in an adjacent channel that the sample rate shows only in part.

One side of the spectrum is taken to be a noise floor, which goes on level, and a skirt, to which
each carrier adds its distance to the power of -slope. Plain OFDM has a slope of 2.
docs/reference/measure.md gives the accuracy.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...values import Array

_SLOPES = np.arange(0.001, 30, 0.1)[:, None]
_CORRELATIONS = np.linspace(-1, 1, 81)[:, None, None]
_SPUR = 10  # times the median round it
_SPUR_WIDTH = 6  # carrier spacings
_FILTERED = 0.1  # of the level that the trusted part foretells for the end of the band


@dataclass(frozen=True)
class Skirt:
    """The upper side of a spectrum; a lower side is mirrored. All is in carrier spacings.

    Args:
        density: The power for each carrier spacing, at each of the ascending ``frequencies``.
        own: The band of the carriers.
        edge: Where the channel ends. It lies before ``trusted``.
        trusted: Where a receiver's filter may begin to fall.
        end: Half the sample rate.
        noise: The density of steady noise, as far as it is known.
    """

    frequencies: Array
    density: Array
    own: tuple[float, float]
    edge: float
    trusted: float
    end: float
    noise: float

    def unseen(self, low: float, high: float) -> float:
        """What to add to the power that is in view of a band. An alias makes it negative."""
        from scipy.ndimage import median_filter

        width = round(_SPUR_WIDTH / (self.frequencies[1] - self.frequencies[0]))
        smooth = np.minimum(self.density, _SPUR * median_filter(self.density, width | 1))
        last = min(high, self.end)
        shown = self._mean(smooth, low, last) * (last - low)
        floor = min(self.noise, self._mean(smooth, self._last_trusted, self.trusted))
        if (lowered := self._behind_a_filter(smooth - floor, floor, low, high)) is not None:
            return max(floor * (high - low) + lowered - shown, 0)
        floor = min(floor, self._mean(smooth, *self._outermost))
        skirt = max(shown - floor * (last - low), 0) * self._growth(smooth - floor, low, last, high)
        weight, uncancelled = self._cancelling(smooth - floor, low, high)
        if uncancelled > skirt:
            skirt = skirt ** (1 - weight) * uncancelled**weight
        return floor * (high - low) + skirt - shown

    @property
    def _outermost(self) -> tuple[float, float]:
        return self.end - self.end / 20, self.end

    @property
    def _last_trusted(self) -> float:
        return min(max(self.edge, self.trusted - self.end / 20), self.trusted - 1)

    def _growth(self, skirt: Array, low: float, last: float, high: float) -> float:
        """The power from ``low`` to ``high`` at a high rate, over that up to ``last`` at this."""
        guard = self.edge - self.own[1]
        near = self._slope(skirt, self.edge - 2 * guard / 3, self.edge + guard / 3)
        far = self._slope(skirt, self.edge, self.end)
        # What a least-squares transition leaves falls steeply to the channel's edge and then
        # levels off. It has no alias, and at a higher rate it is spread more widely.
        levelling = max(near - far, 0)
        slope = max(far - 0.6 * levelling, min(far, 1.001))
        # Plain OFDM's alias adds in power, and that of a continuous signal nearly in amplitude.
        alias = np.clip(3 * far - 4.3, 0, 3) * max(1 - levelling, 0)
        wanted = self._model(slope, low, high) * (high - low)
        return float(wanted / (self._model(slope, low, last, alias) * (last - low)))

    def _cancelling(self, skirt: Array, low: float, high: float) -> tuple[float, float]:
        """How far to believe that the alias cancels the skirt, and the band's power if it does.

        That of an odd order of continuity does, and the spectrum dips toward half the rate. A
        power law fitted so falls too slowly further out, so it never gets the whole weight.
        """
        ends = np.linspace(0.6 * self.own[1] + 0.4 * self.end, self.end, 7)
        levels = np.log([max(self._mean(skirt, *band), 1e-300) for band in pairwise(ends)])
        places = np.linspace(ends[:-1], ends[1:], 21, axis=1)[:, 1::2]
        slopes = _SLOPES[10:100, :, None]
        direct, alias = (self._law(slopes, at) for at in (places, 2 * self.end - places))
        model = (direct + alias).mean(-1) + 2 * _CORRELATIONS * np.sqrt(direct * alias).mean(-1)
        errors = levels - np.log(model)
        best = np.unravel_index(errors.std(-1).argmin(), errors.shape[:2])
        correlation, slope = _CORRELATIONS[best[0]].item(), slopes[best[1]].item()
        weight = np.interp(correlation, (-0.72, -0.6), (0.65, 0)) * (slope > 3)
        power = np.exp(errors[best].mean()) * self._model(slope, low, high) * (high - low)
        return float(weight), float(power)

    def _behind_a_filter(self, skirt: Array, floor: float, low: float, high: float) -> float | None:
        """The skirt's power in a band, from the trusted part alone, if a filter lowers the rest."""
        first = min(self.edge, (self.own[1] + self.trusted) / 2)
        slope = self._slope(skirt, first, self.trusted, alias=0)
        level = max(self._mean(skirt, self._last_trusted, self.trusted), 0)

        def foretold(slope: float, *band: float) -> float:
            known = self._model(slope, self._last_trusted, self.trusted)
            return float(level * self._model(slope, *band) / known)

        steepest = max(slope, 2 * slope - 2)  # a window's skirt steepens as it goes
        expected = foretold(steepest, *self._outermost) + floor
        if self._mean(skirt, *self._outermost) + floor > _FILTERED * expected:
            return None
        start = max(low, self.trusted)
        within = max(self._mean(skirt, low, start), 0) * (start - low)
        return within + foretold(slope, start, high) * (high - start)

    def _slope(self, skirt: Array, low: float, high: float, alias: float = 1) -> float:
        """The slope that gives the two halves of a band the ratio that they have."""
        halves = (low, (low + high) / 2), ((low + high) / 2, high)
        inner, outer = (max(self._mean(skirt, *half), 1e-300) for half in halves)
        ratios = np.divide(*(self._model(_SLOPES, *half, alias) for half in halves))
        return float(np.interp(np.log(inner) - np.log(outer), np.log(ratios), _SLOPES[:, 0]))

    def _model(self, slope: Array | float, low: float, high: float, alias: float = 0) -> Array:
        """A skirt's mean over a band, with so much of its mirror image about half the rate."""
        places = low + (high - low) * (np.arange(200) + 0.5) / 200
        mirrored = self._law(slope, 2 * self.end - places) if alias else 0
        return np.mean(self._law(slope, places) + alias * mirrored, -1)

    def _law(self, slope: Array | float, places: Array) -> Array:
        nearest, furthest = places - self.own[1], places - self.own[0]
        return (nearest ** (1 - slope) - furthest ** (1 - slope)) / (slope - 1)

    def _mean(self, density: Array, low: float, high: float) -> float:
        first, last = np.searchsorted(self.frequencies, (low, high)).clip(max=len(density) - 1)
        return float(density[first : max(last, first + 1)].mean())
