"""Removes the sidelobes of an OFDM transmitter, for the receiver that you already have."""

try:
    from gnuradio import gr  # noqa: F401

    from . import _kernels, _scheduler  # noqa: F401
except ImportError as error:
    raise ImportError(
        f"smoothofdm cannot load ({error}). It needs the Python and the GNU Radio that it was "
        "built with: build it again after upgrading either, and make a virtual environment "
        "with --system-site-packages."
    ) from error

from . import analysis, companion
from .blocks import (
    amplifier,
    burst_smoother,
    cleaner,
    conditioner,
    level_limiter,
    modulator,
    nc_precoder,
    nc_receiver,
    ncsp_precoder,
    qam_receiver,
    qam_source,
    smoother,
    spectrum_meter,
    spectrum_trace,
)
from .calibration import Amplifier, calibrate
from .cleaning import clean
from .identify import identify
from .masks import load_mask
from .numerology import Numerology
from .predistortion import Calibration
from .radios import Radio
from .schemes import (
    NC,
    NCSP,
    LowInterference,
    Optimal,
    Plain,
    RaisedCosine,
    Scheme,
    TwoSided,
    make_scheme,
    requested_scheme,
)
from .waveform import condition, modulate, smooth

__all__ = [
    "NC",
    "NCSP",
    "Amplifier",
    "Calibration",
    "LowInterference",
    "Numerology",
    "Optimal",
    "Plain",
    "Radio",
    "RaisedCosine",
    "Scheme",
    "TwoSided",
    "amplifier",
    "analysis",
    "burst_smoother",
    "calibrate",
    "clean",
    "cleaner",
    "companion",
    "condition",
    "conditioner",
    "identify",
    "level_limiter",
    "load_mask",
    "make_scheme",
    "modulate",
    "modulator",
    "nc_precoder",
    "nc_receiver",
    "ncsp_precoder",
    "qam_receiver",
    "qam_source",
    "requested_scheme",
    "smooth",
    "smoother",
    "spectrum_meter",
    "spectrum_trace",
]
