"""Finds the presets that describe a signal, wherever a receiver has put it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ..numerology import MAX_OVERSAMPLE, PRESETS, Numerology, guard_intervals
from ..values import Array
from .occupancy import Occupancy
from .timing import Timing

AT_ANY_RATE = ("gr-ofdm",)
"""No standard fixes these presets' rates."""
_SAME_RATE = 1e-3
# Their packets open with the preset's prefix, and may go on with half of it.
_SHORT_GUARD = ("wifi-n-20", "wifi-n-40")
_CLEAR = 4.0  # evidence that settles a question about the carriers at an edge
_REACH = 0.97
_RESOURCE_BLOCK = 12
DRIFT = 3  # spacings: about the most by which a receiver's own oscillator moves a cell


@dataclass(frozen=True)
class Match:
    """A preset that fits."""

    arguments: dict[str, Any]
    """For `Numerology.preset`."""
    resampled: bool
    """Whether the recording is at no multiple of the preset's own rate."""
    carriers: Array
    """All of the preset's, where they lie in the recording."""
    frequency_error: float
    """In carrier spacings."""
    score: float
    doubt: str | None
    """Why the carriers do not settle it."""
    others: int
    """How many bins outside its carriers are as strong as those."""

    @property
    def has_short_guard(self) -> bool:
        return self.arguments["name"] in _SHORT_GUARD


def matching_presets(numerology: Numerology) -> list[dict[str, Any]]:
    """The arguments of `Numerology.preset` for each preset that fits, the best first.

    A preset fits if its timing is the same, and so is its sample rate if one is known. Shifted by
    some frequency error, it must have every carrier in use, and those must span it: an idle LTE
    cell still is one.
    """
    found = exact_matches(numerology)
    return [match.arguments for match in found if not match.resampled]


def exact_matches(numerology: Numerology) -> list[Match]:
    """The presets that have every one of a numerology's carriers."""
    timing = Timing(numerology.fft_len, numerology.prefixes, 0)
    occupancy = Occupancy.of_carriers(numerology.carriers, numerology.fft_len)
    found = matches(timing, occupancy, numerology.offset, numerology.sample_rate)
    return [match for match in found if np.isin(numerology.carriers, match.carriers).all()]


def wider_presets(numerology: Numerology) -> list[dict[str, Any]]:
    """The presets with its timing that have its carriers and more, as an uplink's grant leaves."""
    timing = Timing(numerology.fft_len, numerology.prefixes, 0)
    return _holding(numerology.frequencies, timing, numerology.sample_rate)


def _holding(frequencies: Array, timing: Timing, rate: float | None) -> list[dict[str, Any]]:
    """The cellular presets that need not use all their carriers, and that have these."""
    found = []
    for arguments, resampled in _timed(timing, rate):
        name = arguments["name"]
        carriers = _carriers(name) + _offset(name)
        within = carriers[0] - DRIFT < frequencies[0] and frequencies[-1] < carriers[-1] + DRIFT
        if within and _is_scheduled(name) and not resampled:
            found.append((len(carriers), arguments))
    return [arguments for _, arguments in sorted(found, key=lambda pair: pair[0])]


def _is_scheduled(name: str) -> bool:
    """Whether it has no pilots that span it all the time."""
    return name.endswith("-ul") or name.startswith("nr-")


def matches(
    timing: Timing, occupancy: Occupancy, offset: float, sample_rate: float | None
) -> list[Match]:
    """The presets with this timing whose edges are the signal's, less any clearly worse."""
    fits = (_placed(*preset, occupancy, offset) for preset in _timed(timing, sample_rate))
    found = [match for match in fits if match]
    found = [match for match in found if not match.others] or found
    top = max((match.score for match in found), default=0)
    found = [match for match in found if match.score > top - _CLEAR + 1]
    found = [match for match in found if not match.resampled] or found

    def rank(match: Match) -> tuple[float, int, bool]:
        return -round(match.score, 3), len(match.arguments), match.arguments["name"] in AT_ANY_RATE

    if not found:
        return found
    best, *rest = sorted(found, key=rank)
    error, name = best.frequency_error, best.arguments["name"]
    # Off centre, a full channel looks just like a grant in a wider one.
    off_centre = _is_scheduled(name) and abs(error) > DRIFT
    if off_centre and (wider := _holding(best.carriers + offset, timing, sample_rate)):
        if abs(error - round(error)) < 0.01:
            return []
        best = replace(best, doubt=f"it may also be a part of {wider[0]['name']}")
    for rival in rest:
        if not np.array_equal(rival.carriers, best.carriers):
            best = replace(best, doubt=f"the carriers fit {rival.arguments['name']} nearly as well")
    return [best, *rest]


def _timed(timing: Timing, rate: float | None) -> Iterator[tuple[dict[str, Any], bool]]:
    """The presets with these prefixes and this carrier spacing, and whether each was resampled."""
    for name, (fft_len, usual, _, own_rate, *_) in PRESETS.items():
        if rate and abs(rate / timing.fft_len * fft_len / own_rate - 1) > _SAME_RATE:
            continue
        factor, rest = divmod(timing.fft_len, fft_len)
        resampled = bool(rest) or factor > MAX_OVERSAMPLE or not timing.whole
        if resampled and name in AT_ANY_RATE:
            continue
        arguments: dict[str, Any] = {"name": name}
        if factor > 1 and not resampled:
            arguments["oversample"] = int(factor)
        options = [(usual, {}), *((cp, {"guard": g}) for g, cp in guard_intervals(name).items())]
        if name in _SHORT_GUARD:
            options.append((usual // 2, {}))
        for prefixes, more in options:
            if timing.has_shape(tuple(np.atleast_1d(prefixes) / fft_len)):
                yield arguments | more, resampled
                break


@cache
def _carriers(name: str) -> Array:
    ranges = PRESETS[name][2]
    parts = [ranges] if isinstance(ranges, range) else ranges
    return np.concatenate([np.arange(part.start, part.stop) for part in parts])


def _offset(name: str) -> float:
    return float((*PRESETS[name], 0)[5])


def _placed(
    arguments: dict[str, Any], resampled: bool, occupancy: Occupancy, offset: float
) -> Match | None:
    """A preset where its carriers fit best, if they fit at all."""
    name = arguments["name"]
    carriers, error, uplink = _carriers(name), offset - _offset(name), name.endswith("-ul")
    evidence, gains, bins = occupancy.evidence, occupancy.gains, len(occupancy.evidence)
    own, width = carriers - carriers[0], carriers[-1] - carriers[0] + 1
    if width > bins:
        return None
    sums, firsts = np.r_[0, np.cumsum(gains)], np.arange(bins - width + 1)
    scores = sums[width:] - sums[:-width]
    for hole in np.setdiff1d(np.arange(width), own):
        scores -= gains[firsts + hole]
    aligned, astray = _grant_edges(occupancy, width) if uplink else np.zeros((2, len(scores)))
    scores += 1.5 * aligned - 2.5 * astray
    errors = error + firsts - bins // 2 - carriers[0]
    # Between equals the smaller error wins, and a transmitter's own samples have none.
    scores += _CLEAR / 2 * (1 / (1 + abs(errors)) + (abs(errors) < 0.01))
    first = int(scores.argmax())

    inside = slice(first, first + width)
    below, above = gains[:first][::-1][:3], gains[first + width :][:3]
    if max(np.cumsum(np.r_[0, side]).max() for side in (below, above)) >= _CLEAR:
        return None
    # What is in use must reach both ends, as far as the noise lets that be seen.
    climb = np.r_[0, np.cumsum(gains[inside] + 0.9 * (evidence[inside] < 0) * _is_clear(evidence))]
    low, high = int(climb.argmin()), int(climb.argmax())
    unreached = evidence[inside][:low].sum() + evidence[inside][high:].sum()
    if high <= low or (high - 1 - low < _REACH * (width - 1) and unreached < -_CLEAR):
        return None
    if astray[first] > _CLEAR:
        return None
    doubt = None
    if np.count_nonzero(scores > scores[first] - 2) > 1:
        doubt = "its edges are unclear, so its frequency may be whole spacings off"
    others = int(occupancy.strong.sum() - occupancy.strong[inside].sum())
    figures = float(errors[first]), float(scores[first])
    return Match(arguments, resampled, own + first - bins // 2, *figures, doubt, others)


def _grant_edges(occupancy: Occupancy, width: int) -> tuple[Array, Array]:
    """For each place of an uplink, how many edges within it lie between resource blocks, and how
    many do not. It is granted whole blocks, where a downlink has combs and a hole at DC."""
    within = np.lib.stride_tricks.sliding_window_view(occupancy.edges, width)[:, 1:]
    aligned = within[:, _RESOURCE_BLOCK - 1 :: _RESOURCE_BLOCK].sum(axis=1)
    return aligned, within.sum(axis=1) - aligned


def _is_clear(evidence: Array) -> bool:
    return bool(np.mean(abs(evidence) >= _CLEAR) > 0.9)
