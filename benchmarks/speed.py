"""Prints the tables of docs/performance.md. Arguments name the tables; the default is all."""

import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import flowgraphs
import kernels
from flowgraphs import KEY, rate, stock
from gnuradio import smoothofdm as so
from timing import Comparison, compare, print_header, print_row

SCHEMES = so.LowInterference(), so.Optimal()
SYSTEMS = {name: so.Numerology.preset(name) for name in ("paper", "lte-20")}


def design() -> None:
    """First, so that the peak memory is the design's."""
    print_header("Designing Optimal()", "System", "Carriers", "Length", "Seconds", "Peak memory")
    long_prefix = so.Numerology(32768, 2048, range(-13500, 13500))
    for name, system in (
        ("lte-20", SYSTEMS["lte-20"]),
        ("dvbt2-32k", so.Numerology.preset("dvbt2-32k")),
        ("32768 + 2048", long_prefix),
    ):
        start = time.perf_counter()
        so.smoother(system, so.Optimal())
        seconds, peak = time.perf_counter() - start, resource.getrusage(0).ru_maxrss / 1024
        length = so.Optimal().samples(system)
        print_row(name, len(system.carriers), length, f"{seconds:.2f}", f"{peak:.0f} MB")


def _against_stock(system: Any, scheme: Any) -> Iterator[Comparison]:
    def pair() -> list[Any]:
        return stock(system, rolloff=scheme.samples(system))

    modulator = rate(system, lambda: [so.modulator(system, scheme)])
    smoother = rate(system, lambda: [*stock(system, 0), so.smoother(system, scheme)])
    yield compare(modulator, rate(system, pair), 15)
    yield compare(modulator, flowgraphs.tuned(system, pair), 15)
    yield compare(smoother, rate(system, pair), 15)


def _against_fftw(system: Any, scheme: Any) -> Iterator[Comparison]:
    for kernel in (kernels.modulator, kernels.smoother):
        yield compare(kernel(system, scheme), kernels.bare_fftw(system), 61)


def _table(title: str, measure: Callable[[Any, Any], Iterator[Comparison]], *rows: str) -> None:
    cases = [(name, scheme) for name in SYSTEMS for scheme in SCHEMES]
    print_header(title, "", *(f"{name}, {type(scheme).__name__}" for name, scheme in cases))
    columns = [measure(SYSTEMS[name], scheme) for name, scheme in cases]
    for row in rows:
        print_row(row, *map(next, columns))


def streams() -> None:
    _table(
        "Flowgraphs: the ratio (our MS/s / theirs)",
        _against_stock,
        "`modulator` / stock pair",
        "`modulator` / stock pair, buffers tuned",
        "stock pair and `smoother` / stock pair",
    )


def kernel() -> None:
    _table("Kernels, over bare FFTW", _against_fftw, "modulator's kernel", "smoother's kernel")


def profile() -> None:
    system, scheme = SYSTEMS["paper"], so.LowInterference()
    title = "The modulator's thread, in ns for each sample (paper, LowInterference)"
    print_header(title, "Kernel", "Python", "Scheduler", "Bare FFTW", "The source's thread")
    others = kernels.bare_fftw(system), flowgraphs.source_alone(system)
    rounds = [
        (*flowgraphs.shares(system, scheme), *(1e9 / other() for other in others))
        for _ in range(15)
    ]
    print_row(*(f"{statistics.median(column):.2f}" for column in zip(*rounds, strict=True)))


def meter() -> None:
    system = SYSTEMS["lte-20"]

    def chain() -> list[Any]:
        return [so.modulator(system, so.Optimal())]

    print_header("The meter beside a null sink, lte-20", "With / without")
    print_row(compare(rate(system, chain, metered=True), rate(system, chain), 9))


def bursts() -> None:
    wifi = so.Numerology.preset("wifi")

    def against_stock(scheme: Any) -> Comparison:
        ours = rate(wifi, lambda: [so.modulator(wifi, scheme, len_tag_key=KEY)], burst=20)
        return compare(
            ours, rate(wifi, lambda: stock(wifi, scheme.samples(wifi), KEY), burst=20), 9
        )

    print_header("802.11 bursts of 20 symbols", "", *(type(s).__name__ for s in SCHEMES))
    print_row("`modulator` / stock tagged pair", *map(against_stock, SCHEMES))


def scaling() -> None:
    title = "The modulator's kernel, in ns for each sample (LTE's proportions)"
    print_header(title, "FFT", "Bare FFTW", *(type(scheme).__name__ for scheme in SCHEMES))
    for size in (64, 256, 1024, 4096, 16384, 32768):
        system = so.Numerology(size, size // 16, range(-size * 75 // 256, size * 75 // 256))
        found = [
            compare(kernels.modulator(system, s), kernels.bare_fftw(system), 9) for s in SCHEMES
        ]
        cells = (f"{1e9 / one.ours:.2f} ({1 / one.ratio:.2f}x)" for one in found)
        print_row(size, f"{1e9 / found[0].theirs:.2f}", *cells)


def latency() -> None:
    system = SYSTEMS["lte-20"]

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
        idle, speed = flowgraphs.transit(system, make), rate(system, make)()
        print_row(name, f"{1e6 * idle:.0f} us", f"{1e3 * full:.1f} ms", f"{speed / 1e6:.0f}")


if __name__ == "__main__":
    tables = design, streams, kernel, bursts, profile, scaling, latency, meter
    for table in tables:
        if table.__name__ in sys.argv[1:] or not sys.argv[1:]:
            table()
