"""Works out what the input is: its numerology, and its rate if a preset tells it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np

from ..conditioning.fitting import Chunks
from ..identify import Finding, examine, examine_chunks
from ..identify.activity import block_powers, level, without_gaps
from ..identify.matching import matching_presets, wider_presets
from ..identify.mismatch import evidence_len, mismatch
from ..identify.pattern import cellular_patterns
from ..numerology import Numerology
from ..values import Array
from .request import Request, at_rate
from .watch import watch_for

EXCERPT_LEN = 1 << 17
LONGEST_EXCERPT = 1 << 20  # 30 of DVB-T2's longest symbols

# Symbols of pilots alone may use every twelfth carrier. Data will fill the rest.
_WIDEST_COMB = 12
_SAME_OFFSET = 1e-3
_BROADCAST = ("dvb", "dab")
_MOST_GROWTHS = 8
_LEAST_KURTOSIS = 1.8  # a Gaussian signal has 2, and a single carrier from 1 to 1.7

_Preset = dict[str, Any]  # the arguments of `Numerology.preset`


@dataclass(frozen=True)
class Signal:
    """What the input is.

    Args:
        numerology: With every carrier that may come into use, and the rate if that is known.
        preset: The name of the preset that has this shape, if there is one.
        strays: Whether it has power off those carriers too, so that the whole band must be kept.
        misfit: Why the numerology only tells where its carriers lie, and not its symbols.
        remark: Why there is no numerology, or why it is not the declared one.
        sure: Whether more samples could tell no more.
        excerpt: Some of its samples.
    """

    numerology: Numerology | None
    preset: str = ""
    strays: bool = False
    misfit: str = field(default="", compare=False)
    remark: str = field(default="", compare=False)
    sure: bool = field(default=True, compare=False)
    excerpt: Array = field(default_factory=lambda: np.zeros(0, np.complex64), compare=False)

    @cached_property
    def power(self) -> float:
        """That of the excerpt while it is on. It is 0 in silence."""
        return level(block_powers(self.excerpt)) if len(self.excerpt) else 0

    @property
    def is_continuous(self) -> bool:
        """Whether it is cellular or broadcast. Its receivers count on its timing and its prefix."""
        if (numerology := self.numerology) is None:
            return False
        pattern = tuple(sorted(numerology.prefixes, reverse=True))
        return (
            self.preset.startswith(_BROADCAST)
            or numerology.evm_window is not None
            or (len(pattern) > 1 and pattern in cellular_patterns(numerology.fft_len))
        )

    def shares_symbols(self, other: "Signal") -> bool:
        """Whether the two differ at most in their carriers."""
        old, new = self.numerology, other.numerology
        return bool(
            old
            and new
            and (old.fft_len, min(old.prefixes)) == (new.fft_len, min(new.prefixes))
            and abs(old.offset - new.offset) < _SAME_OFFSET
        )

    def joined(self, later: "Signal") -> "Signal":
        """What it has become. On the same symbols, carriers that were in use may be so again."""
        old, new = self.numerology, later.numerology
        if old is None or new is None or not self.shares_symbols(later):
            return later
        if set(new.carriers) <= set(old.carriers):
            return self
        if set(new.carriers) >= set(old.carriers):
            return later
        # An allocation that moves will visit the carriers between, too.
        both = _filled(old.carriers + new.carriers, old.fft_len)
        return replace(later, numerology=replace(old, carriers=both, channel_width=None), preset="")


def pieces(samples: Array, length: int = EXCERPT_LEN) -> Iterator[Array]:
    """An array as `Chunks` give it."""
    return (samples[start : start + length] for start in range(0, len(samples), length))


def declared(numerology: Numerology, request: Request) -> Signal:
    """A signal that the user has described. A rate that is needed and missing is the preset's."""
    presets = matching_presets(replace(numerology, sample_rate=None, channel_width=None))
    if not presets:
        return Signal(numerology)
    preset = _likeliest(presets, numerology.sample_rate, request.output_rate)
    if request.output_rate and not numerology.sample_rate:
        numerology = at_rate(numerology, Numerology.preset(**preset).sample_rate)
    return Signal(numerology, preset["name"])


def survey(chunks: Chunks, request: Request, first_len: int = EXCERPT_LEN) -> Signal:
    """What a whole recording is, with every carrier that it uses anywhere.

    Args:
        first_len: It reads no more to identify the signal, unless these leave a doubt.
    """
    signal = _first_signal(chunks, request, first_len)
    rest = iter(chunks())
    for _ in range(_MOST_GROWTHS):
        if signal.numerology is None or not len(excerpt := _departure(rest, signal)):
            return signal
        rest = chain([excerpt], rest)
        later = _identified(excerpt, request)
        if not signal.shares_symbols(later) or (grown := signal.joined(later)) is signal:
            break
        signal = replace(grown, remark=signal.remark, excerpt=signal.excerpt)
    return replace(signal, strays=True)


def could_be_ofdm(samples: Array) -> bool:
    """Whether its power varies as that of many carriers does. This is far quicker than `survey`."""
    powers = abs(without_gaps(samples)) ** 2
    return bool(len(powers) * (powers @ powers) > _LEAST_KURTOSIS * powers.sum() ** 2)


def _identified(excerpt: Array, request: Request) -> Signal:
    """What an excerpt shows, whatever was declared."""
    try:
        return _described(examine(excerpt), request, excerpt)
    except ValueError as refusal:
        return Signal(None, remark=str(refusal), sure=False, excerpt=excerpt)


def _first_signal(chunks: Chunks, request: Request, first_len: int) -> Signal:
    if not request.numerology:
        return _searched(chunks, request, first_len)
    excerpt = _excerpt(chunks(), max(first_len, evidence_len(request.numerology)))
    stated = replace(declared(request.numerology, request), excerpt=excerpt)
    if not (fault := mismatch(excerpt, request.numerology)):
        return stated
    signal = _searched(chunks, request, first_len)
    if stated.shares_symbols(signal):
        signal = stated.joined(signal)
    if signal is not stated:
        fault = f"the input is not of the declared numerology: {fault}"
    return replace(signal, remark=fault) if signal.numerology else signal


def _searched(chunks: Chunks, request: Request, first_len: int) -> Signal:
    signal = _identified(_excerpt(chunks(), first_len), request)
    if signal.sure or len(longer := _excerpt(chunks(), LONGEST_EXCERPT)) <= len(signal.excerpt):
        return signal
    try:
        return _described(examine_chunks(chunks()), request, longer)
    except ValueError as refusal:
        return signal if signal.numerology else replace(signal, remark=str(refusal))


def _excerpt(chunks: Iterable[Array], length: int) -> Array:
    """The first samples that are not silence."""
    held = [np.zeros(0, np.complex64)]
    for chunk in chunks:
        if chunk.any():
            held.append(chunk[np.argmax(chunk != 0) if len(held) == 1 else 0 :][:length])
            if (length := length - len(held[-1])) <= 0:
                break
    return np.concatenate(held)


def _departure(rest: Iterator[Array], signal: Signal) -> Array:
    """Reads on until the signal leaves its carriers. Returns an excerpt from there, or none."""
    assert signal.numerology
    watch, held = watch_for(signal.numerology, signal.excerpt), [np.zeros(0, np.complex64)]
    for chunk in rest:
        if (end := watch.scan(chunk)) is not None:
            held.append(chunk[max(end - watch.span, 0) :])
            break
    wanted = max(EXCERPT_LEN, evidence_len(signal.numerology))
    while sum(map(len, held)) < wanted and (more := next(rest, None)) is not None:
        held.append(more)
    return np.concatenate(held)


def _described(found: Finding, request: Request, excerpt: Array) -> Signal:
    rate = request.input_rate or (request.numerology and request.numerology.sample_rate) or None
    numerology, name = found.numerology, ""
    if presets := found.presets or _holding(found):
        preset = _likeliest(presets, rate, request.output_rate)
        numerology, name = _standard(found, preset), preset["name"]
    elif request.stopband is None or np.isscalar(request.stopband):  # or a hole may be a notch
        numerology = replace(numerology, carriers=_filled(numerology.carriers, _WIDEST_COMB))
    facts: dict[str, Any] = {"misfit": found.misfit or "", "sure": found.sure, "excerpt": excerpt}
    return Signal(at_rate(numerology, rate), name, **facts)


def _holding(found: Finding) -> list[_Preset]:
    """The cellular presets of which it may be a partial load."""
    seen = found.numerology

    def holds(preset: Numerology) -> bool:
        same_grid = abs(preset.offset - seen.offset) < _SAME_OFFSET
        return same_grid and set(seen.carriers) <= set(preset.carriers)

    presets = wider_presets(seen) if found.whole else []
    return [preset for preset in presets if holds(Numerology.preset(**preset))]


def _standard(found: Finding, preset: _Preset) -> Numerology:
    """The preset where the signal lies, with the short guard interval if the signal has that."""
    standard = Numerology.preset(**preset)
    if found.presets and found.frequency_error:
        standard = replace(standard, offset=standard.offset + found.frequency_error)
    if 2 * max(found.numerology.prefixes) == min(standard.prefixes):
        return replace(standard, cp_len=found.numerology.cp_len)
    return standard


def _likeliest(presets: list[_Preset], rate: float | None, output_rate: float | None) -> _Preset:
    """Of those with the first's shape: the nearest to the rate, or the first that can be sent."""

    def misfit(preset: Numerology) -> float:
        if rate and preset.sample_rate:
            return abs(math.log(preset.sample_rate / rate))
        return bool(output_rate and preset.in_carriers(output_rate) < 2 * preset.reach)

    shapes = [Numerology.preset(**arguments) for arguments in presets]
    alike = [shape for shape in shapes if len(shape.carriers) == len(shapes[0].carriers)]
    return presets[shapes.index(min(alike, key=misfit))]


def _filled(carriers: tuple[int, ...], widest: int) -> list[int]:
    """With the holes between them that are narrower than that, but for the one at DC."""
    used = sorted(set(carriers))
    holes = [range(low + 1, high) for low, high in pairwise(used)]
    return used + [k for hole in holes if len(hole) < widest for k in hole if k]
