"""What a scheme does to independent data of unit power, from its design alone."""

import numpy as np

from ... import engine
from ...numerology import Numerology
from ...schemes import CrossFade, Scheme
from ...schemes.base import rising_waves, transition_power
from ...schemes.spectrum import pulse_energy
from ...schemes.timing import TimingErrors, after_gain, fade_errors
from ...values import Array, decibels
from ..measuring.spectrum import Spectrum


def exact_spectrum(numerology: Numerology, scheme: Scheme, bins_per_carrier: int = 16) -> Spectrum:
    """The expectation in Eqs. 12 and 13 of Wei et al., down to about -150 dB of the carriers."""
    size = bins_per_carrier * numerology.fft_len
    energy = pulse_energy(numerology, engine.design(numerology, scheme), numerology.prefixes, size)
    return Spectrum(numerology, np.fft.fftshift(energy) / (size * numerology.period))


def overshoot_db(numerology: Numerology, scheme: Scheme) -> float:
    """How far the mean power at the worst sample of the transition is above the signal's."""
    design = engine.design(numerology, scheme)
    if isinstance(design, CrossFade):
        return float(decibels(np.max(design.fade**2 + (1 - design.fade) ** 2, initial=1)))
    worst = 1.0
    for synthesis in design.synthesis.values():
        waves = rising_waves(design.analysis, design.head, len(synthesis) - design.head, numerology)
        worst = max(worst, transition_power(design.analysis, synthesis, waves).max())
    return float(decibels(worst))


def evm_by_timing_db(numerology: Numerology, scheme: Scheme) -> Array:
    """The EVM at each of the numerology's `timings`, after one complex gain and no equaliser."""
    design = engine.design(numerology, scheme)
    if isinstance(design, CrossFade):
        errors = fade_errors(numerology, design.fade)
    elif design.feedback:
        # NC swaps a few dimensions of the data for others as strong, all through the symbol.
        share = np.full(len(numerology.timings), len(design.analysis) / len(numerology.carriers))
        errors = after_gain(2 * share, share)
    else:
        length = max(map(len, design.synthesis.values())) - design.head
        errors = TimingErrors(numerology, design.analysis, design.head, length)(design.synthesis)
    return np.asarray(decibels(errors))


def window_evm_db(numerology: Numerology, scheme: Scheme) -> float:
    """The EVM at the worst FFT timing, which is what a conformance test reports."""
    return float(evm_by_timing_db(numerology, scheme).max())
