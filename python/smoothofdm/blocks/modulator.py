"""Modulates and smooths in one block."""

from gnuradio import gr

from .. import engine
from ..numerology import Numerology
from ..runtime.switching import SwitchingBlock
from ..schemes import Scheme


class modulator(SwitchingBlock, gr.basic_block):
    """An inverse FFT block, a Cyclic Prefixer and the `smoother` in one: vectors to samples.

    Args:
        shift: DC is in the middle of a vector, as on the FFT block.
        len_tag_key: The tag that holds a burst's length in symbols; empty for a stream.
    """

    def __init__(
        self, numerology: Numerology, scheme: Scheme, shift: bool = True, len_tag_key: str = ""
    ) -> None:
        stream = engine.modulating_stream(numerology, scheme, shift)
        options = {"len_tag_key": len_tag_key, "shift": bool(shift)}
        super().__init__("modulator", stream, numerology, scheme, **options)
