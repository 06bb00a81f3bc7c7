"""Divides a block's input into bursts, and carries its tags to the output."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pmt

from ..numerology import Numerology
from ..values import Array
from .pipe import Pipe
from .watchdog import Warn

_END_OF_BURST = pmt.intern("tx_eob")
_LONGEST_BURST = 1 << 40


@dataclass(slots=True)
class _Run:
    """Input items that get one treatment, and where their output lies."""

    start: int
    end: float
    out_start: int
    out_end: int | None = None  # only a burst has one
    verbatim: bool = False


class Framer:
    """Feeds a pipe burst by burst. With no length key, the stream is one endless run.

    It counts items from its own start, since ``unlock()`` resets the scheduler's counters.

    Args:
        in_vlen, out_vlen: The samples in an item: 1, or fft_len.
        between_bursts: Called before each burst: the time to change the scheme.
    """

    def __init__(
        self,
        pipe: Pipe,
        numerology: Numerology,
        len_tag_key: str,
        in_vlen: int,
        out_vlen: int,
        warn: Warn,
        between_bursts: Callable[[], None],
    ) -> None:
        self.position = 0
        self._pipe = pipe
        self._numerology = numerology
        self._name = len_tag_key
        self._key = pmt.intern(len_tag_key) if len_tag_key else None
        self._in_vlen, self._out_vlen = in_vlen, out_vlen
        self._warn = warn
        self._between_bursts = between_bursts
        self._runs = [_Run(0, 0, 0)]  # those that this call has touched

    @property
    def in_burst(self) -> bool:
        """Whether a burst is under way, whose length has been promised downstream."""
        run = self._runs[-1]
        return run.out_end is not None and self.position < run.end

    def route(self, source: Array, tags: list[Any], in_shift: int, out_shift: int) -> list[Any]:
        """Feed as much of ``source`` as there is room for. Returns the tags for the output.

        Args:
            source: The samples from `position` on.
            tags: The tags on them, in order.
            in_shift, out_shift: What the scheduler's counters have over this framer's.
        """
        del self._runs[:-1]
        first = self.position
        marks: list[tuple[int, Any]] = []
        others: list[tuple[int, Any]] = []
        result = []
        for tag in tags:
            (marks if tag.key is self._key else others).append((tag.offset - in_shift, tag))

        for index, (offset, tag) in enumerate(marks):
            if not self._advance(source, first, offset):
                break
            following = marks[index + 1][0] if index + 1 < len(marks) else math.inf
            if burst := self._open_burst(tag.value, following):
                tag.offset = burst[0] + out_shift
                tag.value = pmt.from_long(burst[1])
                result.append(tag)
        else:
            self._advance(source, first, first + len(source) // self._in_vlen)

        starts = [run.start for run in self._runs] if others else []
        for offset, tag in others:
            if offset < self.position:
                run = self._runs[bisect_right(starts, offset) - 1]
                tag.offset = self._destination(run, offset, tag.key) + out_shift
                result.append(tag)
        return result

    def realign(self, pattern_start: int) -> None:
        """Pass samples as they are up to the next start of the prefix pattern."""
        self._pipe.abandon()
        end = self.position + (pattern_start - self.position) % self._numerology.period
        self._runs.append(_Run(self.position, end, self._pipe.made, verbatim=True))

    def _advance(self, source: Array, first: int, stop: int) -> bool:
        """Feed the items up to ``stop``. Returns whether there was room for them all."""
        pipe, vlen = self._pipe, self._in_vlen
        while self.position < stop:
            run = self._runs[-1]
            if self.position == run.end:
                run = self._open_untagged()
            items = source[
                (self.position - first) * vlen : (int(min(stop, run.end)) - first) * vlen
            ]
            taken = pipe.copy(items) if run.verbatim else pipe.feed(items)
            if not taken:
                return False
            self.position += taken // vlen
            if self.position == run.end and not run.verbatim:
                pipe.finish()
        return True

    def _open_untagged(self) -> _Run:
        verbatim = self._key is not None and self._in_vlen == 1
        if self._key is not None:
            self._warn(
                "length",
                f"a length tag is missing: no '{self._name}' tag covers item {self.position}, "
                f"so it {'passes untouched' if verbatim else 'joins a stream'}; check len_tag_key",
            )
        run = _Run(self.position, math.inf, self._pipe.made // self._out_vlen, verbatim=verbatim)
        self._runs.append(run)
        return run

    def _open_burst(self, value: Any, following: float) -> tuple[int, int] | None:
        """Begin the burst that a length tag announces. Returns its output's start and length."""
        run = self._runs[-1]
        if self.in_burst and run.start == self.position:
            return None  # an earlier call opened it, and had no room for its first item
        length = _length(value)
        if length is None:
            self._warn(
                "length",
                f"ignoring the length tag '{self._name}' = {pmt.write_string(value)[:40]} at item "
                f"{self.position}: a length must be a positive integer (pmt.from_long)",
            )
            return None
        if self.in_burst or self.position + length > following:
            self._warn(
                "overlap",
                f"'{self._name}' length tags overlap near item {self.position}: "
                "each burst is cut short where the next begins",
            )
            length = int(min(length, following - self.position))
            if length == 0:
                return None
        if self.position < run.end and not run.verbatim:
            if len(self._pipe.held):
                self._pipe.abandon()
            else:
                self._pipe.finish()

        self._between_bursts()
        symbols = self._numerology.symbols_in(length) if self._in_vlen == 1 else length
        out_length = self._numerology.span(symbols) if self._out_vlen == 1 else symbols
        verbatim = self._in_vlen == 1 and out_length != length
        if verbatim:
            self._warn("whole", self._not_whole(length, length - out_length))
        out_length = length if verbatim else out_length + self._pipe.kernel.tail_len(symbols)
        start = self._pipe.made // self._out_vlen
        self._runs.append(
            _Run(self.position, self.position + length, start, start + out_length, verbatim)
        )
        return start, out_length

    def _not_whole(self, length: int, extra: int) -> str:
        numerology = self._numerology
        cause = f"check fft_len={numerology.fft_len} and cp_len={numerology.cp_len}"
        if extra < length and extra <= max(numerology.prefixes):
            cause = f"set the transmitter's own rolloff to 0, or {cause}"
        return (
            f"a burst of {length} samples is not a whole number of symbols ({extra} over), "
            f"so it passes untouched: {cause}"
        )

    def _destination(self, run: _Run, offset: int, key: Any) -> int:
        """The output item for a tag on an input item."""
        if key is _END_OF_BURST and run.out_end is not None:
            return run.out_end - 1
        index = offset - run.start
        if self._in_vlen == self._out_vlen:
            return run.out_start + index
        span = self._numerology.span
        return int(run.out_start + (span(index + 1) - 1 if key is _END_OF_BURST else span(index)))


def _length(value: Any) -> int | None:
    if pmt.is_integer(value):
        length = pmt.to_long(value)
    else:
        length = pmt.to_uint64(value) if pmt.is_uint64(value) else 0
    return length if 0 < length <= _LONGEST_BURST else None
