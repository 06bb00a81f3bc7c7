"""The filters that move the rounding noise out of the stop band."""

from dataclasses import dataclass

import numpy as np

from ..values import Array
from .occupancy import Occupancy
from .weights import band_correlation, carrier_correlation, toeplitz

TAPS = 32
ROUNDING_NOISE = 1 / 6
"""The power of the error of I and Q together, in steps squared."""

# A step costs up to 0.3 dB of leakage. They are halved where 8 bits use them, as that shows there.
_CARRIER_WEIGHTS = 10 ** -(np.r_[0:160, 160:441:2] / 40)
_LOPSIDED = 2e-3
_BETWEEN = 0.25  # what is neither carriers nor stop band weighs this much of the carriers


@dataclass(frozen=True, eq=False)
class Shapings:
    """Ever deeper shapings of the noise, from none. Powers are in steps squared."""

    filters: Array
    """For each shaping, a row of taps for each order from 0 to `TAPS`, without the leading 1."""
    total: Array
    on_carriers: Array
    in_stopband: Array


def shapings(band: Occupancy) -> Shapings:
    """The best filter for a weight over frequency is that weight's prediction error filter.

    The stop band weighs 1, and the carriers less and less.
    """
    lags = np.arange(TAPS + 1)
    stopped = band_correlation(band.bands, band.fft_len, lags)
    carried = carrier_correlation(band, len(lags))
    white = 1.0 * (lags == 0)
    passed = _BETWEEN * (white - stopped) + (1 - _BETWEEN) * carried
    weights = np.vstack([white, stopped + np.outer(_CARRIER_WEIGHTS, passed)])
    # A real filter is quicker, and loses nothing that shows if the weight is nearly symmetric.
    symmetric = abs(stopped.imag).max() < 1e-12 and abs(carried.imag).max() < _LOPSIDED
    filters = _levinson(weights.real if symmetric else weights)
    longest = filters[:, -1]

    def power(correlation: Array) -> Array:
        return ROUNDING_NOISE * ((longest.conj() @ toeplitz(correlation)) * longest).sum(1).real

    return Shapings(filters[:, :, 1:], power(white), power(carried), power(stopped).clip(0))


def _levinson(correlations: Array) -> Array:
    """For each row, its monic prediction error filters of every order."""
    filters = np.zeros((len(correlations), TAPS + 1, TAPS + 1), complex)
    filters[:, :, 0] = 1
    left = correlations[:, 0].real
    for order in range(1, TAPS + 1):
        last = filters[:, order - 1, : order + 1]
        reflection = -(last * correlations[:, order::-1]).sum(1) / left
        filters[:, order, : order + 1] = last + reflection[:, None] * last[:, ::-1].conj()
        left = left * (1 - abs(reflection) ** 2)
    return filters
