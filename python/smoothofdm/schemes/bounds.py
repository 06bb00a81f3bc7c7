"""What a least-squares transition may not exceed, and the ridge that keeps it within that.

A ridge adds ``|R T|^2`` to the leakage. The design finds the least multiple of it that holds the
bounds, and then R is reshaped to weigh more where a bound binds, and less elsewhere.
"""

import numpy as np

from ..numerology import Numerology
from ..values import Array
from .base import rising_waves, transition_power
from .timing import TimingErrors, carrier_kernel


class Overshoot:
    """A bound on the mean power at each sample, over that of plain OFDM. R is diagonal."""

    stride = 1  # how many half decades of the ridge a search may step over

    def __init__(self, analysis: Array, waves: Array, max_power: float) -> None:
        self._analysis, self._waves, self._max_power = analysis, waves, max_power
        self._shape = np.ones(len(waves))

    def holds(self, transition: Array, room: float = 1) -> bool:
        """Whether a transition takes at most this share of what the bound allows."""
        return bool(self._power(transition).max() <= room * self._max_power + (1 - room) + 1e-9)

    def whitened(self, system: Array) -> Array:
        """``system @ inv(R)``."""
        return system / self._shape

    def restored(self, directions: Array) -> Array:
        """``inv(R) @ directions``."""
        return directions / self._shape[:, None]

    def reshape(self, transition: Array) -> None:
        """Learn from a transition that holds the bound."""
        self._shape *= self._strain(transition) ** 0.7
        self._shape = np.maximum(self._shape / self._shape.max(), 1e-3)

    def _power(self, transition: Array) -> Array:
        return transition_power(self._analysis, transition, self._waves)

    def _strain(self, transition: Array) -> Array:
        # The power at a sample is at least 1/2, which it has half-way through a fade.
        return np.maximum((self._power(transition) - 0.5) / (self._max_power - 0.5), 0.1)


class OvershootAndEvm(Overshoot):
    """Also a bound on the squared EVM at every timing, for rows t = -length .. length - 1.

    ``|R T|^2`` is a weighted sum of the power at each sample and of the error at each timing.
    """

    stride = 4

    def __init__(
        self, numerology: Numerology, analysis: Array, length: int, max_power: float, max_evm: float
    ) -> None:
        super().__init__(analysis, rising_waves(analysis, length, length, numerology), max_power)
        self._numerology, self._max_evm = numerology, max_evm
        self._errors = TimingErrors(numerology, analysis, length, length)
        times = np.arange(length)
        self._on_carriers = numerology.fft_len * carrier_kernel(numerology, times[:, None] - times)
        self._weights = np.full(len(numerology.timings), 1 / len(numerology.timings))
        self._weights[[0, -1]] += 0.2  # the two ends see most of one side
        self._shape *= 0.2 * max_evm**0.25  # a first guess: the tighter the EVM, the more it binds
        self._factor()

    def holds(self, transition: Array, room: float = 1) -> bool:
        return super().holds(transition, room) and self._evm(transition).max() <= room

    def whitened(self, system: Array) -> Array:
        return system @ self._inverse

    def restored(self, directions: Array) -> Array:
        return self._inverse @ directions

    def reshape(self, transition: Array) -> None:
        self._weights *= np.maximum(self._evm(transition), 0.01)
        self._shape *= self._strain(transition)
        largest = max(self._weights.sum(), self._shape.max() ** 2)
        self._weights /= largest
        self._shape = np.maximum(self._shape / np.sqrt(largest), 1e-5)
        self._factor()

    def _evm(self, transition: Array) -> Array:
        return self._errors(dict.fromkeys(self._numerology.prefixes, transition)) / self._max_evm

    def _factor(self) -> None:
        length, early = len(self._on_carriers), np.array(self._numerology.timings)
        times = np.arange(length)[:, None]
        seen = times - length < -early, times >= min(self._numerology.prefixes) - early
        inverses = []
        for side, shape in zip(seen, np.split(self._shape, 2), strict=True):
            # The timings that see two rows are those that see the one nearer to the join.
            weights = side @ self._weights
            ridge = self._on_carriers * np.minimum.outer(weights, weights) + np.diag(shape**2)
            inverses.append(np.linalg.inv(np.linalg.cholesky(ridge).conj().T))
        apart = np.zeros((length, length))
        self._inverse = np.block([[inverses[0], apart], [apart, inverses[1]]])
