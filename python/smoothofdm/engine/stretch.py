"""Moves a scheme's analysis from the carriers to a short stretch of samples.

An analysis is a smooth function of the carrier, and is free wherever there is none. So a short
filter across the join can equal it, and the kernels need no forward FFT and no pass over the
carriers. The whole periodic symbol is the fallback that is always exact.
"""

from bisect import bisect_left
from functools import cache

import numpy as np

from ..numerology import Numerology
from ..schemes import LowRank
from ..values import Array

_WIDTHS = (16, 32, 48, 64, 96, 128, 160, 192, 256, 320, 352, 416, 512)
_TOLERANCE = 5e-7  # of the transition's size: about the rounding of float32
_NOISE_GAIN = 2.0  # how much more than the exact analysis it may take from the empty bins


def shortest_stretch(design: LowRank, numerology: Numerology) -> tuple[int, LowRank]:
    """How many samples before the join the stretch begins, and the design on its samples."""
    fft_len, analysis = numerology.fft_len, design.analysis
    # Errors in the analysis count as much as the synthesis makes of them.
    weight = np.linalg.qr(max(design.synthesis.values(), key=np.linalg.norm), mode="r")
    sizes = np.linalg.norm(weight @ analysis, axis=0)
    tolerance = _TOLERANCE * max(sizes.max(), 1)
    noise_gain = max(_NOISE_GAIN * np.linalg.norm(sizes) / np.sqrt(fft_len), 1)

    def serves(taps: Array, times: Array) -> bool:
        padded = np.zeros((len(taps), fft_len), complex)
        padded[:, times] = taps
        error = np.fft.ifft(padded, norm="forward")[:, numerology.bins()] - analysis
        accurate = np.linalg.norm(weight @ error, axis=0).max() <= tolerance
        return bool(accurate and np.linalg.norm(weight @ taps) <= noise_gain)

    @cache
    def fitted(width: int) -> tuple[Array, Array]:
        if width == fft_len:
            return np.fft.fft(numerology.vectors(analysis), norm="forward"), np.arange(fft_len)
        times = np.arange(width) - width // 2
        return _fit(analysis, times, numerology, ridge=tolerance / noise_gain), times

    widths = [*(width for width in _WIDTHS if width < fft_len), fft_len]
    least = bisect_left(widths, True, hi=len(widths) - 1, key=lambda width: serves(*fitted(width)))
    taps, times = fitted(widths[least])

    # On carriers that are symmetric about DC each row is real but for a phase, which the
    # synthesis can take over. That halves the kernel's work.
    phases = np.exp(0.5j * np.angle((taps**2).sum(axis=1, keepdims=True)))
    real = (taps / phases).real
    taps = real if serves(real * phases, times) else taps / phases
    return -int(times[0]), LowRank(
        taps * numerology.turn(-times) if numerology.offset else taps,
        {prefix: matrix * phases.T for prefix, matrix in design.synthesis.items()},
        {prefix: matrix * phases.T / phases for prefix, matrix in design.feedback.items()},
    )


def _fit(analysis: Array, times: Array, numerology: Numerology, ridge: float) -> Array:
    """Least squares on a sample of the carriers that is densest at their edges."""
    count = len(numerology.carriers)
    angles = np.linspace(0, np.pi, 2 * len(times))
    picks = np.unique(np.round((1 - np.cos(angles)) / 2 * (count - 1)).astype(int))
    if count <= len(angles):
        picks = np.arange(count)
    waves = np.exp(2j * np.pi * np.outer(numerology.bins()[picks], times) / numerology.fft_len)
    system = np.vstack([waves, ridge * np.eye(len(times))])
    wanted = np.vstack([analysis[:, picks].T, np.zeros((len(times), len(analysis)))])
    triangle = np.linalg.qr(np.hstack([system, wanted]), mode="r")[: len(times)]
    return np.linalg.solve(*np.hsplit(triangle, [len(times)])).T
