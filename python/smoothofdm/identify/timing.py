"""Weighs patterns of prefixes against where a track's symbols lie."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import logsumexp

from ..numerology import PRESETS, guard_intervals
from ..values import Array
from .lags import CLOCK_ERROR, USUAL_LAGS
from .tracking import Track

# Costs are minus the log of a probability. A standard's pattern has none to begin with.
_CONSTANT, _RESAMPLED, _IRREGULAR, _UNKNOWN = 4.0, 5.0, 8.0, 14.0
_LONGEST_PAUSE = 7  # symbols. An idle LTE cell's pauses are shorter, and those between packets not.


@dataclass(frozen=True)
class Timing:
    """One account of a track. The lengths are in samples, and whole unless it was resampled."""

    fft_len: float
    prefixes: tuple[float, ...]
    cost: float
    whole: bool = True
    clock_error: float = 0
    """By what share its symbols are longer in the recording."""
    jumps: bool = False
    """Whether some symbols come earlier or later than this account has them."""

    @property
    def period(self) -> float:
        return self.fft_len + sum(self.prefixes) / len(self.prefixes)

    @property
    def span(self) -> float:
        """The FFT length as it was recorded."""
        return self.fft_len * (1 + self.clock_error)

    @property
    def is_standard(self) -> bool:
        return any(self.has_shape(shape) for shape in _standard_shapes())

    def has_shape(self, shape: tuple[float, ...]) -> bool:
        """Whether the prefixes are these shares of the FFT length."""
        return len(shape) == len(self.prefixes) and all(
            abs(share * self.fft_len - prefix) < 1e-3
            for share, prefix in zip(shape, self.prefixes, strict=True)
        )


def timings(
    track: Track, span: float, error: float, seen: tuple[int, ...] | None = None
) -> list[Timing]:
    """The accounts of a track, the likeliest first.

    Args:
        span: The FFT length as it was measured, with the standard ``error``.
        seen: A pattern that single prefixes suggest.
    """
    candidates = list(_candidates(track, span, error, seen))
    swing = max(np.ptp(candidate.prefixes) for candidate in candidates)
    counts, places, heads, jumps = _steady_chains(track, swing)
    fits = [_fit(candidate, counts, places, heads) for candidate in candidates]
    freedom = max(len(counts) - len(heads) - 1, 1)
    least = min(squares.min(axis=0).sum() for _, squares in fits)
    variance = least / freedom + 0.1 + (track.width / 200) ** 2

    weighed = []
    for candidate, (drift, squares) in zip(candidates, fits, strict=True):
        cost = candidate.cost - logsumexp(-squares / (2 * variance), 0, 1 / len(squares)).sum()
        # The symbols drift by a share of their length, which only a poor clock explains.
        stretch = drift / candidate.period
        spread = variance / max(np.sum(counts**2), 1) / candidate.period**2
        allowed = (CLOCK_ERROR / 3) ** 2 if candidate.whole else (error / span) ** 2
        if candidate.cost == _UNKNOWN:
            candidate = replace(candidate, prefixes=(candidate.prefixes[0] + drift,))
        else:
            cost += stretch**2 / (2 * (spread + allowed))
            stretch *= allowed / (spread + allowed)
            candidate = replace(candidate, clock_error=stretch)
            if candidate.whole:
                doubt = error**2 + span**2 * min(spread, allowed)
                cost += (candidate.span - span) ** 2 / (2 * doubt)
        weighed.append(replace(candidate, cost=float(cost), jumps=jumps))
    return sorted(weighed, key=lambda timing: timing.cost)


@cache
def _standard_shapes() -> list[tuple[float, ...]]:
    """The prefixes of the presets, and of NR's other spacings, as shares of the FFT length."""
    shares = {1 / 8}  # 802.11n's short guard interval
    for name, (fft_len, cp_len, *_) in PRESETS.items():
        if isinstance(cp_len, int):
            shares |= {prefix / fft_len for prefix in (cp_len, *guard_intervals(name).values())}
    cellular = [(9 / 128 + count / 896, *[9 / 128] * (count - 1)) for count in (7, 14, 28, 56)]
    return [*cellular, *((share,) for share in sorted(shares))]


def _candidates(
    track: Track, span: float, error: float, seen: tuple[int, ...] | None
) -> Iterator[Timing]:
    usual = min(USUAL_LAGS, key=lambda lag: abs(lag - span))
    fft_len = usual if abs(usual - span) <= 3 * error + CLOCK_ERROR * span else round(span)
    mean = track.period - span
    known = set()
    for shape in _standard_shapes():
        if abs(np.mean(shape) * span - mean) < 1.5 + mean / 4:
            rarity = np.log(len(shape) / 7) if len(shape) > 7 else 0
            lengths = np.multiply(shape, fft_len)
            if np.allclose(lengths, lengths.round(), 0, 1e-6):
                known.add(pattern := tuple(lengths.round().astype(int).tolist()))
                yield Timing(fft_len, pattern, rarity)
            yield Timing(span, tuple(share * span for share in shape), _RESAMPLED + rarity, False)
    reach = 2 + min(round(mean / 32), 6)
    for prefix in range(max(round(mean) - reach, 1), round(mean) + reach + 1):
        if (prefix,) not in known:
            known.add((prefix,))
            yield Timing(fft_len, (prefix,), _CONSTANT)
    if seen and seen not in known:
        yield Timing(track.lag, seen, _IRREGULAR if len(seen) > 1 else _CONSTANT)
    yield Timing(span, (mean,), _UNKNOWN, False)


def _steady_chains(track: Track, swing: float) -> tuple[Array, Array, Array, bool]:
    """Each symbol's number and place from the middle of its chain, where the chains begin, and
    whether any begins with a jump.

    A chain is cut at a pause, and at a jump that neither noise nor a longer prefix explains.
    """
    steps = np.diff(track.centres)
    symbols = np.rint(steps / track.period)
    joined = (np.diff(track.chains) == 0) & (symbols > 0) & (symbols <= _LONGEST_PAUSE)
    steady = joined
    if joined.any():
        jumps = abs(steps - symbols * np.median(steps[joined] / symbols[joined]))
        steady = joined & (jumps <= 5 * np.quantile(jumps[joined], 0.7) + 1.5 + swing)
    heads = np.flatnonzero(np.r_[True, ~steady])
    counts = np.r_[0, np.cumsum(symbols)]
    return (
        _centred(counts, heads),
        _centred(track.centres, heads),
        heads,
        bool((joined != steady).any()),
    )


def _centred(values: Array, heads: Array) -> Array:
    sizes = np.diff(np.r_[heads, values.shape[-1]])
    return values - np.repeat(np.add.reduceat(values, heads, -1) / sizes, sizes, -1)


def _fit(timing: Timing, counts: Array, places: Array, heads: Array) -> tuple[float, Array]:
    """The drift from one symbol to the next, and each chain's sum of squared errors.

    Those have a row for each place in the pattern at which the chain might begin.
    """
    prefixes, sizes = np.array(timing.prefixes), np.diff(np.r_[heads, len(counts)])
    ripple = np.cumsum(prefixes - prefixes.mean()) - prefixes / 2
    numbers = np.rint(counts - np.repeat(counts[heads], sizes)).astype(int)
    expected = ripple[(numbers + np.arange(len(prefixes))[:, None]) % len(prefixes)]
    errors = _centred(places - counts * timing.period - expected, heads)
    chosen = 0 * counts
    for _ in range(3):
        drift = chosen @ counts / max(counts @ counts, 1e-9)
        squares = np.add.reduceat((errors - drift * counts) ** 2, heads, axis=1)
        chosen = errors[np.repeat(squares.argmin(axis=0), sizes), np.arange(len(counts))]
    return float(drift), squares
