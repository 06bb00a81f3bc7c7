"""Something to transmit."""

from typing import Any

from ..analysis import random_qam
from ..numerology import Numerology

_SAMPLES = 1 << 20


def qam_source(numerology: Numerology, shift: bool = True, seed: int = 0) -> Any:
    """An endless source of vectors with random 16-QAM of unit power on every carrier.

    It repeats after about a million samples. ``shift`` is as on the FFT block.
    """
    from gnuradio import blocks

    shape = max(_SAMPLES // numerology.fft_len, 32), len(numerology.carriers)
    vectors = numerology.vectors(random_qam(shape, seed), bool(shift))
    return blocks.vector_source_c(vectors.ravel().tolist(), True, numerology.fft_len)
