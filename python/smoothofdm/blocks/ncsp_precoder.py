"""NCSP-OFDM's transmitter."""

from gnuradio import gr

from .. import engine
from ..numerology import Numerology
from ..runtime.symbol_block import SymbolBlock
from ..schemes import NCSP


class ncsp_precoder(SymbolBlock, gr.basic_block):
    """NCSP-OFDM: vectors to samples, in place of an inverse FFT and a prefixer.

    Args:
        order: The number of continuous derivatives.
        shift, len_tag_key: As on `modulator`.
    """

    def __init__(
        self, numerology: Numerology, order: int = 3, shift: bool = True, len_tag_key: str = ""
    ) -> None:
        stream = engine.modulating_stream(numerology, NCSP(order), shift)
        super().__init__("ncsp_precoder", stream, numerology, len_tag_key, bool(shift))
