"""The transition that leaks least while the EVM holds at every FFT timing."""

import math
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..bands import carrier_distance
from ..numerology import Numerology
from ..values import settle
from .aimed import MAX_LENGTH, Aimed
from .base import LowRank, optional_length
from .least_squares import least_leakage_on_both_sides

MAX_OVERSHOOT_DB = 0.5
LEAST_EVM_DB = -120
_LONGEST_DEFAULT = 512
_EVM_MARGIN_DB = 0.2  # so that a measurement over a few hundred symbols meets the bound too


@dataclass(frozen=True, repr=False)
class TwoSided(Aimed):
    """The least-squares transition on both sides of the join, for a bounded EVM.

    The bound holds at every one of the numerology's `timings`, and the mean power at any
    sample rises by at most 0.5 dB.

    Args:
        length: In samples, on each side of the join. None takes the shortest prefix, or less
            where more would gain nothing in float32.
        stopband: As for `Optimal`.
        max_evm_db: The bound on the EVM at the worst timing.
        mask: As for `Optimal`.
    """

    name = "two-sided"
    length: int | None = None
    stopband: Any = None
    max_evm_db: float = -40
    mask: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(
            self,
            length=optional_length(self.length, 1, MAX_LENGTH),
            max_evm_db=checked_evm("max_evm_db", self.max_evm_db),
        )

    def samples(self, numerology: Numerology) -> int:
        gap = carrier_distance(np.ravel(self.bands(numerology)), numerology).min()
        prefix = min(numerology.prefixes)
        if self.length is None:
            if prefix == 0:
                raise ValueError("there is no prefix to take a length from: give TwoSided a length")
            # The narrower the gap to the stop band, the longer a pulse must be to live in it.
            cycles = 2.5 + max(-40 - self.max_evm_db, 0) / 10
            enough = math.ceil(cycles * numerology.fft_len / gap)
            return min(prefix, enough, _LONGEST_DEFAULT)
        half = (numerology.fft_len + prefix) // 2
        if self.length > half:
            raise ValueError(f"length {self.length} is more than half a symbol: use {half} or less")
        return self.length

    def design(self, numerology: Numerology) -> LowRank:
        length = self.samples(numerology)
        analysis, synthesis = least_leakage_on_both_sides(
            numerology,
            length,
            self.bands(numerology),
            max_power=10 ** (MAX_OVERSHOOT_DB / 10),
            max_evm=10 ** ((self.max_evm_db - _EVM_MARGIN_DB) / 10),
            limit=self._limit(numerology),
        )
        return LowRank(analysis, dict.fromkeys(numerology.prefixes, synthesis), head=length)


def checked_evm(name: str, value: object) -> float:
    """A bound on an EVM, in dB."""
    number: Any = value
    if isinstance(value, numbers.Real) and LEAST_EVM_DB <= number < 0:
        return float(number)
    raise ValueError(f"{name} is {value!r}: use an EVM in dB, below 0 and down to {LEAST_EVM_DB}")
