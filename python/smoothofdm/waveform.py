"""The stages on whole arrays."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _kernels, engine
from .conditioning.choice import choose, complaint, conditioning_stream, fit, full_to_mean_of
from .engine.flow import run_whole
from .engine.reporter import Reporter
from .numerology import Numerology
from .schemes import Scheme
from .values import Array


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

    What is not of this numerology stays as it is, with a warning that says why.

    Args:
        tail: Make a whole burst, as `burst_smoother` does. See `modulate`.
    """
    stream, reporter = engine.smoothing_stream(numerology, scheme), Reporter(numerology)
    result, faults = run_whole(stream, _samples(samples), tail)
    for note in reporter.on_faults(faults) + reporter.at_end(stream):
        if note.warning:
            warnings.warn(note.text, stacklevel=2)
    return result


def condition(
    samples: ArrayLike,
    numerology: Numerology,
    bits: int = 0,
    max_evm_db: float = -30,
    stopband: Any = None,
    input_power: float | None = None,
) -> Array:
    """Samples at any level to as many complex64 samples for a converter whose full scale is 1.

    It spends the EVM on lower peaks and on moving the rounding noise out of the stop band.

    Args:
        bits: The converter's. 0 does not round.
        max_evm_db: The most error that this stage may add on the carriers.
        stopband: As for `Optimal`.
        input_power: The mean power while the signal is on. None measures it.
    """
    source = _samples(samples)
    if input_power is None:
        choice = fit(lambda: [source], numerology, bits, max_evm_db, stopband)
    else:
        choice = choose(numerology, bits, max_evm_db, stopband, input_power)
    stream = conditioning_stream(choice)
    result, faults = run_whole(stream, source)
    if faults & _kernels.NON_FINITE:
        warnings.warn("samples that were not finite were replaced by 0", stacklevel=2)
    full_to_mean = choice.full_to_mean if choice.measured else full_to_mean_of([source], choice)
    if fault := complaint(stream, choice, final=True, known_full_to_mean=full_to_mean):
        warnings.warn(fault, stacklevel=2)
    return result


def _samples(samples: ArrayLike) -> Array:
    source = np.require(samples, np.complex64, ["C", "A"])
    if source.ndim != 1:
        raise ValueError(f"samples has the shape {source.shape}: give one dimension")
    return source
