"""What GNU Radio Companion's block files and the examples' windows call."""

from .checks import check, numerology
from .demo import LiveDemo, demo_signal
from .window import channel_trace, enable_for_scheme, mask_trace, present

__all__ = [
    "LiveDemo",
    "channel_trace",
    "check",
    "demo_signal",
    "enable_for_scheme",
    "mask_trace",
    "numerology",
    "present",
]
