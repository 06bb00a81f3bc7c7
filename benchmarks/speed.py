"""Prints the tables of docs/internals/performance.md. Arguments name tables; the default is all."""

import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import flowgraphs
import kernels
from flowgraphs import KEY, busy_thread, feed, stock, throughput
from gnuradio import blocks, gr
from gnuradio import smoothofdm as so
from timing import Comparison, Rate, compare, in_turns, print_header, print_row
from transmitters import TRANSMITTERS, paced_cost

LTE, WIFI = so.Numerology.preset("lte-20"), so.Numerology.preset("wifi")


def design() -> None:
    """First, so that the peak memory is the design's."""
    print_header("Designing Optimal()", "System", "Carriers", "Length", "Seconds", "Peak memory")
    long_prefix = so.Numerology(32768, 2048, range(-13500, 13500))
    for name, system in (
        ("lte-20", LTE),
        ("dvbt2-32k", so.Numerology.preset("dvbt2-32k")),
        ("32768 + 2048", long_prefix),
    ):
        start = time.process_time()
        so.smoother(system, so.Optimal())
        seconds, peak = time.process_time() - start, resource.getrusage(0).ru_maxrss / 1024
        length = so.Optimal().samples(system)
        print_row(name, len(system.carriers), length, f"{seconds:.2f}", f"{peak:.0f} MB")


def transmitters() -> None:
    header = "Ending", "Leakage", "MS/s", "Speed", "Paced, ns", "CPU"
    for transmitter in TRANSMITTERS:
        radio, chains = transmitter.radio_rate, transmitter.chains()
        print_header(f"{transmitter.name}, paced at {radio / 1e6:.4g} MS/s", *header)
        speeds = in_turns({name: throughput(make) for name, make in chains.items()}, 7)
        costs = in_turns({name: partial(paced_cost, c, radio) for name, c in chains.items()}, 5)
        for name, make in chains.items():
            speed, cost, leakage = speeds[name], costs[name], transmitter.leakage(make())
            cells = f"{speed.ours / 1e6:.0f}", f"{speed.ratio:.2f}x", f"{1e9 * cost.ours:.1f}"
            print_row(name, f"{leakage:.0f} dB", *cells, f"{cost.ratio:.2f}x")


def _against_stock(system: Any, burst: int) -> list[Comparison]:
    scheme, key = so.Optimal(), KEY if burst else ""

    def smoother() -> Any:
        return so.burst_smoother(system, scheme) if burst else so.smoother(system, scheme)

    def rate(make: Callable[[], list[Any]]) -> Rate:
        return throughput(lambda: [*feed(system, burst), *make()])

    pair = rate(lambda: stock(system, scheme.samples(system), key))
    scaled = rate(lambda: [*stock(system, 0, key), blocks.multiply_const_cc(1)])
    return [
        compare(rate(lambda: [so.modulator(system, scheme, len_tag_key=key)]), pair, 11),
        compare(rate(lambda: [*stock(system, 0, key), smoother()]), scaled, 11),
    ]


def pairs() -> None:
    title = "Behind one stock block: the ratio (our MS/s / theirs)"
    print_header(title, "Signal", "`modulator` / stock pair", "smoother / `multiply_const_cc`")
    print_row("`lte-20`", *_against_stock(LTE, 0))
    print_row("802.11 bursts of 20 symbols", *_against_stock(WIFI, 20))


def busy() -> None:
    burst = so.modulate(so.analysis.random_qam((20, 52)), WIFI, so.Plain()).tolist()

    def rate(make: Callable[[], Any], tagged: bool) -> str:
        def chain() -> list[Any]:
            tagger = blocks.stream_to_tagged_stream(8, 1, len(burst), KEY)
            return [blocks.vector_source_c(burst, True), *[tagger] * tagged, make()]

        with busy_thread():
            return f"{throughput(chain, seconds=2, clock=time.perf_counter)() / 1e6:.1f}"

    print_header("Beside a busy Python thread, on 802.11", "Block", "MS/s")
    print_row("`multiply_const_cc`", rate(lambda: blocks.multiply_const_cc(1), False))
    print_row("`smoother`", rate(lambda: so.smoother(WIFI, so.Optimal()), False))
    print_row("`burst_smoother`", rate(lambda: so.burst_smoother(WIFI, so.Optimal()), True))


def kernel() -> None:
    title = "The streams alone, over bare FFTW (LTE's proportions, Optimal)"
    print_header(title, "FFT", "Bare FFTW, ns", "Modulator", "The same, not shifting", "Smoother")
    for size in (64, 256, 1024, 2048, 4096, 32768):
        system = so.Numerology(size, size // 16, range(-size * 75 // 256, size * 75 // 256))
        system, scheme = WIFI if size == 64 else system, so.Optimal()
        rates = {
            "FFTW": kernels.bare_fftw(system),
            "modulator": kernels.modulator(system, scheme),
            "unshifted": kernels.modulator(system, scheme, shift=False),
            "smoother": kernels.smoother(system, scheme),
        }
        fftw, *found = in_turns(rates, 31).values()
        print_row(size, f"{1e9 / fftw.ours:.2f}", *(f"{one.ratio:.2f}x" for one in found))


def search() -> None:
    systems = {"`wifi`": WIFI, "`lte-20`": LTE, "`paper`": so.Numerology.preset("paper")}
    print_header("The smoother's stream while it searches, over bare FFTW", "Input", *systems)
    inputs = {system: kernels.hard_inputs(system) for system in systems.values()}
    for name in inputs[WIFI]:
        found = (
            compare(kernels.smoother(s, so.Optimal(), x[name]), kernels.bare_fftw(s), 9)
            for s, x in inputs.items()
        )
        print_row(name, *(f"{one.ratio:.2f}x" for one in found))


def meter() -> None:
    def chain() -> list[Any]:
        return [*feed(LTE), so.modulator(LTE, so.Optimal())]

    print_header("The meter beside a null sink, lte-20", "With / without")
    print_row(compare(throughput(chain, metered=LTE), throughput(chain), 9))


def latency() -> None:
    system = LTE

    def bounded() -> list[Any]:
        block = so.modulator(system, so.Optimal())
        block.set_max_output_buffer(16384)
        return [block]

    print_header("Latency, lte-20", "Chain", "Idle", "Buffers full", "MS/s")
    for name, make in (
        ("stock pair", lambda: stock(system, 36)),
        (
            "stock pair and `smoother`",
            lambda: [*stock(system, 0), so.smoother(system, so.Optimal())],
        ),
        ("`modulator`", lambda: [so.modulator(system, so.Optimal())]),
        ("`modulator`, Max Output Buffer 16384", bounded),
    ):
        full = flowgraphs.queued(system, make) / system.sample_rate
        idle = flowgraphs.transit(system, make)
        speed = throughput(partial(lambda make: [*feed(system), *make()], make))()
        print_row(name, f"{1e6 * idle:.0f} us", f"{1e3 * full:.1f} ms", f"{speed / 1e6:.0f}")


if __name__ == "__main__":
    # GNU Radio remarks on the sizes of gr-dtv's vectors at every start, in the midst of a table.
    gr.logging().set_default_level(gr.log_levels.err)
    tables = design, transmitters, pairs, busy, kernel, search, latency, meter
    for table in tables:
        if table.__name__ in sys.argv[1:] or not sys.argv[1:]:
            table()
