"""A converter's steps, and plain rounding to them."""

import numbers

import numpy as np

from ..values import Array, whole_number


def checked_bits(bits: object) -> int:
    """A converter's bits, or 0 for no converter."""
    if bits is None or (isinstance(bits, numbers.Real) and bits == 0):
        return 0
    return whole_number("bits", bits, 2, 16)


def steps_of(bits: int) -> int:
    """A converter's steps from zero to full scale: 127 for 8 bits, and 0 for no converter."""
    return 2 ** (bits - 1) - 1 if bits else 0


def convert(source: Array, gain: float, bits: int, target: Array) -> int:
    """Scale complex64 samples, limit I and Q to a full scale of 1, and round them plainly.

    Returns:
        How many values of I and Q were limited.
    """
    steps, parts = steps_of(bits), target.view(np.float32)
    full = steps or 1
    with np.errstate(over="ignore", invalid="ignore"):
        np.multiply(source.view(np.float32), gain * full, parts)
    limited = 0
    if not (parts.max(initial=0) <= full and parts.min(initial=0) >= -full):
        parts[np.isnan(parts)] = 0
        limited = np.count_nonzero(abs(parts) > full)
        np.clip(parts, -full, full, parts)
    if steps:
        # A hair over each step, so that a driver that truncates lands on it too.
        np.multiply(np.rint(parts, parts), (1 + 2**-20) / steps, parts)
        np.clip(parts, -1, 1, parts)
    return int(limited)
