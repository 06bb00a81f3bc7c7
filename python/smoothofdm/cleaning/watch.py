"""Designs the watch that notices when a signal leaves the carriers that a plan was made for."""

import numpy as np
from scipy import linalg

from .._watch import CarrierWatch
from ..identify.activity import QUIET, block_powers, level
from ..numerology import Numerology
from ..values import Array

_LONGEST = 256
_DEPTH = 1e-3  # of the filter on the carriers, in amplitude
_LEAST_SHARE = 1e-5
_MARGIN = 10  # over what the signal shows as it is


def watch_for(numerology: Numerology, excerpt: Array) -> CarrierWatch:
    """One that the excerpt's own noise does not set off, nor a full load on the carriers."""
    # At most a third of the probes may lie across a join.
    symbol = numerology.fft_len + min(numerology.prefixes)
    length = min(max(symbol // 3 // 8 * 8, symbol // 4, 1), _LONGEST)
    carriers = np.ones((1, len(numerology.carriers)))
    alike = numerology.waves(carriers, np.arange(length))[0].astype(complex) / carriers.size
    # The Wiener filter that finds faint white noise beneath the carriers.
    covariance = linalg.toeplitz(alike)
    taps = np.linalg.solve(covariance + _DEPTH**2 * np.eye(length), np.eye(length)[length // 2])
    taps = taps.conj() / abs(np.fft.fft(taps, 8 * length)).max()
    power = level(block_powers(excerpt))
    share = max((taps @ covariance @ taps.conj()).real, _share_in(excerpt, taps, power))
    return CarrierWatch(taps.tolist(), max(_MARGIN * share, _LEAST_SHARE), power)


def _share_in(excerpt: Array, taps: Array, power: float) -> float:
    """The mean of what the probes show, over the signal's power, from the quietest quarter."""
    probes = excerpt[: len(excerpt) // len(taps) * len(taps)].reshape(-1, len(taps))
    probes = probes[np.isfinite(probes).all(axis=1)].astype(complex)
    powers = np.mean(abs(probes) ** 2, axis=1)
    shares = (abs(probes @ taps) ** 2 / np.maximum(powers, power))[powers > QUIET * power]
    return float(np.quantile(shares, 0.25) / np.log(4 / 3)) if len(shares) else 0
