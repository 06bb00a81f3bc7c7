"""Writes recordings, whole or not at all."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..values import Array
from .formats import ONLY_READ, RAW, STANDARD_STREAM, Encoding, format_of, known_format
from .npy import writing_npy
from .recording import Recording
from .replacing import check_replaceable, is_stream, replacing
from .sigmf import sigmf_files, writing_sigmf
from .wav import wav_encoding, writing_wav

_MOST_ROUNDING = 0.04  # of the signal's power: the rounding of one whose RMS is two steps
_ENOUGH_TO_JUDGE = 4096
_SUGGESTED_PEAK = 0.8


class Writer:
    """Takes samples. ``saturated`` counts those that an integer format could not hold.

    Args:
        file: Anything with a ``write`` for bytes.
        digest: A hash that is given them too.
    """

    def __init__(
        self,
        file: Any,
        encoding: Encoding,
        digest: Any = None,
        *,
        gain_db: float = 0,
        converter_bits: int = 0,
        streaming: bool = False,
    ) -> None:
        self.saturated = 0
        self._file, self._encoding, self._streaming = file, encoding, streaming
        self._digest = digest
        self._gain_db, self._converter_bits = gain_db, converter_bits
        # Until a piece has come that survives the rounding, the peak of those that did not.
        self._survived, self._peak = not encoding.bits or converter_bits > 0, 0.0

    def write(self, samples: Array) -> None:
        """Append complex64 samples."""
        samples = np.ascontiguousarray(samples, np.complex64)
        if self._gain_db:
            with np.errstate(all="ignore"):
                samples = samples * np.float32(10 ** (self._gain_db / 20))
        if not self._survived:
            self._judge(samples)
        content, saturated = self._encoding.encode(samples, self._converter_bits)
        self.saturated += saturated
        self._file.write(content)
        if self._digest:
            self._digest.update(content)

    def check_level(self) -> None:
        """Refuses if all that was written rounded to nothing, or nearly."""
        if self._peak and not self._survived:
            gain = math.floor(self._gain_db + 20 * math.log10(_SUGGESTED_PEAK / self._peak))
            raise ValueError(
                f"the signal would round to nothing or nearly, as its peak is "
                f"{self._peak * self._encoding.full_scale:.2g} of {self._encoding.full_scale:.0f} "
                f"steps: use --gain {gain}"
            )

    def _judge(self, samples: Array) -> None:
        parts = samples.view(np.float32)
        steps = parts[np.isfinite(parts) & (parts != 0)].astype(float) * self._encoding.full_scale
        if not len(steps):
            return
        shifted = steps + self._encoding.midrise / 2
        errors = shifted - np.rint(shifted)
        self._survived = bool(errors @ errors <= _MOST_ROUNDING * (steps @ steps))
        self._peak = max(self._peak, abs(steps).max() / self._encoding.full_scale)
        if self._streaming and len(steps) >= _ENOUGH_TO_JUDGE:
            self.check_level()


def output_encoding(file_format: str | None, source: Recording) -> Encoding:
    """How `create_recording` will store the samples of ``source`` in this format."""
    if file_format in ONLY_READ:
        raise ValueError(f"the format {file_format} is only read: write cf32, npy or sigmf")
    if file_format == "sigmf":
        return replace(source.encoding, spare_bits=0)  # it has no way to state them
    if file_format in ("wav", "rf64"):
        return wav_encoding(source.encoding)
    return RAW.get(known_format(file_format), RAW["cf32"])


@contextmanager
def create_recording(
    path: Path,
    file_format: str | None,
    source: Recording,
    sample_rate: float | None = None,
    *,
    gain_db: float = 0,
    converter_bits: int = 0,
) -> Iterator[Writer]:
    """A recording as long as ``source``, with its metadata. It appears only if all goes well.

    Args:
        path: ``-`` is standard output.
        gain_db: Scales every sample. An integer format that would hold next to nothing is
            refused, with the gain that would serve.
        converter_bits: The samples lie on the steps of such a converter: see `Encoding.encode`.
    """
    file_format, encoding = known_format(file_format), output_encoding(file_format, source)
    if converter_bits > encoding.bits > 0:
        raise ValueError(f"its samples have {encoding.bits} bits, too few for {converter_bits}")
    if path == STANDARD_STREAM and file_format not in RAW:
        raise ValueError(f"a pipe carries bare samples: use a file, or one of {', '.join(RAW)}")
    paths = sigmf_files(path) if file_format == "sigmf" else (path,)
    for one in paths:
        check_replaceable(one, _replaceable_kinds(one, file_format), source.files)
    rate = source.sample_rate or sample_rate

    with ExitStack() as outer:
        files = [outer.enter_context(replacing(one)) for one in paths]
        with ExitStack() as inner:
            store: Callable[[bytes], Any] = files[0].write
            if file_format == "sigmf":
                stem = path.stem if len(paths) == 1 else None
                store = inner.enter_context(writing_sigmf(files[0], files[-1], stem, source, rate))
            elif file_format == "npy":
                inner.enter_context(writing_npy(files[0], source.length))
            elif file_format not in RAW:
                rf64 = file_format == "rf64"
                store = inner.enter_context(
                    writing_wav(files[0], encoding, rate, source.length, rf64)
                )
            writer = Writer(
                SimpleNamespace(write=store),
                encoding,
                gain_db=gain_db,
                converter_bits=converter_bits,
                streaming=is_stream(path),
            )
            yield writer
            writer.check_level()
        for file in files:  # before any of them takes its name
            file.flush()


def _replaceable_kinds(path: Path, file_format: str) -> set[str]:
    """Bare samples have no mark. Under a name that tells their format, a few may read as text."""
    marked = {"npy": "npy", "wav": "wav", "rf64": "wav"}
    by_suffix = {".sigmf": "tar", ".sigmf-meta": "json"} if file_format == "sigmf" else {}
    if kind := marked.get(file_format) or by_suffix.get(path.suffix.lower()):
        return {kind}
    return {"binary", "text"} if format_of(path) else {"binary"}
