"""Where a signal's carriers and its stop band lie, at the rate of the samples in hand."""

import math
import numbers
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..bands import Bands, carrier_distance, clear_bands, folded, sampled_bands
from ..engine.streams import checked_numerology
from ..numerology import Numerology
from ..numerology.value import MAX_FFT_LEN
from ..values import Array, finite_number, rate_text

_MOST_SAMPLES = 8 * MAX_FFT_LEN  # in one period of the FFT


@dataclass(frozen=True)
class Occupancy:
    """An OFDM signal after a resampler and a mixer. Frequencies are in carrier spacings.

    Args:
        ratio: The samples' rate over the numerology's.
        shift: How much higher the signal lies than the numerology says.
        bands: The stop band, shifted too.
    """

    numerology: Numerology
    ratio: float = 1.0
    shift: float = 0.0
    bands: Bands = ()

    @property
    def fft_len(self) -> Any:
        """The samples in one period of the FFT, which is the sampled band in spacings too.

        It need not be whole. The functions of `bands` take it all the same.
        """
        return self.numerology.fft_len * self.ratio

    @property
    def sample_rate(self) -> float | None:
        """That of the samples, if the numerology knows its own."""
        return self.numerology.sample_rate and self.numerology.sample_rate * self.ratio

    @cached_property
    def frequencies(self) -> Array:
        """Where the carriers lie."""
        return folded(self.numerology.frequencies, self.numerology.fft_len) + self.shift

    @property
    def extent(self) -> tuple[float, float]:
        """The lowest and the highest carrier."""
        return float(self.frequencies.min()), float(self.frequencies.max())

    @property
    def channel_centre(self) -> float:
        """The middle of the channel."""
        return self.numerology.channel_centre + self.shift

    @property
    def channel_edge(self) -> float | None:
        """Where the adjacent channel begins, from `channel_centre`."""
        return self.numerology.channel_edge

    @property
    def carriers(self) -> int:
        """Their number, which is that of the independent samples in one period of the FFT."""
        return len(self.numerology.carriers)

    @property
    def oversampling(self) -> int:
        """The samples for each independent one, rounded."""
        return max(round(float(self.fft_len) / self.carriers), 1)

    @property
    def gap(self) -> float:
        """From the stop band to the nearest carrier."""
        return float(self.distance(np.ravel(self.bands)).min())

    def span(self, symbols: int) -> int:
        """The samples in so many symbols."""
        return math.ceil(self.numerology.span(symbols) * self.ratio)

    def distance(self, frequencies: Any) -> Array:
        """How far each frequency in the sampled band is from the nearest carrier."""
        return carrier_distance(frequencies, self)


def occupancy(
    numerology: Numerology,
    stopband: Any = None,
    sample_rate: float | None = None,
    lo_offset: float = 0,
    ratio: float | None = None,
) -> Occupancy:
    """That of a signal which was resampled, and then shifted up by ``lo_offset`` hertz.

    The new rate is ``sample_rate``, or ``ratio`` times the numerology's. The ``stopband`` is
    counted from the signal's own DC.
    """
    checked_numerology(numerology)
    if not isinstance(lo_offset, numbers.Real) or not math.isfinite(lo_offset):
        raise ValueError(f"lo_offset is {lo_offset!r}: use a number of hertz")
    ratio = _ratio(numerology, sample_rate) if ratio is None else float(ratio)
    shift = float(numerology.in_carriers(lo_offset)) if lo_offset else 0.0
    if ratio == 1 and not shift:
        return Occupancy(numerology, bands=clear_bands(stopband, numerology))

    moved = Occupancy(numerology, ratio, shift)
    half, reach = moved.fft_len / 2, abs(moved.frequencies).max() + 1
    if reach > half:
        least = 2 * reach / numerology.fft_len
        rate = numerology.sample_rate
        raise ValueError(
            f"the carriers do not fit in the sampled band{' after the shift' * bool(shift)}: they "
            f"need a sample_rate above {rate_text(least * rate) if rate else f'{least:.3g} times'}"
        )
    if moved.fft_len > _MOST_SAMPLES:
        raise ValueError(f"sample_rate is {ratio:.6g} times the numerology's: give both in S/s")
    # A stop band that reaches an end of the sampled band still does so after the shift.
    unshifted = clear_bands(stopband, Occupancy(numerology, ratio))
    opened = np.where(abs(np.array(unshifted)) >= half, np.copysign(np.inf, unshifted), unshifted)
    return Occupancy(numerology, ratio, shift, sampled_bands((opened + shift).tolist(), moved))


def _ratio(numerology: Numerology, sample_rate: float | None) -> float:
    if sample_rate is None:
        return 1.0
    rate = finite_number("sample_rate", sample_rate, positive=True)
    if numerology.sample_rate is None:
        raise ValueError(
            "sample_rate tells the rate after a resampler, so the numerology needs a sample_rate "
            "of its own, for the rate before it: give it one"
        )
    ratio = rate / numerology.sample_rate
    return 1.0 if math.isclose(ratio, 1, rel_tol=1e-9) else ratio
