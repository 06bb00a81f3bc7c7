"""The cleaner's speed beside three stock blocks, its latency and its memory. Prints Markdown."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from conditioner import TAPS, peak_megabytes
from gnuradio import blocks, gr
from gnuradio import filter as filters
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.resampling import rate_ratio
from timing import Rate, compare, cpu_rate, print_header, print_row

ROUNDS = 7
CASES = [
    ("lte-10", "hackrf", 20e6),
    ("dvbt-2k", "hackrf", 10e6),
    ("lte-5", "pluto", 7.68e6),
    ("nr-20", "bladerf", 40e6),
    ("wifi", "usrp", 25e6),
]
Chain = Callable[[], list[Any]]


def cleaner(numerology: Any, radio: str, rate: float) -> list[Any]:
    """With nothing declared but the radio and the rates, and with its own buffers."""
    block = so.cleaner(radio, numerology.sample_rate, rate)
    block.log.set_level("warn")
    return [block]


def stock(numerology: Any, rate: float) -> list[Any]:
    """A 145-tap FFT filter, the Rational Resampler with its own taps, and a gain."""
    up, down = rate_ratio(numerology.sample_rate, rate).as_integer_ratio()
    resampler = [filters.rational_resampler_ccc(up, down)] if up != down else []
    chain = [filters.fft_filter_ccc(1, TAPS.tolist()), *resampler, blocks.multiply_const_cc(0.01)]
    for block in chain:  # large buffers suit them
        block.set_min_output_buffer(0, 1 << 16)
    return chain


def transmitter(numerology: Any) -> Any:
    """Plain OFDM without end."""
    symbols = 2**17 // numerology.period * len(numerology.prefixes)
    data = so.analysis.random_qam((symbols, len(numerology.carriers)))
    return blocks.vector_source_c(so.modulate(data, numerology, so.Plain()).tolist(), True)


def running(*chain: Any) -> Any:
    """The flowgraph, once its last block has had input for a while."""
    top = gr.top_block()
    top.connect(*chain)
    top.start()
    while chain[-1].nitems_read(0) < 1 << 20:
        time.sleep(0.02)
    return top


def speed(numerology: Any, make: Chain, seconds: float = 0.3) -> Rate:
    """Output samples for each second of the processor's time, with the source and the sink."""

    def measure() -> float:
        chain, sink = make(), blocks.null_sink(gr.sizeof_gr_complex)
        top = running(transmitter(numerology), *chain, sink)
        return cpu_rate(top, sink, seconds)

    return measure


def latency(numerology: Any, radio: str, rate: float) -> float:
    """The most seconds of signal between the source and a radio that keeps the buffers full."""
    source, sink = transmitter(numerology), blocks.throttle(gr.sizeof_gr_complex, 2e6)
    sink.set_max_noutput_items(1024)
    (block,) = cleaner(numerology, radio, rate)
    top, waits = running(source, block, sink, blocks.null_sink(gr.sizeof_gr_complex)), []
    for _ in range(100):
        time.sleep(0.003)
        waits.append(source.nitems_written(0) / numerology.sample_rate - sink.nitems_read(0) / rate)
    top.stop()
    top.wait()
    return float(max(waits))


if __name__ == "__main__":
    lte = so.Numerology.preset("lte-10")
    speed(lte, partial(cleaner, lte, "hackrf", 20e6), 1)()
    before = peak_megabytes()
    speed(lte, partial(cleaner, lte, "hackrf", 20e6), 10)()
    print(f"Ten times as long a run takes {peak_megabytes() - before:.1f} MB more memory.")

    print_header("On one core, in MS/s", "Signal", "Radio", "Cleaner / stock blocks", "Latency")
    for name, radio, rate in CASES:
        numerology = so.Numerology.preset(name)
        ours = speed(numerology, partial(cleaner, numerology, radio, rate))
        theirs = speed(numerology, partial(stock, numerology, rate))
        print_row(
            f"`{name}`",
            f"{radio} at {rate / 1e6:g} MS/s",
            compare(ours, theirs, ROUNDS),
            f"{1e3 * latency(numerology, radio, rate):.1f} ms",
        )
