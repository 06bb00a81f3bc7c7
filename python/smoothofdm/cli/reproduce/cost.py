"""The paper's Table I, beside the time that the kernels take."""

import timeit
from typing import Any

import numpy as np

from ... import analysis, engine
from ..._kernels import Stream
from ...numerology import Numerology
from ...schemes import NC, NCSP, LowInterference, Plain
from ...values import Array
from ...waveform import modulate
from .. import report

_SYMBOLS = 24  # few enough to stay in the cache


def table() -> list[dict[str, Any]]:
    """For the paper's example, N = 2. A time is what a scheme adds to copying a symbol."""
    system, order, length = Numerology.preset("paper"), 2, 144
    rank, carriers = order + 1, len(system.carriers)
    symbols = analysis.random_qam((_SYMBOLS, carriers))
    samples = modulate(symbols, system, Plain())

    def smoothing(scheme: Any) -> float:
        return _microseconds(engine.smoothing_stream(system, scheme), samples)

    copying = smoothing(Plain())
    precoder, vectors = engine.precoding_stream(system, order, False), system.vectors(symbols)
    rows = [
        (
            "NC-OFDM",
            4 * rank * carriers,
            2 * rank * (2 * carriers - 1),
            _microseconds(precoder, vectors.ravel()) - copying,
        ),
        ("TD-NC-OFDM", None, None, smoothing(NC(order)) - copying),
        (
            "NCSP-OFDM",
            8 * rank * carriers,
            8 * rank * carriers - 4 * rank,
            smoothing(NCSP(order)) - copying,
        ),
        (
            "low interference",
            2 * order * carriers + rank * length,
            rank * (2 * carriers + length + order - 2),
            smoothing(LowInterference(order, length)) - copying,
        ),
    ]
    header = ("scheme", "multiplications", "additions", "microseconds")
    cells = ([name, str(m or "-"), str(a or "-"), f"{t:.2f}"] for name, m, a, t in rows)
    print("Table I at N = 2: the paper's real operations, and our time, for each symbol")
    print(report.table(header, cells), end="\n\n")
    return [dict(zip(header, row, strict=True)) for row in rows]


def _microseconds(stream: Stream, source: Array) -> float:
    target = np.empty_like(source)
    best = min(timeit.repeat(lambda: stream.work(source, target), number=20, repeat=100))
    return 1e6 * best / (20 * _SYMBOLS)
