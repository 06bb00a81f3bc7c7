"""The figures that the meter and the measure command report."""

from contextlib import suppress
from typing import Any

from .papr import PowerHistogram
from .spectrum import Spectrum


def figures(
    spectrum: Spectrum, powers: PowerHistogram, stopband: Any, mask: Any = None
) -> dict[str, float]:
    """Leakage and PAPR; ACLR if the adjacent channels are in view; the margin to a mask."""
    found = {"leakage_db": spectrum.leakage(stopband), "papr_db": powers.papr_db()}
    with suppress(ValueError):
        found["aclr_lower_db"], found["aclr_upper_db"] = spectrum.aclr()
    if mask is not None:
        found["margin_db"] = spectrum.margin(mask)
    return found
