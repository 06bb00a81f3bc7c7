"""A block round a native stream."""

from typing import Any

from gnuradio import gr

from .._kernels import Stream
from ..values import Array
from .block import BATCH_SAMPLES, Block
from .framer import Framer, Framing
from .tags import END_OF_BURST


class StreamBlock(Block):
    """Runs a stream on endless input or on bursts, and flushes it when its input ends.

    Args:
        batch: The output samples that a call should have room for.
        rate: Output items over input items, as a numerator and a denominator.
    """

    def __init__(
        self,
        name: str,
        stream: Stream,
        framing: Framing,
        batch: int = BATCH_SAMPLES,
        rate: tuple[int, int] = (1, 1),
    ) -> None:
        if not isinstance(framing.len_tag_key, str):
            raise ValueError(
                f"len_tag_key is {framing.len_tag_key!r}: use a string such as 'packet_len'"
            )
        super().__init__(name, framing.in_vlen, framing.out_vlen, batch // framing.out_vlen, rate)
        self._stream = stream
        self._framing = framing
        self._detail = None
        # Bursts cost more than the calls do, and should leave at once.
        self._gathers = not (framing.len_tag_key or framing.bursts_only)
        self.set_tag_propagation_policy(gr.TPP_DONT)

    def start(self) -> bool:
        # After stop() and start() the buffers are new, and so is the stream. After unlock() it
        # goes on, but GNU Radio has emptied them.
        detail = self.detail()
        if detail is not self._detail:
            self._stream.restart()
            self._framer = Framer(self, self._stream, self._framing)
        self._detail = detail
        self._framer.forget_tags()
        self._tags_read = 0
        return super().start()

    def stop(self) -> bool:
        self._conclude()
        return super().stop()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        # The scheduler ends a block whose forecast the last input cannot meet.
        return [0 if self._stream.ready or self._must_flush() else 1]

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        gateway, framer, source = self.gateway, self._framer, input_items[0]
        read, position, delivered = gateway.nitems_read(0), framer.position, framer.delivered
        if not framer.in_burst:
            self.between_bursts()
        self._before_work()

        first, end = max(self._tags_read, read), read + len(source)
        if first < end:
            self._tags_read = end
            if tags := gateway.get_tags_in_range(0, first, end):
                framer.add_tags(tags, read - position)
        elif not len(source) and self._must_flush():
            self._stream.flush()

        shift = gateway.nitems_written(0) - delivered // self._out_vlen
        for tag in framer.route(source.ravel(), output_items[0].ravel(), shift):
            gateway.add_item_tag(0, tag)
        gateway.consume_each(framer.position - position)
        self._after_work(framer.faults)
        return (framer.delivered - delivered) // self._out_vlen

    def output_items(self, input_items: int) -> int:
        """What the first items of a stream or a burst become, without a head or a tail."""
        return input_items

    def between_bursts(self) -> None:
        """Called wherever no promised burst length stands in the way of a change."""

    def on_tag(self, tag: Any) -> None:
        """Called for a tag outside any burst, just before the stream takes its item."""
        if tag.key is END_OF_BURST and self._framing.flags:
            self._framer.pause = self._framer.position + 1

    def on_pause(self, last_samples: Array) -> None:
        """Called when the stream has taken the input up to the framer's ``pause``."""
        self._stream.flush()

    def _before_work(self) -> None:
        """Called at the start of each call."""

    def _after_work(self, faults: int) -> None:
        """Called at the end of each call, with the faults that the stream reported."""

    def _conclude(self) -> None:
        """Called when the block stops."""

    def _must_flush(self) -> bool:
        return self._stream.holding and self.probe.final_items() == 0
