"""Whole flowgraphs, from a source of random 16-QAM to a null sink."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from gnuradio import blocks, digital, fft, gr
from gnuradio import smoothofdm as so
from timing import Rate

KEY = "packet_len"
_WARM_UP = 3_000_000  # samples, over which the blocks look at their input most
Chain = Callable[[], list[Any]]


def stock(numerology: Any, rolloff: int, key: str = "") -> list[Any]:
    """GNU Radio's inverse FFT block and Cyclic Prefixer."""
    return [
        fft.fft_vcc(numerology.fft_len, False, [], True),
        digital.ofdm_cyclic_prefixer(numerology.fft_len, numerology.prefixes, rolloff, key),
    ]


def throughput(
    make: Chain,
    metered: Any = None,
    seconds: float = 0.25,
    clock: Callable[[], float] = time.process_time,
) -> Rate:
    """The output of a chain that begins with its source, perhaps with a meter of a numerology.

    Its seconds are by default the CPU time of all the threads, which other programs hardly change.
    """

    def measure() -> float:
        chain, top, sink = make(), gr.top_block(), blocks.null_sink(gr.sizeof_gr_complex)
        top.connect(*chain, sink)
        if metered:
            top.connect(chain[-1], so.spectrum_meter(metered))
        top.start()
        while sink.nitems_read(0) < _WARM_UP:
            time.sleep(0.02)
        first, start = sink.nitems_read(0), clock()
        time.sleep(seconds)
        count, spent = sink.nitems_read(0) - first, clock() - start
        top.stop()
        top.wait()
        return count / spent

    return measure


def feed(numerology: Any, burst: int = 0) -> list[Any]:
    """Vectors, in bursts of so many. A stock block keeps our large buffer from the source."""
    size = numerology.fft_len
    # The data fit the cache, so that the source's memory is not what is measured.
    source = blocks.vector_source_c(_data(numerology), True, size)
    if burst:
        return [source, blocks.stream_to_tagged_stream(gr.sizeof_gr_complex, size, burst, KEY)]
    return [source, blocks.copy(gr.sizeof_gr_complex * size)]


@contextmanager
def busy_thread() -> Iterator[None]:
    """A Python thread that never lets go of the GIL by itself."""
    done = threading.Event()

    def spin() -> None:
        while not done.is_set():
            sum(range(1000))

    thread = threading.Thread(target=spin)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def queued(numerology: Any, make: Chain) -> int:
    """The samples that wait in a chain's buffers while its sink takes none, as behind a radio."""
    source, gate = so.qam_source(numerology), blocks.throttle(gr.sizeof_gr_complex, 1e4)
    gate.set_max_noutput_items(64)
    top = gr.top_block()
    top.connect(source, *make(), gate, blocks.null_sink(gr.sizeof_gr_complex))
    top.start()
    time.sleep(0.3)
    waiting = numerology.span(source.nitems_written(0)) - gate.nitems_read(0)
    top.stop()
    top.wait()
    return waiting


def transit(numerology: Any, make: Chain) -> float:
    """The median seconds that a lone symbol takes to cross an idle chain."""
    sent: list[float] = []
    arrived: list[float] = []
    vector = np.array(_data(numerology)[: numerology.fft_len])

    class Ticker(gr.sync_block):
        def work(self, input_items: Any, output_items: Any) -> int:
            time.sleep(0.003)
            output_items[0][0] = vector
            sent.append(time.perf_counter())
            return 1 if len(sent) <= 101 else -1

    class Stopwatch(gr.sync_block):
        def work(self, input_items: Any, output_items: Any) -> int:
            done = numerology.symbols_in(self.nitems_read(0) + len(input_items[0]))
            arrived.extend([time.perf_counter()] * (done - len(arrived)))
            return len(input_items[0])

    ticker = Ticker("ticker", None, [(np.complex64, numerology.fft_len)])
    stopwatch, top = Stopwatch("stopwatch", [np.complex64], None), gr.top_block()
    top.connect(ticker, *make(), stopwatch)
    top.run()
    return float(np.median(np.subtract(arrived, sent[: len(arrived)])))


@cache
def _data(numerology: Any) -> list[complex]:
    symbols = so.analysis.random_qam((2**15 // numerology.fft_len, len(numerology.carriers)))
    return numerology.vectors(symbols, shift=True).ravel().tolist()
