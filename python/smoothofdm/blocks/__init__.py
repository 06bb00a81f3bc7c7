"""What a user can drag: one file for each block. The arithmetic is in the native streams."""

from .amplifier import amplifier
from .burst_smoother import burst_smoother
from .cleaner import cleaner
from .conditioner import conditioner
from .level_limiter import level_limiter
from .modulator import modulator
from .nc_precoder import nc_precoder
from .nc_receiver import nc_receiver
from .ncsp_precoder import ncsp_precoder
from .qam_receiver import qam_receiver
from .qam_source import qam_source
from .smoother import smoother
from .spectrum_meter import spectrum_meter
from .spectrum_trace import spectrum_trace

__all__ = [
    "amplifier",
    "burst_smoother",
    "cleaner",
    "conditioner",
    "level_limiter",
    "modulator",
    "nc_precoder",
    "nc_receiver",
    "ncsp_precoder",
    "qam_receiver",
    "qam_source",
    "smoother",
    "spectrum_meter",
    "spectrum_trace",
]
