"""What is left of a spectrum after the converter and the amplifier."""

from functools import lru_cache
from typing import Any

import numpy as np

from ...bands import Bands, clear_bands
from ...conditioning.choice import choose
from ...conditioning.design import gaussian_signal
from ...conditioning.occupancy import Occupancy
from ...conditioning.rounding import checked_bits
from ...engine.flow import run_whole
from ...numerology import Numerology
from ...numerology.value import MAX_FFT_LEN
from ...values import Array
from ..measuring.spectrum import Spectrum
from ..measuring.welch import KAISER_BETA, Welch
from ..simulating.amplifier import envelope, mean_power, rapp
from ..simulating.converter import quantize

_SAMPLES = 1 << 19
_SEGMENTS = (4096, 16384)


def delivered_spectrum(
    spectrum: Spectrum,
    stopband: Any = None,
    bits: int = 0,
    max_evm_db: float | None = None,
    backoff_db: float | None = None,
    smoothness: float = 3,
    am_pm: float = 0,
) -> Spectrum:
    """A spectrum after the stages that follow the scheme, at the same total power.

    What they add hardly depends on the scheme. It is simulated once, with noise on the carriers.

    Args:
        stopband: The conditioner's.
        bits: The converter's. Without a conditioner it rounds plainly, 12 dB below full scale.
        max_evm_db: The conditioner's bound. None leaves the conditioner out.
        backoff_db: Ends with the amplifier `rapp`, driven this far below saturation. The
            result then covers four times the sample rate, since the amplifier's output does.
        smoothness, am_pm: That amplifier's.
    """
    numerology, bits = spectrum.numerology, checked_bits(bits)
    if not bits and max_evm_db is None and backoff_db is None:
        return spectrum
    bands = None if max_evm_db is None else clear_bands(stopband, numerology)
    added = _added(numerology, bands, bits, max_evm_db, backoff_db, smoothness, am_pm)

    factor, size = added.numerology.fft_len // numerology.fft_len, len(spectrum.power)
    before = factor * size // 2 - size // 2
    own = Spectrum(added.numerology, np.pad(spectrum.power, (before, (factor - 1) * size - before)))
    density = np.interp(own.frequencies, added.frequencies, added.power)
    extra = density * len(added.power) / len(density)
    return Spectrum(added.numerology, (own.power + extra * own.power.sum()) / (1 + extra.sum()))


@lru_cache(maxsize=8)
def _added(
    numerology: Numerology,
    bands: Bands | None,
    bits: int,
    max_evm_db: float | None,
    backoff_db: float | None,
    smoothness: float,
    am_pm: float,
) -> Spectrum:
    """The part of the output that is not the input times a gain, over the part that is."""
    band = Occupancy(numerology)
    sent = gaussian_signal(band)[0][:_SAMPLES]
    segment = min(_SEGMENTS[0] * band.oversampling, _SEGMENTS[1])
    if max_evm_db is not None:
        choice = choose(numerology, bits, max_evm_db, bands, input_power=1)
        output = run_whole(choice.design.stream(choice.setting()), sent)[0]
    else:
        output = quantize(sent, bits) if bits else sent
    if backoff_db is not None:
        factor = min(4, MAX_FFT_LEN // numerology.fft_len)
        sent = envelope(sent, factor)
        output = rapp(envelope(output, factor), backoff_db, smoothness, am_pm=am_pm)
        numerology, segment = numerology.oversampled(factor), segment * factor

    kept: Array = sent * np.complex64(np.vdot(sent.astype(complex), output) / len(sent))
    kept /= mean_power(sent)
    estimate = Welch(numerology, np.kaiser(segment + 1, KAISER_BETA)[:-1])
    estimate.add((output - kept)[segment:-segment])
    return Spectrum(numerology, estimate.spectrum().power / mean_power(kept))
