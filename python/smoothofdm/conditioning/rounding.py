"""A converter's steps, and plain rounding to them."""

import numbers

import numpy as np

from ..radios import Radio
from ..values import Array, whole_number


def checked_bits(bits: object) -> int:
    """A converter's bits, or 0 for no converter."""
    if bits is None or (isinstance(bits, numbers.Real) and bits == 0):
        return 0
    return whole_number("bits", bits, 2, 16)


def steps_of(bits: int) -> int:
    """A converter's steps from zero to full scale: 127 for 8 bits, and 0 for no converter."""
    return 2 ** (bits - 1) - 1 if bits else 0


def convert(source: Array, gain: float, converter: Radio | None, target: Array) -> int:
    """Scale complex64 samples, limit I and Q so that none wraps, and round them plainly.

    Returns:
        How many values of I and Q were limited.
    """
    parts = target.view(np.float32)
    scale, most = (converter.scale, converter.steps) if converter else (1, 1)
    with np.errstate(over="ignore", invalid="ignore"):
        np.multiply(source.view(np.float32), gain * scale, parts)
    limited = 0
    if not (parts.max(initial=0) <= most and parts.min(initial=0) >= -most):
        parts[np.isnan(parts)] = 0
        limited = np.count_nonzero(abs(parts) > most)
        np.clip(parts, -most, most, parts)
    if converter:
        parts[:] = converter.floats(np.rint(parts, parts))
    return int(limited)
