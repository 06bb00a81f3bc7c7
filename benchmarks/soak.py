"""Runs 10^10 samples through the modulator, then through the smoother, switching all the while.

At each checkpoint it returns to NC, whose state feeds back, and compares the output with the
reference model at the very sample that the count says. It fails if that error or the memory grows.
"""

import ctypes
import itertools
import resource
import sys
import threading
import time
from pathlib import Path
from typing import Any

import numpy as np
import pmt
import reference
from gnuradio import blocks, gr
from gnuradio import smoothofdm as so
from timing import print_header, print_row

SAMPLES = 10**10
CHECKPOINTS = 5
M_MMAP_THRESHOLD = -3
SYSTEM = so.Numerology.preset("lte-20")
SYMBOLS = so.analysis.random_qam((14, len(SYSTEM.carriers)))
LOOP = SYSTEM.span(len(SYMBOLS))
EXPECTED = reference.transmit(np.tile(SYMBOLS, (3, 1)), SYSTEM, so.NC())[-LOOP:]
# More than the cache of designs holds, so that designing is part of the soak.
REQUESTS = ["plain", "nc", "ncsp", "optimal", "raised-cosine"]
REQUESTS += [
    f"LowInterference({order}, {length})" for order in range(5) for length in (40, 80, 144)
]


class Checker(gr.sync_block):
    """Measures the error of one loop of the data, whenever it is asked."""

    def __init__(self) -> None:
        super().__init__("checker", [np.complex64], None)
        self.error_db, self.measured = 0.0, threading.Event()
        self.measured.set()

    def work(self, input_items: Any, output_items: Any) -> int:
        samples = input_items[0]
        if not self.measured.is_set() and len(samples) >= LOOP:
            error = samples[:LOOP] - np.roll(EXPECTED, -(self.nitems_read(0) % LOOP))
            self.error_db = 20 * np.log10(abs(error).max() / np.std(EXPECTED))
            self.measured.set()
        return len(samples)


def soak(name: str, source: Any, block: Any) -> bool:
    """Whether the error and the memory stayed flat."""
    top, checker, requests = gr.top_block(), Checker(), itertools.cycle(REQUESTS)
    top.connect(source, block, checker)
    top.start()
    switches, errors, sizes = 0, [], []
    for goal in np.linspace(0, SAMPLES, CHECKPOINTS + 1):
        while checker.nitems_read(0) < goal:
            request, switches = next(requests), switches + 1
            block.to_basic_block()._post(pmt.intern("scheme"), pmt.intern(request))
            _wait_for(block, so.requested_scheme(request))
        block.set_scheme(so.NC())
        time.sleep(0.3)
        checker.measured.clear()
        checker.measured.wait()
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        errors.append(checker.error_db)
        sizes.append(pages * resource.getpagesize() / 2**20)
        count = f"{checker.nitems_read(0):.1e}"
        print_row(name, count, switches, f"{errors[-1]:.1f} dB", f"{sizes[-1]:.0f} MB")
    top.stop()
    top.wait()
    return max(errors) <= min(errors[0] + 0.1, -85) and sizes[-1] <= 1.05 * sizes[1]


def _wait_for(block: Any, scheme: Any) -> None:
    time.sleep(0.005)
    while block.scheme() != scheme:
        time.sleep(0.005)


if __name__ == "__main__":
    # glibc would keep the large arrays that designing frees, and they would look like growth.
    ctypes.CDLL(None).mallopt(M_MMAP_THRESHOLD, 1 << 16)
    print_header("Soak", "Block", "Samples", "Switches", "Largest error", "Memory")
    vectors = blocks.vector_source_c(SYSTEM.vectors(SYMBOLS, True).ravel(), True, SYSTEM.fft_len)
    samples = blocks.vector_source_c(so.modulate(SYMBOLS, SYSTEM, so.Plain()), True)
    passed = soak("modulator", vectors, so.modulator(SYSTEM, so.NC()))
    passed &= soak("smoother", samples, so.smoother(SYSTEM, so.NC()))
    sys.exit(0 if passed else "The error or the memory grew.")
