"""Sets the level for a radio's converter."""

import math

from gnuradio import gr

from ..conditioning.rounding import checked_bits, convert
from ..radios import Radio, converter_of
from ..runtime.block import BATCH_SAMPLES, Block
from ..values import Array, finite_number

# It warns of so many times the clipping of a Gaussian signal, and so many values more.
_TOO_OFTEN, _BY_CHANCE = 4, 30
_MEMORY = 1 << 22  # values of I and Q


class level_limiter(Block, gr.sync_block):
    """Backs a signal off from full scale, and limits I and Q so that no converter wraps round.

    It warns once if it clips more than the back-off implies.

    Args:
        input_power: The input's mean power: for data of unit power, the number of carriers.
        backoff_db: How far the output's RMS is below full scale.
        bits: Round to a converter of so many bits; 0 does not round.
        radio: Round to the steps of this radio, by name or as a `Radio`, in place of ``bits``.
    """

    def __init__(
        self,
        input_power: float,
        backoff_db: float = 15,
        bits: int = 0,
        radio: Radio | str | None = None,
    ) -> None:
        self._power = finite_number("input_power", input_power, positive=True)
        self._backoff_db = finite_number("backoff_db", backoff_db)
        self._bits = checked_bits(bits)
        self._radio = radio
        self._converter = converter_of(self._bits, radio)
        self._seen = 0
        self._clipped = 0
        self._expected = 0.0
        super().__init__("level_limiter", 1, 1, BATCH_SAMPLES)

    def set_bits(self, bits: int) -> None:
        """Change the converter while running. A bad value is logged, not raised."""
        try:
            self._bits = checked_bits(bits)
            self._converter = converter_of(self._bits, self._radio)
        except ValueError as error:
            self.log.error(f"keeping {self._bits} bits: {error}")

    def set_backoff_db(self, backoff_db: float) -> None:
        """Change the back-off while running. A bad value is logged, not raised."""
        try:
            self._backoff_db = finite_number("backoff_db", backoff_db)
        except ValueError as error:
            self.log.error(f"keeping a back-off of {self._backoff_db:g} dB: {error}")

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        count, level = (
            min(len(input_items[0]), len(output_items[0])),
            10 ** (-self._backoff_db / 20),
        )
        source, target = input_items[0][:count], output_items[0][:count]
        clipped = convert(source, level / self._power**0.5, self._converter, target)
        self._watch(2 * count, clipped, level)
        self.consume_each(count)
        return count

    def _watch(self, values: int, clipped: int, level: float) -> None:
        if self._seen > _MEMORY:
            self._seen, self._clipped, self._expected = 0, 0, 0.0
        self._seen += values
        self._clipped += clipped
        self._expected += values * math.erfc(1 / level) if level else 0
        # At a small back-off, a multiple of what is expected would be more than all there is.
        most = min(_TOO_OFTEN * self._expected, (self._expected + self._seen) / 2) + _BY_CHANCE
        if self._clipped > most:
            self.warn_once(
                "clipping",
                f"{100 * self._clipped / self._seen:.2g} % of the values of I and Q are clipped, "
                f"where a back-off of {self._backoff_db:g} dB implies "
                f"{100 * self._expected / self._seen:.2g} %: the input's power is above the "
                f"{self._power:g} given as input_power, or its data are not scrambled",
            )
