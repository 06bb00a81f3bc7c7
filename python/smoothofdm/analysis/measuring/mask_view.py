"""How much of a mask a sample rate shows."""

import math
from dataclasses import dataclass
from typing import Any

from ...values import rate_text


class OutOfView(ValueError):
    """Nothing outside the carriers lies where a spectrum can be trusted, so there is no figure."""


@dataclass(frozen=True)
class MaskView:
    """What a spectrum shows of a mask, or of the adjacent channels.

    Args:
        seen: The share of it, from 0 to 1, that lies within half the sample rate.
        estimated: Whether some lies past the trusted part of that band, and is estimated.
        oversample: How many times the present sample rate would show it all.
        rate: That sample rate, if the present one is known.
        blind: Whether too little is in view to estimate the rest from.
    """

    what: str
    seen: float
    estimated: bool
    oversample: float
    rate: float | None
    blind: bool

    @property
    def need(self) -> str:
        """The sample rate that would show it all, for a message."""
        return rate_text(self.rate) if self.rate else f"{self.oversample:g} times the rate"

    def figures(self) -> dict[str, Any]:
        """For JSON."""
        rate = {"rate_needed": self.rate} if self.rate else {}
        return {"estimated": self.estimated, "seen": self.seen, **rate}

    def __str__(self) -> str:
        if not self.estimated:
            return f"all of {self.what} is in view"
        if self.blind:
            return (
                f"at this rate too little of {self.what} is in trusted view, so there is no "
                f"figure: oversample to {self.need}"
            )
        return (
            f"{math.ceil(100 * self.seen)}% of {self.what} is in view. The outer fifth of the band "
            f"and what lies beyond are estimated; {self.need} would show it all"
        )
