"""Tells whether what comes before a signal's first symbol is another signal."""

import numpy as np
from scipy import fft

from ..values import Array
from .declared import preamble_len
from .finding import Finding

_PART = 2048
_BANDS = 32


def follows_another(finding: Finding, samples: Array, before: float) -> bool:
    """Whether more than noise comes first, and is not the same signal in symbols that were missed.

    Args:
        before: The `loudest_power` of the recording before these samples.
    """
    span = round(finding.span)
    ahead = _parts(samples[: max(finding.start - preamble_len(span), 0)])
    own = _parts(samples[finding.start :][: 256 * span])
    power = loudest_power(own.ravel())
    noise = power * max(2 / (1 + 10 ** (finding.snr_db / 10)), 1e-3)
    if before > noise:
        return True
    loud = ahead[ahead.var(axis=1) > noise]
    if not len(loud):
        return False
    # Its own symbols put no more into any band than the later ones do, and fill as many bands.
    early, own_bands = _bands(loud).mean(axis=0), _bands(own)
    later, usual = np.quantile(own_bands, 0.9, axis=0), own_bands.mean(axis=0)
    likeness = np.sqrt(early * usual).sum() ** 2 / (early.sum() * usual.sum())
    return bool(likeness < 0.75 or (early > 3 * later + 0.01 * later.max()).any())


def loudest_power(samples: Array) -> float:
    """That of the loudest short part, without the DC offset."""
    return float(_parts(samples).var(axis=1).max(initial=0))


def _parts(samples: Array) -> Array:
    """As rows, with zeros for what is not finite."""
    size = int(np.clip(len(samples) // _BANDS * _BANDS, _BANDS, _PART))
    rows = samples[: len(samples) // size * size].reshape(-1, size)
    with np.errstate(all="ignore"):
        return np.where(abs(rows) < 1e15, rows, 0).astype(complex)


def _bands(rows: Array) -> Array:
    """The power of each row in a few bands."""
    bins = fft.fft(rows - rows.mean(axis=1, keepdims=True), norm="ortho")
    return np.asarray(np.mean(abs(bins.reshape(len(rows), _BANDS, -1)) ** 2, axis=2))
