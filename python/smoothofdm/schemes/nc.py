"""N-continuous OFDM, after van de Beek and Berggren."""

from dataclasses import dataclass

from ..numerology import Numerology
from ..values import settle
from .base import LowRank, Scheme, synthesize
from .polynomials import checked_order, orthonormal_polynomials, require_carriers


@dataclass(frozen=True, repr=False)
class NC(Scheme):
    """The least change to the data carriers that makes each join N-continuous (Eq. 3).

    It distorts the data, leaves a first symbol as it is, and has no tail. On samples it is
    the paper's TD-NC-OFDM.

    Args:
        order: N, the number of continuous derivatives.
    """

    name = "nc"
    order: int = 3

    def __post_init__(self) -> None:
        settle(self, order=checked_order(self.order))

    def samples(self, numerology: Numerology) -> int:
        require_carriers(self.order, 1, numerology)
        if self.order + 1 == len(numerology.carriers):
            raise ValueError(f"order {self.order} leaves no carrier for data: lower the order")
        return numerology.fft_len + min(numerology.prefixes)

    def design(self, numerology: Numerology) -> LowRank:
        self.samples(numerology)
        basis, _ = orthonormal_polynomials(self.order, numerology)
        prefixes = set(numerology.prefixes)
        longest = synthesize(basis, numerology.fft_len + max(prefixes), numerology)
        ending = basis.T * numerology.turn(numerology.fft_len)
        return LowRank(
            analysis=basis.T,
            synthesis={prefix: longest[: numerology.fft_len + prefix] for prefix in prefixes},
            feedback={prefix: ending * numerology.phases(-prefix) @ basis for prefix in prefixes},
        )
