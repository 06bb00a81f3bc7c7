"""The stages on whole arrays."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from . import engine
from .conditioning.arrays import condition
from .engine.flow import checked_samples, run_whole
from .engine.gain import gain_note
from .engine.reporter import try_smoothing
from .numerology import Numerology
from .schemes import Scheme
from .values import Array

__all__ = ["condition", "modulate", "smooth"]


def modulate(
    symbols: ArrayLike, numerology: Numerology, scheme: Scheme, tail: bool = False
) -> Array:
    """Symbols to complex64 samples, at the scale of GNU Radio's inverse FFT block.

    Args:
        symbols: One row for each symbol, one column for each carrier, ascending.
        tail: Make a whole burst: append the samples that take the last symbol down to silence
            (Eq. 11) and, for a two-sided scheme, put those that lead up to the first in front.
    """
    stream = engine.modulating_stream(numerology, scheme, shift=False)
    rows = np.asarray(symbols, np.complex64)
    if rows.ndim != 2 or rows.shape[1] != len(numerology.carriers):
        raise ValueError(
            f"symbols has the shape {rows.shape}: give one row for each symbol and one column "
            f"for each carrier, (n, {len(numerology.carriers)})"
        )
    return run_whole(stream, numerology.vectors(rows).ravel(), tail)[0]


def smooth(samples: ArrayLike, numerology: Numerology, scheme: Scheme, tail: bool = False) -> Array:
    """A transmitter's samples to as many smoothed complex64 samples, as `smoother` gives them.

    What is not of this numerology, or would not gain, stays as it is, with a warning that says why.

    Args:
        tail: Make a whole burst, as `burst_smoother` does. See `modulate`.
    """
    result, _, notes = try_smoothing(checked_samples(samples), numerology, scheme, tail)
    for note in [gain_note(numerology, scheme), *notes]:
        if note and note.warning:
            warnings.warn(note.text, stacklevel=2)
    return result
