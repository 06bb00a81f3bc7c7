from typing import Any

from numpy.typing import NDArray

from ._kernels import Stream

class Resampler(Stream):
    def __init__(self, up: int, down: int, taps: NDArray[Any], step: int) -> None: ...
    def change(self, other: Resampler) -> None: ...
