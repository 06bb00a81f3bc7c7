"""What a user asks of the cleaner."""

import math
import numbers
from dataclasses import dataclass, replace
from typing import Any

from ..bands import checked_stopband
from ..engine.streams import checked_numerology
from ..numerology import Numerology
from ..predistortion import calibration_of
from ..radios import load_radio
from ..resampling import rate_ratio
from ..schemes import requested_scheme
from ..schemes.two_sided import checked_evm
from ..values import finite_number, rate_text, settle
from .budget import MAX_EVM_DB, WORST_SYMBOLS_DB


@dataclass(frozen=True)
class Request:
    """The arguments of `clean`, checked as far as they can be without the signal."""

    radio: Any
    input_rate: float | None = None
    output_rate: float | None = None
    numerology: Numerology | None = None
    scheme: Any = None
    qam: int = 64
    stopband: Any = None
    lo_offset: float = 0.0
    calibration: Any = None
    max_evm_db: Any = None
    """The bound on the mean error of all the stages together. None takes that of ``qam``."""
    max_symbol_evm_db: Any = None
    """The bound that 999 symbols in 1,000 meet. None lies 5 dB above the mean's."""

    def __post_init__(self) -> None:
        settle(self, radio=load_radio(self.radio), calibration=calibration_of(self.calibration))
        for name in ("input_rate", "output_rate"):
            if (rate := getattr(self, name)) is not None:
                settle(self, **{name: finite_number(name, rate, positive=True)})
        if rate := self.output_rate or self.input_rate:
            self._check_rate(rate)
        if self.input_rate and self.output_rate:
            rate_ratio(self.input_rate, self.output_rate)
        if self.calibration:
            self.calibration.check_radio(self.radio.name, rate)
        settle(self, qam=_checked_qam(self.qam), lo_offset=_checked_offset(self.lo_offset, rate))
        self._settle_bounds()
        if self.scheme is not None:
            settle(self, scheme=requested_scheme(self.scheme))
        if self.stopband is None:
            settle(self, stopband=getattr(self.scheme, "stopband", None))
        else:
            settle(self, stopband=checked_stopband(self.stopband))
        if self.numerology is not None:
            numerology = at_rate(checked_numerology(self.numerology), self.input_rate)
            settle(self, numerology=numerology)
            if self.scheme is not None:
                self.scheme.samples(numerology)

    def _settle_bounds(self) -> None:
        mean_db = MAX_EVM_DB[self.qam] if self.max_evm_db is None else self.max_evm_db
        mean_db, worst_db = checked_evm("max_evm_db", mean_db), self.max_symbol_evm_db
        worst_db = min(mean_db + WORST_SYMBOLS_DB, mean_db / 2) if worst_db is None else worst_db
        settle(
            self, max_evm_db=mean_db, max_symbol_evm_db=checked_evm("max_symbol_evm_db", worst_db)
        )

    def _check_rate(self, rate: float) -> None:
        try:
            self.radio.checked_rate(rate)
        except ValueError as refusal:
            remedy = "" if self.output_rate else ". Give that as the output rate"
            raise ValueError(f"{refusal}{remedy}") from None


def at_rate(numerology: Numerology, rate: float | None) -> Numerology:
    """The same samples played at another rate, which widens or narrows the channel too."""
    old, width = numerology.sample_rate, numerology.channel_width
    if rate is None or rate == old:
        return numerology
    scaled = width * rate / old if width and old else width
    return replace(numerology, sample_rate=rate, channel_width=scaled)


def _checked_qam(qam: Any) -> int:
    """A constellation between two sizes, such as 8-PSK or 32-APSK, counts as the denser."""
    if isinstance(qam, numbers.Real) and qam in [2**bits for bits in range(2, 11)]:
        return min(size for size in MAX_EVM_DB if size >= float(qam))
    raise ValueError(
        f"qam is {qam!r}: give the points of the densest constellation, "
        f"one of {', '.join(map(str, MAX_EVM_DB))}"
    )


def _checked_offset(offset: Any, rate: float | None) -> float:
    if not isinstance(offset, numbers.Real) or not math.isfinite(offset):
        raise ValueError(f"lo_offset is {offset!r}: use a number of Hz")
    if rate and abs(float(offset)) >= rate / 2:
        raise ValueError(
            f"an lo_offset of {float(offset):g} Hz lies out of the band at {rate_text(rate)}: "
            "shift it less, or raise the output rate"
        )
    return float(offset)
