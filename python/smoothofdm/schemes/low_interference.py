"""The scheme of Wei et al., "A Class of Low-Interference N-Continuous OFDM Schemes"."""

import math
from dataclasses import dataclass

import numpy as np

from ..numerology import Numerology
from ..values import Array, settle
from .base import LowRank, Scheme, optional_length, synthesize
from .polynomials import checked_order, orthonormal_polynomials, require_carriers

# The falling half of each window, for 0 <= u <= pi: sum_m cosines[m] cos(m u) - slope u.
WINDOWS: dict[str, tuple[tuple[float, ...], float]] = {
    "blackman": ((0.42, 0.5, 0.08), 0),
    "hann": ((0.5, 0.5), 0),
    "triangular": ((1,), 1 / np.pi),
}


@dataclass(frozen=True, repr=False)
class LowInterference(Scheme):
    """A short, windowed correction that makes each join N-continuous (Eqs. 6 to 11).

    In an orthonormal basis U, the paper's ``Q P_f^-1 P_1`` is the window times the samples of
    ``U U^T d``: the least signal on the carriers that has the jump's first N derivatives.

    Args:
        order: N, the number of continuous derivatives.
        length: L, in samples. None takes the shortest prefix. A longer one costs EVM.
        window: "blackman", "hann" or "triangular".
        exact: Allow for the window's own derivatives, which the published P_f leaves out.
    """

    name = "low-interference"
    order: int = 3
    length: int | None = None
    window: str = "blackman"
    exact: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.window, str) or self.window not in WINDOWS:
            raise ValueError(f"there is no window {self.window!r}: use {', '.join(WINDOWS)}")
        if self.exact not in (True, False):
            raise ValueError(f"exact is {self.exact!r}: use True or False")
        length = optional_length(self.length, 2)
        settle(self, order=checked_order(self.order), length=length, exact=bool(self.exact))

    def samples(self, numerology: Numerology) -> int:
        require_carriers(self.order, 1, numerology)
        prefix = min(numerology.prefixes)
        length, symbol = self.length or prefix, numerology.fft_len + prefix
        if length < 2:
            raise ValueError(f"a prefix of {prefix} is too short for a window: give a length")
        if length > symbol:
            raise ValueError(f"length {length} is longer than a symbol: use {symbol} or less")
        return length

    def design(self, numerology: Numerology) -> LowRank:
        length = self.samples(numerology)
        basis, derivative = orthonormal_polynomials(self.order, numerology)
        step = np.pi / (length - 1)
        window = self._window(step * np.arange(length))
        synthesis = window[:, None] * synthesize(basis, length, numerology)
        if self.exact:
            # Leibniz's rule. A factor t in time is the derivative -j d/dw in frequency, so
            # the window acts on the moments as its own Taylor series in that derivative.
            leibniz = sum(
                self._window(0, n)
                / math.factorial(n)
                * np.linalg.matrix_power(-1j * step * derivative.T, n)
                for n in range(self.order + 1)
            )
            synthesis = synthesis @ np.linalg.inv(leibniz)
        return LowRank(basis.T, dict.fromkeys(numerology.prefixes, synthesis))

    def _window(self, u: Array | float, derivative: int = 0) -> Array:
        cosines, slope = WINDOWS[self.window]
        line = {0: slope * u, 1: slope}.get(derivative, 0)
        turn = derivative * np.pi / 2
        waves = sum(a * m**derivative * np.cos(m * u + turn) for m, a in enumerate(cosines))
        return np.asarray(waves - line)
