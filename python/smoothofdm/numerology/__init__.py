"""What an OFDM signal looks like: the value, and presets for well-known ones."""

from .presets import PRESETS, guard_intervals, preset_name
from .value import MAX_FFT_LEN, MAX_OVERSAMPLE, MAX_PATTERN_LEN, Numerology

__all__ = [
    "MAX_FFT_LEN",
    "MAX_OVERSAMPLE",
    "MAX_PATTERN_LEN",
    "PRESETS",
    "Numerology",
    "guard_intervals",
    "preset_name",
]
