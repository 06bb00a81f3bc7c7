"""Estimates a spectrum from samples."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ...bands import TRUSTED_SHARE
from ...numerology import Numerology
from ...values import Array
from .spectrum import Spectrum

_BINS_PER_CARRIER = 8
KAISER_BETA = 20  # its sidelobes lie below the rounding of float32
_SAMPLES_AT_ONCE = 1 << 19
_OPENING = 1 << 17
_QUIET_SHARE = 0.15


class Welch:
    """Welch's averaged periodogram, over any number of samples in constant memory.

    Args:
        window: One segment's weights. The default is a Kaiser window (beta 20) of eight FFT
            lengths, whose own leakage hides nothing.
        overlap: The samples that segments share. The default is three quarters.
        span: The sample rate in carrier spacings, if that is not the FFT length.
    """

    def __init__(
        self,
        numerology: Numerology,
        window: Array | None = None,
        overlap: int | None = None,
        span: float = 0,
    ) -> None:
        self._span = span or numerology.fft_len
        if window is None:
            from scipy.fft import next_fast_len

            whole = self._span == numerology.fft_len
            window = _kaiser(numerology.fft_len if whole else next_fast_len(round(self._span)))
        self._resolution = self._span * (window @ window) / window.sum() ** 2
        self.segment_len = len(window)
        self._numerology = numerology
        self._window = window / np.sqrt(len(window) * (window @ window))
        self._step = len(window) // 4 if overlap is None else len(window) - overlap
        self.reset()

    def reset(self) -> None:
        """Forget all samples."""
        self.segments = 0
        self._sum = np.zeros(self.segment_len)
        self._rest: Array = np.zeros(0, np.complex64)
        self._opening = self._rest

    def add(self, samples: ArrayLike) -> None:
        """Take samples that follow on from the last."""
        from scipy import fft

        if room := _OPENING - len(self._opening):
            self._opening = np.concatenate([self._opening, np.asarray(samples)[:room]])
        samples = np.concatenate([self._rest, samples]) if len(self._rest) else np.asarray(samples)
        count = max((len(samples) - self.segment_len) // self._step + 1, 0)
        at_once = max(_SAMPLES_AT_ONCE // self.segment_len, 1)
        for first in range(0, count, at_once):
            every = np.lib.stride_tricks.sliding_window_view(samples, self.segment_len)
            segments = every[:: self._step][first : first + at_once] * self._window
            bins = fft.fft(segments, overwrite_x=True)
            self._sum += (bins.real**2 + bins.imag**2).sum(axis=0)
        self.segments += count
        self._rest = samples[count * self._step :].copy()

    def spectrum(self) -> Spectrum:
        """The estimate so far. Its bins add up to the mean power of the samples."""
        if not self.segments:
            raise ValueError(f"too few samples for a spectrum: give at least {self.segment_len}")
        power = np.fft.fftshift(self._sum) / self.segments
        return Spectrum(self._numerology, power, self._span, 0, self._resolution, self._noise())

    def _noise(self) -> float:
        """A bound on the steady noise at the ends of the trusted band, as the power a bin.

        Sidelobes come as clicks at the joins. A short window that lies between two joins shows
        only noise, so the quietest windows tell how much there is.
        """
        trusted = TRUSTED_SHARE * self._span / 2
        lobe = min((trusted - max(np.abs(self._numerology.extent))) / 1.2, self._span / 20 + 13)
        if lobe < 8:  # no window that fits in a symbol could keep the carriers out
            return 0
        length = round(KAISER_BETA / 3 * self._span / lobe)
        if len(self._opening) < 20 * length:
            return 0
        window = np.kaiser(length, KAISER_BETA)
        turns = np.outer(np.arange(length), [-1, 1]) * (trusted - lobe / 5) / self._span
        every = np.lib.stride_tricks.sliding_window_view(self._opening, length)[:: length // 4 + 1]
        powers = abs(every @ (window[:, None] * np.exp(2j * np.pi * turns))) ** 2
        mean = np.quantile(powers, _QUIET_SHARE) / -np.log(1 - _QUIET_SHARE)
        return float(1.3 * mean / (window @ window) / self.segment_len)  # 1.3 allows for chance


@lru_cache(4)
def _kaiser(fft_len: int) -> Array:
    return np.kaiser(_BINS_PER_CARRIER * fft_len + 1, KAISER_BETA)[:-1]


def welch_spectrum(samples: ArrayLike, numerology: Numerology) -> Spectrum:
    """`Welch`'s default estimate for one array."""
    estimate = Welch(numerology)
    estimate.add(samples)
    return estimate.spectrum()


def repeat_response(spectrum: Spectrum) -> float:
    """What the default window keeps of a correlation at a lag of one FFT length."""
    window, lag = _kaiser(len(spectrum.power) // _BINS_PER_CARRIER), round(spectrum.span)
    return float(window[lag:] @ window[:-lag] / (window @ window))
