"""The figures that are read from a spectrum and a distribution of power."""

import math
from contextlib import suppress
from typing import Any

from ...values import decibels
from .mask_view import OutOfView
from .papr import PowerHistogram
from .spectrum import Spectrum


def figures(
    spectrum: Spectrum, powers: PowerHistogram, stopband: Any, mask: Any = None
) -> dict[str, float]:
    """Leakage, PAPR and power; and as far as they are in view, ACLR and the margin to a mask.

    `MaskView.figures` tell how much is in view of the mask or, with none, of the adjacent channels.
    """
    found = {
        "leakage_db": spectrum.leakage(stopband),
        "papr_db": powers.papr_db(),
        "power_db": float(decibels(powers.power)),
    }
    with suppress(ValueError):
        found["aclr_lower_db"], found["aclr_upper_db"] = spectrum.aclr()
        second = zip(("aclr2_lower_db", "aclr2_upper_db"), spectrum.second_aclr(), strict=True)
        found |= {name: ratio for name, ratio in second if not math.isnan(ratio)}
    if mask is not None:
        with suppress(OutOfView):
            found["margin_db"] = spectrum.margin(mask)
    if mask is not None or "aclr_lower_db" in found:
        found |= spectrum.mask_view(mask).figures()
    return found
