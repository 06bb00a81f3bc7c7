"""Learns a transmitter's faults through a loop, or from recordings, and measures what is left."""

from .amplifier import Amplifier
from .learning import Progress, calibrate
from .probe import (
    FADE_SHARE,
    PERIOD,
    bin_frequencies,
    conditioned,
    probe,
    rounded,
    with_faint_noise,
)
from .reading import Loop, Reading, measure

__all__ = [
    "FADE_SHARE",
    "PERIOD",
    "Amplifier",
    "Loop",
    "Progress",
    "Reading",
    "bin_frequencies",
    "calibrate",
    "conditioned",
    "measure",
    "probe",
    "rounded",
    "with_faint_noise",
]
