"""The schemes on whole arrays."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from . import _kernels, engine
from .identify.diagnosis import explain
from .numerology import Numerology
from .schemes import Scheme
from .values import Array


def modulate(
    symbols: ArrayLike, numerology: Numerology, scheme: Scheme, tail: bool = False
) -> Array:
    """Symbols to complex64 samples, at the scale of GNU Radio's inverse FFT block.

    Args:
        symbols: One row for each symbol, one column for each carrier, ascending.
        tail: Append the samples that take the last symbol down to silence (Eq. 11).
    """
    kernel = engine.modulating_kernel(numerology, scheme, shift=False)
    rows = np.asarray(symbols, np.complex64)
    if rows.ndim != 2 or rows.shape[1] != len(numerology.carriers):
        raise ValueError(
            f"symbols has the shape {rows.shape}: give one row for each symbol and one column "
            f"for each carrier, (n, {len(numerology.carriers)})"
        )
    return _run(kernel, numerology.vectors(rows).ravel(), numerology.span(len(rows)), tail)[0]


def smooth(samples: ArrayLike, numerology: Numerology, scheme: Scheme, tail: bool = False) -> Array:
    """Plain CP-OFDM samples to smoothed complex64 samples.

    Symbols that are not of this numerology stay as they are, with a warning that says why.

    Args:
        samples: Whole symbols, from the start of the prefix pattern.
        tail: Append the samples that take the last symbol down to silence (Eq. 11).
    """
    kernel = engine.smoothing_kernel(numerology, scheme)
    source = np.require(samples, np.complex64, ["C", "A"])
    if source.ndim != 1:
        raise ValueError(f"samples has the shape {source.shape}: give one dimension")
    if extra := len(source) - numerology.span(numerology.symbols_in(len(source))):
        raise ValueError(
            f"{len(source)} samples are not a whole number of symbols: "
            f"drop the last {extra}, or check fft_len and cp_len"
        )
    result, faults = _run(kernel, source, len(source), tail)
    if faults & _kernels.FOREIGN and (cause := explain(source, numerology)):
        warnings.warn(f"symbols were left unsmoothed: {cause}", stacklevel=2)
    return result


def _run(kernel: _kernels.Kernel, source: Array, length: int, tail: bool) -> tuple[Array, int]:
    # A tail is no longer than a symbol, which is no longer than twice another.
    target = np.empty(length + 2 * kernel.output_len, np.complex64)
    _, _, faults = kernel.work(source, target)
    if tail and length:
        length += kernel.finish(target[length:])
    return target[:length], faults
