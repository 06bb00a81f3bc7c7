"""Smooths tagged bursts of samples."""

from gnuradio import gr

from .. import engine
from ..numerology import Numerology
from ..runtime.packets import is_whole_packet
from ..runtime.switching import SwitchingBlock
from ..schemes import Scheme
from ..values import Array


class burst_smoother(SwitchingBlock, gr.basic_block):
    """The `smoother` for tagged bursts: each starts from silence and ends with a tail.

    Args:
        len_tag_key: The tag that holds a burst's length in samples. It is rewritten.
            Where there is none, a burst runs from ``tx_sob`` to ``tx_eob``, or the block
            adopts another tag that plainly is a length.
    """

    def __init__(
        self, numerology: Numerology, scheme: Scheme, len_tag_key: str = "packet_len"
    ) -> None:
        stream = engine.smoothing_stream(numerology, scheme)
        framing = {"len_tag_key": len_tag_key, "flags": True, "bursts_only": True}
        super().__init__("burst_smoother", stream, numerology, scheme, **framing)

    def on_key(self, key: str, packet: Array) -> bool:
        declared = self._framing.len_tag_key
        absent = f"there is no '{declared}' tag" if declared else "no length tag is declared"
        self.log.info(f"{absent}, so '{key}' is taken as the length tag")
        return is_whole_packet(packet, self.numerology)
