"""What GNU Radio Companion's block files and the examples' windows call."""

from .checks import check, numerology
from .window import channel_trace, enable_for_scheme, mask_trace, present

__all__ = ["channel_trace", "check", "enable_for_scheme", "mask_trace", "numerology", "present"]
