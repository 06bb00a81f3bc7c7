"""Measures signals and schemes: spectra, masks, peaks and echoes."""

from .channels import PROFILES, DelayProfile, demodulate, evm_db, interference_db
from .exact import exact_spectrum, overshoot_db
from .figures import figures
from .noise import noise_share
from .papr import PowerHistogram, papr_db
from .qam import QAM16, random_qam
from .spectrum import Spectrum
from .welch import Welch, welch_spectrum

__all__ = [
    "PROFILES",
    "QAM16",
    "DelayProfile",
    "PowerHistogram",
    "Spectrum",
    "Welch",
    "demodulate",
    "evm_db",
    "exact_spectrum",
    "figures",
    "interference_db",
    "noise_share",
    "overshoot_db",
    "papr_db",
    "random_qam",
    "welch_spectrum",
]
