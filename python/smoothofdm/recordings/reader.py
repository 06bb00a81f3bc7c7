"""Reads recordings."""

import hashlib
import json
import tarfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..values import Array
from .formats import FORMATS, RAW, Encoding, sigmf_pair


@dataclass(frozen=True)
class Recording:
    """Samples that lie in one piece in the last of ``files``, from byte ``offset`` on."""

    files: tuple[Path, ...]
    encoding: Encoding
    offset: int
    length: int
    metadata: dict[str, Any] | None = None
    """A SigMF recording's, whole."""
    sha512: str | None = None

    def read(self, start: int, count: int) -> Array:
        """Up to ``count`` samples."""
        return self.encoding.decode(self._content(start, count))

    def chunks(self, size: int, first: int = 0) -> Iterator[Array]:
        """Every sample: the ``first`` few if any, then ``size`` at a time. Checks the checksum."""
        digest, start = hashlib.sha512(), 0
        while start < self.length:
            count = size if start or not first else first
            content = self._content(start, count)
            if self.sha512:
                digest.update(content)
            yield self.encoding.decode(content)
            start += count
        if self.sha512 and digest.hexdigest() != self.sha512.lower():
            raise ValueError("its samples do not match its checksum: it is cut off or altered")

    def _content(self, start: int, count: int) -> bytes:
        wanted = min(count, self.length - start) * self.encoding.size
        with self.files[-1].open("rb") as file:
            file.seek(self.offset + start * self.encoding.size)
            content = file.read(wanted)
        if len(content) < wanted:
            raise ValueError("it is cut off")
        return content


def open_recording(path: Path, file_format: str | None) -> Recording:
    """Checks a file in one of ``FORMATS``. A ValueError says what is wrong with "it"."""
    if file_format == "sigmf":
        try:
            return _open_archive(path) if path.suffix.lower() == ".sigmf" else _open_pair(path)
        except (KeyError, TypeError, AttributeError, json.JSONDecodeError, UnicodeError) as error:
            raise ValueError(f"its metadata is not SigMF ({error!r})") from None
    size = _size(path)
    if file_format is None:
        raise ValueError(f"its name tells no format: give --format, one of {', '.join(FORMATS)}")
    if file_format == "npy":
        return _open_npy(path, size)
    return Recording((path,), RAW[file_format], 0, _length(size, RAW[file_format]))


def _size(path: Path) -> int:
    size = path.stat().st_size
    if not path.is_file():
        raise ValueError("it is not a regular file")
    if not size:
        raise ValueError("it is empty")
    return size


def _length(size: int, encoding: Encoding) -> int:
    if size <= 0:
        raise ValueError("it is empty")
    if size % encoding.size:
        raise ValueError(
            f"it is cut off, or in another format: {size} bytes are not a whole number of "
            f"{encoding.size}-byte samples"
        )
    return size // encoding.size


def _open_npy(path: Path, size: int) -> Recording:
    npy: Any = np.lib.format
    with path.open("rb") as file:
        try:
            old = npy.read_magic(file) == (1, 0)
            shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(
                file
            )
        except ValueError:
            raise ValueError("it is cut off, or not a NumPy file") from None
        offset = file.tell()
    length = int(np.prod(shape))
    if dtype.kind != "c" or dtype.itemsize > 16 or (length and length not in shape):
        raise ValueError(f"it holds {dtype} of shape {shape}: save complex samples in one row")
    encoding = Encoding(f"cf{4 * dtype.itemsize}_{'be' if dtype.str[0] == '>' else 'le'}")
    if size - offset < length * encoding.size:
        raise ValueError(f"it is cut off: its header promises {length} samples")
    return Recording((path,), encoding, offset, _length(length * encoding.size, encoding))


def _open_pair(path: Path) -> Recording:
    meta, data = sigmf_pair(path)
    metadata = json.loads(meta.read_bytes())
    if name := metadata["global"].get("core:dataset"):
        data = meta.with_name(name)
    return _described((meta, data), metadata, 0, _size(data))


def _open_archive(path: Path) -> Recording:
    _size(path)
    try:
        with tarfile.open(path, "r:") as archive:
            metas, datas = (
                [member for member in archive.getmembers() if member.name.endswith(suffix)]
                for suffix in (".sigmf-meta", ".sigmf-data")
            )
            if len(metas) != 1 or len(datas) != 1:
                raise ValueError("it is cut off, or does not hold exactly one recording")
            content: Any = archive.extractfile(metas[0])
            return _described((path,), json.load(content), datas[0].offset_data, datas[0].size)
    except tarfile.TarError:
        raise ValueError("it is cut off, or not a SigMF archive") from None


def _described(files: tuple[Path, ...], metadata: Any, offset: int, size: int) -> Recording:
    about = metadata["global"]
    encoding = Encoding(about["core:datatype"])
    header, *others = [c.get("core:header_bytes", 0) for c in metadata.get("captures", [])] or [0]
    if about.get("core:num_channels", 1) != 1 or any(others):
        raise ValueError("it interleaves channels or headers with its samples: extract one channel")
    extra = header + about.get("core:trailing_bytes", 0)
    checksum = None if extra else about.get("core:sha512")
    length = _length(size - extra, encoding)
    return Recording(files, encoding, offset + header, length, metadata, checksum)
