"""Something to transmit."""

from typing import Any

from ..analysis import random_qam
from ..numerology import Numerology
from ..values import Array, whole_number

_SAMPLES = 1 << 20


def qam_source(numerology: Numerology, shift: bool = True, seed: int = 0) -> Any:
    """An endless source of vectors with random 16-QAM of unit power on every carrier.

    It repeats after about a million samples. ``shift`` is as on the FFT block.
    """
    from gnuradio import blocks

    vectors = numerology.vectors(source_data(numerology, seed), bool(shift))
    return blocks.vector_source_c(vectors.ravel().tolist(), True, numerology.fft_len)


def source_data(numerology: Numerology, seed: int) -> Array:
    """The symbols that the source repeats, each as a row of values for the carriers."""
    shape = max(_SAMPLES // numerology.fft_len, 32), len(numerology.carriers)
    return random_qam(shape, checked_seed(seed))


def checked_seed(seed: object) -> int:
    """A seed that NumPy takes."""
    return whole_number("seed", seed, 0, 2**64 - 1)
