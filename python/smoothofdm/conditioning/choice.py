"""What the conditioner does for a request: its gain, its limit and its noise shaping."""

import math
import numbers
from dataclasses import dataclass, field, replace
from typing import Any

from .. import _conditioner
from ..numerology import Numerology
from ..predistortion import Calibration, calibration_of
from ..radios import Radio, converter_of, load_radio
from ..values import decibels, finite_number, settle
from .budget import PLAIN_BACKOFF_DB, Demand, Division, divide, plain_division
from .design import ConditionerDesign, conditioner_design
from .occupancy import occupancy
from .rounding import checked_bits

POWERS = (1e-30, 1e30)
"""Beyond these, the square of a sample leaves float32."""

# Plain rounding needs no carriers. These only set how long the level is measured, and its glide.
_ANY_SIGNAL = Numerology(256, 0, range(-64, 64))


@dataclass(frozen=True)
class Choice:
    """What the conditioner does for a request. As a string, it is a sentence that says so.

    Making one is a ValueError if the EVM cannot be met, or the calibration would do harm.
    """

    design: ConditionerDesign
    bits: int
    max_evm_db: float
    input_power: float
    max_symbol_evm_db: float | None = None
    radio: Radio | None = None
    """If there is one, the steps and the ``bits`` are its own."""
    calibration: Calibration | None = None
    own_level: bool = False
    """Whether a stream starts from ``input_power``, and then sets the level itself."""
    measured: bool = False
    """Whether ``input_power`` was measured, and not declared or assumed."""
    excess_db: float = 0.0
    """How much higher the limit lies than a Gaussian signal would need."""
    full_to_mean: float = 1.0
    """``input_power`` over the mean with weak symbols counted, which get the same noise."""
    best_effort: bool = False
    """Whether a bound that cannot be met gives way to the best EVM that can be had."""
    plain: bool = False
    """Whether it only levels and rounds, as suits a signal that is not on the carriers."""
    plain_backoff_db: float = PLAIN_BACKOFF_DB

    division: Division = field(init=False)
    """How the EVM is spent."""
    mismatches: tuple[str, ...] = field(init=False)
    """Warnings of how this use differs from the one that the calibration was learnt on."""

    def __post_init__(self) -> None:
        design, converter = self.design, self.converter
        demand = Demand(
            converter,
            self.max_evm_db,
            self.max_symbol_evm_db,
            design.band.carriers,
            self.excess_db,
            self.full_to_mean,
            self.best_effort,
            self.calibration,
        )
        if self.plain:
            division = plain_division(design.shapings, demand, self.plain_backoff_db)
        else:
            halfway = design.interpolation.for_converter(converter)
            division = divide(design.costs, design.shapings, halfway, demand)
        settle(self, bits=self.radio.bits if self.radio else self.bits, division=division)
        settle(self, mismatches=self._mismatches())

    def _mismatches(self) -> tuple[str, ...]:
        band, calibration = self.design.band, self.calibration
        if not calibration or band.numerology == _ANY_SIGNAL:
            return ()
        numerology, rate = band.numerology, band.sample_rate
        if not rate and band.ratio != 1:
            rate = calibration.sample_rate or 1.0
            numerology = replace(numerology, sample_rate=rate / band.ratio)
        radio = self.radio.name if self.radio else None
        backoff_db = None if self.plain else self.backoff_db
        lo_offset = band.shift * (rate or 0) / band.fft_len
        return tuple(calibration.check(numerology, rate, radio, backoff_db, lo_offset=lo_offset))

    @property
    def converter(self) -> Radio | None:
        """The steps that the output lies on, if it is rounded."""
        return converter_of(self.bits, self.radio)

    @property
    def steps(self) -> float:
        """The output times this is the converter's integers. It is 0 without rounding."""
        return self.converter.scale if self.converter else 0

    @property
    def crest_db(self) -> float:
        """The limit on the peaks, over the mean power."""
        return self.division.crest_db + self.excess_db * (not self.plain)

    @property
    def gain(self) -> float:
        """The output is the input times this, plus the error."""
        return self.division.limit * 10 ** (-self.crest_db / 20) / math.sqrt(self.input_power)

    @property
    def backoff_db(self) -> float:
        """How far the output's mean power is below full scale."""
        return float(-decibels(self.division.power))

    @property
    def evm_db(self) -> float:
        """The EVM to expect. It lies a little under the bound, since the peaks are random."""
        return float(decibels(self.division.peak_evm + self.division.noise_evm))

    @property
    def symbol_evm_db(self) -> float:
        """The EVM that 999 symbols in 1,000 stay within."""
        return float(decibels(self.division.symbol_evm))

    @property
    def leakage_db(self) -> float:
        """The signal over the rounding noise in the stop band. Without rounding it is infinite."""
        return float(-decibels(self.division.leak)) if self.bits else math.inf

    def figures(self) -> dict[str, float]:
        """The choice in numbers, all finite."""
        names = ("bits", "max_evm_db", "input_power", "gain", "backoff_db", "crest_db", "evm_db")
        more = ("symbol_evm_db",) + ("leakage_db",) * bool(self.bits)
        return {name: getattr(self, name) for name in names + more}

    def setting(self, peaks_only: bool = False) -> _conditioner.Setting:
        """The choice in the form that the stream takes, or without predistortion and rounding."""
        found, searches = self.design.interpolation, _conditioner.Search
        search = (
            searches.ROUGH if found.for_converter(self.converter) is found.rough else searches.FINE
        )
        return self.design.setting(
            self.gain / self.division.limit,
            self.division,
            searches.NONE if self.plain else search,
            None if peaks_only else self.converter,
            None if peaks_only else self.calibration,
        )

    def sentence(self, input_leakage_db: float | None = None) -> str:
        """What it does. Given the input's own leakage, it tells the output's."""
        level = (
            f"a gain of {20 * math.log10(self.gain):.1f} dB puts an input power of "
            f"{self.input_power:.4g} at {self.backoff_db:.1f} dB below full scale"
        )
        if self.plain:
            return level + f"; it is rounded plainly to {self.bits} bits" * bool(self.bits)
        rounding = f"the rounding noise of {self.bits} bits is shaped"
        if not self.bits:
            rounding = "nothing is rounded"
        elif input_leakage_db is None:
            rounding += f" to lie {self.leakage_db:.1f} dB below the signal in the stop band"
        else:
            both_db = -decibels(self.division.leak + 10 ** (-input_leakage_db / 10))
            rounding += f", for a leakage of about {both_db:.1f} dB"
            rounding += ", which the input itself sets" * (input_leakage_db < self.leakage_db)
        return (
            f"{level}; peaks are limited to {self.crest_db:.1f} dB above the mean; {rounding}; "
            f"the EVM is about {self.evm_db:.1f} dB, and 999 symbols in 1,000 stay within "
            f"{self.symbol_evm_db:.1f} dB"
        )

    def __str__(self) -> str:
        return self.sentence()


def choose(
    numerology: Numerology,
    bits: int = 0,
    max_evm_db: float = -30,
    stopband: Any = None,
    input_power: float | None = None,
    max_symbol_evm_db: float | None = None,
    sample_rate: float | None = None,
    radio: Radio | str | None = None,
    calibration: Any = None,
    *,
    lo_offset: float = 0,
    ratio: float | None = None,
    best_effort: bool = False,
) -> Choice:
    """The choice for a declared power or, with None, for a stream that sets its own level.

    See `condition` for the arguments, `occupancy` for ``lo_offset`` and ``ratio``, and `Choice`.
    """
    band = occupancy(numerology, stopband, sample_rate, lo_offset, ratio)
    given = checked_request(numerology, bits, max_evm_db, input_power, max_symbol_evm_db)
    given["calibration"] = calibration_of(calibration)
    return Choice(conditioner_design(band), radio=_named(radio), best_effort=best_effort, **given)


def choose_plain(
    bits: int = 0,
    radio: Radio | str | None = None,
    input_power: float | None = None,
    backoff_db: float = PLAIN_BACKOFF_DB,
) -> Choice:
    """The choice for any signal: its power lies ``backoff_db`` below the limit, and is rounded.

    What would pass the limit is turned down smoothly. The figures of the EVM and the leakage
    mean nothing here.
    """
    given = checked_request(_ANY_SIGNAL, bits, -30, input_power, None)
    design = conditioner_design(occupancy(_ANY_SIGNAL, 96))
    return Choice(design, radio=_named(radio), plain=True, plain_backoff_db=backoff_db, **given)


def checked_request(
    numerology: Numerology, bits: Any, max_evm_db: Any, input_power: Any, max_symbol_evm_db: Any
) -> dict[str, Any]:
    """The fields of a `Choice` that these give, each checked by itself."""
    if max_symbol_evm_db is not None:
        max_symbol_evm_db = _checked_evm("max_symbol_evm_db", max_symbol_evm_db)
    return {
        "input_power": checked_power(
            len(numerology.carriers) if input_power is None else input_power
        ),
        "own_level": input_power is None,
        "max_evm_db": _checked_evm("max_evm_db", max_evm_db),
        "max_symbol_evm_db": max_symbol_evm_db,
        "bits": checked_bits(bits),
    }


def checked_power(input_power: Any) -> float:
    """A mean power that float32 samples can have."""
    power = finite_number("input_power", input_power, positive=True)
    if not POWERS[0] <= power <= POWERS[1]:
        raise ValueError(f"the input's power is {power:g}: scale it to lie between 1e-30 and 1e30")
    return power


def _checked_evm(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real) or not -math.inf < float(value) < 0:
        raise ValueError(f"{name} is {value!r}: use a number of dB below 0, such as -30")
    return float(value)


def _named(radio: Radio | str | None) -> Radio | None:
    return None if radio is None or radio == "" else load_radio(radio)
