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
    """

    def __init__(
        self, numerology: Numerology, scheme: Scheme, len_tag_key: str = "packet_len"
    ) -> None:
        if not len_tag_key:
            raise ValueError("len_tag_key is empty: name the length tag, or use smoother")
        kernel = engine.smoothing_kernel(numerology, scheme)
        super().__init__("burst_smoother", kernel, numerology, scheme, len_tag_key=len_tag_key)
