"""Smooths a stream of samples."""

from gnuradio import gr

from .. import engine
from ..numerology import Numerology
from ..runtime.switching import SwitchingBlock
from ..schemes import Scheme


class smoother(SwitchingBlock, gr.sync_block):
    """Smooths the joins of any CP-OFDM transmitter: samples in, as many samples out.

    The stream must start at the start of the prefix pattern, with the transmitter's own
    rolloff off. With `NC` this is TD-NC-OFDM.
    """

    def __init__(self, numerology: Numerology, scheme: Scheme) -> None:
        kernel = engine.smoothing_kernel(numerology, scheme)
        super().__init__("smoother", kernel, numerology, scheme)
