"""The version, array types, and the checks that every frozen value makes of its parameters."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

VERSION = "1.2.0"

Array = NDArray[Any]


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """``value`` as an int from ``low`` to ``high``. GRC's sliders may send 3.0 for 3."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number: Any = value
        if low <= number <= high and number == int(number):
            return int(number)
    raise ValueError(f"{name} is {value!r}: use a whole number from {low} to {high}")


def finite_number(name: str, value: object, *, positive: bool = False) -> float:
    """``value`` as a float that is not negative or, if ``positive``, is above zero."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (number > 0 if positive else number >= 0):
            return number
    bound = "above 0" if positive else "of 0 or more"
    raise ValueError(f"{name} is {value!r}: use a finite number {bound}")


def settle(frozen: object, **fields: object) -> None:
    """Store the checked form of a frozen dataclass's fields, from its ``__post_init__``."""
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)


def decibels(power: Any) -> Any:
    """A power ratio in dB. Zero gives -300, so that every figure can be written as JSON."""
    return 10 * np.log10(np.maximum(power, 1e-30))


def rate_text(rate: Any) -> str:
    """A sample rate for a message."""
    return f"{rate / 1e6:.6g} MS/s" if rate >= 1e6 else f"{rate / 1e3:.6g} kS/s"
