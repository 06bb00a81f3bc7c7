"""A model of a power amplifier, to see what one leaves of a clean signal."""

import numpy as np
from gnuradio import gr

from ..analysis.simulating.amplifier import rapp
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
        self._sums = np.zeros((2, 1))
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
            rms = np.sqrt(self._running_power(abs(samples).astype(float) ** 2))
            output_items[0][:count] = rms * rapp(samples / rms, self._backoff_db, power=1)
        self.consume_each(count)
        return count

    def _running_power(self, powers: Array) -> Array:
        """The mean up to each sample, without silence and NaNs, however the input is cut."""
        from scipy.signal import lfilter

        on, means = np.isfinite(powers) & (powers > 0), np.ones(len(powers))
        if on.any():
            terms, kept = [powers[on], np.ones(np.count_nonzero(on))], 1 - 1 / _AVERAGED_SAMPLES
            (energy, count), self._sums = lfilter([1], [1, -kept], terms, zi=self._sums)
            means[on] = energy / count
        return means
