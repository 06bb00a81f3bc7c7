"""Smooths a stream of samples."""

from gnuradio import gr

from .. import engine
from ..numerology import Numerology
from ..runtime.switching import SwitchingBlock
from ..schemes import Scheme


class smoother(SwitchingBlock, gr.sync_block):
    """Smooths the joins of any CP-OFDM transmitter: samples in, as many samples out.

    It finds the symbols wherever they lie, and puts a burst's tail into the silence after it.
    With `NC` this is TD-NC-OFDM.
    """

    def __init__(self, numerology: Numerology, scheme: Scheme) -> None:
        stream = engine.smoothing_stream(numerology, scheme)
        super().__init__("smoother", stream, numerology, scheme, flags=True, same_length=True)
