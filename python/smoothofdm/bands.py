"""Stop bands: sets of frequencies, in carrier spacings from DC."""

import math
from typing import Any, Protocol

import numpy as np

from .values import Array, finite_number

Bands = tuple[tuple[float, float], ...]
Stopband = float | Bands
"""A number e for |f| >= e, or (low, high) pairs."""

TRUSTED_SHARE = 0.8
"""Of the sampled band. A receiver's own filter lowers the outer fifth."""
LAST_STRETCH = 0.025
"""Of the sampled band. The level past the trusted part is taken to be the mean over so much."""

_LEAST_GAP = 0.25


class Signal(Protocol):
    """What a stop band needs to know of a `Numerology`."""

    @property
    def fft_len(self) -> int: ...
    @property
    def frequencies(self) -> Array: ...
    @property
    def extent(self) -> tuple[float, float]: ...
    @property
    def channel_centre(self) -> float: ...
    @property
    def channel_edge(self) -> float | None: ...


def checked_stopband(stopband: Any) -> Stopband:
    """A stop band as the user wrote it, in a hashable form."""
    if np.isscalar(stopband):
        return finite_number("stopband", stopband, positive=True)
    try:
        bands = tuple((float(low), float(high)) for low, high in stopband)
    except (TypeError, ValueError, OverflowError):
        bands = ()
    if not bands or not all(low < high for low, high in bands):
        raise ValueError(
            f"stopband is {stopband!r}: give an edge in carrier spacings, "
            "or a list of (low, high) bands with low < high"
        )
    return bands


def sampled_bands(stopband: Any, numerology: Signal) -> Bands:
    """The part of a stop band that the sample rate covers, ascending and merged."""
    wanted = checked_stopband(stopband)
    if isinstance(wanted, float):
        wanted = ((-math.inf, -wanted), (wanted, math.inf))
    nyquist = numerology.fft_len / 2
    merged: list[tuple[float, float]] = []
    for low, high in sorted(wanted):
        low, high = max(low, -nyquist), min(high, nyquist)
        if low >= high:
            continue
        if merged and low <= merged[-1][1]:
            low, high = merged[-1][0], max(high, merged.pop()[1])
        merged.append((low, high))
    if not merged:
        raise ValueError(
            f"the stop band lies beyond half the sample rate, {nyquist:g} carrier spacings "
            "from DC: move it inwards, or oversample"
        )
    return tuple(merged)


def default_stopband(numerology: Signal) -> Stopband:
    """Everything outside the channel.

    If the channel is unknown or fills the sample rate, it is everything past a guard on each
    side of the carriers: 1/18 of their span as in LTE, at least 4 spacings, and at most a
    third of the empty bins.
    """
    fft_len, centre, edge = numerology.fft_len, numerology.channel_centre, numerology.channel_edge
    lowest, highest = numerology.extent
    if edge is not None and max(centre - lowest, highest - centre) + 1 <= edge < fft_len / 2:
        if centre == 0:
            return float(edge)
        return wrapped(centre + edge, centre - edge + fft_len, numerology)
    span = round(highest - lowest)
    if fft_len - span < 2:
        raise ValueError("the carriers fill the FFT and leave no stop band: oversample")
    guard = min(max(span / 18, 4), (fft_len - span) / 3)
    return wrapped(highest + guard, lowest + fft_len - guard, numerology)


def clear_bands(stopband: Any, numerology: Signal) -> Bands:
    """`sampled_bands`, or the default ones for None, checked to be clear of the carriers."""
    bands = sampled_bands(
        default_stopband(numerology) if stopband is None else stopband, numerology
    )
    carriers = folded(numerology.frequencies, numerology.fft_len)
    lowest, highest = numerology.extent
    for low, high in bands:
        covers = ((low <= carriers) & (carriers <= high)).any()
        if covers or carrier_distance(np.array([low, high]), numerology).min() < _LEAST_GAP:
            raise ValueError(
                f"the stop band from {low:g} to {high:g} touches a carrier: keep it at least "
                f"{_LEAST_GAP} spacings from them (they span {lowest:g} to {highest:g})"
            )
    return bands


def wrapped(low: float, high: float, numerology: Signal) -> Bands:
    """Where a band and its aliases fall in the sampled band."""
    shifts = numerology.fft_len * np.arange(-2, 3)
    return sampled_bands([(low + shift, high + shift) for shift in shifts], numerology)


def folded(frequencies: Any, fft_len: int) -> Array:
    """The alias of each frequency that lies from -fft_len / 2 up to fft_len / 2."""
    return np.asarray(frequencies - fft_len * np.floor(np.divide(frequencies, fft_len) + 0.5))


def carrier_distance(frequencies: Any, numerology: Signal) -> Array:
    """How far each frequency in the sampled band is from the nearest carrier or its alias."""
    fft_len = numerology.fft_len
    carriers = np.sort(folded(numerology.frequencies, fft_len))
    return distance_to(np.r_[carriers[-1] - fft_len, carriers, carriers[0] + fft_len], frequencies)


def runs_of(chosen: Array) -> Array:
    """Each run of true values, as a row of its first index and the one past its last."""
    return np.flatnonzero(np.diff(np.r_[False, chosen, False])).reshape(-1, 2)


def distance_to(points: Array, frequencies: Any) -> Array:
    """How far each frequency is from the nearest of the ascending ``points``."""
    above = np.searchsorted(points, frequencies).clip(1, len(points) - 1)
    return np.minimum(abs(frequencies - points[above - 1]), abs(frequencies - points[above]))
