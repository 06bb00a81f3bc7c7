"""From samples to a reading: what the meter and the measure command share."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...bands import carrier_distance
from ...identify.spurs import dc_offset
from ...numerology import Numerology
from ...values import Array, decibels
from .figures import figures
from .noise import noise_share
from .papr import PowerHistogram
from .recognition import recognised
from .spectrum import Spectrum
from .welch import Welch

_LARGEST = 1e15
_SPIKE_BINS = 8  # on each side of DC: what the window spreads a spike over


@dataclass(frozen=True)
class Measurement:
    """A signal's spectrum and powers, without the DC offset that came with it."""

    spectrum: Spectrum
    powers: PowerHistogram
    excerpt: Array
    dc: complex

    def figures(self, stopband: Any = None, mask: Any = None) -> dict[str, float]:
        """Those of `figures`, whether the stop band holds mostly noise, and what was put right."""
        spectrum, numerology = self.spectrum, self.spectrum.numerology
        found = figures(spectrum, self.powers, stopband, mask)
        found["floor_limited"] = noise_share(self.excerpt, spectrum, stopband) > 0.5
        # A pilot on a carrier at DC is a line too, and the signal's own.
        share = abs(self.dc) ** 2 / self.powers.power
        on_carrier = carrier_distance(np.array([-spectrum.centre]), numerology)[0] < 0.25
        if share > on_carrier * 2 / len(numerology.carriers):
            found["dc_offset_db"] = float(decibels(share))
        if spectrum.centre:
            found["center_carriers"] = spectrum.centre
            if numerology.sample_rate:
                found["center_hz"] = spectrum.centre / numerology.in_carriers(1)
        return found


def measurement(
    chunks: Iterable[Array],
    excerpt: Array,
    numerology: Numerology,
    span: float = 0,
    centre: float | None = None,
    identified: bool = False,
) -> Measurement:
    """Measures any number of samples in constant memory. A ValueError says why "it" cannot be.

    Args:
        excerpt: Some of the samples in a row, from where the signal is on.
        span: The sample rate in carrier spacings, if that is not the FFT length.
        centre: Where the signal lies, in carrier spacings from DC. None finds it.
        identified: Whether it is known to be that signal, however noisy.
    """
    welch = Welch(numerology, span=span)
    samples_a_cycle = (span or numerology.fft_len) / len(numerology.carriers)
    powers = PowerHistogram(round(np.clip(8 * samples_a_cycle, 32, 4096)))
    dc = dc_offset(checked_samples(excerpt))
    for chunk in map(checked_samples, chunks):
        chunk = chunk - np.complex64(dc) if dc else chunk
        welch.add(chunk)
        powers.add(chunk)
    spectrum = welch.spectrum()
    if spectrum.power.sum() <= 1e-12 * abs(dc) ** 2:
        raise ValueError("it is silent" + " but for a DC offset" * bool(dc))
    if dc:
        spectrum = _without_spike(spectrum)
    if identified and centre is not None:
        spectrum = replace(spectrum, centre=centre)
    else:
        spectrum = recognised(spectrum, powers.count, centre)
    return Measurement(spectrum, powers, excerpt - np.complex64(dc), dc)


def checked_samples(samples: Array) -> Array:
    """Refuses samples that would spoil every figure."""
    if not (abs(samples.view(samples.real.dtype)) < _LARGEST).all():
        raise ValueError("it holds a NaN, an infinity or a huge value: is the format right?")
    return samples


def _without_spike(spectrum: Spectrum) -> Spectrum:
    """A DC offset wanders, so subtracting a constant leaves some of its spike."""
    power, middle = spectrum.power.copy(), len(spectrum.power) // 2
    if middle > 2 * _SPIKE_BINS:
        beside = np.arange(_SPIKE_BINS, 2 * _SPIKE_BINS)
        level = power[np.r_[middle - beside, middle + beside]].max()
        spike = power[middle - _SPIKE_BINS : middle + _SPIKE_BINS + 1]
        spike.clip(max=level, out=spike)
    return replace(spectrum, power=power)
