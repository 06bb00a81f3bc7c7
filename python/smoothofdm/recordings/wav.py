"""Two-channel WAV and RF64 files, through libsndfile."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from .formats import RAW, Encoding
from .recording import Recording, stored_size, whole_samples
from .replacing import kind_of

# For each of libsndfile's subtypes: the type in which it hands the samples over, and its encoding.
_SUBTYPES = {
    "PCM_U8": ("int16", RAW["sc16"]),
    "PCM_16": ("int16", RAW["sc16"]),
    "PCM_24": ("int32", Encoding("ci32_le")),
    "PCM_32": ("int32", Encoding("ci32_le")),
    "FLOAT": ("float32", RAW["cf32"]),
    "DOUBLE": ("float64", RAW["cf64"]),
}
_LARGEST_WAV = 2**32 - 4096
_UNKNOWN_SIZE = 2**31 - 4096  # a program that streams a WAV file declares this much, or more


class _WavRecording(Recording):
    def _content(self, start: int, count: int) -> bytes:
        with _reading(self.files[0]) as file:
            file.seek(start)
            parts = file.read(count, _SUBTYPES[file.subtype][0])
        if len(parts) < count:
            raise ValueError("it is cut off")
        return bytes(parts.astype(self.encoding.part).tobytes())


def open_wav(path: Path) -> Recording:
    """I is the left channel, and Q the right."""
    stored_size(path)
    if kind_of(path) != "wav":
        raise ValueError("it is not a WAV file: if it holds bare samples, give their --format")
    with _reading(path) as file:
        if file.channels != 2:
            raise ValueError(f"it has {file.channels} channel(s): I and Q need two")
        if file.subtype not in _SUBTYPES:
            raise ValueError(f"its samples are {file.subtype}: only integers or floats will do")
        encoding, declared = _SUBTYPES[file.subtype][1], _declared_but_missing(file.extra_info)
        if declared and (file.format == "RF64" or declared < _UNKNOWN_SIZE):
            raise ValueError("it is cut off: its header promises more samples than it holds")
        length, rate = whole_samples(file.frames * encoding.size, encoding), float(file.samplerate)
    return _WavRecording(files=(path,), encoding=encoding, length=length, sample_rate=rate)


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


def _declared_but_missing(log: str) -> int:
    """libsndfile reads what there is of a short file, and tells only in its log."""
    match = re.search(r"(?m)^data : (\d+) \(should be|does not match value .* of (\d+)", log)
    return int(match[1] or match[2]) if match else 0


@contextmanager
def _reading(path: Path) -> Iterator[Any]:
    soundfile = _soundfile()
    try:
        with (
            path.open("rb", buffering=0) as file,
            soundfile.SoundFile(file.fileno(), closefd=False) as sound,
        ):
            yield sound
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
