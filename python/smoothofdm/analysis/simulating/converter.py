"""A digital-to-analogue converter with nothing before it."""

import numpy as np
from numpy.typing import ArrayLike

from ...conditioning.rounding import checked_bits, convert
from ...radios import converter_of
from ...values import Array, finite_number
from .amplifier import mean_power


def quantize(samples: ArrayLike, bits: int, backoff_db: float = 12) -> Array:
    """What `level_limiter` makes of a signal: limited to full scale, and plainly rounded.

    Args:
        backoff_db: How far the mean power is put below full scale.
    """
    source = np.require(samples, np.complex64, ["C", "A"])
    gain = 10 ** (-finite_number("backoff_db", backoff_db) / 20) / mean_power(source) ** 0.5
    target = np.empty_like(source)
    convert(source, gain, converter_of(checked_bits(bits)), target)
    return target
