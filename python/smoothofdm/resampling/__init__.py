"""The resampler's design: the ratio of two rates, the filters, and the shift in frequency."""

from .design import Resampling
from .ratio import rate_ratio

__all__ = ["Resampling", "rate_ratio"]
