"""Ratios of speed, taken in turns so that both sides meet the same machine."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass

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


def compare(ours: Rate, theirs: Rate, rounds: int) -> Comparison:
    """The median of the ratios, and of each rate."""
    pairs = [(ours(), theirs()) for _ in range(rounds)]
    return Comparison(*map(statistics.median, zip(*((a / b, a, b) for a, b in pairs), strict=True)))


def print_row(*cells: object) -> None:
    """A line of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(title: str, *cells: str) -> None:
    """The title and the head of a Markdown table."""
    print(f"\n{title}\n")
    print_row(*cells)
    print("|" + "---|" * len(cells))
