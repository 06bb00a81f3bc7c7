"""What an OFDM signal looks like."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, islice
from typing import Any

import numpy as np

from ..bands import folded
from ..values import Array, finite_number, settle, whole_number
from .presets import PRESETS, StandardWindow, guard_prefix, preset_name

MAX_FFT_LEN = 131072
MAX_PATTERN_LEN = 1024
MAX_OVERSAMPLE = 256
_WIDEST_HOLE = 6  # spacings from one carrier to the next across a signal's unused centre
_OPTIONAL = ("sample_rate", "channel_width", "offset", "evm_window")


@dataclass(frozen=True, repr=False)
class Numerology:
    """The shape of a CP-OFDM signal.

    Args:
        fft_len: The FFT length, in samples.
        cp_len: The cyclic prefix in samples, or a repeating pattern such as (160, 144, ...).
        carriers: The occupied carriers, data and pilots alike: signed or as bins up to
            fft_len - 1, in any order, flat or nested. Stored signed and ascending.
        sample_rate: In samples per second. Needed only for figures in Hz or seconds.
        channel_width: The distance to the adjacent channel, in Hz.
        offset: Every carrier lies this many spacings higher: 0.5 on LTE's uplink.
        evm_window: The span of FFT timings, in samples and centred in the prefix, at which a
            conformance test takes the EVM. None is every timing in the prefix.
    """

    fft_len: int
    cp_len: Any
    carriers: Any
    sample_rate: float | None = None
    channel_width: float | None = None
    offset: float = 0.0
    evm_window: int | None = None

    def __post_init__(self) -> None:
        fft_len = whole_number("fft_len", self.fft_len, 2, MAX_FFT_LEN)
        settle(
            self,
            fft_len=fft_len,
            cp_len=_prefix_pattern(self.cp_len, fft_len),
            carriers=_carrier_set(self.carriers, fft_len),
            offset=_offset(self.offset),
        )
        settle(self, evm_window=_window(self.evm_window, min(self.prefixes)))
        for name in ("sample_rate", "channel_width"):
            if (value := getattr(self, name)) is not None:
                settle(self, **{name: finite_number(name, value, positive=True)})
        if self.channel_edge is not None and max(np.ptp(self.extent), 1) > 2 * self.channel_edge:
            raise ValueError(
                f"a channel of {self.channel_width:g} Hz is narrower than the carriers: "
                "give channel_width and sample_rate in Hz"
            )

    @classmethod
    def preset(cls, name: str, oversample: int = 1, guard: str | float | None = None) -> Numerology:
        """A well-known numerology.

        Args:
            name: One of ``PRESETS``, in any case.
            oversample: See `oversampled`.
            guard: For the DVB presets, the guard interval, such as "1/4" or 0.25.
        """
        fft_len, cp_len, *rest = PRESETS[preset_name(name)]
        cp_len = cp_len if guard is None else guard_prefix(name, guard)
        return cls(fft_len, cp_len, *rest).oversampled(oversample)

    def oversampled(self, factor: int) -> Numerology:
        """The same signal at ``factor`` times the sample rate, which shows more of its skirts."""
        most = min(MAX_OVERSAMPLE, MAX_FFT_LEN // self.fft_len)
        factor, window = whole_number("oversample", factor, 1, most), self.evm_window
        if factor == 1:
            return self
        return replace(
            self,
            fft_len=self.fft_len * factor,
            cp_len=[prefix * factor for prefix in self.prefixes],
            sample_rate=self.sample_rate and self.sample_rate * factor,
            evm_window=window and type(window)(window * factor),
        )

    def rotated(self, place: int) -> Numerology:
        """The same signal, seen from symbol ``place`` of the prefix pattern."""
        return replace(self, cp_len=self.prefixes[place:] + self.prefixes[:place])

    @cached_property
    def prefixes(self) -> tuple[int, ...]:
        """The pattern of prefixes, even if it has one entry."""
        return self.cp_len if isinstance(self.cp_len, tuple) else (self.cp_len,)

    @cached_property
    def starts(self) -> tuple[int, ...]:
        """The first sample of each symbol of the pattern, then the pattern's length."""
        return (0, *accumulate(self.fft_len + prefix for prefix in self.prefixes))

    @property
    def period(self) -> int:
        """The samples in one pattern of symbols."""
        return self.starts[-1]

    @property
    def frequencies(self) -> Array:
        """Where the carriers lie, in spacings from DC. An offset may take them past fft_len / 2."""
        return np.array(self.carriers) + self.offset

    @cached_property
    def extent(self) -> tuple[float, float]:
        """The lowest and the highest carrier, in spacings from DC.

        Carriers may wrap round the end of the sampled band. One of the two then lies beyond it.
        """
        low, high = self.carriers[0], self.carriers[-1]
        gaps, outside = np.diff(self.carriers), low + self.fft_len - high
        if outside <= _WIDEST_HOLE and gaps.max(initial=0) > 2 * outside:
            last = int(gaps.argmax())
            low, high = self.carriers[last + 1], self.carriers[last] + self.fft_len
        middle = (low + high) / 2 + self.offset
        shift = self.offset - self.fft_len * round(middle / self.fft_len)
        return low + shift, high + shift

    @property
    def reach(self) -> int:
        """The distance of the outermost carrier from DC, rounded up."""
        return math.ceil(abs(folded(self.frequencies, self.fft_len)).max())

    @property
    def channel_centre(self) -> float:
        """The middle of the channel, in spacings from DC.

        It is DC, or moves with an offset of a spacing or more. If the carriers would then lie
        outside the channel, or its width is unknown and they lie to one side, it is their middle.
        """
        low, high = self.extent
        middle = (low + high) / 2
        centre = self.offset if abs(self.offset) >= 1 else 0.0
        centre -= self.fft_len * round((centre - middle) / self.fft_len)
        room = high - low if self.channel_edge is None else self.channel_edge
        return centre if max(centre - low, high - centre) <= room else middle

    @property
    def channel_edge(self) -> float | None:
        """Where the adjacent channel begins, in carrier spacings from `channel_centre`."""
        return self.channel_width and round(self.in_carriers(self.channel_width) / 2, 9)

    @property
    def timings(self) -> range:
        """The FFT timings at which the EVM counts: how many samples early each is taken."""
        shortest = min(self.prefixes)
        spare = 0 if self.evm_window is None else (shortest - self.evm_window) // 2
        return range(spare, shortest - spare + 1)

    def in_carriers(self, hertz: Any) -> Any:
        """A frequency in carrier spacings."""
        if self.sample_rate is None:
            raise ValueError("a frequency in Hz needs the numerology's sample_rate: give it one")
        return hertz * self.fft_len / self.sample_rate

    def span(self, symbols: Any) -> Any:
        """The samples in the first ``symbols`` symbols; for an array, in each count."""
        patterns, place = divmod(symbols, len(self.prefixes))
        within = self.starts[place] if isinstance(place, int) else np.take(self.starts, place)
        return patterns * self.period + within

    def symbols_in(self, samples: int) -> int:
        """The whole symbols in the first ``samples`` samples."""
        patterns, rest = divmod(samples, self.period)
        return patterns * len(self.prefixes) + sum(end <= rest for end in self.starts[1:])

    def bins(self, shift: bool = False) -> Array:
        """Where the carriers lie in a vector; ``shift`` is as on GNU Radio's FFT block."""
        return (np.array(self.carriers) + shift * (self.fft_len // 2)) % self.fft_len

    def vectors(self, symbols: Array, shift: bool = False) -> Array:
        """Rows of values for the carriers, spread over rows of fft_len bins."""
        vectors = np.zeros((len(symbols), self.fft_len), np.result_type(symbols, np.complex64))
        vectors[:, self.bins(shift)] = symbols
        return vectors

    def waves(self, symbols: Array, times: Array) -> Array:
        """``sum_k x[k] exp(j 2 pi (k + offset) t / fft_len)`` for each row x at whole ``times``."""
        bodies = np.fft.ifft(self.vectors(symbols).astype(complex, copy=False), norm="forward")
        waves = bodies[:, times % self.fft_len]
        return waves * self.turn(times) if self.offset else waves

    def turn(self, times: Any) -> Array:
        """What the offset does to every carrier in so many samples."""
        return np.exp(2j * np.pi * self.offset * np.asarray(times) / self.fft_len)

    def phases(self, prefix: int) -> Array:
        """Each carrier's phase at the start of a prefix: the diagonal of the paper's Phi."""
        whole = np.exp(-2j * np.pi * (self.bins() * prefix % self.fft_len) / self.fft_len)
        return whole * self.turn(-prefix)

    def bodies(self, samples: Array, early: int = 0) -> Array:
        """What a receiver transforms: fft_len samples of each whole symbol, as a row.

        They end ``early`` samples before the symbol does.
        """
        early = whole_number("early", early, 0, min(self.prefixes))
        ends = self.span(np.arange(1, self.symbols_in(len(samples)) + 1)) - early
        if not len(ends):
            return np.zeros((0, self.fft_len), samples.dtype)
        return np.lib.stride_tricks.sliding_window_view(samples, self.fft_len)[ends - self.fft_len]

    def __str__(self) -> str:
        """Short enough for the face of a block in GRC."""
        more = ".." if len(self.prefixes) > 1 else ""
        return f"{self.fft_len}+{self.prefixes[0]}{more}, K={len(self.carriers)}"

    def __repr__(self) -> str:
        runs = np.split(self.carriers, np.flatnonzero(np.diff(self.carriers) > 1) + 1)
        carriers = ", ".join(f"range({run[0]}, {run[-1] + 1})" for run in runs)
        known = [(name, getattr(self, name)) for name in _OPTIONAL]
        extras = "".join(f", {name}={value!r}" for name, value in known if value)
        return f"Numerology({self.fft_len}, {self.cp_len}, [{carriers}]{extras})"


def _offset(offset: Any) -> float:
    real = isinstance(offset, numbers.Real) and not isinstance(offset, bool)
    if real and abs(offset) <= MAX_FFT_LEN:
        return float(offset)
    raise ValueError(
        f"offset is {offset!r}: use a number of carrier spacings, not of Hz, up to {MAX_FFT_LEN}"
    )


def _window(window: int | None, shortest_prefix: int) -> int | None:
    if isinstance(window, StandardWindow):
        return window if window <= shortest_prefix else None
    return None if window is None else whole_number("evm_window", window, 1, shortest_prefix)


def _nested(value: object) -> bool:
    scalar = isinstance(value, str) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not scalar


def _prefix_pattern(cp_len: Any, fft_len: int) -> int | tuple[int, ...]:
    lengths = list(islice(cp_len, MAX_PATTERN_LEN + 1)) if _nested(cp_len) else [cp_len]
    if not 1 <= len(lengths) <= MAX_PATTERN_LEN:
        raise ValueError(f"cp_len is no pattern: give 1 to {MAX_PATTERN_LEN} prefix lengths")
    pattern = tuple(whole_number("cp_len", length, 0, fft_len) for length in lengths)
    return pattern[0] if len(set(pattern)) == 1 else pattern


def _flatten(values: Any) -> Iterator[Any]:
    for value in values:
        if type(value) is not int and _nested(value):
            yield from _flatten(value)
        else:
            yield value


def _carrier_set(carriers: Any, fft_len: int) -> tuple[int, ...]:
    if not _nested(carriers):
        raise ValueError(f"carriers is {carriers!r}: list them, as in range(-26, 27)")
    half, top = fft_len // 2, fft_len - 1
    # The full check of each would take a tenth of a second for DVB-T2's carriers.
    given = (
        k if type(k) is int and -half <= k <= top else whole_number("a carrier", k, -half, top)
        for k in _flatten(carriers)
    )
    signed = sorted({(k + half) % fft_len - half for k in given})
    if not signed:
        raise ValueError("there are no carriers: list them, as in range(-26, 27)")
    return tuple(signed)
