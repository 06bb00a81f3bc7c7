"""Ratios of speed, taken in turns so that both sides meet the same machine."""

import statistics
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

Rate = Callable[[], float]
"""Runs something briefly, and returns its samples per second."""


@dataclass(frozen=True)
class Comparison:
    """Medians over the rounds."""

    ratio: float
    ours: float
    theirs: float

    def __str__(self) -> str:
        return f"{self.ratio:.2f}x ({self.ours / 1e6:.0f} / {self.theirs / 1e6:.0f})"


def cpu_rate(top: Any, sink: Any, seconds: float) -> float:
    """A running flowgraph's samples into a sink for each second of CPU time. It is then stopped."""
    first, start = sink.nitems_read(0), time.process_time()
    time.sleep(seconds)
    count, spent = sink.nitems_read(0) - first, time.process_time() - start
    top.stop()
    top.wait()
    return count / spent


def compare(ours: Rate, theirs: Rate, rounds: int) -> Comparison:
    """The median of the ratios, and of each rate."""
    return _medians((ours(), theirs()) for _ in range(rounds))


def in_turns(measures: Mapping[str, Callable[[], float]], rounds: int) -> dict[str, Comparison]:
    """Each against the first."""
    rows = [[measure() for measure in measures.values()] for _ in range(rounds)]
    return {name: _medians((row[i], row[0]) for row in rows) for i, name in enumerate(measures)}


def _medians(pairs: Iterable[tuple[float, float]]) -> Comparison:
    return Comparison(*map(statistics.median, zip(*((a / b, a, b) for a, b in pairs), strict=True)))


def print_row(*cells: object) -> None:
    """A line of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(title: str, *cells: str) -> None:
    """The title and the head of a Markdown table."""
    print(f"\n{title}\n")
    print_row(*cells)
    print("|" + "---|" * len(cells))
