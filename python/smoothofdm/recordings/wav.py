"""Two-channel WAV and RF64 files, through libsndfile."""

import io
import re
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple

from .formats import RAW, Encoding
from .recording import Recording, stored_size, whole_samples
from .replacing import kind_of

# For each of libsndfile's subtypes: the type in which it hands the samples over, that type's
# encoding, and the bytes that a sample takes in the file.
_SUBTYPES = {
    "PCM_U8": ("int16", RAW["sc16"], 2),
    "PCM_16": ("int16", RAW["sc16"], 4),
    "PCM_24": ("int32", Encoding("ci32_le"), 6),
    "PCM_32": ("int32", Encoding("ci32_le"), 8),
    "FLOAT": ("float32", RAW["cf32"], 8),
    "DOUBLE": ("float64", RAW["cf64"], 16),
}
MAX_CHUNKS = 1000
_ORDERS = {"LITTLE": "<", "BIG": ">"}
_LONGEST_TAG = 128
_LARGEST_WAV = 2**32 - 4096
_UNKNOWN_SIZE = 2**31 - 4096  # a program that streams a WAV file declares this much, or more


@dataclass(kw_only=True)
class _WavRecording(Recording):
    """libsndfile decodes the samples as bare ones, so that the header's sizes do not bind it."""

    subtype: str
    endian: str

    def _content(self, start: int, count: int) -> bytes:
        handed_over, _, size = _SUBTYPES[self.subtype]
        content = io.BytesIO(self._bytes(self.offset + start * size, count * size))
        described = {"subtype": self.subtype, "endian": self.endian, "channels": 2, "samplerate": 1}
        parts, _ = _soundfile().read(content, dtype=handed_over, format="RAW", **described)
        return bytes(parts.astype(self.encoding.part).tobytes())


def open_wav(path: Path) -> Recording:
    """I is the left channel, and Q the right."""
    stored = stored_size(path)
    if kind_of(path) != "wav":
        raise ValueError("it is not a WAV file: if it holds bare samples, give their --format")
    with path.open("rb") as file:
        endian = "BIG" if file.read(4) == b"RIFX" else "LITTLE"
        header = _header(file, endian)
        size, notes = header.size, []
        if header.offset + size > stored and not header.streamed:
            raise ValueError("it is cut off: its header promises more samples than it holds")
        if header.offset + size > stored:
            size = stored - header.offset
        elif _samples_follow(file, header.offset + size, stored, endian):
            size = stored - header.offset
            notes.append("its recorder did not write its size: it is read to its end")
    channels, subtype, rate = header.described
    if channels != 2:
        raise ValueError(f"it has {channels} channel(s): I and Q need two")
    if subtype not in _SUBTYPES:
        raise ValueError(f"its samples are {subtype}: only integers or floats will do")
    _, encoding, frame = _SUBTYPES[subtype]
    length = whole_samples(size // frame * encoding.size, encoding)
    parts: dict[str, Any] = {"sample_rate": float(rate), "notes": tuple(notes)}
    return _WavRecording(
        (path,), encoding, header.offset, length, **parts, subtype=subtype, endian=endian
    )


def wav_encoding(source: Encoding) -> Encoding:
    """What a WAV file that is made from such samples holds."""
    return RAW["sc16" if 0 < source.bits <= 16 else "cf32"]


@contextmanager
def writing_wav(
    file: IO[bytes], encoding: Encoding, rate: float | None, length: int, rf64: bool
) -> Iterator[Callable[[bytes], None]]:
    """Gives a function that takes encoded samples. A file that may pass 4 GB is RF64."""
    if not rate or not 1 <= rate < 2**31:
        raise ValueError("a WAV file needs a sample rate, below 2.1 GS/s: give --sample-rate")
    rf64 = rf64 or not length or length * encoding.size > _LARGEST_WAV
    subtype = "PCM_16" if encoding.bits else "FLOAT"
    soundfile = _soundfile()
    try:
        with soundfile.SoundFile(
            file.fileno(), "w", round(rate), 2, subtype, None, "RF64" if rf64 else "WAV", False
        ) as sound:
            yield lambda content: sound.buffer_write(content, _SUBTYPES[subtype][0])
    except RuntimeError as error:
        raise ValueError(f"it cannot be written ({_reason(error)}): is the disk full?") from None


class _Header(NamedTuple):
    offset: int
    size: int
    streamed: bool
    described: tuple[int, str, int]  # the channels, libsndfile's subtype, and the sample rate


def _header(file: IO[bytes], endian: str) -> _Header:
    fmt, large = b"", None
    for name, start, size in _chunks(file, 12, endian):
        if name == b"fmt ":
            fmt = file.read(min(size, 1024) // 2 * 2)
        elif name == b"ds64":
            large = int.from_bytes(file.read(16)[8:], "little")
        elif name == b"data":
            if large is not None and size == 2**32 - 1:
                return _Header(start, large, large >= 2**63 - 1, _described(fmt, endian))
            return _Header(start, size, size >= _UNKNOWN_SIZE, _described(fmt, endian))
    raise ValueError("it is cut off, or a damaged WAV file: it has no data chunk")


def _chunks(file: IO[bytes], place: int, endian: str) -> Iterator[tuple[bytes, int, int]]:
    """The name, start and size of each, with the file at that start."""
    for _ in range(MAX_CHUNKS):
        file.seek(place)
        if len(opening := file.read(8)) < 8:
            return
        name, size = struct.unpack(f"{_ORDERS[endian]}4sI", opening)
        yield name, place + 8, size
        place += 8 + size + size % 2


def _samples_follow(file: IO[bytes], end: int, stored: int, endian: str) -> bool:
    """Whether more comes after the declared samples than another chunk, a tag or padding."""
    for name, start, size in _chunks(file, end, endian):
        is_chunk = re.fullmatch(rb"[\w ]{4}", name) and start + size <= stored + 1
        return not is_chunk and not name.startswith(b"ID3") and stored - end > _LONGEST_TAG
    return False


def _described(fmt: bytes, endian: str) -> tuple[int, str, int]:
    """What libsndfile makes of a file that has this format chunk."""
    order, riff = _ORDERS[endian], b"RIFX" if endian == "BIG" else b"RIFF"
    opening = struct.pack(f"{order}4sI8sI", riff, len(fmt) + 76, b"WAVEfmt ", len(fmt))
    data = struct.pack(f"{order}4sI48x", b"data", 48)
    try:
        with _soundfile().SoundFile(io.BytesIO(opening + fmt + data)) as sound:
            return sound.channels, sound.subtype, sound.samplerate
    except RuntimeError as error:
        raise ValueError(f"it is a damaged WAV file: {_reason(error)}") from None


def _reason(error: RuntimeError) -> str:
    return str(error).rpartition(": ")[2].strip(" .")


def _soundfile() -> Any:
    try:
        import soundfile
    except (ImportError, OSError):
        raise ValueError(
            "WAV files need Python's soundfile package (python3-soundfile): install it"
        ) from None
    return soundfile
