"""Looks for the symbols of a numerology that is already known, even in noise."""

from ..numerology import Numerology
from ..values import Array
from .activity import without_gaps
from .coherence import PrefixCoherence, snr_db
from .spurs import dc_offset
from .tracking import follow

_SYMBOLS, _SAMPLES = 64, 1 << 15


def preamble_len(span: float) -> int:
    """So many samples before the first symbol that was found are taken to be the signal's own."""
    return round(min(16 * span, 1.3 * span + 4096))


def opening_snr_db(samples: Array, numerology: Numerology, span: float = 0) -> float | None:
    """How closely the prefixes repeat, if the samples open with symbols of this timing.

    Args:
        span: The FFT length in these samples, if they were resampled.
    """
    span = span or numerology.fft_len
    period = span / numerology.fft_len * numerology.period / len(numerology.prefixes)
    samples = without_gaps(samples)[: max(round(_SYMBOLS * period), _SAMPLES)]
    samples -= dc_offset(samples)
    track = follow(samples, round(span))
    if not track or track.start > preamble_len(span):
        return None
    if abs(track.period - period) > 1 + (period - span) / 8:
        return None
    return snr_db(1 - abs(complex(PrefixCoherence.of(samples, track).at(span))))
