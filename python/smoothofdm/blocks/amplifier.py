"""A model of a power amplifier, to see what one leaves of a clean signal."""

import numpy as np
from gnuradio import gr

from ..analysis.amplifier import rapp
from ..runtime.block import BATCH_SAMPLES, Block
from ..values import Array, finite_number

_AVERAGED_SAMPLES = 1 << 17


class amplifier(Block, gr.sync_block):
    """Rapp's amplifier with a smoothness of 3. Small signals pass unchanged.

    Its distortion is three times as wide as the signal, and folds back unless the signal is
    oversampled by so much.

    Args:
        backoff_db: How far the input's mean power, which it measures, is below saturation.
    """

    def __init__(self, backoff_db: float = 10) -> None:
        self._backoff_db = finite_number("backoff_db", backoff_db)
        self._energy, self._count = 0.0, 0.0
        super().__init__("amplifier", 1, 1, BATCH_SAMPLES)

    def set_backoff_db(self, backoff_db: float) -> None:
        """Change the drive while running. A bad value is logged, and the old one kept."""
        try:
            self._backoff_db = finite_number("backoff_db", backoff_db)
        except ValueError as error:
            self.warn_once(str(error), f"keeping {self._backoff_db:g} dB: {error}")

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        count = min(len(input_items[0]), len(output_items[0]))
        samples = input_items[0][:count]
        with np.errstate(all="ignore"):
            powers = abs(samples) ** 2
            powers = powers[np.isfinite(powers) & (powers > 0)]
            kept = np.exp(-len(powers) / _AVERAGED_SAMPLES)
            self._energy = kept * self._energy + powers.sum(dtype=float)
            self._count = kept * self._count + len(powers)
            power = self._energy / self._count if self._count else 1.0
            output_items[0][:count] = rapp(samples, self._backoff_db, power=power)
        self.consume_each(count)
        return count
