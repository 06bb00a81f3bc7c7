from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

from ._kernels import Stream
from ._predistorter import Correction

STEP_LEN: int
WATCHED_SPANS: list[float]

class Interpolators:
    def __init__(
        self,
        halfway: Sequence[float],
        rough: Sequence[float],
        close: Sequence[Sequence[float]],
        screen: float,
    ) -> None: ...

class Pulse:
    def __init__(self, shapes: NDArray[Any], repairs: NDArray[Any]) -> None: ...

class Fader:
    def __init__(self, window: Sequence[float]) -> None: ...

class Steps:
    def __init__(self, scale: float, most: float, up: float, down: float) -> None: ...

class Rounder:
    def __init__(self, steps: Steps, filters: Sequence[Sequence[complex]]) -> None: ...

class Search:
    NONE: Search
    ROUGH: Search
    FINE: Search

class Setting:
    def __init__(
        self,
        gain: float,
        ceiling: float,
        loud: float,
        limit: float,
        wary: float,
        search: Search,
        rounder: Rounder,
        correction: Correction | None,
    ) -> None: ...

class Verdict:
    def __init__(
        self,
        wanted: int = 0,
        limits: Sequence[float] = ...,
        review: int = 0,
        setting: Setting | None = None,
        afresh: bool = False,
    ) -> None: ...

class LevelMeter:
    def __init__(self, stretch_len: int) -> None: ...
    def add(self, samples: NDArray[Any]) -> None: ...
    @property
    def power(self) -> float: ...
    @property
    def full_to_mean(self) -> float: ...
    @property
    def samples(self) -> int: ...

class Conditioner(Stream):
    def __init__(
        self,
        filters: Interpolators,
        pulse: Pulse,
        fader: Fader,
        meter: LevelMeter,
        setting: Setting,
        opening_len: int,
    ) -> None: ...
    def change(self, setting: Setting) -> None: ...
    def set_judge(
        self, judge: Callable[[NDArray[Any], float, bool, bool], Verdict], hold_len: int
    ) -> None: ...
    def end_hold(self) -> None: ...
    def set_loop(self, first: int, period: int) -> None: ...
    @property
    def meter(self) -> LevelMeter: ...
    @property
    def energies(self) -> tuple[float, float, float, float]: ...
    def forget(self) -> None: ...
