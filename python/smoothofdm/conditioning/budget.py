"""Divides the EVM between lower peaks and shaped rounding."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..predistortion import Calibration
from ..radios import Radio
from ..values import Array, decibels
from .interpolation import Halfway
from .noise_shaping import Shapings

CRESTS_DB = np.arange(3, 15, 0.02)
"""The limits to choose from, over the mean power of a Gaussian signal."""

PLAIN_BACKOFF_DB = 11.8
"""With the room for the rounding, that is no more than the usual 12 dB below full scale."""

# The error of the peaks varies from one stretch of data to the next. The noise hardly does.
_PEAK_MARGIN = 10 ** (0.7 / 10)
_NOISE_MARGIN = 10 ** (0.2 / 10)
_WEAK_MARGIN = 0.1  # dB for each dB of full_to_mean: the errors of a few steps' swing are not white

# Room below full scale: for a peak's estimated height, and so many standard deviations of each
# random error. A large jump in the signal is such an error too, as no short filter finds its
# envelope. The room that it needs falls with the filter's reach.
_FIXED_ROOM = 0.002
_DEVIATIONS = 5.5
_JUMP_ROOM = 0.25

# One symbol in 1,000 lies so many deviations above the mean, and more where the law is skewed.
_RARE, _RARE_DEVIATIONS, _NOISE_SKEW = 1e-3, 3.4, 4
_PLANNED_RARE = 7e-4  # where few symbols have any peak, their number is what varies

_FLOAT32_NOISE = 1e-13
_SAME_LEAKAGE_DB = 0.1
_BEST_EFFORT = 10 ** (0.3 / 10)  # over the best EVM, which leaves nothing for shaping


@dataclass(frozen=True, eq=False)
class PeakCosts:
    """What it costs to bring a Gaussian signal down to each of `CRESTS_DB`, as power ratios."""

    error: Array
    """All of the change, over the input."""
    evm: Array
    """What a receiver sees of it, after one complex gain."""
    kept: Array
    """That gain."""

    @classmethod
    def through(cls, crests_db: Array, error: Array, evm: Array, kept: Array) -> "PeakCosts":
        """From a few trials. Lone peaks cost in proportion to erfc(limit), by Rice's formula."""

        def law(crests: Array) -> Array:
            return np.array([math.erfc(limit) for limit in 10 ** (crests / 20)])

        def extended(values: Array) -> Array:
            ratios = np.log(np.maximum(values, 1e-30) / law(crests_db))
            return np.exp(np.interp(CRESTS_DB, crests_db, ratios)) * law(CRESTS_DB)

        return cls(extended(error), extended(evm), 1 - extended(1 - kept))

    def crest_of(self, error: float) -> int:
        """The place in `CRESTS_DB` at which a Gaussian signal has at least this error."""
        return max(int(np.count_nonzero(self.error >= error)) - 1, 0)


@dataclass(frozen=True)
class Demand:
    """What must be met, and how the signal differs from a Gaussian one of steady power.

    Args:
        carriers: Their number. The fewer they are, the more the symbols' errors differ.
        excess_db: The signal needs a limit so much higher, for the same error.
        full_to_mean: Weak symbols make the mean power so many times less than that of the others.
    """

    converter: Radio | None
    max_evm_db: float
    max_symbol_evm_db: float | None
    carriers: int
    excess_db: float = 0
    full_to_mean: float = 1
    best_effort: bool = False
    calibration: Calibration | None = None

    @property
    def step(self) -> float:
        """The converter's, or 0."""
        return 1 / self.converter.scale if self.converter else 0

    @property
    def top(self) -> float:
        """The largest I or Q that the converter takes."""
        return self.converter.steps * self.step if self.converter else 1

    def limit(self, room: Any) -> Any:
        """The limit on the peaks, for an output that stays within ``room``."""
        return self.calibration.limit(room) if self.calibration else room


@dataclass(frozen=True)
class Division:
    """One way to spend the EVM. Full scale is 1, and errors are over the signal's power."""

    crest_db: float
    """The limit over the mean power of a Gaussian signal."""
    shaping: int = 0
    """The place in `Shapings`."""
    room: float = 1
    """What the rounding noise leaves of full scale."""
    limit: float = 1
    """What the peaks are brought down to."""
    power: float = 0
    peak_evm: float = 0
    noise_evm: float = 0
    symbol_evm: float = 0
    """What 999 symbols in 1,000 stay within."""
    leak: float = 0


def divide(costs: PeakCosts, shapings: Shapings, halfway: Halfway, demand: Demand) -> Division:
    """The least leakage within the EVM, and then the most power. ``halfway`` finds the peaks."""
    converter, full_to_mean = demand.converter, demand.full_to_mean
    # Each shaping has a row, and each crest factor a column.
    total, on_carriers, in_stopband = (
        demand.step**2 * noise[: None if converter else 1, None]
        for noise in (shapings.total, shapings.on_carriers, shapings.in_stopband)
    )
    relative = 10 ** (-CRESTS_DB / 10)
    doubt = np.maximum(
        _DEVIATIONS * halfway.error * np.sqrt(relative / 2), _JUMP_ROOM / len(halfway.taps)
    )
    room = (demand.top - _FIXED_ROOM - np.hypot(doubt, _DEVIATIONS * np.sqrt(total / 2))).clip(1e-6)
    limit = demand.limit(room)
    power = limit**2 * relative * costs.kept / 10 ** (demand.excess_db / 10)
    peak_evm, noise_evm = costs.evm, full_to_mean * on_carriers / power + _FLOAT32_NOISE

    planned_noise = _NOISE_MARGIN * full_to_mean**_WEAK_MARGIN * noise_evm
    evm = _PEAK_MARGIN * peak_evm + planned_noise
    allowed = _within(evm, demand.max_evm_db, "an EVM", demand)
    symbol_evm = _rare_error(full_to_mean * peak_evm, noise_evm, demand.carriers)
    if (bound_db := demand.max_symbol_evm_db) is not None:
        planned = _rare_error(
            _PEAK_MARGIN * full_to_mean * peak_evm, planned_noise, demand.carriers, _PLANNED_RARE
        )
        allowed = _within(np.where(allowed, planned, np.inf), bound_db, "a symbol's EVM", demand)
    if demand.calibration:
        in_stopband = in_stopband + demand.calibration.intermodulation * (total - in_stopband)
    leak = np.maximum(full_to_mean * in_stopband / power, _FLOAT32_NOISE)
    allowed &= leak <= leak[allowed].min() * 10 ** (_SAME_LEAKAGE_DB / 10)
    best = shaping, crest = divmod(int(np.argmax(power * allowed)), len(CRESTS_DB))
    errors = peak_evm[crest], noise_evm[best], symbol_evm[best], leak[best]
    figures = map(float, (room[best], limit[best], power[best], *errors))
    return Division(float(CRESTS_DB[crest]), shaping, *figures)


def plain_division(shapings: Shapings, demand: Demand, backoff_db: float) -> Division:
    """White rounding noise, and no peaks to lower."""
    room = max(demand.top - _FIXED_ROOM - demand.step, demand.top / 2)
    limit = float(demand.limit(room))
    power = limit**2 * 10 ** (-backoff_db / 10)
    noise, leak = (
        float(demand.step**2 * share[0] / power + _FLOAT32_NOISE)
        for share in (shapings.on_carriers, shapings.in_stopband)
    )
    return Division(backoff_db, 0, room, limit, power, 0, noise, noise, leak)


def _within(errors: Array, bound_db: float, what: str, demand: Demand) -> Array:
    """Which of the errors meet a bound. If none does, that is a ValueError."""
    bound, least = 10 ** (bound_db / 10), errors.min()
    if demand.best_effort:
        bound = max(bound, _BEST_EFFORT * least)
    if least > bound:
        raise ValueError(_beyond_reach(what, demand, bound_db, least))
    return np.asarray(errors <= bound)


def _rare_error(peak_evm: Array, noise_evm: Array, carriers: int, rare: float = _RARE) -> Array:
    """The error that one symbol in 1,000 passes, from the means at each of `CRESTS_DB`.

    Peaks come at random, at Rice's rate. Each passes the limit by an exponential amount, and costs
    its square. A bad symbol has many peaks, or one high one, or more than its share of the noise.
    """
    heights = 10 ** (CRESTS_DB / 20)
    peaks = carriers * math.sqrt(math.pi / 3) * heights * np.exp(-(heights**2))
    many = _RARE_DEVIATIONS * np.sqrt(6 / peaks) * (peaks > rare)
    one_high = np.log(np.maximum(peaks / rare, 1)) ** 2 / (2 * peaks)
    noise = _RARE_DEVIATIONS / math.sqrt(carriers) + _NOISE_SKEW / carriers
    beyond = np.hypot(peak_evm * np.hypot(many, one_high), noise_evm * noise)
    return np.asarray(peak_evm + noise_evm + beyond)


def _beyond_reach(what: str, demand: Demand, bound_db: float, least: float) -> str:
    best = math.ceil(10 * decibels(least)) / 10
    samples = f"{demand.converter.bits} bits" if demand.converter else "float32 samples"
    samples += " at the calibration's level" * bool(demand.calibration)
    if best >= 0:
        return f"with {samples} the rounding noise is stronger than the signal: use more bits"
    return (
        f"{what} of {bound_db:g} dB cannot be met with {samples}: "
        f"the best that can be had is {best:.1f} dB"
    )
