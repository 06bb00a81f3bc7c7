"""What the two least-squares schemes share: a stop band or a mask to aim at."""

from typing import Any

import numpy as np

from ..bands import (
    LAST_STRETCH,
    TRUSTED_SHARE,
    Bands,
    carrier_distance,
    checked_stopband,
    clear_bands,
    runs_of,
)
from ..masks import AclrLimit, EmissionMask, aclr_bands, load_mask
from ..numerology import Numerology
from ..values import Array, settle
from .base import Scheme
from .least_squares import Limit

MAX_LENGTH = 1024


class Aimed(Scheme):
    """A scheme whose parameters include a ``stopband`` and a ``mask``."""

    stopband: Any
    mask: Any

    def __post_init__(self) -> None:
        if self.stopband is not None and self.mask is not None:
            raise ValueError("a mask sets its own stop band: give stopband or mask, not both")
        settle(
            self,
            stopband=None if self.stopband is None else checked_stopband(self.stopband),
            mask=None if self.mask is None else load_mask(self.mask),
        )

    def bands(self, numerology: Numerology) -> Bands:
        """The stop band that it works on."""
        if isinstance(self.mask, EmissionMask):
            return _masked_bands(self.mask, numerology)
        if isinstance(self.mask, AclrLimit):
            _, lower, upper = aclr_bands(numerology)
            return clear_bands(((-np.inf, lower[0][1]), (upper[0][0], np.inf)), numerology)
        return clear_bands(self.stopband, numerology)

    def _limit(self, numerology: Numerology) -> Limit | None:
        if not isinstance(self.mask, EmissionMask):
            return None
        return lambda frequencies: 10 ** (_judged_limit(self.mask, frequencies, numerology) / 10)


def _judged_limit(mask: EmissionMask, frequencies: Array, numerology: Numerology) -> Array:
    """A mask's limit in dB. The level that stands for its unseen part must meet all of that."""
    limit, corners = mask.limit(frequencies, numerology), mask.corners(numerology)
    trusted = TRUSTED_SHARE * numerology.fft_len / 2
    held = trusted - LAST_STRETCH * numerology.fft_len
    for side in (-1, 1):
        unseen = corners[side * corners > trusted]
        if len(unseen) and numerology.reach + 1 < held:
            least = mask.limit(unseen, numerology).min()
            limit = np.where(side * frequencies >= held, np.minimum(limit, least), limit)
    return limit


def _masked_bands(mask: EmissionMask, numerology: Numerology) -> Bands:
    """Where a mask binds, a spacing or more from the carriers."""
    grid = np.linspace(-0.5, 0.5, 4 * numerology.fft_len + 1) * numerology.fft_len
    binds = (mask.limit(grid, numerology) < 0) & (carrier_distance(grid, numerology) >= 1)
    bands = tuple((grid[first], grid[end - 1]) for first, end in runs_of(binds) if end - first > 1)
    if not bands:
        raise ValueError(f"mask {mask.name} sets no limit within half the sample rate: oversample")
    return bands
