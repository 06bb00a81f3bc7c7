"""Runs 10^10 samples through each stream, changing its setting all the while.

At each checkpoint it returns to one setting, and compares the output with the reference model at
the very sample that the count says. It fails if that error or the memory grows.
"""

import ctypes
import itertools
import resource
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import frames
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
# More than the cache of designs holds, so that designing is part of the soak.
REQUESTS = ["plain", "nc", "ncsp", "optimal", "raised-cosine", "two-sided"]
REQUESTS += [
    f"LowInterference({order}, {length})" for order in range(7) for length in (40, 60, 80, 144)
]


class Checker(gr.sync_block):
    """Measures the error of one loop of the data, over its RMS, whenever it is asked."""

    def __init__(self, expected: Any, norm: Callable[[Any], float]) -> None:
        super().__init__("checker", [np.complex64], None)
        self.expected, self.norm = expected, norm
        self.error_db, self.measured = 0.0, threading.Event()
        self.measured.set()

    def work(self, input_items: Any, output_items: Any) -> int:
        samples, loop = input_items[0], len(self.expected)
        if not self.measured.is_set() and len(samples) >= loop:
            error = samples[:loop] - np.roll(self.expected, -(self.nitems_read(0) % loop))
            self.error_db = 20 * np.log10(self.norm(abs(error)) / np.std(self.expected))
            self.measured.set()
        return len(samples)


def soak(
    name: str, chain: list[Any], checker: Checker, change: Callable[[bool], None], most_db: float
) -> bool:
    """Whether the error and the memory stayed flat. ``change(True)`` returns to the setting."""
    top = gr.top_block()
    top.connect(*chain, checker)
    top.start()
    changes, errors, sizes = 0, [], []
    for goal in np.linspace(0, SAMPLES, CHECKPOINTS + 1):
        while checker.nitems_read(0) < goal:
            change(False)
            changes += 1
        change(True)
        time.sleep(0.3)
        checker.measured.clear()
        checker.measured.wait()
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        errors.append(checker.error_db)
        sizes.append(pages * resource.getpagesize() / 2**20)
    top.stop()
    top.wait()
    spread, memory = (
        f"{min(errors):.1f} to {max(errors):.1f} dB",
        f"{sizes[1]:.0f} to {sizes[-1]:.0f} MB",
    )
    print_row(name, changes, spread, memory)
    return max(errors) <= min(errors[0] + 0.5, most_db) and sizes[-1] <= 1.05 * sizes[1]


def soak_schemes(name: str, source: Any, block: Any, expected: Any) -> bool:
    """Messages switch among the schemes. The checkpoints are at the block's first."""
    requests, first = itertools.cycle(REQUESTS), block.scheme()

    def change(back: bool) -> None:
        request = repr(first) if back else next(requests)
        block.to_basic_block()._post(pmt.intern("scheme"), pmt.intern(request))
        time.sleep(0.02)
        while block.scheme() != so.requested_scheme(request):
            time.sleep(0.005)

    return soak(name, [source, block], Checker(expected, np.max), change, -85)


def soak_conditioner() -> bool:
    """Its error is the one that it is allowed, and counts the guard band's too."""
    samples = middle(reference.transmit(np.tile(SYMBOLS, (3, 1)), SYSTEM, so.Optimal()))
    block, settings = so.conditioner(SYSTEM, 8), itertools.cycle([(12, -35), (0, -25), (8, -28)])
    checker = Checker(block.choice().gain * samples, lambda error: np.sqrt(np.mean(error**2)))

    def change(back: bool) -> None:
        bits, max_evm_db = (8, -30) if back else next(settings)
        block.set_max_evm_db(max_evm_db)
        block.set_bits(bits)
        time.sleep(0.05)

    return soak(
        "`conditioner`", [blocks.vector_source_c(samples, True), block], checker, change, -20
    )


def middle(thrice: Any) -> Any:
    """One loop of a signal, with what its neighbours add to it."""
    return thrice.reshape(3, -1)[1]


def soak_finding() -> bool:
    """Bursts with gaps and odd prefixes, so that the smoother searches all the time."""
    parts = frames.random_frame(np.random.default_rng(3), SYSTEM, odd_prefixes=[100, 512])
    plain, expected = (
        middle(frames.transmit(3 * parts, SYSTEM, s)) for s in (so.Plain(), so.TwoSided())
    )
    block = so.smoother(SYSTEM, so.TwoSided())
    return soak_schemes(
        "`smoother`, on bursts", blocks.vector_source_c(plain, True), block, expected
    )


if __name__ == "__main__":
    # glibc would keep the large arrays that designing frees, and they would look like growth.
    ctypes.CDLL(None).mallopt(M_MMAP_THRESHOLD, 1 << 16)
    gr.logging().set_default_level(gr.log_levels.err)
    print_header("Soak", "Block", "Changes", "Error", "Memory")
    vectors = blocks.vector_source_c(SYSTEM.vectors(SYMBOLS, True).ravel(), True, SYSTEM.fft_len)
    nc = middle(reference.transmit(np.tile(SYMBOLS, (3, 1)), SYSTEM, so.NC()))
    passed = [
        soak_schemes("`modulator`", vectors, so.modulator(SYSTEM, so.NC()), nc),
        soak_finding(),
        soak_conditioner(),
    ]
    sys.exit(0 if all(passed) else "The error or the memory grew.")
