"""Measures signals and schemes: spectra, masks, peaks and echoes."""

from .measuring.figures import figures
from .measuring.mask_view import MaskView, OutOfView
from .measuring.measurement import Measurement, measurement
from .measuring.noise import noise_share
from .measuring.papr import PowerHistogram, papr_db
from .measuring.spectrum import Spectrum
from .measuring.welch import Welch, welch_spectrum
from .predicting.conformance import conformance_note
from .predicting.exact import evm_by_timing_db, exact_spectrum, overshoot_db, window_evm_db
from .predicting.front_end import delivered_spectrum
from .simulating.amplifier import TYPICAL_AMPLIFIER, crest_db, envelope, rapp
from .simulating.channels import PROFILES, DelayProfile, demodulate, evm_db, interference_db
from .simulating.converter import quantize
from .simulating.loopback import Loopback
from .simulating.qam import QAM16, random_qam

Sight = MaskView  # its name in release 2

__all__ = [
    "PROFILES",
    "QAM16",
    "TYPICAL_AMPLIFIER",
    "DelayProfile",
    "Loopback",
    "MaskView",
    "Measurement",
    "OutOfView",
    "PowerHistogram",
    "Sight",
    "Spectrum",
    "Welch",
    "conformance_note",
    "crest_db",
    "delivered_spectrum",
    "demodulate",
    "envelope",
    "evm_by_timing_db",
    "evm_db",
    "exact_spectrum",
    "figures",
    "interference_db",
    "measurement",
    "noise_share",
    "overshoot_db",
    "papr_db",
    "quantize",
    "random_qam",
    "rapp",
    "welch_spectrum",
    "window_evm_db",
]
