"""Divides a block's input into bursts, and carries its tags to the output."""

import math
from collections import deque
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, Protocol

import pmt

from .._kernels import Stream
from ..values import Array
from .tags import END_OF_BURST, SCHEME, START_OF_BURST, burst_length, leads_burst

_FIRST, _LENGTH, _START, _OTHER = range(4)  # the order in which tags on one item are met


class Owner(Protocol):
    """What a framer asks of its block, and tells it."""

    def warn_once(self, topic: str, message: str) -> None: ...
    def output_items(self, input_items: int) -> int: ...
    def between_bursts(self) -> None: ...
    def on_tag(self, tag: Any) -> None: ...
    def on_pause(self, last_samples: Array) -> None: ...


@dataclass(frozen=True)
class Framing:
    """How a block's input is divided.

    Args:
        in_vlen, out_vlen: The samples in an item: 1, or fft_len.
        len_tag_key: The tag that holds a burst's length, if any.
        flags: Whether ``tx_sob`` and ``tx_eob`` make a burst too.
        bursts_only: Whether what lies outside any burst passes untouched.
        keep_gil: Whether the stream is so quick that other threads can wait for it.
    """

    in_vlen: int = 1
    out_vlen: int = 1
    len_tag_key: str = ""
    flags: bool = False
    bursts_only: bool = False
    keep_gil: bool = False


@dataclass(slots=True)
class _Run:
    """Input items that get one treatment, and where their output lies."""

    start: int
    end: float
    out_start: int
    burst: bool = False
    head: int = 0
    out_end: int | None = None  # known once a burst's end is


class Framer:
    """Feeds a stream burst by burst. Items that no burst covers form one endless run.

    It counts items from its own start, since ``unlock()`` resets the scheduler's counters.

    Attributes:
        position: The items that it has taken.
        delivered: The samples that it has given.
        pause: The position at which to call the owner's ``on_pause``.
        faults: Those that the stream has reported in this call.
    """

    def __init__(self, owner: Owner, stream: Stream, framing: Framing) -> None:
        self.position = self.delivered = self.faults = 0
        self.pause: float = math.inf
        self._owner, self._stream, self._framing = owner, stream, framing
        self._key = pmt.intern(framing.len_tag_key) if framing.len_tag_key else None
        self._tags: deque[tuple[int, int, Any]] = deque()
        self._run = _Run(0, 0, 0)

    @property
    def in_burst(self) -> bool:
        """Whether a burst is under way, whose length may have been promised downstream."""
        return self._run.burst and self.position < self._run.end

    def add_tags(self, tags: list[Any], shift: int) -> None:
        """Take the next tags, whose offsets are ``shift`` more than this framer's."""
        length, met = self._key, []
        for tag in tags:
            key = tag.key
            if key is length:
                rank = _LENGTH
            else:
                rank = _START if key is START_OF_BURST else _FIRST if key is SCHEME else _OTHER
            met.append((tag.offset - shift, rank, tag))
        self._tags.extend(sorted(met, key=itemgetter(0, 1)))

    def forget_tags(self) -> None:
        """The items that the waiting tags were on have been lost."""
        self._tags.clear()

    def route(self, source: Array, room: Array, shift: int) -> list[Any]:
        """Feed as much of ``source`` as ``room`` allows. Returns the tags for the output.

        Args:
            source: The samples from `position` on.
            shift: What the output's offsets have over this framer's.
        """
        self._source, self._room, self._first, self.faults = source, room, self.position, 0
        stop, tags, moved = self.position + len(source) // self._framing.in_vlen, self._tags, []
        while tags and tags[0][0] < stop and self._advance(tags[0][0]):
            _, rank, tag = tags.popleft()
            offset = self._open_tagged(tag) if rank == _LENGTH else self._place(tag, rank)
            if offset is not None:
                tag.offset = offset + shift
                moved.append(tag)
        if not tags or tags[0][0] >= stop:
            self._advance(stop)
        self._drain()
        del self._source, self._room
        return moved

    def _advance(self, stop: int) -> bool:
        """Feed the items up to ``stop``. Returns whether there was room for them all."""
        vlen, first = self._framing.in_vlen, self._first
        while self.position < stop:
            run = self._run if self.position < self._run.end else self._open_untagged()
            end = min(stop, run.end, self.pause)
            items = self._source[(self.position - first) * vlen : (int(end) - first) * vlen]
            untouched = self._framing.bursts_only and not run.burst
            taken = self._copy(items) if untouched else self._feed(items)
            if not taken:
                return False
            self.position += taken // vlen
            if self.position == run.end:
                self._stream.close_burst()
            if self.position == self.pause:
                self.pause = math.inf
                self._owner.on_pause(self._source[: (self.position - first) * vlen])
        return True

    def _feed(self, samples: Array) -> int:
        taken, made, faults = self._stream.work(samples, self._room, self._framing.keep_gil)
        self._room = self._room[made:]
        self.delivered += made
        self.faults |= faults
        return taken

    def _drain(self) -> None:
        if len(self._room) and self._stream.ready:
            self._feed(self._source[:0])

    def _copy(self, samples: Array) -> int:
        self._drain()
        count = min(len(samples), len(self._room))
        self._room[:count] = samples[:count]
        self._room = self._room[count:]
        self.delivered += count
        return count

    def _next_output(self) -> int:
        return (self.delivered + self._stream.ready) // self._framing.out_vlen

    def _open_untagged(self) -> _Run:
        name, untouched = self._framing.len_tag_key, self._framing.bursts_only
        if name or untouched:
            self._owner.warn_once(
                "length",
                f"a {'length ' * bool(name)}tag is missing: no '{name or 'tx_sob'}' tag covers "
                f"item {self.position}, so it "
                f"{'passes untouched' if untouched else 'joins a stream'}; check len_tag_key",
            )
        self._run = _Run(self.position, math.inf, self._next_output())
        return self._run

    def _open_burst(self) -> _Run:
        stream = self._stream
        if self.in_burst:
            stream.close_burst()
        elif self.position < self._run.end:
            stream.flush()
        self._owner.between_bursts()
        self._run = _Run(self.position, math.inf, self._next_output(), True, stream.head_len)
        stream.open_burst()
        return self._run

    def _end_burst(self, length: int) -> int:
        """The burst has so many items. Returns how many its output has."""
        run, framing = self._run, self._framing
        out_length = self._stream.burst_len(length * framing.in_vlen) // framing.out_vlen
        run.end, run.out_end = run.start + length, run.out_start + out_length
        return out_length

    def _open_tagged(self, tag: Any) -> int | None:
        """Begin the burst that a length tag announces, and rewrite the tag or drop it."""
        name, position = self._framing.len_tag_key, self.position
        length = burst_length(tag.value)
        if length is None:
            self._owner.warn_once(
                "length",
                f"ignoring the length tag '{name}' = {pmt.write_string(tag.value)[:40]} at item "
                f"{position}: a length must be a positive integer (pmt.from_long)",
            )
            return None
        following = position + length
        for offset, rank, _ in self._tags:
            if rank == _LENGTH or offset >= following:
                following = min(offset, following)
                break
        if following < position + length or (self.in_burst and self._run.out_end is not None):
            self._owner.warn_once(
                "overlap",
                f"'{name}' length tags overlap near item {position}: "
                "each burst is cut short where the next begins",
            )
        if following == position:
            return None
        run = self._open_burst()
        tag.value = pmt.from_long(self._end_burst(following - position))
        return run.out_start

    def _place(self, tag: Any, rank: int) -> int | None:
        """The output item for a tag on the next input item."""
        if rank == _FIRST:
            # It may change the very burst that begins here, so it is placed with the others.
            self._owner.on_tag(tag)
            ahead = sum(offset == self.position for offset, _, _ in self._tags)
            self._tags.insert(ahead, (self.position, _OTHER, tag))
            return None
        run, key, flags = self._run, tag.key, self._framing.flags
        open_ended = not self.in_burst or (run.out_end is None and run.start < self.position)
        if rank == _START and flags and open_ended:
            run = self._open_burst()
        elif self.position == run.end:
            run = self._open_untagged()
        index = self.position - run.start

        if not run.burst and key is not SCHEME:
            self._owner.on_tag(tag)
        if key is END_OF_BURST:
            if not run.burst:
                return run.out_start + self._owner.output_items(index + 1) - 1
            if run.out_end is None:
                self._end_burst(index + 1)
            return (run.out_end or 0) - 1
        if index == 0 and leads_burst(key):
            return run.out_start
        return run.out_start + run.head + self._owner.output_items(index)
