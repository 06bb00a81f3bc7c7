"""From samples to a numerology, or why there is none."""

from .estimator import examine, examine_chunks, identify, identify_chunks
from .finding import Finding
from .matching import matching_presets

__all__ = [
    "Finding",
    "examine",
    "examine_chunks",
    "identify",
    "identify_chunks",
    "matching_presets",
]
