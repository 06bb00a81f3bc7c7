"""Measures signals and schemes: spectra, masks, peaks and echoes."""

from .amplifier import crest_db, envelope, rapp
from .channels import PROFILES, DelayProfile, demodulate, evm_db, interference_db
from .conformance import conformance_note
from .converter import quantize
from .delivery import delivered_spectrum
from .exact import evm_by_timing_db, exact_spectrum, overshoot_db, window_evm_db
from .figures import figures
from .measurement import Measurement, measurement
from .noise import noise_share
from .papr import PowerHistogram, papr_db
from .qam import QAM16, random_qam
from .sight import OutOfView, Sight
from .spectrum import Spectrum
from .welch import Welch, welch_spectrum

__all__ = [
    "PROFILES",
    "QAM16",
    "DelayProfile",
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
