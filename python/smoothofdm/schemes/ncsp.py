"""N-continuous symbol padding OFDM, after Kawasaki, Ohta and Yamashita.

Wei et al. only cite it. This form is derived from their description, and has the doubled cost
of their Table I.
"""

from dataclasses import dataclass

import numpy as np

from ..numerology import Numerology
from ..values import Array, settle
from .base import LowRank, Scheme, synthesize, within_prefix
from .polynomials import checked_order, orthonormal_polynomials, require_carriers

_LEAST_SINGULAR_VALUE = 1e-11


@dataclass(frozen=True, repr=False)
class NCSP(Scheme):
    """A correction symbol on the same carriers, added over the prefix alone.

    It is the least one that mends the jump's first N derivatives where the prefix starts and
    has none of its own where the prefix ends.

    Args:
        order: N, the number of continuous derivatives.
    """

    name = "ncsp"
    order: int = 3

    def __post_init__(self) -> None:
        settle(self, order=checked_order(self.order))

    def samples(self, numerology: Numerology) -> int:
        require_carriers(self.order, 2, numerology)
        return within_prefix(min(numerology.prefixes), numerology)

    def design(self, numerology: Numerology) -> LowRank:
        self.samples(numerology)
        basis, _ = orthonormal_polynomials(self.order, numerology)
        synthesis = {p: self._over_prefix(p, basis, numerology) for p in set(numerology.prefixes)}
        return LowRank(basis.T, synthesis)

    def _over_prefix(self, prefix: int, basis: Array, numerology: Numerology) -> Array:
        conditions = np.vstack([basis.T, basis.T * numerology.phases(-prefix)])
        left, singular, right = np.linalg.svd(conditions, full_matrices=False)
        if singular[-1] < _LEAST_SINGULAR_VALUE:
            raise ValueError(
                f"these carriers cannot set {self.order} derivatives at both ends of a prefix of "
                f"{prefix} samples: lower the order, or lengthen the prefix"
            )
        corrections = right.conj().T / singular @ left[: self.order + 1].conj().T
        return synthesize(corrections, prefix, numerology)
