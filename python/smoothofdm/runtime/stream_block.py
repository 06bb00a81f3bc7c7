"""A block round a native stream."""

import time
from collections import deque
from dataclasses import asdict, dataclass

from gnuradio import gr

from .._framer import Framer
from .._kernels import Stream
from ..values import Array
from .block import BATCH_SAMPLES, Block

# The longest wait for a block's opening to gather. The time to look at it comes on top.
_OPENING_SECONDS = 0.75


@dataclass(frozen=True)
class Framing:
    """How a block's input is divided.

    Args:
        in_vlen, out_vlen: The samples in an item: 1, or fft_len.
        len_tag_key: The tag that holds a burst's length, if any.
        flags: Whether ``tx_sob``, ``tx_eob`` and an undeclared length tag make bursts too.
        bursts_only: Whether what lies outside any burst passes untouched.
        same_length: Whether a burst must gain nothing, so that its end only flushes the stream.
        end_zeros: The zeros that are added to each burst.
        pad_to: More zeros then make it a multiple of so many samples.
        keep_gil: Whether the stream is so quick that other threads can wait for it.
    """

    in_vlen: int = 1
    out_vlen: int = 1
    len_tag_key: str = ""
    flags: bool = False
    bursts_only: bool = False
    same_length: bool = False
    end_zeros: int = 0
    pad_to: int = 0
    keep_gil: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.len_tag_key, str):
            raise ValueError(
                f"len_tag_key is {self.len_tag_key!r}: use a string such as 'packet_len'"
            )


class StreamBlock(Block):
    """Runs a stream on endless input or on bursts, and flushes it when its input ends.

    Args:
        stream: None holds the input until `on_opening` gives one.
        batch: The output samples that a call should have room for.
        rate: Output items over input items, as a numerator and a denominator. It sizes the
            buffer before the block, and may be a guess.
        opening: The samples that `on_opening` is shown first.
    """

    def __init__(
        self,
        name: str,
        stream: Stream | None,
        framing: Framing,
        batch: int = BATCH_SAMPLES,
        rate: tuple[int, int] = (1, 1),
        opening: int = 1,
    ) -> None:
        super().__init__(name, framing.in_vlen, framing.out_vlen, batch // framing.out_vlen, rate)
        self._stream = stream
        self._successor: deque[Stream] = deque(maxlen=1)
        self._framing = framing
        self._framer = Framer(self.symbol_name(), **asdict(framing))
        self._opening = opening
        self.set_tag_propagation_policy(gr.TPP_DONT)

    def start(self) -> bool:
        self._framer.start(self._stream)
        self._seen = 0
        self._deadline: float | None = None
        return True

    def stop(self) -> bool:
        self._conclude()
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [int(self._framer.needs_input)]

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        source = input_items[0]
        if self._stream is None:
            self._hold(source)
            return 0
        if self._seen < len(source):
            self.on_input(source[self._seen :])
        consumed, produced, faults = self._framer.route(
            self, source.ravel(), output_items[0].ravel()
        )
        self._seen = len(source) - consumed
        self._after_work(faults)
        return produced

    def swap(self, stream: Stream) -> None:
        """From any thread: at the next `between_bursts`, flush the stream and run this one."""
        self._successor.append(stream)

    def set_output_rate(self, samples_per_second: float | None) -> None:
        """With the rate known, a burst's ``tx_time`` is made earlier by the head that it gains."""
        self._framer.set_output_rate(samples_per_second or 0)

    def on_opening(self, samples: Array, last: bool) -> Stream | int:
        """The stream to run from these first samples on, or how many it takes to choose one.

        Args:
            last: Whether no more will be waited for, so that it must be a stream.
        """
        raise NotImplementedError

    def on_input(self, samples: Array) -> None:
        """Called with a view of all the input after the opening, before the stream takes it."""

    def between_bursts(self) -> None:
        """Called once in a call, where no promised burst length stands in the way of a change."""

    def on_scheme(self, request: bytes) -> None:
        """Called for a tag that asks for a scheme, with its serialised value, before its item."""

    def on_key(self, key: str, packet: Array) -> bool:
        """Called when an undeclared tag has proved to be a length, with its first packet.

        Returns:
            Whether each of its packets is a burst, even if the next follows at once.
        """
        if declared := self._framing.len_tag_key:
            self.log.info(f"there is no '{declared}' tag, so '{key}' is taken as the length tag")
        return False

    def _after_work(self, faults: int) -> None:
        """Called at the end of each call, with the faults that the stream reported."""

    def _conclude(self) -> None:
        """Called when the block stops."""

    def _change(self) -> None:
        self.between_bursts()
        if self._successor:
            self._run(self._successor.pop())

    def _run(self, stream: Stream) -> None:
        self._framer.set_stream(stream)
        self._stream = stream

    def _hold(self, source: Array) -> None:
        framer = self._framer
        last = framer.hold(source, self._opening)
        self._deadline = self._deadline or time.monotonic() + _OPENING_SECONDS
        short = framer.held < self._opening
        last = last or (short and time.monotonic() > self._deadline)
        if framer.held and (last or not short):
            began = time.monotonic()
            answer = self.on_opening(framer.opening(), last)
            self._deadline += time.monotonic() - began
            if isinstance(answer, Stream):
                self._run(answer)
            elif last or answer <= framer.held:
                raise RuntimeError("the opening has gathered, and no stream was chosen")
            else:
                self._opening = answer
