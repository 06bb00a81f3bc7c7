"""From a design to a native stream."""

from .kernels import (
    design,
    modulating_stream,
    precoding_stream,
    receiving_kernel,
    smoothing_stream,
    transition,
)

__all__ = [
    "design",
    "modulating_stream",
    "precoding_stream",
    "receiving_kernel",
    "smoothing_stream",
    "transition",
]
