"""Whole flowgraphs, from a source of random 16-QAM to a null sink."""

import time
from collections.abc import Callable
from functools import cache
from typing import Any
from unittest import mock

import numpy as np
from gnuradio import blocks, digital, fft, gr
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm._kernels import Kernel
from timing import Rate

KEY = "packet_len"
Chain = Callable[[], list[Any]]


def stock(numerology: Any, rolloff: int, key: str = "") -> list[Any]:
    """GNU Radio's inverse FFT block and Cyclic Prefixer."""
    return [
        fft.fft_vcc(numerology.fft_len, False, [], True),
        digital.ofdm_cyclic_prefixer(numerology.fft_len, numerology.prefixes, rolloff, key),
    ]


def rate(
    numerology: Any, make: Chain, buffered: int = 0, burst: int = 0, metered: bool = False
) -> Rate:
    """A chain's output, with buffers of so many symbols, on bursts of so many symbols."""

    def measure() -> float:
        # The data fit the cache, so that the source's memory is not what is measured.
        source = blocks.vector_source_c(_data(numerology), True, numerology.fft_len)
        chain = [source, *make()]
        sink = blocks.null_sink(chain[-1].output_signature().sizeof_stream_item(0))
        if burst:
            chain.insert(1, blocks.stream_to_tagged_stream(8, numerology.fft_len, burst, KEY))
        for block in chain if buffered else []:
            size = block.output_signature().sizeof_stream_item(0) // gr.sizeof_gr_complex
            block.set_min_output_buffer(0, numerology.span(buffered) // size)
        top = gr.top_block()
        top.connect(*chain, sink)
        if metered:
            top.connect(chain[-1], so.spectrum_meter(numerology))
        top.start()
        time.sleep(0.05)
        first, start = sink.nitems_read(0), time.perf_counter()
        time.sleep(0.25)
        count, seconds = sink.nitems_read(0) - first, time.perf_counter() - start
        top.stop()
        top.wait()
        return count / seconds

    return measure


def tuned(numerology: Any, make: Chain) -> Rate:
    """`rate`, with the buffers that suit this chain best."""
    rates = [rate(numerology, make, symbols) for symbols in (16, 32, 64, 128, 256)]
    return max(rates, key=lambda measure: measure() + measure())


def source_alone(numerology: Any) -> Rate:
    """The most that the source can feed."""
    vectors = rate(numerology, list, buffered=128)
    return lambda: vectors() * numerology.period / len(numerology.prefixes)


def shares(numerology: Any, scheme: Any) -> list[float]:
    """A modulator's ns for each sample: in its kernel, in its Python, and between calls."""
    spent = {"kernel": 0.0, "call": 0.0}
    block = so.modulator(numerology, scheme)

    def timed(name: str, function: Any) -> Any:
        def wrapper(*arguments: Any) -> Any:
            start = time.perf_counter()
            result = function(*arguments)
            spent[name] += time.perf_counter() - start
            return result

        return wrapper

    block.handle_general_work = timed("call", block.handle_general_work)
    with mock.patch.object(Kernel, "work", timed("kernel", Kernel.work)):
        total = 1e9 / rate(numerology, lambda: [block])()
    kernel, call = (1e9 * seconds / block.nitems_written(0) for seconds in spent.values())
    return [kernel, call - kernel, total - call]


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

    class Ticker(gr.sync_block):
        def work(self, input_items: Any, output_items: Any) -> int:
            time.sleep(0.003)
            output_items[0][0] = 0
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
