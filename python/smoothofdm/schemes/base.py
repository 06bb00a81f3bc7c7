"""What every scheme is, and the two forms that its design can take.

The jump at the start of symbol i is ``d = exp(j 2 pi offset) x[i-1] - Phi x[i]``, and the
samples at that join gain ``T d``. A scheme only designs T.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields
from typing import ClassVar

import numpy as np

from ..numerology import MAX_FFT_LEN, Numerology
from ..values import Array, whole_number


@dataclass(frozen=True)
class CrossFade:
    """``T[t, k] = fade[t] exp(j 2 pi (k + offset) t / fft_len)``."""

    fade: Array


@dataclass(frozen=True)
class LowRank:
    """``T = synthesis[prefix] @ analysis``, of shapes (length, rank) and (rank, carriers).

    A correction that fills its symbol is part of the next jump: ``feedback[prefix]`` takes
    the analysis of one jump to what it adds to the analysis of the next.

    The first ``head`` rows of the synthesis lie before the join, in the symbol that ends there.
    """

    analysis: Array
    synthesis: dict[int, Array]
    feedback: dict[int, Array] = field(default_factory=dict)
    head: int = 0


Design = CrossFade | LowRank


@dataclass(frozen=True, repr=False)
class Scheme(ABC):
    """A way to join OFDM symbols. Its repr is the expression that makes it."""

    name: ClassVar[str]

    @abstractmethod
    def samples(self, numerology: Numerology) -> int:
        """The samples that it alters in the shortest symbol.

        Raises:
            ValueError: If it cannot work on this numerology.
        """

    @abstractmethod
    def design(self, numerology: Numerology) -> Design:
        """The transition for this numerology, in float64."""

    def __repr__(self) -> str:
        given = [f.name for f in fields(self) if getattr(self, f.name) != f.default]
        shown = [f.name for f in fields(self) if f.name in given or f.name == "order"]
        return f"{type(self).__name__}({', '.join(f'{n}={getattr(self, n)!r}' for n in shown)})"


def optional_length(length: object, least: int, most: int = 2 * MAX_FFT_LEN) -> int | None:
    """A scheme's ``length`` parameter, checked as far as it can be without a numerology."""
    return None if length is None else whole_number("length", length, least, most)


def within_prefix(length: int, numerology: Numerology) -> int:
    """``length``, if that many samples fit every prefix."""
    shortest = min(numerology.prefixes)
    if shortest == 0:
        raise ValueError("this scheme works in the prefix and there is none: add one, or use NC")
    if length > shortest:
        raise ValueError(
            f"length {length} is longer than the shortest prefix, so it would reach the data: "
            f"use {shortest} or less"
        )
    return length


def synthesize(columns: Array, length: int, numerology: Numerology) -> Array:
    """The first ``length`` samples of each column of values for the carriers."""
    return numerology.waves(columns.T, np.arange(length)).T


def rising_waves(analysis: Array, head: int, length: int, numerology: Numerology) -> Array:
    """``E @ analysis^H``, where E holds each carrier's own samples round a join.

    Before the join E is negated, because a transition there takes away from the symbol that it
    is in by adding the opposite of the jump.
    """
    waves = numerology.waves(analysis.conj(), np.arange(-head, length)).T
    waves[:head] *= -1
    return waves


def transition_power(analysis: Array, synthesis: Array, waves: Array) -> Array:
    """The mean power at each sample of a transition, over that of plain OFDM.

    It is ``mean_k(|T|^2 + |E - T|^2)``, with the E of `rising_waves`, which gives
    ``waves``. The rows of ``analysis`` are orthonormal.
    """
    excess = (abs(synthesis) ** 2 - (synthesis * waves.conj()).real).sum(axis=1)
    return 1 + 2 * excess / analysis.shape[1]
