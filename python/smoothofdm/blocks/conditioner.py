"""The last block before a radio."""

import threading
from functools import partial
from typing import Any

from gnuradio import gr

from .. import _kernels
from ..conditioning import Choice, choose, conditioning_stream
from ..conditioning.choice import checked_request
from ..numerology import Numerology
from ..predistortion import calibration_of
from ..radios import END_ZEROS, Radio
from ..runtime.stream_block import Framing, StreamBlock
from ..values import whole_number

MAX_PAD = 1 << 24


class conditioner(StreamBlock, gr.basic_block):
    """Sets the level for a converter, and spends an EVM on lower peaks and on cleaner rounding.

    The output has the input's timing, and its envelope stays within a full scale of 1.

    Args:
        bits: The converter's. 0 does not round.
        max_evm_db: The most error that this block may add on the carriers.
        stopband: As for `Optimal`.
        input_power: The power of the fullest symbols, which fixes the gain. With None the block
            sets the level itself.
        len_tag_key: The tag that holds a burst's length, if any. A burst may also run from
            ``tx_sob`` to ``tx_eob``. Each is sent whole, without waiting for the next.
        pad_to: Pad each burst with zeros to a multiple of so many samples.
        max_symbol_evm_db, sample_rate, radio, calibration: As for `condition`. With a ``radio``,
            each burst gains a few zeros at its end.
    """

    def __init__(
        self,
        numerology: Numerology,
        bits: int = 0,
        max_evm_db: float = -30,
        stopband: Any = None,
        input_power: float | None = None,
        len_tag_key: str = "",
        pad_to: int = 0,
        max_symbol_evm_db: float | None = None,
        sample_rate: float | None = None,
        radio: Radio | str | None = None,
        calibration: Any = None,
    ) -> None:
        self.numerology = numerology
        self._asked: dict[str, Any] = {
            "bits": bits,
            "max_evm_db": max_evm_db,
            "input_power": input_power,
            "max_symbol_evm_db": max_symbol_evm_db,
            "calibration": calibration_of(calibration),
        }
        self._choose = partial(
            choose, numerology, stopband=stopband, sample_rate=sample_rate, radio=radio
        )
        self._choice = self._requested = self._choose(**self._asked)
        self._asking = threading.Lock()
        self._conditioner = conditioning_stream(self._choice)
        framing = Framing(
            len_tag_key=len_tag_key,
            flags=True,
            end_zeros=END_ZEROS if radio else 0,
            pad_to=whole_number("pad_to", pad_to, 0, MAX_PAD),
        )
        super().__init__("conditioner", self._conditioner, framing)

    def choice(self) -> Choice:
        """The gain, the back-off and the figures to expect, for the last request accepted."""
        return self._conditioner.choice if self._choice is self._requested else self._choice

    def set_bits(self, bits: int) -> bool:
        """Change the converter. See `set_max_evm_db`."""
        return self._ask(bits=bits)

    def set_input_power(self, input_power: float | None) -> bool:
        """Change the declared power. See `set_max_evm_db`."""
        return self._ask(input_power=input_power)

    def set_max_symbol_evm_db(self, max_symbol_evm_db: float | None) -> bool:
        """Change the bound on single symbols. See `set_max_evm_db`."""
        return self._ask(max_symbol_evm_db=max_symbol_evm_db)

    def set_calibration(self, calibration: Any) -> bool:
        """Change the calibration, or remove it with None. See `set_max_evm_db`."""
        return self._ask(calibration=calibration)

    def set_max_evm_db(self, max_evm_db: float) -> bool:
        """Change the bound at once or, within a burst, at the next. The gain glides.

        A request that cannot be met is logged, not raised. If only the bits and the EVM do not
        go together, it is remembered until a change to the other lets it be met.

        Returns:
            Whether it was accepted.
        """
        return self._ask(max_evm_db=max_evm_db)

    def between_bursts(self) -> None:
        choice = self._choice
        if choice is not self._requested:
            self._conditioner.request(choice)
            self._requested = choice

    def _ask(self, **change: Any) -> bool:
        with self._asking:
            try:
                asked = {**self._asked, **change}
                calibration = calibration_of(asked.pop("calibration"))
                checked_request(self.numerology, **asked)
                self._asked.update(asked)
                wanted = self._choose(**asked, calibration=calibration)
                self._asked["calibration"] = calibration
            except ValueError as error:
                self.log.error(f"keeping the setting: {error}")
                return False
            if wanted != self._choice:
                self._choice = wanted
            return True

    def _after_work(self, faults: int) -> None:
        if faults & _kernels.NON_FINITE:
            self.warn_once("finite", "the input holds a NaN or an infinity, which is sent as 0")
        self._judge(final=False)

    def _conclude(self) -> None:
        self._judge(final=True)

    def _judge(self, final: bool) -> None:
        for note in self._conditioner.notes(final):
            (self.log.warn if note.warning else self.log.info)(note.text)
