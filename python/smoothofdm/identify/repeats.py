"""Finds the runs of samples that come again a given number of samples later.

Sample n repeats if ``y[n + lag] = y[n] * turn``. When the lag is the FFT length, each cyclic
prefix is one such run, and ``turn`` is what the carriers' offset does in that time. Samples are
at a power of 1.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..values import Array
from .activity import is_on

_FLOOR = 1e-5  # a difference this small is as good as none
_CHANCE = 1 - np.log(2)  # the mean evidence of unrelated samples
_FIRST_THRESHOLD = 2.0  # what samples 10 dB above their noise still exceed
_LEAST_GAIN = 4.0  # the best run of chance in a symbol gains less
_WORST_RESIDUAL = 0.15


@dataclass(frozen=True)
class Runs:
    """The runs at one lag, in order. The symbol of a run ends ``lag`` samples after the run."""

    lag: int
    starts: Array
    ends: Array
    offset: float
    """The phase of ``turn`` in cycles, which is the offset in carrier spacings."""
    offset_error: float
    """Its standard error."""
    residual: float
    """The noise over the signal's power, within the runs."""


def find_runs(samples: Array, lag: int, offset: float | None = None) -> Runs | None:
    """At most one run in any ``lag`` samples. None if there are fewer than two.

    The search for the offset starts from ``offset``, if that is given.
    """
    if len(samples) < 2 * lag + 4:
        return None
    early, late = samples[:-lag], samples[lag:]
    products, energies = late * early.conj(), (abs(early) ** 2 + abs(late) ** 2) / 2
    on = is_on(samples, max(lag // 8, 8))
    on = on[:-lag] & on[lag:]
    if offset is None:
        turn = _first_turn(products * on, energies, lag)
    else:
        turn = np.exp(2j * np.pi * offset)
    threshold = _FIRST_THRESHOLD
    for crowded in (0.5, 0.15):  # the first runs give a better turn and threshold for the second
        if not (strong := _strong(_evidence(early, late, turn) * on, lag, threshold, crowded)):
            return None
        starts, ends, gains = strong
        threshold = (threshold + float(np.median(gains / (ends - starts))) + _CHANCE) / 2
        # The ends of a run are the likeliest to have been shaped.
        trim = (ends - starts) // 4
        inner = totals(products, starts + trim, ends - trim)
        energy = totals(energies, starts + trim, ends - trim) + _FLOOR
        residuals = np.maximum(1 - (inner * np.conj(turn)).real / energy, 0)
        sound = residuals < _WORST_RESIDUAL
        if sound.sum() < 2:
            return None
        starts, ends, inner, residuals = starts[sound], ends[sound], inner[sound], residuals[sound]
        typical = inner[residuals <= 4 * np.median(residuals) + _FLOOR]
        turn = np.exp(1j * np.angle(typical.sum()))
    if np.median(gains) < _LEAST_GAIN:
        return None
    scatter = np.linalg.norm((typical * np.conj(turn)).imag) / abs(typical.sum())
    cycles, error = np.array([np.angle(turn), scatter]) / (2 * np.pi)
    return Runs(lag, starts, ends, float(cycles), float(error), float(np.median(residuals)))


def sharpness(samples: Array, lag: int) -> float:
    """How closely the best runs repeat. It peaks at the very FFT length."""
    early, late = samples[:-lag], samples[lag:]
    energies = (abs(early) ** 2 + abs(late) ** 2) / 2
    evidence = _evidence(early, late, _first_turn(late * early.conj(), energies, lag))
    _, ends, gains = _delimit(evidence, lag, _FIRST_THRESHOLD)
    return float(_best_gains(ends, gains, lag).sum()) if len(ends) else 0


def _first_turn(products: Array, energies: Array, lag: int) -> complex:
    """The phase that the most coherent short blocks agree on."""
    edges = np.arange(0, len(products), max(lag // 128, 3))
    coherence = np.add.reduceat(products, edges) / (np.add.reduceat(energies, edges) + 1e-2)
    votes = coherence / (1.003 - abs(coherence))
    turn = np.exp(1j * np.angle(votes.sum()))
    for width in (0.1, 0.01):
        turn = np.exp(1j * np.angle(np.sum(votes / (width + abs(coherence - turn) ** 2))))
    return complex(turn)


def _evidence(early: Array, late: Array, turn: complex) -> Array:
    """For each sample, minus the log of how often chance would make it repeat so closely."""
    difference = abs(late - early * np.complex64(turn)) ** 2
    return np.log((abs(early) ** 2 + abs(late) ** 2 + _FLOOR) / (difference + _FLOOR))


def totals(values: Array, starts: Array, ends: Array) -> Array:
    """The sum of the values from each start up to its end."""
    sums = np.r_[0, np.cumsum(values, dtype=np.result_type(values, float))]
    return sums[ends] - sums[starts]


def _delimit(evidence: Array, lag: int, threshold: float) -> tuple[Array, Array, Array]:
    """The start, the end and the gain of each stretch whose evidence exceeds the threshold.

    The running sum of the excess falls by chance and climbs through a run. A run ends where that
    sum is not passed for a while, and starts at the lowest point before.
    """
    sums = np.r_[0, np.cumsum(evidence - threshold, dtype=float)]
    reach = lag // 4
    ahead = ndimage.maximum_filter1d(sums, 2 * reach + 1, mode="nearest", origin=-reach)
    edges = np.flatnonzero(np.diff(np.r_[False, sums < ahead]))
    if not len(edges):
        return edges, edges, edges
    ends, lows = edges[1::2], np.minimum.reduceat(sums, edges)
    at_low = edges[0] + np.flatnonzero(
        sums[edges[0] :] == np.repeat(lows, np.diff(np.r_[edges, len(sums)]))
    )
    return at_low[np.searchsorted(at_low, edges[::2])], ends, sums[ends] - lows[::2]


def _best_gains(ends: Array, gains: Array, lag: int) -> Array:
    """The highest gain in each stretch that must hold a whole prefix."""
    return np.maximum.reduceat(gains, np.flatnonzero(np.diff(ends // (2 * lag), prepend=-1)))


def _strong(
    evidence: Array, lag: int, threshold: float, crowded: float
) -> tuple[Array, Array, Array] | None:
    """The runs that stand out. None if they crowd each other, as those of chance do."""
    starts, ends, gains = _delimit(evidence, lag, threshold)
    if len(ends) < 2:
        return None
    best = _best_gains(ends, gains, lag)
    usual = np.quantile(best[best >= 0.1 * np.quantile(best, 0.8)], 0.3)
    # Beside a training field a prefix is a small run, and beside a short prefix chance is large.
    least = np.clip(1.5 * np.log(lag), 0.12 * usual, 0.4 * usual)
    starts, ends, gains = (part[gains > least] for part in (starts, ends, gains))
    close = np.diff(ends) <= lag
    beaten = np.r_[close & (gains[:-1] < gains[1:]), False]
    beaten |= np.r_[False, close & (gains[1:] <= gains[:-1])]
    if np.sum(gains[beaten]) > crowded * np.sum(gains):
        return None
    return starts[~beaten], ends[~beaten], gains[~beaten]
