from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import NDArray

NON_FINITE: int
FOREIGN: int

class Layout:
    def __init__(self, fft_len: int, prefixes: Sequence[int]) -> None: ...

class Transition:
    @staticmethod
    def cross_fade(fade: Sequence[float]) -> Transition: ...
    @staticmethod
    def low_rank(
        lead: int,
        analysis: NDArray[Any],
        synthesis: Mapping[int, NDArray[Any]],
        feedback: Mapping[int, NDArray[Any]],
    ) -> Transition: ...

class Projection:
    def __init__(
        self,
        bins: Sequence[int],
        ending: NDArray[Any],
        opening: Mapping[int, NDArray[Any]],
        synthesis: Mapping[int, NDArray[Any]],
    ) -> None: ...

class Kernel:
    @property
    def input_len(self) -> int: ...
    @property
    def output_len(self) -> int: ...
    def tail_len(self, symbols: int) -> int: ...
    @property
    def place(self) -> int: ...
    def work(self, source: NDArray[Any], target: NDArray[Any]) -> tuple[int, int, int]: ...
    def finish(self, target: NDArray[Any]) -> int: ...
    def restart(self) -> None: ...

class Joiner(Kernel):
    def set_transition(self, transition: Transition) -> None: ...

class Smoother(Joiner):
    def __init__(self, layout: Layout, transition: Transition) -> None: ...

class Modulator(Joiner):
    def __init__(self, layout: Layout, transition: Transition, shift: bool) -> None: ...

class NcPrecoder(Kernel):
    def __init__(self, layout: Layout, projection: Projection) -> None: ...

class NcReceiver(Kernel):
    def __init__(
        self, layout: Layout, projection: Projection, points: Sequence[complex], iterations: int
    ) -> None: ...
