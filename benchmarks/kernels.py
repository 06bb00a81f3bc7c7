"""The kernels alone, against bare FFTW, on as many symbols as a block gets in a call."""

import ctypes
import subprocess
import tempfile
import time
import timeit
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm import engine
from gnuradio.smoothofdm.runtime.block import BATCH_SAMPLES
from timing import Rate


def bare_fftw(numerology: Any) -> Rate:
    """An inverse FFT and a prefix copy. It does not shift its input."""
    vectors, samples = _batch(numerology)
    prefixes = np.resize(np.array(numerology.prefixes, np.intc), len(vectors))
    library = _library()
    plan = ctypes.c_void_p(library.plan(numerology.fft_len))
    pattern, source, target = (
        a.ctypes.data_as(ctypes.c_void_p) for a in (prefixes, vectors, samples)
    )
    arguments = plan, numerology.fft_len, pattern, len(vectors), source, target
    return _rate(lambda: library.modulate(*arguments), len(samples))


def modulator(numerology: Any, scheme: Any, shift: bool = True) -> Rate:
    """The modulator's stream. The block shifts its input by default."""
    vectors, samples = _batch(numerology, shift)
    stream, source = engine.modulating_stream(numerology, scheme, shift), vectors.ravel()
    return _rate(lambda: stream.work(source, samples), len(samples))


def smoother(numerology: Any, scheme: Any, source: Any = None) -> Rate:
    """The smoother's stream, on plain symbols or on other samples."""
    samples = _batch(numerology)[1] if source is None else _aligned(source.astype(np.complex64))
    stream, target = engine.smoothing_stream(numerology, scheme), _aligned(np.tile(samples, 2))
    return _rate(lambda: stream.work(samples, target), len(samples))


def hard_inputs(numerology: Any) -> dict[str, Any]:
    """What makes the smoother search."""
    rng, count = np.random.default_rng(0), BATCH_SAMPLES
    noise = rng.normal(size=2 * count).view(complex)
    symbols = so.analysis.random_qam((20, len(numerology.carriers)))
    burst = so.modulate(symbols, numerology, so.RaisedCosine(2), tail=True)
    other = replace(numerology, offset=0.25)
    return {
        "noise": noise,
        "a tone": np.exp(2j * np.pi * np.arange(count) / 16),
        "an undeclared offset": _batch(other)[1],
        "windowed bursts with gaps": np.tile(np.pad(burst, (0, 500)), count // len(burst)),
    }


def _batch(numerology: Any, shift: bool = True) -> tuple[Any, Any]:
    count = max(BATCH_SAMPLES // numerology.period, 2) * len(numerology.prefixes)
    symbols = so.analysis.random_qam((count, len(numerology.carriers)))
    samples = so.modulate(symbols, numerology, so.Plain())
    return _aligned(numerology.vectors(symbols, shift)), _aligned(samples)


def _aligned(array: Any) -> Any:
    """A copy on a page boundary, as GNU Radio's buffers are."""
    room = np.empty(array.nbytes + 4096, np.uint8)
    copy = room[-room.ctypes.data % 4096 :][: array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


def _rate(call: Callable[[], object], samples: int) -> Rate:
    return lambda: 30 * samples / timeit.timeit(call, number=30, timer=time.process_time)


@cache
def _library() -> Any:
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_name("bare_fftw.cc"), f"{folder}/bare_fftw.so"
        command = ["c++", "-O3", "-shared", "-fPIC", str(source), "-lfftw3f", "-o", built]
        subprocess.run(command, check=True)
        library = ctypes.CDLL(built)
    library.plan.restype = ctypes.c_void_p
    return library
