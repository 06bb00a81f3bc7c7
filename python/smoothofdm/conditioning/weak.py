"""Tells weak symbols from the noise in the gaps between bursts."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..values import Array
from .occupancy import Occupancy

# Over the power while the signal is on: the tops of the classes of quiet stretches, and a glitch.
_QUIET = 2.0 ** np.arange(-26, -4, 3)
_GLITCH = 1e3
_DEVIATIONS, _OVER_TONES = 3.5, 1.5
_NARROW = 0.002  # the mean square likeness of 12 independent samples; a stretch has 32 or more
_FEWEST_PAIRS = 32
_STRETCHES_AT_ONCE = 1024


def full_to_mean_ratio(
    chunks: Iterable[Array], band: Occupancy, power: float, stretch_len: int
) -> float:
    """``power``, that of the strong symbols, over the mean power of all symbols. At least 1.

    Quiet stretches are sorted into classes by their level. A class holds symbols if it repeats
    after an FFT length, as a prefix does, far better than after a longer lag, where only chance
    and tones do. A few carriers are too alike for that test. They show by being so at the longer
    lag too, with a phase that varies, where a tone's stays. Zeros never count.
    """
    lags = round(band.fft_len), band.span(1) + stretch_len
    loud = len(_QUIET)
    energies, counts, chance, pairs = np.zeros((4, loud + 2))
    repeats = np.zeros((2, loud + 2), complex)
    for now, *earlier in _stretches(chunks, (0, *lags), stretch_len, power**-0.5):
        energy, count = _energies(now), np.count_nonzero(now, axis=1)
        classes = np.searchsorted([*_QUIET, _GLITCH], energy / count.clip(1))
        np.add.at(energies, classes, energy)
        np.add.at(counts, classes, count)
        quiet = (classes < loud) & (energy > 0)
        for total, before in zip(repeats, earlier, strict=True):
            alike = _likeness(now[quiet], before[quiet])
            np.add.at(total, classes[quiet], alike)
        np.add.at(chance, classes[quiet], abs(alike) ** 2)
        np.add.at(pairs, classes[quiet], alike != 0)
    prefixes, tones = abs(repeats)
    narrow = (pairs >= _FEWEST_PAIRS) & (chance > _NARROW * pairs) & (4 * tones**2 < chance * pairs)
    symbols = narrow | (prefixes > _DEVIATIONS * np.sqrt(chance) + _OVER_TONES * tones)
    if not symbols.any():
        return 1
    symbols[loud] = True
    return max(float(counts[symbols].sum() / energies[symbols].sum()), 1)


def _stretches(
    chunks: Iterable[Array], lags: tuple[int, ...], length: int, scale: float
) -> Iterator[list[Array]]:
    """Rows of scaled samples, as they were at each lag."""
    past, at_once = max(lags), _STRETCHES_AT_ONCE * length
    held = np.zeros(past, complex)
    for chunk in chunks:
        for first in range(0, len(chunk), at_once):
            piece = chunk[first : first + at_once]
            held = np.r_[held, np.where(np.isfinite(piece), piece, 0).astype(complex) * scale]
            count = (len(held) - past) // length * length
            yield [held[past - lag :][:count].reshape(-1, length) for lag in lags]
            held = held[count:]


def _energies(rows: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", rows.view(float), rows.view(float)))


def _likeness(now: Array, before: Array) -> Array:
    """Each row's correlation, cubed so that a prefix stands out. 0 if ``before`` is not quiet."""
    energy = _energies(before)
    usable = (energy > 0) & (energy < _QUIET[-1] * before.shape[1])
    products = np.einsum("ij,ij->i", now, before.conj())
    correlation = usable * products / np.sqrt(_energies(now) * np.where(usable, energy, 1))
    return np.asarray(correlation * abs(correlation) ** 2)
