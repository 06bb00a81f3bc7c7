"""From samples to a numerology, or why there is none."""

from .matching import matching_presets
from .search import identify, identify_chunks

__all__ = ["identify", "identify_chunks", "matching_presets"]
