"""The conditioner's speed beside a 145-tap FFT filter and with DPD, and its memory, in Markdown."""

import resource
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from gnuradio import filter as filters
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.predistortion import Branch, Polynomial
from gnuradio.smoothofdm.predistortion.value import band_of
from timing import Rate, compare, cpu_rate, print_header, print_row

ROUNDS = 7
SETTLED = 1 << 22  # samples, after which the conditioner seldom inspects its input
TAPS = np.sinc(0.62 * np.arange(-72, 73)) * np.hamming(145) + 0j
RATIOS = "Conditioner / `fft_filter_ccc`", "With a calibration / without"
CASES = [("lte-10", 8), ("lte-10", 0), ("dvbt-2k", 8), ("wifi", 8), ("paper", 8)]


def rate(numerology: Any, make: Callable[[], Any], seconds: float = 0.3) -> Rate:
    """A block's samples for each second of the processor's time, with its source and sink."""
    data = so.analysis.random_qam((2**17 // numerology.fft_len, len(numerology.carriers)))
    samples = so.modulate(data, numerology, so.Optimal(), tail=True).tolist()

    def measure() -> float:
        source, block = blocks.vector_source_c(samples, True), make()
        sink, top = blocks.null_sink(gr.sizeof_gr_complex), gr.top_block()
        # Large buffers suit the filter too.
        for one in (source, block):
            one.set_min_output_buffer(0, 1 << 18)
        if isinstance(block, so.conditioner):
            block.log.set_level("warn")
        top.connect(source, block, sink)
        top.start()
        while sink.nitems_read(0) < SETTLED:
            time.sleep(0.02)
        return cpu_rate(top, sink, seconds)

    return measure


def calibration(numerology: Any) -> Any:
    """One with as many terms as `calibrate` learns. Their values do not change its speed."""
    branches = [
        Branch(delay, delay + lag, (1e-3,) * (5 if delay or lag else 9))
        for delay in range(-1, 3)
        for lag in (-1, 0, 1)
    ]
    return so.Calibration(Polynomial(0.7, tuple(branches), 0.01, 0.005), 0.8, band_of(numerology))


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    lte = so.Numerology.preset("lte-10")
    rate(lte, partial(so.conditioner, lte, 8), 1)()
    before = peak_megabytes()
    rate(lte, partial(so.conditioner, lte, 8), 10)()
    print(f"Ten times as long a run takes {peak_megabytes() - before:.1f} MB more memory.")

    print_header("On one core, in MS/s", "Signal", "Bits", *RATIOS)
    for name, bits in CASES:
        numerology = so.Numerology.preset(name)
        ours = rate(numerology, partial(so.conditioner, numerology, bits))
        theirs = rate(numerology, partial(filters.fft_filter_ccc, 1, TAPS.tolist()))
        calibrated = partial(so.conditioner, numerology, bits, calibration=calibration(numerology))
        pairs = (ours, theirs), (rate(numerology, calibrated), ours)
        print_row(f"`{name}`", bits, *(compare(*pair, ROUNDS) for pair in pairs))
