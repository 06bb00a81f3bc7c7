"""Writes recordings, whole or not at all."""

import copy
import hashlib
import json
import os
import tarfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..values import Array
from .formats import FORMATS, RAW, Encoding, sigmf_pair
from .reader import Recording


class Writer:
    """Takes samples. ``saturated`` counts those that an integer format could not hold."""

    def __init__(self, file: IO[bytes], encoding: Encoding, digest: Any = None) -> None:
        self.saturated = 0
        self._file, self._encoding, self._digest = file, encoding, digest

    def write(self, samples: Array) -> None:
        """Append complex64 samples."""
        content, saturated = self._encoding.encode(samples)
        self.saturated += saturated
        self._file.write(content)
        if self._digest:
            self._digest.update(content)


@contextmanager
def create_recording(
    path: Path, file_format: str | None, source: Recording, sample_rate: float | None = None
) -> Iterator[Writer]:
    """A recording as long as ``source``, with its metadata. It appears only if all goes well."""
    if file_format is None:
        raise ValueError(f"its name tells no format: give --format, one of {', '.join(FORMATS)}")
    archive = file_format == "sigmf" and path.suffix.lower() == ".sigmf"
    paths = sigmf_pair(path) if file_format == "sigmf" and not archive else (path,)
    if any(out.exists() and out.samefile(original) for out in paths for original in source.files):
        raise ValueError("the output would overwrite the input: give it another name")

    try:
        with ExitStack() as stack:
            files = [stack.enter_context(_replacing(out)) for out in paths]
            if file_format == "sigmf":
                stem = path.stem if archive else None
                yield from _write_sigmf(files[0], files[-1], stem, source, sample_rate)
            else:
                if file_format == "npy":
                    header = {"descr": "<c8", "fortran_order": False, "shape": (source.length,)}
                    npy: Any = np.lib.format
                    npy.write_array_header_1_0(files[0], header)
                yield Writer(files[0], RAW.get(file_format, RAW["cf32"]))
            for file in files:  # before any of them takes its name
                file.flush()
    except OSError as error:
        if error.filename not in map(str, source.files):
            error.filename = str(path)
        raise


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    if path.exists() and not path.is_file():  # a pipe or a device must stay what it is
        with path.open("wb") as file:
            yield file
        return
    path = path.resolve()
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            yield file
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _write_sigmf(
    meta: IO[bytes], data: IO[bytes], stem: str | None, source: Recording, rate: float | None
) -> Iterator[Writer]:
    """With a ``stem``, both go into one archive under that name."""
    metadata: Any = copy.deepcopy(source.metadata) or {
        "global": {"core:datatype": source.encoding.datatype, "core:version": "1.0.0"}
        | ({"core:sample_rate": rate} if rate else {}),
        "captures": [{"core:sample_start": 0}],
        "annotations": [],
    }
    digest = hashlib.sha512()
    with _member(data, stem, "data", source.length * source.encoding.size):
        yield Writer(data, source.encoding, digest)

    # These described the old data file, not the signal.
    for key in ("core:dataset", "core:trailing_bytes"):
        metadata["global"].pop(key, None)
    for capture in metadata.get("captures", []):
        capture.pop("core:header_bytes", None)
    metadata["global"]["core:sha512"] = digest.hexdigest()
    content = json.dumps(metadata, indent=4).encode() + b"\n"
    with _member(meta, stem, "meta", len(content)):
        meta.write(content)
    if stem:
        meta.write(bytes(2 * tarfile.BLOCKSIZE))


@contextmanager
def _member(file: IO[bytes], stem: str | None, kind: str, size: int) -> Iterator[None]:
    if stem:
        member = tarfile.TarInfo(f"{stem}/{stem}.sigmf-{kind}")
        member.size = size
        file.write(member.tobuf())
    yield
    if stem:
        file.write(bytes(-size % tarfile.BLOCKSIZE))
