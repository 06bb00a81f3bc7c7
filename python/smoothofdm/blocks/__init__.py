"""The GNU Radio blocks: scheduling, tags and messages. The arithmetic is in the kernels."""

from .receive import nc_receiver
from .transmit import burst_smoother, modulator, nc_precoder, ncsp_precoder, smoother

__all__ = [
    "burst_smoother",
    "modulator",
    "nc_precoder",
    "nc_receiver",
    "ncsp_precoder",
    "smoother",
]
