"""The resampler against GNU Radio's Rational Resampler with as many taps, in CPU time."""

import time
from functools import partial

import numpy as np
from gnuradio import blocks, filter, gr
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.resampling import Resampling
from timing import compare, print_header, print_row

CASES = [("lte-10", 20e6, 58), ("dvbt-2k", 10e6, 80), ("nr-20", 40e6, 90), ("wifi", 25e6, 60)]
NOISE = np.random.default_rng(0).normal(size=1 << 15).astype(np.float32).view(np.complex64)
PIECES = 200


def ours(design: Resampling) -> float:
    stream, target = design.stream(), np.empty(2 * len(NOISE), np.complex64)
    start = time.process_time()
    taken = sum(stream.work(NOISE, target)[0] for _ in range(PIECES))
    return taken / (time.process_time() - start)


def seconds(*stages: gr.basic_block) -> float:
    top, head = gr.top_block(), blocks.head(8, PIECES * len(NOISE))
    top.connect(blocks.vector_source_c(NOISE, True), head, *stages, blocks.null_sink(8))
    start = time.process_time()
    top.run()
    return time.process_time() - start


def stock(design: Resampling) -> float:
    """The rest of its flowgraph is not counted."""
    taps = design.interpolator.taps[:, ::-1].T.ravel().tolist()
    block = filter.rational_resampler_ccf(*design.ratio.as_integer_ratio(), taps)
    return PIECES * len(NOISE) / (seconds(block) - seconds())


def main() -> None:
    columns = ("Signal", "To", "Floor", "Taps", "Error", "Ours / stock, in input MS/s")
    print_header("The resampler", *columns)
    for preset, rate, floor_db in CASES:
        ofdm = so.Numerology.preset(preset)
        assert ofdm.sample_rate
        edge = ofdm.reach / ofdm.in_carriers(1)
        design = Resampling(ofdm.sample_rate, rate, (-edge, edge), floor_db)
        speed = compare(partial(ours, design), partial(stock, design), 5)
        length, depth_db = design.interpolator.taps.shape[1], design.interpolator.depth_db
        print_row(preset, f"{rate / 1e6:g} MS/s", floor_db, length, f"{-depth_db:.0f} dB", speed)


if __name__ == "__main__":
    main()
