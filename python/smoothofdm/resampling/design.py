"""From two rates and the band in use to a stream."""

import math
import numbers
from dataclasses import dataclass
from fractions import Fraction

from .._resampler import Resampler
from ..values import finite_number, rate_text, settle
from .interpolator import Interpolator, shortest_interpolator
from .ratio import rate_ratio

_MARGIN_DB = 8  # an error so far under the floor raises it by 0.6 dB
_DEPTHS_DB = (60, 130)  # from next to no EVM, to what float32 can hold
_UNKNOWN_SHARE = 0.96  # of the sampled band; the fullest standard, 802.11ax, uses 95.7 %


@dataclass(frozen=True)
class Resampling:
    """A change of rate with no delay and unit gain, and then a shift up by ``lo_offset``.

    Rates and frequencies are in Hz, or all in any other one unit.

    Args:
        band: The lowest and the highest frequency in use, out to where the stop band starts.
            None is for an unknown signal, of which the middle 96 % of the slower rate is kept.
        floor_db: The leakage that the radio can show. Resampling takes under 1 dB off that.
        least_share: So much of the slower rate is kept as well, for carriers that may come later.
    """

    input_rate: float
    output_rate: float
    band: tuple[float, float] | None = None
    floor_db: float = 80
    lo_offset: float = 0
    least_share: float = 0

    def __post_init__(self) -> None:
        rate_ratio(self.input_rate, self.output_rate)
        shift = self.lo_offset
        if not isinstance(shift, numbers.Real) or not math.isfinite(shift):
            raise ValueError(f"lo_offset is {shift!r}: use a finite number of hertz")
        settle(self, floor_db=finite_number("floor_db", self.floor_db), lo_offset=float(shift))
        low, high = self.band or (0.0, 0.0)
        half = self.output_rate / 2
        if self.ratio < 1 and max(-low, high) >= half:
            raise ValueError(
                f"the signal reaches {_hertz(max(-low, high))} from its centre, which "
                f"{rate_text(self.output_rate)} cannot hold: use an output rate above "
                f"{rate_text(2 * max(-low, high))}"
            )
        if shift and not -half < low + shift <= high + shift < half:
            raise ValueError(
                f"an lo_offset of {_hertz(shift)} shifts the signal out of the band that "
                f"{rate_text(self.output_rate)} holds: keep it between {_hertz(-half - low)} and "
                f"{_hertz(half - high)}, or raise the output rate"
            )

    @property
    def ratio(self) -> Fraction:
        """Output samples for each input sample."""
        return rate_ratio(self.input_rate, self.output_rate)

    @property
    def needed(self) -> bool:
        """Whether it changes anything."""
        return self.ratio != 1 or self.lo_offset != 0

    @property
    def edge(self) -> float:
        """How far from DC the signal is kept, in cycles per input sample."""
        slower = min(float(self.ratio), 1)
        if self.band is None:
            return _UNKNOWN_SHARE * slower / 2
        used = max(map(abs, self.band)) / self.input_rate
        return min(max(used, self.least_share * slower / 2, slower / 100), slower / 2)

    @property
    def interpolator(self) -> Interpolator:
        """The filters, and the depth that they reach."""
        depth_db = min(max(self.floor_db + _MARGIN_DB, _DEPTHS_DB[0]), _DEPTHS_DB[1])
        return shortest_interpolator(self.ratio, self.edge, depth_db)

    def stream(self) -> Resampler:
        """A new stream. Output n is the signal at the time of input n / ``ratio``."""
        turn = Fraction(self.lo_offset) / Fraction(float(self.output_rate))
        up, down = self.ratio.as_integer_ratio()
        return Resampler(up, down, self.interpolator.taps, round(turn * 2**64) % 2**64)


def _hertz(frequency: float) -> str:
    return f"{frequency / 1e6:.4g} MHz" if abs(frequency) >= 1e6 else f"{frequency / 1e3:.4g} kHz"
