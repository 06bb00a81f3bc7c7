"""Sets TwoSided beside fft_filter_ccc with the best filter of the same span, at the same EVM.

Both run as blocks on the same float32 samples. It prints the table in docs/guides/choosing.md.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import reference
from gnuradio import blocks, filter, gr
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.runtime.block import BATCH_SAMPLES
from long_filter import best_filter, worst_evm_db
from timing import Rate, compare, print_header, print_row

CASES = (
    ("paper", 156, 144, -40),
    ("lte-20", 667, 72, -60),
    ("lte-5", 166.7, 36, -48),
    ("dvbt-2k", 896, 64, -45),
    ("wifi", 30, 16, -32),
)
TASKS = Path("/proc/self/task")
Chain = Callable[[], list[Any]]


def output(samples: Any, make: Chain) -> Any:
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(blocks.vector_source_c(samples), *make(), sink)
    top.run()
    return np.array(sink.data(), np.complex64)


def cpu_rate(samples: list[complex], make: Chain) -> Rate:
    """The samples for each second of CPU time in a block's own thread.

    The filter gets buffers as large as the smoother's, which speeds it up.
    """

    def measure() -> float:
        chain, top = [blocks.vector_source_c(samples, True), *make()], gr.top_block()
        for block in chain:
            block.set_min_output_buffer(0, 2 * BATCH_SAMPLES)
        top.connect(*chain, blocks.null_sink(gr.sizeof_gr_complex))
        earlier = set(TASKS.iterdir())
        top.start()
        time.sleep(0.3)
        rate = chain[-1].nitems_read(0) / thread_seconds(chain[-1], set(TASKS.iterdir()) - earlier)
        top.stop()
        top.wait()
        return rate

    return measure


def thread_seconds(block: Any, tasks: set[Path]) -> float:
    """Linux's count for those of the threads that GNU Radio has named after a block."""
    nanoseconds = 0
    for task in tasks:
        with suppress(FileNotFoundError, ProcessLookupError):  # a thread that has just ended
            if (task / "comm").read_text().startswith(block.name()[:8]):
                nanoseconds += int((task / "schedstat").read_text().split()[0])
    return nanoseconds / 1e9


def row(name: str, edge: float, length: int, max_evm_db: float) -> list[str]:
    system, scheme = so.Numerology.preset(name), so.TwoSided(length, edge, max_evm_db)
    taps = best_filter(system, length, edge, max_evm_db)
    chains: list[Chain] = [
        lambda: [so.smoother(system, scheme)],
        lambda: [filter.fft_filter_ccc(1, taps.tolist())],
    ]
    count = max(2**20 // system.period, 100) * len(system.prefixes)
    symbols = so.analysis.random_qam((count, len(system.carriers)))
    samples = so.modulate(symbols, system, so.Plain())

    cells = [f"`{name}`", f"{edge:g}", str(length)]
    for make, delay in zip(chains, (0, length), strict=True):
        sent = output(samples, make)[delay:]
        steady = sent[system.period : -system.period]
        leakage = reference.leakage_db(steady, system.fft_len, edge, max(8, 4096 // system.fft_len))
        evm = worst_evm_db(sent, symbols[: system.symbols_in(len(sent))], system)
        cells.append(f"{leakage:.0f} dB at {evm:.0f} dB")

    looped = samples[: max(2**15 // system.period, 1) * system.period].tolist()
    speed = compare(cpu_rate(looped, chains[0]), cpu_rate(looped, chains[1]), 9)
    return [*cells, f"{1 / speed.ratio:.2f} ({1e9 / speed.ours:.1f} / {1e9 / speed.theirs:.1f} ns)"]


if __name__ == "__main__":
    title = "Leakage at the worst EVM, and the CPU time for each sample"
    print_header(title, "System", "Edge", "Length", "`TwoSided`", "Filter", "CPU, ours / filter")
    for case in CASES:
        print_row(*row(*case))
