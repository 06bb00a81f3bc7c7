"""The GNU Radio blocks: scheduling, tags and messages. The arithmetic is in the kernels."""

from .level import level_limiter
from .meter import spectrum_meter
from .receive import nc_receiver
from .source import qam_source
from .trace import spectrum_trace
from .transmit import burst_smoother, modulator, nc_precoder, ncsp_precoder, smoother

__all__ = [
    "burst_smoother",
    "level_limiter",
    "modulator",
    "nc_precoder",
    "nc_receiver",
    "ncsp_precoder",
    "qam_source",
    "smoother",
    "spectrum_meter",
    "spectrum_trace",
]
