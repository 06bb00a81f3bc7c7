from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import NDArray

NON_FINITE: int
FOREIGN: int
SHORT_PREFIX: int
OWN_WINDOW: int
FILTERED: int
EXCERPT: int
FOUND_SYMBOL: int
SHAPED: int
NO_GAIN: int
NOISY: int
SMOOTHED: int
UNRECOGNISED: int

class Layout:
    def __init__(
        self, fft_len: int, prefixes: Sequence[int], offset: float = 0, bandwidth: float = 1
    ) -> None: ...

class Transition:
    @staticmethod
    def cross_fade(fade: Sequence[float], weight: Sequence[complex] = ()) -> Transition: ...
    @staticmethod
    def low_rank(
        lead: int,
        analysis: NDArray[Any],
        synthesis: Mapping[int, NDArray[Any]],
        feedback: Mapping[int, NDArray[Any]],
        head: NDArray[Any] | None = None,
        weight: Sequence[complex] = (),
    ) -> Transition: ...
    def judged_by(
        self, window: Sequence[float], weights: Sequence[float], gain_db: float
    ) -> Transition: ...

class Projection:
    def __init__(
        self,
        bins: Sequence[int],
        ending: NDArray[Any],
        opening: Mapping[int, NDArray[Any]],
        synthesis: Mapping[int, NDArray[Any]],
    ) -> None: ...

class Stream:
    def work(
        self, source: NDArray[Any], target: NDArray[Any], keep_gil: bool = False
    ) -> tuple[int, int, int]: ...
    @property
    def ready(self) -> int: ...
    @property
    def holding(self) -> bool: ...
    def flush(self) -> None: ...
    def open_burst(self) -> None: ...
    def close_burst(self) -> None: ...
    @property
    def head_len(self) -> int: ...
    def plain_len(self, samples: int) -> int: ...
    def burst_len(self, samples: int) -> int: ...
    def restart(self) -> None: ...

class SymbolStream(Stream):
    def take_faults(self) -> int: ...
    def take_excerpts(self, all: bool) -> list[tuple[NDArray[Any], bool, bool]]: ...

class Joiner(SymbolStream):
    def set_transition(self, transition: Transition) -> None: ...

class Smoother(Joiner):
    def __init__(
        self, layout: Layout, transition: Transition, excerpt_len: int = 0, preamble_len: int = 0
    ) -> None: ...
    @property
    def symbols(self) -> int: ...
    @property
    def smoothed(self) -> int: ...
    @property
    def first_symbol(self) -> int: ...

class Modulator(Joiner):
    def __init__(self, layout: Layout, transition: Transition, shift: bool) -> None: ...

class NcPrecoder(SymbolStream):
    def __init__(self, layout: Layout, projection: Projection) -> None: ...

class NcReceiver(SymbolStream):
    def __init__(
        self, layout: Layout, projection: Projection, points: Sequence[complex], iterations: int
    ) -> None: ...
