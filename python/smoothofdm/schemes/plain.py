"""Plain CP-OFDM."""

from dataclasses import dataclass

import numpy as np

from ..numerology import Numerology
from .base import CrossFade, Scheme


@dataclass(frozen=True, repr=False)
class Plain(Scheme):
    """No smoothing: symbols follow one another as they are."""

    name = "plain"

    def samples(self, numerology: Numerology) -> int:
        return 0

    def design(self, numerology: Numerology) -> CrossFade:
        return CrossFade(np.zeros(0))
