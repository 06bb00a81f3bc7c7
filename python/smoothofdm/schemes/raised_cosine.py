"""The rolloff of GNU Radio's OFDM Cyclic Prefixer."""

from dataclasses import dataclass

import numpy as np

from ..numerology import Numerology
from ..values import settle
from .base import CrossFade, Scheme, optional_length, within_prefix


@dataclass(frozen=True, repr=False)
class RaisedCosine(Scheme):
    """A cross-fade from each symbol to the next, as the Cyclic Prefixer's rolloff makes it.

    Args:
        length: The rolloff, in samples. None takes the shortest prefix.
    """

    name = "raised-cosine"
    length: int | None = None

    def __post_init__(self) -> None:
        settle(self, length=optional_length(self.length, 1))

    def samples(self, numerology: Numerology) -> int:
        return within_prefix(self.length or min(numerology.prefixes), numerology)

    def design(self, numerology: Numerology) -> CrossFade:
        length = self.samples(numerology)
        return CrossFade((1 + np.cos(np.pi * np.arange(1, length + 1) / length)) / 2)
