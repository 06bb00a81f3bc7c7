"""The transition that leaks least, within the prefix."""

from dataclasses import dataclass
from typing import Any

from ..numerology import Numerology
from ..values import finite_number, settle
from .aimed import MAX_LENGTH, Aimed
from .base import LowRank, optional_length, within_prefix
from .least_squares import least_leakage

_LONGEST_DEFAULT = 256


@dataclass(frozen=True, repr=False)
class Optimal(Aimed):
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
        super().__post_init__()
        settle(
            self,
            length=optional_length(self.length, 1, MAX_LENGTH),
            max_overshoot_db=finite_number("max_overshoot_db", self.max_overshoot_db),
        )

    def samples(self, numerology: Numerology) -> int:
        self.bands(numerology)
        quarter = min(max(min(numerology.prefixes) // 4, 1), _LONGEST_DEFAULT)
        return within_prefix(self.length or quarter, numerology)

    def design(self, numerology: Numerology) -> LowRank:
        analysis, synthesis = least_leakage(
            numerology,
            self.samples(numerology),
            self.bands(numerology),
            max_power=10 ** (min(self.max_overshoot_db, 100) / 10),
            limit=self._limit(numerology),
        )
        return LowRank(analysis, dict.fromkeys(numerology.prefixes, synthesis))
