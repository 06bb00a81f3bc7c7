"""Digital predistortion (DPD): what a calibration holds, its file, and the filter that it makes."""

from .polynomial import Branch, Polynomial
from .report import Figure, Report
from .value import Calibration, band_of, calibration_of

__all__ = ["Branch", "Calibration", "Figure", "Polynomial", "Report", "band_of", "calibration_of"]
