"""From a design to a native stream."""

from .streams import (
    design,
    modulating_stream,
    precoding_stream,
    receiving_stream,
    smoothing_stream,
    transition,
)

__all__ = [
    "design",
    "modulating_stream",
    "precoding_stream",
    "receiving_stream",
    "smoothing_stream",
    "transition",
]
