"""The conditioner on a whole array."""

import warnings
from typing import Any

from numpy.typing import ArrayLike

from .. import _kernels
from ..engine.flow import checked_samples, run_whole
from ..numerology import Numerology
from ..values import Array
from .choice import choose, complaint, conditioning_stream, fit, full_to_mean_of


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
    source = checked_samples(samples)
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
