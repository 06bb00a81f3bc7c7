"""What an OFDM signal looks like: the value, and presets for well-known ones."""

from .presets import PRESETS
from .value import MAX_FFT_LEN, MAX_PATTERN_LEN, Numerology

__all__ = ["MAX_FFT_LEN", "MAX_PATTERN_LEN", "PRESETS", "Numerology"]
