"""The generalised memory polynomial, which serves as a predistorter and as an amplifier's model."""

import numbers
from dataclasses import dataclass

import numpy as np

from .. import _predistorter
from ..values import Array, settle, whole_number

REACH = _predistorter.REACH
"""The samples that a polynomial may read on each side."""

_MOST_BRANCHES = 128
_LARGEST_COEFFICIENT = 100
_LARGEST_FAULT = 0.3  # an image or a carrier of -10 dB is no fault of a working modulator
_LOWEST_LEVEL = 1e-4
_NO_CEILING = 1e15


@dataclass(frozen=True)
class Branch:
    """``x[n - delay]`` times a Chebyshev series in the amplitude of ``x[n - envelope_delay]``."""

    delay: int
    envelope_delay: int
    coefficients: tuple[complex, ...]

    def __post_init__(self) -> None:
        whole_number(
            "a branch's degree", len(self.coefficients) - 1, 0, _predistorter.HIGHEST_DEGREE
        )
        settle(
            self,
            delay=whole_number("delay", self.delay, -REACH, REACH),
            envelope_delay=whole_number("envelope_delay", self.envelope_delay, -REACH, REACH),
            coefficients=tuple(
                _bounded("a coefficient", value, _LARGEST_COEFFICIENT)
                for value in self.coefficients
            ),
        )


@dataclass(frozen=True, repr=False)
class Polynomial:
    """``u = x + the sum of the branches``, and then ``u + image * conj(u) + carrier``.

    The series span the amplitudes from 0 to ``level``, and are constant beyond.
    """

    level: float
    branches: tuple[Branch, ...] = ()
    image: complex = 0j
    carrier: complex = 0j

    def __post_init__(self) -> None:
        whole_number("the number of branches", len(self.branches), 0, _MOST_BRANCHES)
        settle(
            self,
            level=number_within("level", self.level, _LOWEST_LEVEL, 1),
            branches=tuple(self.branches),
            image=_bounded("image", self.image, _LARGEST_FAULT),
            carrier=_bounded("carrier", self.carrier, _LARGEST_FAULT),
        )

    def correction(self, ceiling: float = _NO_CEILING) -> _predistorter.Correction:
        """The native form, whose output never passes ``ceiling``."""
        branches = [
            _predistorter.Branch(branch.delay, branch.envelope_delay, branch.coefficients)
            for branch in self.branches
        ]
        return _predistorter.Correction(branches, self.level, self.image, self.carrier, ceiling)

    def __call__(self, samples: Array) -> Array:
        """As many complex64 samples, for a signal between silences."""
        predistorter = _predistorter.Predistorter()
        predistorter.set(self.correction())
        return predistorter.apply(np.require(samples, np.complex64, ["C", "A"]))

    def cyclic(self, period: Array) -> Array:
        """The same for one period of a signal that repeats."""
        return self(np.pad(period, REACH, "wrap"))[REACH:-REACH]

    def __repr__(self) -> str:
        count = sum(len(branch.coefficients) for branch in self.branches)
        return f"<Polynomial of {count} coefficients, up to a level of {self.level:.3g}>"


def number_within(name: str, value: object, low: float, high: float) -> float:
    """``value`` as a float from ``low`` to ``high``."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and low <= value <= high:  # type: ignore[operator]
        return float(value)
    raise ValueError(f"{name} is {value!r:.40}: use a number from {low:g} to {high:g}")


def _bounded(name: str, value: object, most: float) -> complex:
    if isinstance(value, numbers.Complex) and abs(complex(value)) <= most:
        return complex(value)
    raise ValueError(f"{name} is {value!r:.40}: use a number whose magnitude is {most:g} or less")
