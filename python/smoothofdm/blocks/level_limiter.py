"""Sets the level for a radio's converter."""

import numpy as np
from gnuradio import gr

from ..runtime.block import BATCH_SAMPLES, Block
from ..values import Array, finite_number, whole_number


class level_limiter(Block, gr.sync_block):
    """Backs a signal off from full scale, and limits I and Q so that no converter wraps round.

    Args:
        input_power: The input's mean power: for data of unit power, the number of carriers.
        backoff_db: How far the output's RMS is below full scale.
        bits: Round to a converter of so many bits; 0 does not round.
    """

    def __init__(self, input_power: float, backoff_db: float = 15, bits: int = 0) -> None:
        power = finite_number("input_power", input_power, positive=True)
        self._gain = 10 ** (-finite_number("backoff_db", backoff_db) / 20) / power**0.5
        self.set_bits(bits)
        super().__init__("level_limiter", 1, 1, BATCH_SAMPLES)

    def set_bits(self, bits: int) -> None:
        """Change the converter while running."""
        self._steps = 2 ** (whole_number("bits", bits, 2, 16) - 1) - 1 if bits else 0

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        count, steps = min(len(input_items[0]), len(output_items[0])), self._steps
        parts = output_items[0][:count].view(np.float32)
        np.multiply(input_items[0][:count].view(np.float32), self._gain * (steps or 1), parts)
        parts[np.isnan(parts)] = 0
        np.clip(parts, -(steps or 1), steps or 1, parts)
        if steps:
            # A hair over each step, so that a driver that truncates lands on it too.
            np.multiply(np.rint(parts, parts), (1 + 2**-20) / steps, parts)
            np.clip(parts, -1, 1, parts)
        self.consume_each(count)
        return count
