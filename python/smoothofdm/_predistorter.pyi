from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

REACH: int
HIGHEST_DEGREE: int

class Branch:
    def __init__(
        self, delay: int, envelope_delay: int, coefficients: Sequence[complex]
    ) -> None: ...

class Correction:
    def __init__(
        self,
        branches: Sequence[Branch],
        level: float,
        image: complex,
        carrier: complex,
        ceiling: float,
    ) -> None: ...

class Predistorter:
    def __init__(self) -> None: ...
    def set(self, correction: Correction | None) -> None: ...
    def glide_to(self, correction: Correction | None) -> None: ...
    def apply(self, samples: NDArray[Any], on: NDArray[Any] | None = None) -> NDArray[Any]: ...
