"""Tells a transmitter's packet from a piece that was cut out of an endless stream."""

import numpy as np

from ..numerology import Numerology
from ..values import Array

_ALIKE = 0.99


def is_whole_packet(packet: Array, numerology: Numerology) -> bool:
    """Whether it is whole symbols, apart from zeros round them and the fall of a window."""
    packet = np.trim_zeros(packet)
    size, count = numerology.fft_len, numerology.symbols_in(len(packet))
    end = int(numerology.span(count))
    if not count or len(packet) - end > max(numerology.prefixes):
        return False
    # A window changes no phase: from the middle of the last prefix on, each is that of the
    # sample one FFT length away.
    repeated = min(numerology.prefixes) // 2
    products = packet[end - repeated :] * packet[end - repeated - size : -size].conj()
    parts = np.split(products, [repeated])
    return all(part.real.sum() >= _ALIKE * abs(part).sum() for part in parts)
