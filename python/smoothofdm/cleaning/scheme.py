"""Chooses the scheme: of the kind that suits the signal, and no longer than the radio can show."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from ..analysis.predicting.exact import evm_by_timing_db, exact_spectrum
from ..bands import clear_bands
from ..engine.stop_band import gap_to
from ..numerology import Numerology
from ..schemes import Optimal, Plain, Scheme, TwoSided
from ..values import decibels, settle

HIDDEN_DB = 20
"""Sidelobes so far below the radio's own floor raise it by under a twentieth of a dB."""
CLEANEST_DB = 120
"""No floor is taken to be lower. The later stages' float32 arithmetic is not far below."""
GOOD_DB = 80
"""About the most leakage that a spectrum analyzer can show."""

_COARSE_DB = 65  # a floor that is worse than this is a coarse converter's
_FAR_BETTER_DB = 6  # for the other kind to be taken, if the advised one is not good
# A design slows with its length, and the whole plan has two seconds.
_LONGEST = {Optimal: 256, TwoSided: 96}
_MOST_DESIGNS, _NEAR_ENOUGH_DB = 4, 2
_SLOW_FFT_LEN = 1 << 15  # a design takes 0.3 s, and a prefix has hundreds of samples to spare
_BINS_PER_CARRIER = 2


@dataclass(frozen=True)
class Joins:
    """A scheme on a numerology, and what it does there.

    A standard's EVM window is dropped. It leaves out the latest timings, which stock receivers use.
    """

    scheme: Scheme
    numerology: Numerology
    stopband: Any = None

    def __post_init__(self) -> None:
        if self.numerology.evm_window is not None:
            settle(self, numerology=replace(self.numerology, evm_window=None))

    @cached_property
    def leakage_db(self) -> float:
        """What it leaves."""
        spectrum = exact_spectrum(self.numerology, self.scheme, _BINS_PER_CARRIER)
        return spectrum.leakage(clear_bands(self.stopband, self.numerology))

    @cached_property
    def evm_db(self) -> float:
        """The worst that it causes, with the FFT up to a quarter of the prefix early."""
        errors = evm_by_timing_db(self.numerology, self.scheme)
        return float(errors[: max(self.numerology.prefixes) // 4 + 1].max())


@lru_cache(maxsize=8)
def shortest_scheme(
    numerology: Numerology,
    stopband: Any,
    floor_db: float,
    max_evm_db: float | None,
    whole_prefix: bool,
) -> Joins:
    """The shortest that the floor hides, within half of the prefix.

    Args:
        floor_db: The leakage of the radio's rounding noise alone.
        max_evm_db: The bound on all the stages together. None leaves the scheme no EVM at all.
        whole_prefix: Whether receivers rely on all of the prefix, so that `TwoSided` is advised.
    """
    aim_db = min(floor_db + HIDDEN_DB, CLEANEST_DB)

    def optimal() -> Joins:
        return _shortest(numerology, lambda length: Optimal(length, stopband), aim_db)

    if max_evm_db is None:
        return optimal()
    bound = _two_sided_bound(numerology, stopband, max_evm_db, floor_db)

    def two_sided() -> Joins:
        return _shortest(numerology, lambda length: TwoSided(length, stopband, bound), aim_db)

    advised, other = (two_sided, optimal) if whole_prefix else (optimal, two_sided)
    first = advised()
    if first.leakage_db >= min(floor_db, GOOD_DB):
        return first
    second = other()
    return second if min(second.leakage_db, floor_db) > first.leakage_db + _FAR_BETTER_DB else first


def _gap(numerology: Numerology, stopband: Any) -> float:
    """From the carriers to the stop band, in spacings."""
    return gap_to(clear_bands(stopband, numerology), numerology)


def _two_sided_bound(
    numerology: Numerology, stopband: Any, max_evm_db: float, floor_db: float
) -> float:
    """A tenth of the EVM, or up to a third where a narrow gap makes a clean spectrum dearer.

    Its price is about one over the carriers times the gap, and a bound below that costs tens of
    dB. A coarse converter can spare those, and gains from all the EVM that is left to it.
    """
    price_db = -decibels(len(numerology.carriers) * _gap(numerology, stopband))
    share_db, over_price_db = (-15, -2) if floor_db < _COARSE_DB else (-10, 2.5)
    wanted = min(max_evm_db + share_db, TwoSided.max_evm_db)
    return float(min(max(wanted, math.ceil(price_db + over_price_db)), max_evm_db - 5))


def _shortest(numerology: Numerology, make: Callable[[int], Any], aim_db: float) -> Joins:
    """The leakage in dB is nearly a straight line in the length, so a few secants find it."""
    sample = make(1)
    stopband, most = sample.stopband, min(min(numerology.prefixes) // 2, _LONGEST[type(sample)])
    tried = {0: Joins(Plain(), numerology, stopband)}
    # Each cycle of the gap's frequency that fits in the transition gains about 100 dB.
    guess = (aim_db - tried[0].leakage_db) / 100 * numerology.fft_len / _gap(numerology, stopband)
    for _ in range(_MOST_DESIGNS):
        short = max(n for n, found in tried.items() if found.leakage_db < aim_db or not n)
        enough = min((n for n in tried if n > short), default=most + 1)
        if enough == short + 1 or (enough <= most and math.ceil(guess) >= enough):
            break
        length = min(max(math.ceil(guess), short + 1), enough - 1)
        tried[length] = Joins(make(length), numerology, stopband)
        over_db = tried[length].leakage_db - aim_db
        if abs(over_db) < _NEAR_ENOUGH_DB or (over_db > 0 and numerology.fft_len >= _SLOW_FFT_LEN):
            return tried[length]
        near, nearest = sorted(tried, key=lambda n: -abs(tried[n].leakage_db - aim_db))[-2:]
        slope = (tried[near].leakage_db - tried[nearest].leakage_db) / (near - nearest)
        if nearest and tried[nearest].leakage_db > aim_db:  # the line goes flat at float32's floor
            slope = max(slope, (tried[nearest].leakage_db - tried[0].leakage_db) / nearest / 2)
        guess = nearest + (aim_db - tried[nearest].leakage_db) / max(slope, 1e-3)
    del tried[0]
    return max(tried.items(), key=lambda pair: (min(pair[1].leakage_db, aim_db), -pair[0]))[1]
