"""The conditioner on a whole array."""

import warnings
from typing import Any

from numpy.typing import ArrayLike

from .. import _kernels
from ..engine.flow import checked_samples, run_whole
from ..numerology import Numerology
from ..radios import Radio
from ..values import Array
from .choice import choose
from .fitting import fitted, full_to_mean_of
from .stream import conditioning_stream


def condition(
    samples: ArrayLike,
    numerology: Numerology,
    bits: int = 0,
    max_evm_db: float = -30,
    stopband: Any = None,
    input_power: float | None = None,
    max_symbol_evm_db: float | None = None,
    sample_rate: float | None = None,
    radio: Radio | str | None = None,
    calibration: Any = None,
) -> Array:
    """Samples at any level to as many complex64 samples for a converter whose full scale is 1.

    It spends the EVM on lower peaks and on moving the rounding noise out of the stop band.

    Args:
        bits: The converter's. 0 does not round.
        max_evm_db: The most error that this stage may add on the carriers.
        stopband: As for `Optimal`.
        input_power: The mean power while the signal is on. None measures it.
        max_symbol_evm_db: A bound that 999 symbols in 1,000 meet, where ``max_evm_db`` is a mean.
        sample_rate: That of these samples, if they were resampled from the numerology's.
        radio: A `Radio` or its name. Its steps take the place of ``bits``.
        calibration: A `Calibration` or its path, to predistort with. It sets the level too.
    """
    source = checked_samples(samples)
    more = max_symbol_evm_db, sample_rate, radio, calibration
    choice = choose(numerology, bits, max_evm_db, stopband, input_power, *more)
    if input_power is None:
        choice = fitted(lambda: [source], choice)
    stream = conditioning_stream(choice)
    result, faults = run_whole(stream, source)
    if faults & _kernels.NON_FINITE:
        warnings.warn("samples that were not finite were replaced by 0", stacklevel=2)
    full_to_mean = choice.full_to_mean if choice.measured else full_to_mean_of([source], choice)
    for note in stream.notes(True, full_to_mean):
        if note.warning:
            warnings.warn(note.text, stacklevel=2)
    return result
