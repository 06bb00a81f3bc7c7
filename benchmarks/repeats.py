"""Why there are three tests of whether a prefix repeats: their sensitivity and their speed."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm import engine
from gnuradio.smoothofdm.conditioning import occupancy
from gnuradio.smoothofdm.conditioning.weak import full_to_mean_ratio
from gnuradio.smoothofdm.engine.flow import run_whole
from gnuradio.smoothofdm.identify.repeats import find_runs
from timing import print_header, print_row

LTE = so.Numerology.preset("lte-5")
SYMBOLS = 700


def finder(samples: Any) -> bool:
    stream = engine.smoothing_stream(LTE, so.Plain())
    run_whole(stream, samples)
    return bool(stream.symbols > 0.9 * SYMBOLS)


def identify(samples: Any) -> bool:
    runs = find_runs(samples, LTE.fft_len)
    return runs is not None and len(runs.ends) > 0.9 * SYMBOLS


def weak(samples: Any) -> bool:
    """As if they lay 20 dB below the strong symbols."""
    return full_to_mean_ratio([samples], occupancy(LTE), 100, 32) > 2


def row(test: Callable[[Any], bool]) -> tuple[str, str]:
    """The lowest SNR at which it finds the symbols, and its speed on clean ones."""
    clean = so.modulate(so.analysis.random_qam((SYMBOLS, 300)), LTE, so.Plain()) / 300**0.5
    noise = np.random.default_rng(0).normal(size=2 * len(clean)).view(complex) / 2**0.5
    snr_db = 30
    while snr_db > -10 and test((clean + noise * 10 ** ((1 - snr_db) / 20)).astype("c8")):
        snr_db -= 1
    start = time.process_time()
    assert all(test(clean) for _ in range(10))
    return f"{snr_db} dB", f"{10 * len(clean) / (time.process_time() - start) / 1e6:.0f}"


if __name__ == "__main__":
    print_header("Tests of whether a prefix repeats", "Test", "Least SNR", "MS/s")
    for one in (finder, identify, weak):
        print_row(one.__name__, *row(one))
