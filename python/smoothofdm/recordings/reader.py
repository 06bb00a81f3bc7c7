"""Opens a recording in any of the formats."""

import re
import sys
from pathlib import Path

from .formats import ONLY_READ, RAW, STANDARD_STREAM, format_of, in_any_case, known_format
from .mat import open_mat
from .npy import open_npy
from .recording import PipedRecording, Recording, refuse_blue, stored_size, whole_samples
from .replacing import kind_of
from .sigmf import open_sigmf
from .text import is_text, open_text
from .wav import open_wav

_CONTAINERS = {
    "npy": open_npy,
    "wav": open_wav,
    "rf64": open_wav,
    "sigmf": open_sigmf,
    "mat": open_mat,
    "csv": open_text,
    "txt": open_text,
}


def input_format(path: Path) -> str | None:
    """The format that a file's name tells or, for a vendor's waveform, its content."""
    if (named := format_of(path)) or path == STANDARD_STREAM or not path.is_file():
        return named
    return "mat" if kind_of(path) == "mat" else "txt" if is_text(path) else None


def open_recording(path: Path, file_format: str | None) -> Recording:
    """Checks a file in one of ``FORMATS``. A ValueError says what is wrong with "it".

    The path ``-`` is standard input.
    """
    if path == STANDARD_STREAM or path.is_fifo():
        return _open_pipe(path, known_format(file_format))
    if path.is_file():
        with path.open("rb") as file:
            refuse_blue(file.read(8))
    suffix = path.suffix[1:].lower()
    file_format = file_format or input_format(path) or (suffix if suffix in ONLY_READ else None)
    if file_format in _CONTAINERS:
        return _CONTAINERS[file_format](path)
    size = stored_size(path)
    encoding = RAW[known_format(file_format)]
    rate = _portapack_rate(path) if file_format in ("c16", "c8") else None
    length = whole_samples(size, encoding)
    return Recording(files=(path,), encoding=encoding, length=length, sample_rate=rate)


def _open_pipe(path: Path, file_format: str) -> Recording:
    if file_format not in RAW:
        raise ValueError(f"a pipe carries bare samples: use a file, or one of {', '.join(RAW)}")
    if path == STANDARD_STREAM and (sys.stdin is None or sys.stdin.isatty()):
        raise ValueError("nothing is piped into it")
    stream = sys.stdin.buffer if path == STANDARD_STREAM else path.open("rb")
    return PipedRecording(files=(path,), encoding=RAW[file_format], stream=stream)


def _portapack_rate(path: Path) -> float | None:
    """A PortaPack writes the rate into a text file beside its capture."""
    notes = in_any_case(path.with_suffix(".TXT"))
    if not notes.is_file():
        return None
    with notes.open("rb") as file:
        line = re.search(rb"sample_rate *= *([1-9]\d{0,11})\s", file.read(4096) + b"\n")
    return float(line[1]) if line else None
