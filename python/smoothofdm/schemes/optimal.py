"""The transition that leaks least."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..bands import (
    Bands,
    carrier_distance,
    checked_stopband,
    default_stopband,
    folded,
    runs_of,
    sampled_bands,
)
from ..masks import AclrLimit, EmissionMask, aclr_bands, load_mask
from ..numerology import Numerology
from ..values import Array, finite_number, settle
from .base import LowRank, Scheme, optional_length, within_prefix
from .least_squares import least_leakage

MAX_LENGTH = 1024
_LONGEST_DEFAULT = 256
_LEAST_GAP = 0.25


@dataclass(frozen=True, repr=False)
class Optimal(Scheme):
    """The least-squares transition: the least power in a stop band, for a bounded overshoot.

    Args:
        length: In samples. None takes a quarter of the shortest prefix, and at most 256.
        stopband: In carrier spacings from DC: a number e for |f| >= e, or a list of
            (low, high) bands. None takes everything outside the numerology's channel.
        max_overshoot_db: How far the mean power at any sample of the transition may rise.
        mask: A mask's name or file, in place of ``stopband``: seek the widest margin to it.
    """

    name = "optimal"
    length: int | None = None
    stopband: Any = None
    max_overshoot_db: float = 0.5
    mask: Any = None

    def __post_init__(self) -> None:
        if self.stopband is not None and self.mask is not None:
            raise ValueError("a mask sets its own stop band: give stopband or mask, not both")
        settle(
            self,
            length=optional_length(self.length, 1, MAX_LENGTH),
            stopband=None if self.stopband is None else checked_stopband(self.stopband),
            max_overshoot_db=finite_number("max_overshoot_db", self.max_overshoot_db),
            mask=None if self.mask is None else load_mask(self.mask),
        )

    def samples(self, numerology: Numerology) -> int:
        self.bands(numerology)
        quarter = min(max(min(numerology.prefixes) // 4, 1), _LONGEST_DEFAULT)
        return within_prefix(self.length or quarter, numerology)

    def bands(self, numerology: Numerology) -> Bands:
        """The stop band that it works on."""
        if isinstance(self.mask, EmissionMask):
            return _masked_bands(self.mask, numerology)
        if isinstance(self.mask, AclrLimit):
            _, lower, upper = aclr_bands(numerology)
            stopband: Any = ((-np.inf, lower[0][1]), (upper[0][0], np.inf))
        else:
            stopband = self.stopband or default_stopband(numerology)
        bands = sampled_bands(stopband, numerology)
        carriers = folded(numerology.frequencies, numerology.fft_len)
        lowest, highest = numerology.extent
        for low, high in bands:
            covers = ((low <= carriers) & (carriers <= high)).any()
            if covers or carrier_distance(np.array([low, high]), numerology).min() < _LEAST_GAP:
                raise ValueError(
                    f"the stop band from {low:g} to {high:g} touches a carrier: keep it at least "
                    f"{_LEAST_GAP} spacings from them (they span {lowest:g} to {highest:g})"
                )
        return bands

    def design(self, numerology: Numerology) -> LowRank:
        def limit(frequencies: Array) -> Array:
            return 10 ** (self.mask.limit(frequencies, numerology) / 10)

        analysis, synthesis = least_leakage(
            numerology,
            self.samples(numerology),
            self.bands(numerology),
            max_power=10 ** (min(self.max_overshoot_db, 100) / 10),
            limit=limit if isinstance(self.mask, EmissionMask) else None,
        )
        return LowRank(analysis, dict.fromkeys(numerology.prefixes, synthesis))


def _masked_bands(mask: EmissionMask, numerology: Numerology) -> Bands:
    """Where a mask binds, a spacing or more from the carriers."""
    grid = np.linspace(-0.5, 0.5, 4 * numerology.fft_len + 1) * numerology.fft_len
    binds = (mask.limit(grid, numerology) < 0) & (carrier_distance(grid, numerology) >= 1)
    bands = tuple((grid[first], grid[end - 1]) for first, end in runs_of(binds) if end - first > 1)
    if not bands:
        raise ValueError(f"mask {mask.name} sets no limit within half the sample rate: oversample")
    return bands
