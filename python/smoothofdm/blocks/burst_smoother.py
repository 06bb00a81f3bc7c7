"""Smooths tagged bursts of samples."""

from gnuradio import gr

from .. import engine
from ..numerology import Numerology
from ..runtime.switching import SwitchingBlock
from ..schemes import Scheme


class burst_smoother(SwitchingBlock, gr.basic_block):
    """The `smoother` for tagged bursts: each starts from silence and ends with a tail.

    Args:
        len_tag_key: The tag that holds a burst's length in samples. It is rewritten.
            Where there is none, a burst runs from ``tx_sob`` to ``tx_eob``.
    """

    def __init__(
        self, numerology: Numerology, scheme: Scheme, len_tag_key: str = "packet_len"
    ) -> None:
        stream = engine.smoothing_stream(numerology, scheme)
        super().__init__(
            "burst_smoother", stream, numerology, scheme, len_tag_key=len_tag_key, bursts_only=True
        )
