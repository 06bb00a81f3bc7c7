"""The peak-to-average power ratio."""

import numpy as np
from numpy.typing import ArrayLike

from ..values import decibels

_STEP_DB = 0.01
_LOWEST_DB, _HIGHEST_DB = -300, 300


class PowerHistogram:
    """The distribution of power over any number of samples, in constant memory."""

    def __init__(self) -> None:
        self._counts = np.zeros(round((_HIGHEST_DB - _LOWEST_DB) / _STEP_DB), np.int64)
        self._energy = 0.0

    def add(self, samples: ArrayLike) -> None:
        """Take more samples. They must be finite."""
        power = np.abs(samples).ravel().astype(float) ** 2
        steps = ((decibels(power) - _LOWEST_DB) / _STEP_DB).clip(0, len(self._counts) - 1)
        self._counts += np.bincount(steps.astype(int), minlength=len(self._counts))
        self._energy += power.sum()

    def papr_db(self, probability: float = 1e-4) -> float:
        """The power that this share of the samples exceeds, over the mean power."""
        if not self._energy:
            raise ValueError("there is no PAPR: the signal is silent")
        below = np.cumsum(self._counts)
        step = np.searchsorted(below, (1 - probability) * below[-1])
        return float(_LOWEST_DB + (step + 0.5) * _STEP_DB - decibels(self._energy / below[-1]))


def papr_db(samples: ArrayLike, probability: float = 1e-4) -> float:
    """`PowerHistogram.papr_db` for one array."""
    histogram = PowerHistogram()
    histogram.add(samples)
    return histogram.papr_db(probability)
