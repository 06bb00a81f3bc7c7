"""Divides the EVM between lower peaks and shaped rounding."""

import math
from dataclasses import dataclass

import numpy as np

from ..values import Array, decibels
from .interpolation import Halfway
from .noise_shaping import Shapings
from .rounding import steps_of

CRESTS_DB = np.arange(3, 15, 0.02)
"""The limits to choose from, over the mean power of a Gaussian signal."""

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

_FLOAT32_NOISE = 1e-13
_SAME_LEAKAGE_DB = 0.1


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
class Division:
    """One way to spend the EVM. Full scale is 1, and errors are over the signal's power."""

    crest: int
    """The place in `CRESTS_DB`."""
    shaping: int
    """The place in `Shapings`."""
    limit: float
    """What the peaks are brought down to."""
    power: float
    peak_evm: float
    noise_evm: float
    leak: float


def divide(
    costs: PeakCosts,
    shapings: Shapings,
    bits: int,
    max_evm_db: float,
    halfway: Halfway,
    excess_db: float = 0,
    full_to_mean: float = 1,
) -> Division:
    """The least leakage within the EVM, and then the most power.

    Args:
        halfway: The filter that finds the peaks.
        excess_db: The signal needs a limit so much higher than a Gaussian one, for the same error.
        full_to_mean: Weak symbols make the mean power so many times less than that of the others.
    """
    # Each shaping has a row, and each crest factor a column.
    step = 1 / steps_of(bits) if bits else 0.0
    total, on_carriers, in_stopband = (
        step**2 * noise[: None if bits else 1, None]
        for noise in (shapings.total, shapings.on_carriers, shapings.in_stopband)
    )
    relative = 10 ** (-CRESTS_DB / 10)
    doubt = np.maximum(
        _DEVIATIONS * halfway.error * np.sqrt(relative / 2), _JUMP_ROOM / len(halfway.taps)
    )
    limit = (1 - _FIXED_ROOM - np.hypot(doubt, _DEVIATIONS * np.sqrt(total / 2))).clip(1e-6)
    power = limit**2 * relative * costs.kept / 10 ** (excess_db / 10)
    peak_evm, noise_evm = costs.evm, full_to_mean * on_carriers / power + _FLOAT32_NOISE

    evm = _PEAK_MARGIN * peak_evm + _NOISE_MARGIN * full_to_mean**_WEAK_MARGIN * noise_evm
    allowed = evm <= 10 ** (max_evm_db / 10)
    if not allowed.any():
        raise ValueError(_beyond_reach(bits, max_evm_db, decibels(evm.min())))
    leak = np.maximum(full_to_mean * in_stopband / power, _FLOAT32_NOISE)
    allowed &= leak <= leak[allowed].min() * 10 ** (_SAME_LEAKAGE_DB / 10)
    best = shaping, crest = divmod(int(np.argmax(power * allowed)), len(CRESTS_DB))
    figures = (limit[best], power[best], peak_evm[crest], noise_evm[best], leak[best])
    return Division(crest, shaping, *map(float, figures))


def _beyond_reach(bits: int, max_evm_db: float, best_db: float) -> str:
    best = math.ceil(10 * best_db) / 10
    if best >= 0:
        return f"with {bits} bits the rounding noise is stronger than the signal: use more bits"
    samples = f"{bits} bits" if bits else "float32 samples"
    return (
        f"an EVM of {max_evm_db:g} dB cannot be met with {samples}: "
        f"the best that can be had is {best:.1f} dB"
    )
