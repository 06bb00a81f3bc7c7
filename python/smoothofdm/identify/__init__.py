"""From samples to a numerology, or why there is none."""

from .estimator import identify, identify_chunks
from .matching import matching_presets

__all__ = ["identify", "identify_chunks", "matching_presets"]
