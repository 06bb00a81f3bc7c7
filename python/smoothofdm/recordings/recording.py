"""A recording that is open for reading: a file, or a pipe that passes only once."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..values import Array
from .formats import BLUE, Encoding

_PROBES = 16
_BYTES_AT_ONCE = 1 << 20


@dataclass
class Recording:
    """Complex64 samples that lie in one piece in the last of ``files``, from byte ``offset`` on."""

    files: tuple[Path, ...]
    encoding: Encoding
    offset: int = 0
    length: int = 0
    """0 for a pipe, whose length is unknown."""
    metadata: dict[str, Any] | None = None
    """A SigMF recording's, whole."""
    sha512: str | None = None
    """It covers the ``header`` and ``trailer`` bytes round the samples too."""
    sample_rate: float | None = None
    header: int = 0
    trailer: int = 0
    notes: tuple[str, ...] = ()
    """What its user should know of how it is read."""

    def read(self, start: int, count: int) -> Array:
        """Up to ``count`` samples from any place."""
        return self.encoding.decode(self._content(start, min(count, self.length - start)))

    def excerpt(self, count: int) -> Array:
        """Up to ``count`` samples in a row from where the signal is on. It uses nothing up."""
        return self.read(self.signal_start(count), count)

    def signal_start(self, count: int) -> int:
        """Where the `excerpt` begins: the first of a few stretches that is about as loud as any."""
        last = max(self.length - count, 0)
        starts = [*range(0, last, max(count, last // _PROBES)), last]
        energies = [_energy(self.read(start, count)) for start in starts]
        if not any(energies):  # a short signal lies between them, or there is none
            starts = [*range(0, last, count), last]
            energies = [_energy(self.read(start, count)) for start in starts]
        return starts[int(np.argmax(np.array(energies) >= max(energies) / 2))]

    def chunks(self, size: int, first: int = 0) -> Iterator[Array]:
        """Every sample: the ``first`` few if any, then ``size`` at a time. Checks the checksum."""
        contents = self._contents(size, first)
        return map(self.encoding.decode, self._checked(contents) if self.sha512 else contents)

    def _contents(self, size: int, first: int) -> Iterator[bytes]:
        if first:
            yield self._content(0, min(first, self.length))
        for start in range(first, self.length, size):
            yield self._content(start, min(size, self.length - start))

    def _content(self, start: int, count: int) -> bytes:
        return self._bytes(self.offset + start * self.encoding.size, count * self.encoding.size)

    def _bytes(self, position: int, count: int) -> bytes:
        with self.files[-1].open("rb") as file:
            file.seek(position)
            content = file.read(count)
        if len(content) < count:
            raise ValueError("it is cut off")
        return content

    def _checked(self, contents: Iterator[bytes]) -> Iterator[bytes]:
        digest = hashlib.sha512()
        digests = [digest, hashlib.sha512()] if self.header or self.trailer else [digest]
        self._digest(digest, self.offset - self.header, self.header)
        for content in contents:
            for one in digests:
                one.update(content)
            yield content
        self._digest(digest, self.offset + self.length * self.encoding.size, self.trailer)
        if str(self.sha512).strip().lower() not in (one.hexdigest() for one in digests):
            raise ValueError("its samples do not match its checksum: it is cut off or altered")

    def _digest(self, digest: Any, position: int, count: int) -> None:
        for done in range(0, count, _BYTES_AT_ONCE):
            digest.update(self._bytes(position + done, min(_BYTES_AT_ONCE, count - done)))


@dataclass(kw_only=True)
class PipedRecording(Recording):
    """Samples as they arrive. What `excerpt` has looked at is kept until `chunks` takes it."""

    stream: Any
    _silence: int = 0  # samples before those that are held: only their number is kept
    _held: Array = field(default_factory=lambda: np.zeros(0, np.complex64))
    _received: int = 0

    def read(self, start: int, count: int) -> Array:
        raise ValueError("it is a pipe, which can be read only once and in order: use a file")

    def signal_start(self, count: int) -> int:
        self.excerpt(count)
        return self._silence

    def excerpt(self, count: int) -> Array:
        """The opening, from the first sample that is not zero."""
        while len(self._held) < count and len(more := self._receive(count - len(self._held))):
            if not len(self._held):
                silent = int(np.argmax(more != 0)) if more.any() else len(more)
                self._silence, more = self._silence + silent, more[silent:]
            self._held = np.concatenate([self._held, more])
        if not len(self._held):
            return np.zeros(min(count, self._silence), np.complex64)
        return self._held[:count].copy()

    def chunks(self, size: int, first: int = 0) -> Iterator[Array]:
        count = first or size
        while True:
            silent = min(count, self._silence)
            held, self._held = np.split(self._held, [count - silent])
            self._silence -= silent
            fresh = self._receive(count - silent - len(held))
            chunk = np.concatenate([np.zeros(silent, np.complex64), held, fresh])
            if not len(chunk):
                return
            yield chunk
            count = size

    def _receive(self, count: int) -> Array:
        content, size = bytearray(), count * self.encoding.size
        # One long read would not notice a signal until the pipe had filled it.
        while len(content) < size and (more := self.stream.read1(size - len(content))):
            content += more
        if not self._received:
            refuse_blue(bytes(content[:8]))
        self._received += len(content)
        if count:
            whole_samples(self._received, self.encoding)
        return self.encoding.decode(content)


def refuse_blue(opening: bytes) -> None:
    """Such a file's header would pass for samples."""
    if re.match(BLUE, opening):
        raise ValueError("it is a BLUE (X-Midas) file, which is not read: convert it to SigMF")


def whole_samples(size: int, encoding: Encoding) -> int:
    """The samples in so many bytes."""
    if size <= 0:
        raise ValueError("it is empty")
    if size % encoding.size:
        raise ValueError(
            f"it is cut off, or in another format: {size} bytes are not a whole number of "
            f"{encoding.size}-byte samples"
        )
    return size // encoding.size


def stored_size(path: Path) -> int:
    """The bytes in a regular file that is not empty."""
    size = path.stat().st_size
    if not path.is_file():
        raise ValueError("it is not a regular file")
    if not size:
        raise ValueError("it is empty")
    return size


def _energy(samples: Array) -> float:
    parts = samples.view(np.float32)[::5]
    parts = parts[np.isfinite(parts)].astype(float)
    return float(parts @ parts)
