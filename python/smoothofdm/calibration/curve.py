"""An amplifier's AM/AM and AM/PM curves, as one complex gain for each amplitude."""

import numpy as np
from numpy.polynomial import Chebyshev

from ..values import Array

_DEGREE, _STRIDE = 6, 5
_FLAT = 0.25  # the output's slope against the input, over the mean gain
_KNEE = 0.9  # of the highest output
_LEAST_SLOPE = 0.2


class Curve:
    """Fitted to what an amplifier was given, and what came out of it, with no regard to memory."""

    def __init__(self, sent: Array, output: Array) -> None:
        self._top = float(abs(sent).max())
        given = sent[::_STRIDE].astype(complex)
        heights = np.maximum(abs(given), 1e-6 * self._top)
        gains = output[::_STRIDE] * given.conj() / heights**2
        self._gain = Chebyshev.fit(heights, gains, _DEGREE, (0, self._top), w=heights)

    def __call__(self, samples: Array) -> Array:
        return np.asarray(samples * self._gain(np.minimum(abs(samples), self._top)))

    def slopes(self, samples: Array) -> tuple[Array, Array]:
        """For each, a and b: a small change d of it changes the output by a d + b conj(d)."""
        heights = np.linspace(0, self._top, 256)
        gain = self._gain(heights)
        radial = 1 + heights * self._gain.deriv()(heights) / gain
        # A flat curve would ask for a step without end.
        radial = np.maximum(radial.real, _LEAST_SLOPE) + 1j * radial.imag
        places = (abs(samples) * (255 / self._top)).astype(int).clip(max=255)
        direct, mirrored = ((gain * (radial + n) / 2).astype(np.complex64)[places] for n in (1, -1))
        return direct, mirrored * samples**2 / np.maximum(abs(samples) ** 2, 1e-30)

    def usable_share(self) -> float:
        """Of the amplitudes that were sent, for a predistorter's input. 1 if none saturates."""
        heights = np.linspace(0, self._top, 256)
        output = heights * abs(self._gain(heights))
        # Far into saturation the fit ripples, so its last eighth alone may seem to rise.
        if all(output[-1] - output[n] > _FLAT * (heights[-1] - heights[n]) for n in (-33, -129)):
            return 1
        return float(heights[np.argmax(output >= _KNEE * output.max())] / self._top)
