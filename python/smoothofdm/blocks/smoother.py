"""Smooths a stream of samples."""

from typing import Any

from gnuradio import gr

from .. import engine
from ..numerology import Numerology
from ..runtime.switching import SwitchingBlock
from ..runtime.tags import END_OF_BURST, burst_length
from ..schemes import Scheme
from ..values import Array


class smoother(SwitchingBlock, gr.sync_block):
    """Smooths the joins of any CP-OFDM transmitter: samples in, as many samples out.

    It finds the symbols wherever they lie, and puts a burst's tail into the silence after it.
    With `NC` this is TD-NC-OFDM.
    """

    def __init__(self, numerology: Numerology, scheme: Scheme) -> None:
        super().__init__(
            "smoother", engine.smoothing_stream(numerology, scheme), numerology, scheme
        )
        self._flagged = self._cramped = False

    def on_tag(self, tag: Any) -> None:
        """Watch for the ends of bursts: ``tx_eob``, or a length under any usual key."""
        super().on_tag(tag)
        framer = self._framer
        if tag.key is END_OF_BURST:
            framer.pause, self._flagged = framer.position + 1, True
        elif not self._cramped and "len" in str(tag.key) and (length := burst_length(tag.value)):
            framer.pause, self._flagged = framer.position + length, False

    def on_pause(self, last_samples: Array) -> None:
        tail = self._stream.burst_len(0) - self._stream.head_len
        silent = not last_samples[-max(tail, 1) :].view("f4").any()
        if tail and not silent and not self._cramped:
            self._cramped = True
            self.log.warn(
                f"the input comes in tagged bursts that leave no room for a tail of {tail} "
                "samples, so each ends with a click: use burst_smoother, or pad them with zeros",
            )
        # A length may be no more than a way to cut up an endless stream.
        if self._stream.holding and (silent or self._flagged):
            self._stream.flush()
