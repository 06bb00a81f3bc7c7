"""Finds the least of each scheme that meets a target."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

from ..masks import AclrLimit, Mask, aclr_bands
from ..numerology import Numerology
from ..schemes import NC, NCSP, LowInterference, Optimal, Plain, RaisedCosine, Scheme
from ..schemes.aimed import MAX_LENGTH
from .exact import exact_spectrum
from .spectrum import Spectrum

_ORDERS = range(9)
_FLOAT32_LIMIT_DB = 135  # the blocks' own rounding leaks about this much


@dataclass(frozen=True)
class Target:
    """A least figure in dB: the margin to ``mask`` if there is one, or else the leakage."""

    decibels: float
    stopband: Any = None
    mask: Mask | None = None

    def figure(self, spectrum: Spectrum) -> float:
        """What a spectrum achieves, as far as float32 samples can."""
        if self.mask is None:
            return min(spectrum.leakage(self.stopband), _FLOAT32_LIMIT_DB)
        return min(spectrum.margin(self.mask), _FLOAT32_LIMIT_DB)

    def optimal(self, length: int, numerology: Numerology, max_overshoot_db: float) -> Optimal:
        """The optimal transition that aims at this target."""
        if not isinstance(self.mask, AclrLimit):
            return Optimal(length, self.stopband, max_overshoot_db, self.mask)
        _, lower, upper = aclr_bands(numerology)
        return Optimal(length, round(min(-lower[0][1], upper[0][0]), 1), max_overshoot_db)


@dataclass(frozen=True)
class Outcome:
    """The least scheme of a kind that meets the target or, if none does, the best."""

    scheme: Scheme
    figure: float
    met: bool


def search(numerology: Numerology, target: Target, max_overshoot_db: float = 0.5) -> list[Outcome]:
    """An outcome for each kind of scheme that works on the numerology, within its prefix."""
    prefix = min(numerology.prefixes)

    @cache
    def outcome(scheme: Scheme) -> Outcome:
        figure = target.figure(exact_spectrum(numerology, scheme, bins_per_carrier=8))
        return Outcome(scheme, figure, figure >= target.decibels)

    def first_to_meet(schemes: Iterable[Scheme]) -> Outcome | None:
        tried = []
        for scheme in schemes:
            try:
                tried.append(outcome(scheme))
            except ValueError:  # too few carriers, or too short a prefix, for this order
                break
            if tried[-1].met:
                break
        return max(tried, key=lambda found: found.figure, default=None)

    def shortest(attempt: Callable[[int], Outcome | None], low: int, most: int) -> Outcome | None:
        """Doubles the length until it is enough, then bisects. ``low`` is too short."""
        tried, high = [], low + 1
        while high <= most and (found := attempt(high)):
            tried.append(found)
            if found.met:
                while high - low > 1:
                    middle = (low + high) // 2
                    shorter = attempt(middle)
                    if shorter and shorter.met:
                        high, found = middle, shorter
                    else:
                        low = middle
                return found
            low, high = high, max(min(2 * high, most), high + 1)
        return max(tried, key=lambda found: found.figure, default=None)

    def optimal(length: int) -> Outcome:
        return outcome(target.optimal(length, numerology, max_overshoot_db))

    outcomes = [
        outcome(Plain()),
        shortest(lambda length: outcome(RaisedCosine(length)), 0, prefix),
        shortest(lambda n: first_to_meet(LowInterference(o, n) for o in _ORDERS), 1, prefix),
        first_to_meet(map(NC, _ORDERS)),
        first_to_meet(map(NCSP, _ORDERS)),
        shortest(optimal, 0, min(prefix, MAX_LENGTH)),
    ]
    return [found for found in outcomes if found]
