"""Real radios as a `Transceiver`: a flowgraph that plays, and one that records."""

import math
import queue
import time
from collections import deque
from collections.abc import Callable, Iterator
from itertools import cycle
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..values import Array
from .drivers import Side, UhdSide, open_side
from .marker import BLOCK_LEN, LAGS, is_marker, marker
from .setup import Capture, Limits, Setup

_BUFFER_LEN = 1 << 18
_DEEPEST_QUEUE = 12 << 20  # samples that a marker may have to wait behind; a HackRF's are 2.5 Mi
_IN_FLIGHT = 1 << 18  # samples that a receiver had taken before a change: two of a HackRF's buffers
_SETTLING_SECONDS = 0.02
_STARTING_SECONDS = 0.25  # gr-uhd may ask for its first sample to be sent after 0.15 s
_STALLED_SECONDS = 5
_SILENCE = np.zeros(BLOCK_LEN, np.complex64)


class Player(gr.sync_block):
    """Sends one period again and again, and counts the underruns that gr-uhd reports."""

    def __init__(self) -> None:
        super().__init__("player", None, [np.complex64])
        self.period, self.underruns, self.sent = _SILENCE, 0, 0
        self.asked = time.monotonic()
        self.markers: deque[Array] = deque()
        self._rest: Array = _SILENCE
        self.set_min_output_buffer(0, _BUFFER_LEN)
        self.set_output_multiple(_BUFFER_LEN // 8)  # not a call for every packet that leaves
        self.message_port_register_in(pmt.intern("reports"))
        self.set_msg_handler(pmt.intern("reports"), self.on_report)

    def on_report(self, message: Any) -> None:
        """An underflow, or a packet that was lost."""
        self.underruns += any(word in str(message) for word in ("underflow", "seq_error"))

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        room = output_items[0]
        while len(room):
            if not len(self._rest):
                self._rest = self.markers.popleft() if self.markers else self.period
            count = min(len(room), len(self._rest))
            room[:count] = self._rest[:count]
            room, self._rest = room[count:], self._rest[count:]
        self.sent, self.asked = self.sent + len(output_items[0]), time.monotonic()
        return len(output_items[0])


class Recorder(gr.sync_block):
    """Takes all that comes, so that the radio never waits. It is kept while ``blocks`` is set."""

    def __init__(self) -> None:
        super().__init__("recorder", [np.complex64], None)
        self.blocks: queue.SimpleQueue[tuple[Array, bool]] | None = None
        self.set_output_multiple(BLOCK_LEN)

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        samples, blocks = input_items[0], self.blocks
        if blocks is not None:
            # Both sources tag the first sample after an overflow, as they do the very first.
            tagged = bool(self.get_tags_in_window(0, 0, len(samples)))
            for block in samples.reshape(-1, BLOCK_LEN).copy():
                blocks.put((block, tagged))
        return len(samples)


class Flowgraphs:
    """See `Transceiver`. ``alive`` is called as long as a long request makes progress."""

    def __init__(self, setup: Setup, alive: Callable[[], object]) -> None:
        self._alive, self._rate, self._lags = alive, setup.sample_rate, cycle(LAGS)
        self._player, self._recorder = Player(), Recorder()
        self._sink = open_side(setup.transmitter, setup, sends=True)
        self._sending, self._receiving = gr.top_block("sending"), gr.top_block("receiving")
        self._sending.connect(self._player, self._sink.block)
        # gr-soapy never asks a driver for its underruns. They show as a jump in the capture.
        if isinstance(self._sink, UhdSide):
            self._sending.msg_connect(self._sink.block, "async_msgs", self._player, "reports")
        self._source: Any = None
        if setup.receiver:
            self._source = open_side(setup.receiver, setup, sends=False)
            self._source.block.set_min_output_buffer(8 * _BUFFER_LEN)
            self._receiving.connect(self._source.block, self._recorder)
            self._sink.check_rate()
        self._running: list[Any] = []

    def limits(self) -> Limits:
        receiver_gains = self._source.gains() if self._source else (0, 0)
        return Limits(self._sink.gains(), receiver_gains, self._sink.bandwidth)

    def set_gain(self, gain: float) -> float:
        return self._sink.set_gain(gain)

    def set_receiver_gain(self, gain: float) -> float:
        return self._source.set_gain(gain)

    def play(self, samples: Array) -> None:
        self._player.period = samples
        if not self._running:
            # The transmitter is the last to start and the first to stop.
            for graph in [self._receiving] * bool(self._source) + [self._sending]:
                graph.start()
                self._running.insert(0, graph)
            self._player.asked = time.monotonic()
            while self._player.sent < 2 * _BUFFER_LEN:  # or the first gains would go untried
                self.wait(_STARTING_SECONDS)

    def capture(self, count: int, marked: bool) -> Capture:
        kept: deque[tuple[Array, bool]] = deque(maxlen=math.ceil(count / BLOCK_LEN))
        settled = count + 2 * BLOCK_LEN + _SETTLING_SECONDS * self._rate
        to_come = settled + (_DEEPEST_QUEUE if marked else _IN_FLIGHT)
        lag, heard, lost_any, underruns = next(self._lags), False, False, self._player.underruns
        blocks = self._recorder.blocks = queue.SimpleQueue()
        if marked:
            self._player.markers.append(marker(self._player.period, lag))
        try:
            for block, tagged in self._taken_from(blocks):
                kept.append((block, tagged))
                lost_any |= tagged
                if marked and is_marker(block, lag):
                    heard, to_come, underruns = True, settled, self._player.underruns
                if (to_come := to_come - BLOCK_LEN) <= 0:
                    break
        finally:
            self._recorder.blocks = None
        pieces, tags = zip(*kept, strict=True)
        # A marker that was not heard may have been among the samples that were lost.
        broken = lost_any if marked and not heard else any(tags)
        broken |= self._player.underruns > underruns
        return Capture(np.concatenate(pieces)[-count:], heard, broken)

    def wait(self, seconds: float) -> bool:
        underruns = self._player.underruns
        time.sleep(seconds)
        self._check_sending()
        return self._player.underruns > underruns

    def close(self) -> None:
        try:
            self._player.period = _SILENCE  # a bladeRF holds its last sample
            self._sink.set_gain(self._sink.gains()[0])
            time.sleep(min(2 * _BUFFER_LEN / self._rate, 0.5) * len(self._running[:1]))
        finally:
            for graph in self._running:
                graph.stop()
                graph.wait()

    def _check_sending(self) -> None:
        self._alive()
        if time.monotonic() - self._player.asked > _STALLED_SECONDS + _BUFFER_LEN / self._rate:
            raise _stalled(self._sink, "takes")

    def _taken_from(
        self, blocks: "queue.SimpleQueue[tuple[Array, bool]]"
    ) -> Iterator[tuple[Array, bool]]:
        while True:
            self._check_sending()
            try:
                yield blocks.get(timeout=_STALLED_SECONDS)
            except queue.Empty:
                self._check_sending()
                raise _stalled(self._source, "gives") from None


def _stalled(side: Side, verb: str) -> ValueError:
    return ValueError(
        f"{side.port} {verb} no samples: check its connection to the computer, or plug it in again"
    )
