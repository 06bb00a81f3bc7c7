"""A radio, as the block before its sink must know it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..values import Array, finite_number, rate_text, settle, whole_number

# More than float32 loses in our product and the driver's, and far less than a step of 16 bits.
_HAIR = 2.0**-22


@dataclass(frozen=True)
class Radio:
    """A converter's steps, its driver's scale, and the sample rates that it takes.

    Args:
        name: What messages call it.
        steps: The largest integer to send, of either sign: 2047 for 12 bits.
        scale: The steps that the driver makes of 1.0. None is the same as ``steps``.
        floors: Whether values between two steps go down, as when low bits are dropped.
            Otherwise they may be rounded, or truncated toward zero.
        min_rate: The lowest sample rate, in S/s.
        max_rate: The highest.
        rate_step: Every rate is a multiple of this. With 0 there is no such rule.
    """

    name: str
    steps: int
    scale: float = None  # type: ignore[assignment]
    floors: bool = False
    min_rate: float = 0.0
    max_rate: float = math.inf
    rate_step: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise ValueError(f"name is {self.name!r}: give the radio a name, then its steps")
        steps = whole_number("steps", self.steps, 1, 32767)
        scale = finite_number("scale", steps if self.scale is None else self.scale, positive=True)
        if scale < steps:
            raise ValueError(f"a scale of {scale:g} puts step {steps} beyond a full scale of 1")
        settle(self, steps=steps, scale=scale, floors=bool(self.floors))
        for field in ("min_rate", "max_rate", "rate_step"):
            if (field, getattr(self, field)) != ("max_rate", math.inf):
                settle(self, **{field: finite_number(field, getattr(self, field))})
        if not max(self.min_rate, 1e-9) <= self.nearest_rate(1.0) <= self.max_rate:
            raise ValueError(f"min_rate, max_rate and rate_step leave {self.name} no rate")

    @staticmethod
    def preset(name: str) -> Radio:
        """One of the built-in radios, by its name in any case."""
        from .catalog import load_radio

        return load_radio(name)

    @property
    def bits(self) -> int:
        """The bits that hold its steps and their sign."""
        return self.steps.bit_length() + 1

    @property
    def step_sizes(self) -> tuple[float, float]:
        """What a positive and a negative integer are multiplied by, in float32, to be sent.

        Each is a hair off 1 / ``scale``, to the side from which the driver lands on the integer.
        """
        down = 1 - _HAIR if self.floors else 1 + _HAIR
        return float(np.float32((1 + _HAIR) / self.scale)), float(np.float32(down / self.scale))

    def floats(self, integers: ArrayLike) -> Array:
        """The float32 values that the driver turns into these integers, limited to the steps."""
        whole = np.clip(np.asarray(integers, np.float32), -self.steps, self.steps)
        up, down = map(np.float32, self.step_sizes)
        return np.clip(whole * (np.where(whole > 0, up, down) if self.floors else up), -1, 1)

    def integers(self, floats: ArrayLike) -> Array:
        """The nearest steps to real values, as int16. It undoes `floats`."""
        nearest = np.rint(np.asarray(floats, np.float32) * np.float32(self.scale))
        return np.asarray(np.clip(nearest, -self.steps, self.steps), np.int16)

    def nearest_rate(self, rate: float) -> float:
        """The sample rate nearest to ``rate`` that the radio takes."""
        step = self.rate_step
        if not step:
            return min(max(rate, self.min_rate), self.max_rate)
        multiple = min(round(rate / step), np.floor(self.max_rate / step))
        return float(step * max(multiple, math.ceil(self.min_rate / step), 1))

    def takes(self, rate: float) -> bool:
        """Whether it runs at this sample rate."""
        return math.isclose(self.nearest_rate(rate), rate, rel_tol=1e-9)

    def checked_rate(self, rate: float) -> float:
        """``rate`` as a float, if the radio takes it. The error names the nearest that it does."""
        rate = finite_number("the sample rate", rate, positive=True)
        if self.takes(rate):
            return rate
        rule = f"multiples of {rate_text(self.rate_step)}" if self.rate_step else "rates"
        if self.min_rate:
            rule += f" from {rate_text(self.min_rate)}"
        if self.max_rate < math.inf:
            rule += f" up to {rate_text(self.max_rate)}"
        raise ValueError(
            f"{self.name} does not take {rate_text(rate)}: the nearest rate is "
            f"{rate_text(self.nearest_rate(rate))} (it takes {rule})"
        )
