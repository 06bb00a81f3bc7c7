"""From the prefixes of single symbols to the pattern that they follow."""

from collections.abc import Iterator

import numpy as np
from scipy.special import logsumexp

from ..values import Array
from .symbols import Symbols

LONGEST_PATTERN = 64
DECISIVE = 6.0
"""The log of the odds at which a rival is ruled out."""
_MOST_SYMBOLS = 1024
_FLOAT32_RESIDUAL = 1e-10
# Costs are minus the log of a likelihood. A prefix that fits no pattern, such as a training
# field's, costs a little less than adding it to the pattern: to be believed it must come twice.
_OUTLIER = 12.0
_ENTRY = 14.0


def prefix_pattern(symbols: Symbols) -> tuple[int, ...]:
    """The simplest pattern that explains the prefixes, from its longest one on."""
    return prefix_patterns(symbols)[0]


def prefix_patterns(symbols: Symbols) -> list[tuple[int, ...]]:
    """That pattern, and then those that the prefixes do not rule out."""
    # The first run may be cut, and then tells nothing.
    used = slice(int(symbols.runs.starts[0] <= 1), _MOST_SYMBOLS)
    prefixes, follows = symbols.prefixes[used], symbols.follows[used]
    heads = np.flatnonzero(np.r_[True, ~follows[1:]])
    ends = np.r_[heads[1:], len(prefixes)]
    order = int(np.argmax(ends - heads))
    longest = slice(heads[order] + 1, ends[order])
    deviation = max(symbols.jitter, 0.2)
    errors = abs(symbols.errors[used])
    # Where nearly all runs meet exactly, a prefix between two such joins is beyond doubt.
    clean = symbols.runs.residual < 1e-3
    certain = (errors + np.r_[errors[1:], 0] == 0) & (clean and np.mean(errors > 0) < 0.2)
    # A chain may have broken only because noise moved the start of a run.
    stray = np.where(follows | clean, np.exp(-_OUTLIER), 0.02)[:, None]
    as_large = np.cumsum(np.bincount(errors, minlength=errors.max() + 2)[::-1])[::-1] / len(errors)

    def cost(candidate: tuple[tuple[int, ...], int]) -> float:
        """Each unbroken chain of symbols may begin anywhere in the pattern."""
        pattern, entries = candidate
        places = np.arange(len(prefixes))[:, None] + np.arange(len(pattern))
        excess = prefixes[:, None] - np.take(pattern, places % len(pattern))
        misses = abs(excess)
        chances = as_large.take(misses, mode="clip") + np.exp(-((misses / deviation) ** 2) / 2)
        chances = np.where(certain[:, None], misses == 0, chances / 2)
        chains = np.add.reduceat(-np.log(chances + stray), heads)
        if symbols.jitter > 0.5 and len(prefixes[longest]) > 1:
            # Soft joins are each hard to place, but a wrong pattern drifts away from them.
            drift = np.minimum(np.cumsum(excess[longest], axis=0).var(axis=0), 4 * deviation**2)
            chains[order] += len(excess[longest]) / 2 * np.log(drift + 0.1)
        return entries * _ENTRY - np.sum(logsumexp(-chains, axis=1, b=1 / len(pattern)))

    steps = prefixes[follows] if follows.any() else prefixes
    usual = _centre(steps, deviation)
    candidates = [
        ((usual,), 0),
        *((pattern, 0) for pattern in cellular_patterns(symbols.fft_len)),
        *_folded(prefixes[longest], usual, deviation),
    ]
    costs = {candidate: cost(candidate) for candidate in dict.fromkeys(candidates)}
    ranked = sorted(costs, key=costs.__getitem__)
    return [_tidied(one[0], symbols) for one in ranked if costs[one] < costs[ranked[0]] + DECISIVE]


def _tidied(pattern: tuple[int, ...], symbols: Symbols) -> tuple[int, ...]:
    if pattern not in cellular_patterns(symbols.fft_len):
        pattern = _without_chance(pattern, symbols)
    if pattern not in cellular_patterns(symbols.fft_len):
        pattern = _without_tails(pattern, symbols)
    pattern = tuple(np.clip(pattern, 1, symbols.fft_len).tolist())
    return max(pattern[place:] + pattern[:place] for place in range(len(pattern)))


def _without_chance(pattern: tuple[int, ...], symbols: Symbols) -> tuple[int, ...]:
    """The regular pattern from which this differs only in joins that are a sample off.

    A sample beside a prefix may nearly repeat by chance, and in a loop it does so every time round.
    """
    if symbols.runs.residual < _FLOAT32_RESIDUAL:
        return pattern
    for regular in (round(sum(pattern) / len(pattern)),), *cellular_patterns(symbols.fft_len):
        for place in range(len(regular) * (len(pattern) % len(regular) == 0)):
            drift = np.cumsum(np.roll(pattern, place) - np.resize(regular, len(pattern)))
            if drift[-1] == 0 and np.ptp(drift) <= 1:
                return regular
    return pattern


def _without_tails(pattern: tuple[int, ...], symbols: Symbols) -> tuple[int, ...]:
    """The pattern without what lies between equal packets, such as the tail of a rolloff.

    That delays the next symbol as a longer prefix would, but it does not repeat.
    """
    usual = sorted(pattern)[(len(pattern) - 1) // 2]

    def is_delayed(prefix: int) -> bool:
        errors = symbols.errors[symbols.follows & (symbols.prefixes == prefix)]
        return prefix > usual and len(errors) > 0 and np.median(errors) > 0.6 * (prefix - usual)

    kept = tuple(usual if is_delayed(prefix) else prefix for prefix in pattern)
    return next(kept[:n] for n in range(1, len(kept) + 1) if kept == kept[n:] + kept[:n])


def _centre(prefixes: Array, deviation: float) -> int:
    """The one that most have, or else the mean of those near the median. One join's error
    lengthens a prefix as it shortens the next, so the mean is far better than any one of them."""
    median = np.sort(prefixes)[len(prefixes) // 2]
    if np.count_nonzero(prefixes == median) > len(prefixes) / 2 + 2:
        return int(median)
    return round(float(prefixes[abs(prefixes - median) <= 4 * deviation].mean()))


def cellular_patterns(fft_len: int) -> Iterator[tuple[int, ...]]:
    """LTE's and NR's patterns, known so that less than two periods are enough.

    Each half millisecond opens with a prefix that is longer by 1/1920 ms.
    """
    for count in (7, 14, 28, 56):
        short, extra = fft_len * 9 / 128, fft_len * count / 896
        if short.is_integer() and extra.is_integer():
            yield (int(short + extra), *[int(short)] * (count - 1))


def _folded(chain: Array, usual: int, deviation: float) -> Iterator[tuple[tuple[int, ...], int]]:
    """For each period, the pattern that a chain shows, and how many entries are unusual."""
    if np.count_nonzero(abs(chain - usual) > deviation) < 2:
        return
    sigmas = 3 if deviation < 0.5 else 8  # the errors of soft joins have long tails

    def entry(column: Array) -> int:
        """An unusual prefix must come at its place every time. A preamble's comes only once."""
        if len(column) < 2:
            return usual
        # The usual prefix has the casting vote.
        prefix = _centre(np.r_[column, [usual] * (1 - len(column) % 2)], deviation)
        if abs(prefix - usual) <= sigmas * deviation / np.sqrt(len(column)):
            return usual
        return prefix if np.mean(abs(column - prefix) <= 1 + 3 * deviation) > 0.7 else usual

    for period in range(2, min(LONGEST_PATTERN, len(chain) - 1) + 1):
        votes = np.bincount(np.arange(len(chain)) % period, np.where(chain == usual, 1, -1))
        pattern = [usual if vote > 4 else entry(chain[n::period]) for n, vote in enumerate(votes)]
        yield tuple(pattern), len(set(pattern)) - 1 + (period - pattern.count(usual)) // 2
