"""A mark in the signal, which tells when a new one has come through the cable.

Drivers queue up to millions of samples, and none says how many. One round of a calibration looks
much like the last, so a capture that came too soon would pass unnoticed. The marker is a stutter:
a short piece of the signal, repeated. It has the signal's power and band, and it shows through any
frequency error, and through clipping.
"""

import numpy as np

from ..values import Array

BLOCK_LEN = 8192

# The pieces' lengths. They take turns, so that a late marker is not taken for the next one. None is
# near a usual FFT length, at which OFDM repeats by itself.
LAGS = (601, 701, 823, 929)


def marker(samples: Array, lag: int) -> Array:
    """Four blocks of the first ``lag`` samples."""
    return np.resize(samples[:lag], 4 * BLOCK_LEN)


def is_marker(block: Array, lag: int) -> bool:
    """Whether a marker holds more than half of a block's power."""
    block = block - block.mean()
    # A tone, such as the transmitter's carrier during an underrun, repeats at every lag.
    at_lag, elsewhere = (abs(np.vdot(block[:-n], block[n:])) / (len(block) - n) for n in (lag, 331))
    return bool(at_lag - elsewhere > np.mean(abs(block) ** 2) / 2)
