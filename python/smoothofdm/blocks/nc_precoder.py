"""NC-OFDM's precoder."""

from gnuradio import gr

from .. import engine
from ..numerology import Numerology
from ..runtime.symbol_block import SymbolBlock


class nc_precoder(SymbolBlock, gr.sync_block):
    """NC-OFDM on the carriers: vectors to vectors, ahead of an inverse FFT and a prefixer.

    Args:
        order: The number of continuous derivatives.
        shift, len_tag_key: As on `modulator`.
    """

    def __init__(
        self, numerology: Numerology, order: int = 3, shift: bool = True, len_tag_key: str = ""
    ) -> None:
        stream = engine.precoding_stream(numerology, order, shift)
        super().__init__(
            "nc_precoder", stream, numerology, len_tag_key, bool(shift), vectors_out=True
        )
