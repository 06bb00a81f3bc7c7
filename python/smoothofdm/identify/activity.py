"""Where a signal is on, and whether it could be OFDM at all."""

import numpy as np
from scipy import fft, ndimage

from ..values import Array

QUIET = 5e-3
"""The share of the signal's power below which it counts as off."""
BLOCK = 256


def block_powers(samples: Array) -> Array:
    """The mean power of each short block of samples. A NaN or an infinity counts as zero."""
    powers = abs(samples).astype(float) ** 2
    powers[~np.isfinite(powers)] = 0
    return np.add.reduceat(powers, np.arange(0, len(samples), BLOCK)) / BLOCK


def level(powers: Array) -> float:
    """The power while the signal is on, from `block_powers`, whatever a few spikes say."""
    sounding = np.sort(powers[powers > 0])
    if not len(sounding):
        return 0
    top = sounding[-1 - min(len(sounding) // 4, 3)]
    return float(np.median(sounding[sounding > 0.02 * top]))


def normalised(samples: Array) -> Array:
    """The samples at a power of 1 while they are on, with what is no signal set to zero."""
    with np.errstate(all="ignore"):
        scaled = samples / np.sqrt(level(block_powers(samples)))
        return np.where(abs(scaled) < 100, scaled, 0).astype(np.complex64)


def without_gaps(samples: Array) -> Array:
    """The `normalised` samples, with long gaps shortened."""
    if not len(samples):
        return np.zeros(0, np.complex64)
    samples = normalised(samples)
    kept = ndimage.binary_dilation(block_powers(samples) > QUIET)
    return samples[np.repeat(kept, BLOCK)[: len(samples)]]


def is_on(samples: Array, span: int) -> Array:
    """Whether the signal, at a power of 1, is on over ``span`` samples round each sample."""
    return ndimage.uniform_filter1d(abs(samples) ** 2, span) > QUIET


def other_kind(samples: Array) -> str | None:
    """What these samples are instead, if their envelope or spectrum rules out OFDM."""
    samples = samples[: 1 << 16]
    lines = np.sort(abs(fft.fft(samples * np.hanning(len(samples)))) ** 2)
    if lines[-min(16, len(lines) // 64 + 1) :].sum() > 0.9 * lines.sum():
        return "a tone, or a few tones"
    envelope = abs(samples[abs(samples) > 0.3])
    if len(envelope) > 64 and envelope.std() < 0.1 * envelope.mean():
        return "a single carrier with a constant envelope"
    return None
