"""The leakage that a receiver at the transmitter's own rate cannot see.

A predistorter's correction is wider than the sampled band. What lies beyond folds back, so the
amplifier's products there stay, and their mirror is added near the band's ends. Near saturation
that is most of the leakage, and the receiver's filter hides it. It can be computed all the same.

Each function gives the power of an error in each bin of a period, at three times the rate.
"""

from dataclasses import replace

import numpy as np

from ..predistortion import Polynomial
from ..values import Array
from .curve import Curve

_FINE = 3
_MARGIN = 1.4  # a curve has no memory: on simulated amplifiers these read 1 to 2 dB low


def folding_error(polynomial: Polynomial, period: Array, curve: Curve) -> Array:
    """From how the predistorter differs from itself at a rate at which nothing folds."""
    branches = tuple(
        replace(branch, delay=_FINE * branch.delay, envelope_delay=_FINE * branch.envelope_delay)
        for branch in polynomial.branches
    )
    ideal = Polynomial(polynomial.level, branches).cyclic(fine(period))
    error = fine(ideal[::_FINE]) - ideal
    direct, mirrored = curve.slopes(ideal)
    return _power(direct * error + mirrored * error.conj())


def curve_error(sent: Array, expected: Array, curve: Curve) -> Array:
    """From the curve alone, which is too rough unless the products are far wider than the band."""
    return _power(curve(fine(sent)) - fine(expected))


def hidden_part(power: Array, hidden: Array) -> float:
    """All that lies beyond the sampled band, and the ``hidden`` share of each bin within it."""
    half = len(hidden) // 2
    return float(hidden @ np.r_[power[:half], power[-half:]] + power[half:-half].sum())


def fine(period: Array) -> Array:
    """At three times the rate."""
    from scipy import signal

    return np.asarray(signal.resample(period, _FINE * len(period)))


def _power(error: Array) -> Array:
    from scipy import fft

    return np.asarray(_MARGIN * abs(fft.fft(error, norm="forward")) ** 2)
