"""Finds a signal in a measured spectrum, or says that something else is there.

The tests are loose, since the signal may be smoothed, filtered, or received through a channel.
"""

import math
from dataclasses import replace

import numpy as np

from ...bands import folded
from ...values import Array
from .spectrum import Spectrum
from .welch import repeat_response

_LEAST_ON_CARRIERS = 0.8
_LINE_OVER_MEDIAN = 8
_MEDIAN_BINS = 33  # a tone fills a dozen
_SIDELOBE_AND_CARRIER = (0.06, 0.2)  # of the usual carrier's power
_TONES = "it is a tone or a few tones, and not this numerology or any OFDM signal"


def recognised(spectrum: Spectrum, count: int, centre: float | None = None) -> Spectrum:
    """`Welch`'s default estimate, centred on its OFDM signal. A tone or noise is a ValueError.

    Args:
        count: The samples at which the signal was on.
        centre: Where the signal lies, in carrier spacings from DC. None finds it.
    """
    numerology, smooth = spectrum.numerology, _without_lines(spectrum)
    # Prefixes repeat one FFT length later, which is a ripple of one cycle a carrier.
    ripple = (
        smooth
        @ np.exp(2j * np.pi * spectrum.frequencies)
        / smooth.sum()
        / repeat_response(spectrum)
    )
    expected = sum(numerology.prefixes) / numerology.period
    bandwidth = smooth.sum() ** 2 / (smooth @ smooth) / len(smooth)
    chance = 1.15 / math.sqrt(count * bandwidth)
    if abs(ripple) < min(max(0.3 * expected, 3 * chance), expected - 2.5 * chance):
        raise ValueError(
            "it is noise, too noisy, or not this numerology: "
            f"no prefix repeats after {spectrum.span:g} samples"
        )
    if abs(ripple) > 0.9:
        raise ValueError(_TONES)
    if centre is None:
        error = chance / (2 * math.pi * max(abs(ripple), 1e-9))
        fraction = float(folded(np.angle(ripple) / (2 * math.pi) - numerology.offset, 1))
        fraction = fraction if abs(fraction) > max(4 * error, 0.02) else 0
        centre = _whole_shift(replace(spectrum, power=smooth), fraction)
    found = replace(spectrum, centre=centre)
    # A short prefix shows only in a long recording. The empty bins show in any.
    used, empty = smooth[found.on_carriers], smooth[~found.on_carriers]
    if (
        len(empty) > _MEDIAN_BINS
        and abs(ripple) < 5 * chance
        and np.median(empty) > 0.5 * used.mean()
    ):
        raise ValueError(
            "it is noise, too noisy, or not this numerology: the unused carriers are not empty"
        )
    return found


def check_carriers(spectrum: Spectrum) -> None:
    """Refuses a spectrum whose power is not mostly where the carriers are."""
    low, high = spectrum.numerology.extent
    aliases = tuple(
        (low - 1 + shift, high + 1 + shift) for shift in spectrum.span * np.arange(-1, 2)
    )
    share = spectrum.power @ spectrum.coverage(aliases) / spectrum.power.sum()
    if share < _LEAST_ON_CARRIERS:
        raise ValueError(
            "it is too noisy, or not this numerology: "
            f"only {share:.0%} of its power is on the carriers"
        )


def _without_lines(spectrum: Spectrum) -> Array:
    """The power a bin, less any tones. Refuses a spectrum that is little else."""
    from scipy.ndimage import median_filter

    power, carriers = spectrum.power, len(spectrum.numerology.carriers)
    if carriers < 4:  # so few carriers are lines themselves
        return power
    usual = median_filter(power, _MEDIAN_BINS, mode="wrap")
    smooth = np.where(power > _LINE_OVER_MEDIAN * usual, usual, power)
    narrow = carriers > 16 and np.sort(power)[-_MEDIAN_BINS:].sum() > 0.9 * power.sum()
    if narrow or smooth.sum() < 0.3 * power.sum():
        raise ValueError(_TONES)
    return smooth


def _whole_shift(spectrum: Spectrum, fraction: float) -> float:
    """The least shift, of whole carriers more, that takes in about the most places in use."""
    from scipy.ndimage import uniform_filter1d

    low, high = spectrum.numerology.extent
    if low < spectrum.view[0] or high > spectrum.view[1]:  # they wrap round its ends
        return fraction
    steps = np.arange(-2 * math.ceil(spectrum.span), 2 * math.ceil(spectrum.span))
    power = uniform_filter1d(spectrum.power, 3)
    levels = np.interp(low + fraction + steps, spectrum.frequencies, power, left=0, right=0)
    # A carrier that a channel has weakened counts in full, and a sidelobe hardly at all.
    used = np.interp(levels * levels.sum() / (levels @ levels), _SIDELOBE_AND_CARRIER, (0, 1))
    totals, count = np.r_[0, np.cumsum(used)], round(high - low) + 1
    held = totals[count:] - totals[:-count]
    enough = fraction + steps[: len(held)][held >= held.max() - 0.5]
    return float(enough[np.argmin(abs(enough))])
