"""Runs many samples through each stream, changing its setting all the while.

    soak.py [SAMPLES [NAME...]]    The default is 1e10 samples, through all of SOAKS.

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
from gnuradio.smoothofdm import engine
from gnuradio.smoothofdm._streams import Chain
from gnuradio.smoothofdm.predistortion import Branch, Polynomial, band_of
from gnuradio.smoothofdm.resampling import Resampling
from gnuradio.smoothofdm.runtime.stream_block import Framing, StreamBlock
from reference_calibration import predistort
from scipy import signal
from timing import print_header, print_row

SAMPLES = float(sys.argv[1]) if sys.argv[1:] else 1e10
CHECKPOINTS = 5
SETTLING = 3_000_000  # samples, for a change to pass through the buffers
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
        self.set_output_multiple(len(expected))
        self.expected, self.norm = expected, norm
        self.error_db, self.measured = 0.0, threading.Event()
        self.measured.set()

    def work(self, input_items: Any, output_items: Any) -> int:
        samples, loop = input_items[0], len(self.expected)
        if not self.measured.is_set():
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
        while checker.nitems_read(0) <= goal:
            change(False)
            changes += 1
        change(True)
        settled = checker.nitems_read(0) + SETTLING
        while checker.nitems_read(0) < settled:
            time.sleep(0.01)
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
    print_row(name, f"{SAMPLES:.0e}", changes, spread, memory)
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
    checker = Checker(block.choice().gain * samples, rms)

    def change(back: bool) -> None:
        bits, max_evm_db = (8, -30) if back else next(settings)
        block.set_max_evm_db(max_evm_db)
        block.set_bits(bits)
        time.sleep(0.05)

    return soak(
        "`conditioner`", [blocks.vector_source_c(samples, True), block], checker, change, -20
    )


def soak_bursts() -> bool:
    """The framer, round a chain of a smoother and a resampler, which is swapped for a new one."""
    scheme, change = so.Optimal(), Resampling(4, 5, (-1.3, 1.3), 100)

    def chain() -> Chain:
        return Chain([engine.smoothing_stream(SYSTEM, scheme), change.stream()])

    class Runner(StreamBlock, gr.basic_block):
        def on_key(self, key: str, packet: Any) -> bool:
            return True

    plain, first = reference.transmit(SYMBOLS[:2], SYSTEM, so.Plain()), chain()
    sent = reference.transmit(SYMBOLS[:2], SYSTEM, scheme, tail=True)
    ideal = np.pad(signal.resample(np.pad(sent, (0, 8192 - len(sent))), 10240), (first.head_len, 0))
    expected = np.tile(ideal[: first.burst_len(len(plain))], 8)
    block = Runner("runner", first, Framing(flags=True), rate=(5, 4))
    tagger = blocks.stream_to_tagged_stream(gr.sizeof_gr_complex, 1, len(plain), "length")

    def swap(back: bool) -> None:
        block.swap(chain())
        time.sleep(0.02)

    flow = [blocks.vector_source_c(plain, True), tagger, block]
    return soak(
        "Framer, chain and resampler, on bursts", flow, Checker(expected, np.max), swap, -75
    )


def soak_cleaner() -> bool:
    """It resamples, shifts and predistorts, and its calibration comes and goes."""
    rate, shift, scheme = 40e6, 1e6, so.Optimal()
    branches = Branch(0, 0, (0.03, 0.08 + 0.05j, 0.02)), Branch(1, 2, (0, 0.01j))
    polynomial = Polynomial(0.7, branches, 0.01j, 0.02)
    calibration = so.Calibration(polynomial, 0.85, band_of(SYSTEM, rate, shift))
    calibrations = itertools.cycle([None, calibration])
    options = {"output_rate": rate, "numerology": SYSTEM, "scheme": scheme, "lo_offset": shift}
    block = so.cleaner("usrp", qam=256, calibration=calibration, **options)
    plain, sent = (
        middle(reference.transmit(np.tile(SYMBOLS, (3, 1)), SYSTEM, s))
        for s in (so.Plain(), scheme)
    )
    ideal = signal.resample(sent, round(len(sent) * rate / SYSTEM.sample_rate))
    ideal *= np.exp(2j * np.pi * shift / rate * np.arange(len(ideal)))
    checker = Checker(ideal, rms)

    def change(back: bool) -> None:
        block.set_calibration(calibration if back else next(calibrations))
        time.sleep(0.5)  # each change is designed anew
        if back:
            while not (block.plan() and block.plan().choice.calibration):
                time.sleep(0.01)
            levelled = block.plan().choice.gain * np.tile(ideal, 3)
            checker.expected = middle(predistort(levelled, polynomial))

    flow = [blocks.vector_source_c(plain, True), block]
    return soak("`cleaner`, with a predistorter", flow, checker, change, -30)


def rms(error: Any) -> float:
    return float(np.sqrt(np.mean(error**2)))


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


def soak_modulator() -> bool:
    vectors = blocks.vector_source_c(SYSTEM.vectors(SYMBOLS, True).ravel(), True, SYSTEM.fft_len)
    expected = middle(reference.transmit(np.tile(SYMBOLS, (3, 1)), SYSTEM, so.NC()))
    return soak_schemes("`modulator`", vectors, so.modulator(SYSTEM, so.NC()), expected)


SOAKS = {
    "modulator": soak_modulator,
    "smoother": soak_finding,
    "conditioner": soak_conditioner,
    "bursts": soak_bursts,
    "cleaner": soak_cleaner,
}

if __name__ == "__main__":
    # glibc would keep the large arrays that designing frees, and they would look like growth.
    ctypes.CDLL(None).mallopt(M_MMAP_THRESHOLD, 1 << 16)
    gr.logging().set_default_level(gr.log_levels.err)
    print_header("Soak", "Streams", "Samples", "Changes", "Error", "Memory")
    passed = [SOAKS[name]() for name in sys.argv[2:] or SOAKS]
    sys.exit(0 if all(passed) else "The error or the memory grew.")
