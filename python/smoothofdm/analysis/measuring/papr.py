"""The power and the peak-to-average power ratio of a signal, while it is on."""

import numpy as np
from numpy.typing import ArrayLike

from ...values import Array, decibels

_STEP_DB = 0.01
_LOWEST_DB, _HIGHEST_DB = -300, 300
_STEPS = round((_HIGHEST_DB - _LOWEST_DB) / _STEP_DB)
_OFF_DB = 14  # a stretch this far below the signal is a gap
_WINDOW = 32


class PowerHistogram:
    """The distribution of power over any number of samples, in constant memory.

    Gaps do not count. A sample lies in one if the mean power over the ``window`` samples before
    it, or over those after it, is 14 dB below the signal's.
    """

    def __init__(self, window: int = _WINDOW) -> None:
        self._window = window
        self._counts = np.zeros(_STEPS, np.int64)
        # The same samples and their energy, by the power of their surroundings.
        self._surrounded, self._energies = np.zeros(_STEPS, np.int64), np.zeros(_STEPS)

    def add(self, samples: ArrayLike) -> None:
        """Take more samples. They must be finite."""
        power = np.abs(samples).ravel().astype(float) ** 2
        self._counts += np.bincount(_steps(power), minlength=_STEPS)
        surroundings = _steps(_surroundings(power, self._window))
        self._surrounded += np.bincount(surroundings, minlength=_STEPS)
        self._energies += np.bincount(surroundings, power, _STEPS)

    @property
    def count(self) -> int:
        """The samples at which the signal is on."""
        return int(self._surrounded[_least_on(self._energies) :].sum())

    @property
    def power(self) -> float:
        """Their mean power."""
        return float(self._energies[_least_on(self._energies) :].sum() / max(self.count, 1))

    def papr_db(self, probability: float = 1e-4) -> float:
        """The power that this share of those samples exceeds, over their mean power."""
        if not self.power:
            raise ValueError("there is no PAPR: the signal is silent")
        below = np.cumsum(self._counts)
        step = np.searchsorted(below, below[-1] - probability * self.count)
        return float(_LOWEST_DB + (step + 0.5) * _STEP_DB - decibels(self.power))


def papr_db(samples: ArrayLike, probability: float = 1e-4) -> float:
    """`PowerHistogram.papr_db` for one array."""
    histogram = PowerHistogram()
    histogram.add(samples)
    return histogram.papr_db(probability)


def signal_on(samples: Array) -> Array:
    """Whether `PowerHistogram` would count each of these samples."""
    power = abs(samples).astype(float) ** 2
    surroundings = _steps(_surroundings(power, _WINDOW))
    return surroundings >= _least_on(np.bincount(surroundings, power))


def _steps(power: Array) -> Array:
    return ((decibels(power) - _LOWEST_DB) / _STEP_DB).clip(0, _STEPS - 1).astype(int)


def _surroundings(power: Array, window: int) -> Array:
    """The lesser of the mean powers up to each sample and from it on: sharp at a burst's ends."""
    if not len(power):
        return power
    sums = np.cumsum(np.pad(power, (window, window - 1), "symmetric"))
    means = (sums[window:] - sums[:-window]) / window
    return np.minimum(means[: len(power)], means[window - 1 :])


def _least_on(energies: Array) -> int:
    """The lowest step that is no gap. The signal's is where half of the energy lies above."""
    totals = np.cumsum(energies)
    return max(int(np.searchsorted(totals, totals[-1] / 2)) - round(_OFF_DB / _STEP_DB), 0)
