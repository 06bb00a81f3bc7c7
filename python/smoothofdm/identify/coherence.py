"""How the prefixes of a track compare with the ends of their symbols."""

from dataclasses import dataclass

import numpy as np

from ..values import Array, decibels
from .tracking import Track

_TAPS = 8  # on each side, to read a correlation between two lags
_MOST_SAMPLES = 1 << 15


def snr_db(noise: float) -> float:
    """The SNR at which noise has this share of the power: 1 less the prefixes' coherence."""
    return float(decibels(max(1 - noise, 1e-3) / max(noise, 1e-12)))


@dataclass(frozen=True)
class PrefixCoherence:
    """The correlation over the part of the prefixes that echoes and shaping have spared."""

    lags: Array
    coherence: Array
    """At each of those lags, as a complex number of up to 1."""
    starts: Array
    """Where that part begins in each prefix."""
    width: int
    count: int
    """The samples that were compared."""

    @classmethod
    def of(cls, samples: Array, track: Track) -> "PrefixCoherence":
        """At the track's lag and those beside it."""
        lag, width = track.lag, max(track.width // 2, 1)
        reach = min(_TAPS + 1 + min(width, 32), lag - 1)
        firsts = np.rint(track.centres - track.width / 2).astype(int)

        def windows(starts: Array, length: int) -> Array:
            some = starts[:: 1 + len(starts) * width // _MOST_SAMPLES]
            return samples.take(some[:, None] + np.arange(length), mode="clip").astype(complex)

        def coherence(starts: Array, reach: int) -> Array:
            early, late = windows(starts, width), windows(starts + lag - reach, width + 2 * reach)
            shifted = np.lib.stride_tricks.sliding_window_view(late, width, axis=1)
            energies = np.convolve(np.sum(abs(late) ** 2, axis=0), np.ones(width), "valid")
            products = np.einsum("sdn,sn->d", shifted, early.conj())
            return np.asarray(products / np.sqrt(energies * np.vdot(early, early).real + 1e-30))

        skips = np.unique(np.linspace(0, track.width - width, 5).round().astype(int))
        starts = max((firsts + skip for skip in skips), key=lambda s: abs(coherence(s, 0)[0]))
        lags = np.arange(lag - reach, lag + reach + 1)
        return cls(lags, coherence(starts, reach), starts, width, windows(starts, width).size)

    def at(self, span: float | Array) -> Array:
        """The coherence at lags that need not be whole."""
        distances = np.subtract.outer(span, self.lags)
        taper = np.cos(np.pi / 2 * np.clip(distances / (_TAPS + 1), -1, 1)) ** 2
        return np.asarray((np.sinc(distances) * taper) @ self.coherence)

    def peak(self) -> tuple[float, float]:
        """The FFT length in samples, and its standard error."""
        heights = abs(self.coherence)
        top = int(heights[1:-1].argmax()) + 1
        span, height = float(self.lags[top]), heights[top]
        # How fast the peak falls away tells the bandwidth: the signal's, in radians a sample.
        beside = heights[max(top - 3, 0) : top + 4]
        step = 1 if heights[[top - 1, top + 1]].mean() < 0.9 * height else 3
        fall = 1 - (beside[[0, -1]] if step > 1 else heights[[top - 1, top + 1]]).mean() / height
        bandwidth = np.sqrt(2 * max(fall, 1e-8)) / step
        if step == 1:
            spans = span + np.linspace(-0.6, 0.6, 121)
            span = float(spans[abs(self.at(spans)).argmax()])
        independent = max(self.count * min(bandwidth / 1.8, 1), 1)
        error = np.sqrt(max(1 - height**2, 0) / (2 * independent)) / (height * bandwidth)
        return span, float(np.hypot(error, 0.02 if step == 1 else 0.2))
