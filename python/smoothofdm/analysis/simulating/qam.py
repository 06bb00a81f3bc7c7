"""Gray 16-QAM of unit power: the data of every simulation here."""

import numpy as np

from ...values import Array

_LEVELS = np.array([-3, -1, 3, 1]) / np.sqrt(10)
QAM16: Array = np.add.outer(_LEVELS, 1j * _LEVELS).ravel().astype(np.complex64)
"""The point for each group of four bits."""


def random_qam(shape: int | tuple[int, ...], seed: int = 0) -> Array:
    """Independent points."""
    return QAM16[np.random.default_rng(seed).integers(len(QAM16), size=shape)]


def qam_bits(symbols: Array) -> Array:
    """The four bits of the point nearest to each symbol, as a number."""

    def two_bits(axis: Array) -> Array:
        return (axis > 0) * np.uint8(2) + (abs(axis) < 2 / np.sqrt(10))

    return two_bits(symbols.real) * np.uint8(4) + two_bits(symbols.imag)
