"""From a design to a native stream."""

from .kernels import (
    design,
    modulating_kernel,
    precoding_kernel,
    receiving_kernel,
    smoothing_kernel,
    transition,
)

__all__ = [
    "design",
    "modulating_kernel",
    "precoding_kernel",
    "receiving_kernel",
    "smoothing_kernel",
    "transition",
]
