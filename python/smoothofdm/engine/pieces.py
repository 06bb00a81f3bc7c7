"""What the smoother needs for the pieces of a signal that are no symbols."""

import numpy as np

from ..bands import Bands, carrier_distance, distance_to
from ..numerology import Numerology
from ..values import Array
from .stop_band import gap_to

_DEPTH = 1e8  # the weight in the stop band
_PREAMBLE_DEPTH = 1e6  # less, so that P1 changes less
_LONGEST_ORDER = 1024
_P1_LEN = 2048


def filter_weight(numerology: Numerology, bands: Bands) -> Array:
    """The first column of the piece filter's matrix; empty if there is no stop band.

    The weight is 1 on the carriers and rises smoothly, and late, to the stop band.
    """
    if not bands:
        return np.zeros(0)
    fft_len = numerology.fft_len
    order = int(np.clip(8 * fft_len / gap_to(bands, numerology), 32, _LONGEST_ORDER))

    frequencies = np.fft.fftfreq(16 * _LONGEST_ORDER, 1 / fft_len)
    edges = np.sort(np.add.outer([-fft_len, 0, fft_len], bands), axis=None)
    inside = np.searchsorted(edges, frequencies) % 2 == 1
    to_stop = np.where(inside, 0, distance_to(edges, frequencies))
    from_carrier = (carrier_distance(frequencies, numerology) - 0.5).clip(1e-9)
    rise = np.sin(np.pi / 2 * from_carrier / (from_carrier + to_stop)) ** 8
    return np.fft.ifft((_PREAMBLE_DEPTH if preamble_len(numerology) else _DEPTH) ** rise)[
        : order + 1
    ]


def preamble_len(numerology: Numerology) -> int:
    """The length of DVB-T2's P1 if the carriers are those of DVB-T2, or else 0."""
    count = len(numerology.carriers)
    native = 1 << count.bit_length()
    is_t2 = native >= 1024 and 0.83 < count / native < 0.86
    return _P1_LEN * numerology.fft_len // native if is_t2 else 0
