from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

class CarrierWatch:
    def __init__(self, taps: Sequence[complex], share: float, level: float) -> None: ...
    def scan(self, samples: NDArray[Any]) -> int | None: ...
    @property
    def span(self) -> int: ...
