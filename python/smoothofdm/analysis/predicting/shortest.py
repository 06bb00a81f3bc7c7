"""Finds the least of each scheme that meets a target."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ...bands import wrapped
from ...masks import AclrLimit, Mask, aclr_bands
from ...numerology import Numerology
from ...schemes import NC, NCSP, LowInterference, Optimal, Plain, RaisedCosine, Scheme, TwoSided
from ...schemes.aimed import MAX_LENGTH
from ..measuring.spectrum import Spectrum
from .exact import exact_spectrum, window_evm_db
from .front_end import delivered_spectrum

_ORDERS = range(9)
_FLOAT32_LIMIT_DB = 135  # the blocks' own rounding leaks about this much
_HIDDEN_DB = 0.5  # a transition that comes this near to the radio's own floor is long enough
_LONGEST_PAST_PREFIX = 96  # for a two-sided transition, whose design slows with its length
KINDS = (Plain, Optimal, TwoSided, RaisedCosine, LowInterference, NCSP, NC)
"""From the one that costs a receiver least."""


@dataclass(frozen=True)
class FrontEnd:
    """What follows the scheme: the arguments of `delivered_spectrum`."""

    bits: int = 0
    max_evm_db: float | None = None
    backoff_db: float | None = None
    smoothness: float = 3
    am_pm: float = 0


@dataclass(frozen=True)
class Target:
    """A least figure in dB: the margin to ``mask`` if there is one, or else the leakage.

    Args:
        max_window_evm_db: A bound on the scheme's EVM at the worst timing.
        front_end: If there is one, the figure is that of what it delivers.
    """

    decibels: float
    stopband: Any = None
    mask: Mask | None = None
    max_window_evm_db: float | None = None
    front_end: FrontEnd | None = None

    def figure(self, spectrum: Spectrum) -> float:
        """What a spectrum achieves, as far as float32 samples can."""
        if self.mask is None:
            return min(spectrum.leakage(self.stopband), _FLOAT32_LIMIT_DB)
        return min(spectrum.margin(self.mask), _FLOAT32_LIMIT_DB)

    def delivered(self, spectrum: Spectrum) -> Spectrum:
        """What the radio makes of a spectrum."""
        if self.front_end is None:
            return spectrum
        return delivered_spectrum(spectrum, self.stopband, **vars(self.front_end))

    def delivered_figure(self, spectrum: Spectrum) -> float:
        """The `figure` after the radio. An amplifier's wider view never flatters the scheme."""
        own = self.figure(spectrum)
        return own if self.front_end is None else min(own, self.figure(self.delivered(spectrum)))

    def ceiling(self, numerology: Numerology) -> float:
        """The figure that the radio leaves of a signal with no sidelobes at all."""
        plain = coarse_spectrum(numerology, Plain())
        ideal = plain.on_carriers * plain.power.sum() / np.count_nonzero(plain.on_carriers)
        return self.delivered_figure(Spectrum(numerology, ideal))

    def optimal(self, length: int, numerology: Numerology, max_overshoot_db: float) -> Optimal:
        """The optimal transition that aims at this target."""
        return Optimal(length, max_overshoot_db=max_overshoot_db, **self._aim(numerology))

    def two_sided(self, length: int | None, numerology: Numerology) -> TwoSided:
        """The two-sided transition that aims at this target."""
        bound = TwoSided.max_evm_db if self.max_window_evm_db is None else self.max_window_evm_db
        return TwoSided(length, max_evm_db=bound, **self._aim(numerology))

    def _aim(self, numerology: Numerology) -> dict[str, Any]:
        if not isinstance(self.mask, AclrLimit):
            return {"stopband": self.stopband, "mask": self.mask}
        _, lower, upper = aclr_bands(numerology)
        below, above = round(lower[0][1], 1), round(upper[0][0], 1)
        if numerology.channel_centre or below + numerology.fft_len <= above:
            return {
                "stopband": wrapped(above, max(below + numerology.fft_len, above + 1), numerology)
            }
        return {"stopband": min(-below, above)}


@dataclass(frozen=True)
class Outcome:
    """The least scheme of a kind that meets the target or, if none does, the best."""

    scheme: Scheme
    figure: float
    met: bool


_Attempt = Callable[[int], Outcome | None]


def coarse_spectrum(numerology: Numerology, scheme: Scheme) -> Spectrum:
    """The exact spectrum in no more bins than a figure needs.

    Two bins a carrier sum to the exact power. More only place a band's edge more finely, which
    matters where the guard band is a few carriers wide.
    """
    return exact_spectrum(numerology, scheme, min(max(16384 // numerology.fft_len, 2), 8))


def search(
    numerology: Numerology, target: Target, max_overshoot_db: float = 0.5
) -> Iterator[Outcome]:
    """An outcome for each of the `KINDS` that works on the numerology. `Optimal`'s is the last.

    If the radio puts the target out of reach, each is the least that the radio does not hide.
    """
    prefix, aim = min(numerology.prefixes), target.decibels
    if target.front_end and (ceiling := target.ceiling(numerology)) < aim:
        aim = ceiling - _HIDDEN_DB

    @cache
    def outcome(scheme: Scheme) -> Outcome:
        figure = target.delivered_figure(coarse_spectrum(numerology, scheme))
        return Outcome(scheme, figure, figure >= target.decibels)

    def first_to_meet(schemes: Iterable[Scheme]) -> Outcome | None:
        tried = []
        for scheme in schemes:
            try:
                tried.append(outcome(scheme))
            except ValueError:  # too few carriers, or too short a prefix, for this order
                break
            if tried[-1].figure >= aim:
                break
        return max(tried, key=lambda found: found.figure, default=None)

    def bisected(attempt: _Attempt, low: int, high: int, found: Outcome) -> Outcome:
        """``low`` is too short, and ``found`` is what ``high`` gives, which is enough."""
        while high - low > 1:
            middle = (low + high) // 2
            shorter = attempt(middle)
            if shorter and shorter.figure >= aim:
                high, found = middle, shorter
            else:
                low = middle
        return found

    def shortest(attempt: _Attempt, most: int) -> Outcome | None:
        """Doubles the length until it is enough, since long designs are slow."""
        tried, low, high = [], 0, 1
        while high <= most and (found := attempt(high)):
            tried.append(found)
            if found.figure >= aim:
                return bisected(attempt, low, high, found)
            low, high = high, max(min(2 * high, most), high + 1)
        return max(tried, key=lambda found: found.figure, default=None)

    def optimal(length: int) -> Outcome:
        return outcome(target.optimal(length, numerology, max_overshoot_db))

    def two_sided(length: int) -> Outcome:
        return outcome(target.two_sided(length, numerology))

    def low_interference() -> Outcome | None:
        least = 0  # an order that failed at one length fails at a shorter one too

        def attempt(length: int) -> Outcome | None:
            nonlocal least
            found = first_to_meet(LowInterference(order, length) for order in _ORDERS[least:])
            if found and found.figure >= aim and isinstance(found.scheme, LowInterference):
                least = found.scheme.order
            return found

        longest = attempt(prefix) if prefix > 1 else None
        return (
            bisected(attempt, 1, prefix, longest) if longest and longest.figure >= aim else longest
        )

    searches: list[Callable[[], Outcome | None]] = [
        lambda: outcome(Plain()),
        lambda: shortest(lambda length: outcome(RaisedCosine(length)), prefix),
        low_interference,
        lambda: first_to_meet(map(NC, _ORDERS)),
        lambda: first_to_meet(map(NCSP, _ORDERS)),
        lambda: shortest(two_sided, _longest_two_sided(numerology, target)),
        lambda: shortest(optimal, min(prefix, MAX_LENGTH)),
    ]
    return filter(None, (one() for one in searches))


def within_bound(outcome: Outcome, numerology: Numerology, target: Target) -> bool:
    """Whether its EVM at the worst timing is as the target asks."""
    bound = target.max_window_evm_db
    return bound is None or window_evm_db(numerology, outcome.scheme) <= bound


def recommend(outcomes: list[Outcome], numerology: Numerology, target: Target) -> Outcome | None:
    """Of those that meet the target and its bound, the one that costs a receiver least."""
    fit = [found for found in outcomes if found.met and within_bound(found, numerology, target)]
    return min(fit, key=lambda found: KINDS.index(type(found.scheme)), default=None)


def nearest(outcomes: list[Outcome], numerology: Numerology, target: Target) -> Outcome:
    """What to use when nothing meets the target: the cleanest within the bound.

    Without a bound it is `Optimal`, which changes nothing that a stock receiver sees.
    """
    if target.max_window_evm_db is None:
        return outcomes[-1]
    fit = [found for found in outcomes if within_bound(found, numerology, target)]
    best = max(found.figure for found in fit)
    fit = [found for found in fit if found.figure >= best - _HIDDEN_DB]
    return min(fit, key=lambda found: KINDS.index(type(found.scheme)))


def _longest_two_sided(numerology: Numerology, target: Target) -> int:
    if not (prefix := min(numerology.prefixes)):
        return 0
    past_prefix = min((numerology.fft_len + prefix) // 2, _LONGEST_PAST_PREFIX)
    return max(target.two_sided(None, numerology).samples(numerology), past_prefix)
