"""SigMF recordings: a pair of files, or one archive that holds the pair."""

import copy
import hashlib
import io
import json
import math
import re
import tarfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any

import numpy as np

from .formats import Encoding, in_any_case
from .recording import Recording, stored_size, whole_samples
from .replacing import kind_of
from .retiming import fresh_metadata

MAX_METADATA_BYTES = 64 << 20
MAX_NESTING = 100
MAX_MEMBERS = 1000
_TOO_LARGE = f"its metadata is larger than the limit of {MAX_METADATA_BYTES >> 20} MiB"
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))


class _BoundedReader(io.BufferedReader):
    """An archive's headers can ask for any amount of memory."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is None or not 0 <= size <= MAX_METADATA_BYTES:
            raise tarfile.ReadError
        return super().read(size)


def sigmf_files(path: Path) -> tuple[Path, ...]:
    """An archive alone, or the metadata and the data file from either or from their stem."""
    if packed := re.search(r"\.sigmf(-meta|-data)?\.(gz|xz|bz2|zst|zip)$", path.name.lower()):
        raise ValueError(f"compressed SigMF (.{packed[2]}) is not supported: use it unpacked")
    if path.suffix.lower() == ".sigmf":
        return (path,)
    stem = re.sub(r"(?i)\.sigmf-(meta|data)$", "", str(path))
    pair = Path(f"{stem}.sigmf-meta"), Path(f"{stem}.sigmf-data")
    return tuple(path if one.suffix == path.suffix.lower() else in_any_case(one) for one in pair)


def open_sigmf(path: Path) -> Recording:
    """One channel of complex samples."""
    files = sigmf_files(path)
    if len(files) == 1:
        return _open_archive(path)
    meta, data = files
    if stored_size(meta) > MAX_METADATA_BYTES:
        raise ValueError(_TOO_LARGE)
    metadata = _parse(meta.read_bytes())
    if name := _field(metadata["global"], "core:dataset", str, ""):
        if Path(name).name != name or "\0" in name:
            raise ValueError("its core:dataset is not the name of a file beside it")
        data = meta.with_name(name)
    return _described((meta, data), metadata, 0, stored_size(data))


def _open_archive(path: Path) -> Recording:
    stored_size(path)
    if kind_of(path) == "compressed":
        raise ValueError("compressed SigMF is not supported: use it unpacked")
    try:
        with _BoundedReader(io.FileIO(path)) as file, tarfile.open(None, "r:", file) as archive:
            members = list(islice(archive, MAX_MEMBERS + 1))
    except (tarfile.TarError, ValueError, OverflowError, RecursionError, IndexError):
        raise ValueError("it is cut off, or not a SigMF archive") from None
    if len(members) > MAX_MEMBERS:
        raise ValueError(f"it holds more than the limit of {MAX_MEMBERS} files")
    metas, datas = (
        [
            m
            for m in members
            if m.isreg() and m.name.lower().endswith(suffix) and "/._" not in m.name
        ]
        for suffix in (".sigmf-meta", ".sigmf-data")  # macOS adds files that begin with ._
    )
    if len(metas) != 1 or len(datas) != 1 or datas[0].issparse():
        raise ValueError("it is cut off, or does not hold exactly one recording in one piece")
    if not 0 <= metas[0].size <= MAX_METADATA_BYTES:
        raise ValueError(_TOO_LARGE)
    with path.open("rb") as whole:
        whole.seek(metas[0].offset_data)
        metadata = _parse(whole.read(metas[0].size))
    return _described((path,), metadata, datas[0].offset_data, datas[0].size)


def _parse(content: bytes) -> dict[str, Any]:
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeError:
        raise ValueError("its metadata is not SigMF: save it as UTF-8") from None
    if _nested_too_deeply(text):
        raise ValueError(f"its metadata is nested deeper than the limit of {MAX_NESTING} levels")
    try:
        metadata = json.loads(text)
    except ValueError as error:
        raise ValueError(f"its metadata is not SigMF: it is no valid JSON ({error})") from None
    if not isinstance(metadata, dict) or not isinstance(metadata.get("global"), dict):
        raise ValueError('its metadata is not SigMF: it has no "global" object')
    return metadata


def _nested_too_deeply(text: str) -> bool:
    """Counts the brackets that are outside strings."""
    bare = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    depth = quotes = 0
    for start in range(0, len(bare), 1 << 16):
        marks = np.frombuffer(bare[start : start + (1 << 16)], "S1")
        quoted = quotes + np.cumsum(marks == b'"')
        steps = 1 * np.isin(marks, [b"[", b"{"]) - np.isin(marks, [b"]", b"}"])
        depths = depth + np.cumsum(steps * (quoted % 2 == 0))
        if depths.max() > MAX_NESTING:
            return True
        depth, quotes = depths[-1], quoted[-1]
    return False


def _field(where: Any, key: str, kind: type, default: Any) -> Any:
    """A field of the given type. Numbers are never negative, and may be written 1.0 or "1"."""
    if not isinstance(where, dict):
        raise ValueError("its metadata is not SigMF: a capture is no object")
    if (value := where.get(key)) is None:
        return default
    if kind in (int, float) and type(value) in (int, float, str):
        try:
            if math.isfinite(number := float(value)) and 0 <= number == kind(number):
                return kind(number)
        except (ValueError, OverflowError):
            pass
    elif isinstance(value, kind) and kind is not int:
        return value
    raise ValueError(f"its metadata is not SigMF: {key} is {repr(value)[:40]}")


def _described(files: tuple[Path, ...], metadata: Any, offset: int, size: int) -> Recording:
    about = metadata["global"]
    if not (datatype := _field(about, "core:datatype", str, "")):
        raise ValueError("its metadata is not SigMF: it has no core:datatype")
    encoding = Encoding(datatype.strip().lower())
    captures = _field(metadata, "captures", list, [])
    header, *others = [_field(one, "core:header_bytes", int, 0) for one in captures] or [0]
    if _field(about, "core:num_channels", int, 1) != 1 or any(others):
        raise ValueError("it interleaves channels or headers with its samples: extract one channel")
    trailer = _field(about, "core:trailing_bytes", int, 0)
    parts: dict[str, Any] = {
        "files": files,
        "encoding": encoding,
        "offset": offset + header,
        "length": whole_samples(size - header - trailer, encoding),
        "sample_rate": _field(about, "core:sample_rate", float, None) or None,
        "metadata": metadata,
    }
    checksum = _field(about, "core:sha512", str, "") or None
    return Recording(**parts, sha512=checksum, header=header, trailer=trailer)


@contextmanager
def writing_sigmf(
    meta: IO[bytes], data: IO[bytes], stem: str | None, source: Recording, rate: float | None
) -> Iterator[Callable[[bytes], None]]:
    """Gives a function that takes encoded samples. With a ``stem``, the two files are one
    archive, whose members have that name."""
    metadata: Any = copy.deepcopy(source.metadata) or fresh_metadata(source, rate)
    digest = hashlib.sha512()

    def write(content: bytes) -> None:
        data.write(content)
        digest.update(content)

    with _member(data, stem, "data", source.length * source.encoding.size):
        yield write

    # These described the old files, not the signal.
    for key in ("core:dataset", "core:trailing_bytes", "core:data_doi", "core:meta_doi"):
        metadata["global"].pop(key, None)
    for capture in metadata.get("captures") or []:
        capture.pop("core:header_bytes", None)
    metadata["global"]["core:sha512"] = digest.hexdigest()
    content = json.dumps(metadata, indent=4).encode() + b"\n"
    if len(content) > MAX_METADATA_BYTES:
        content = json.dumps(metadata, separators=(",", ":")).encode()
    with _member(meta, stem, "meta", len(content)):
        meta.write(content)
    if stem:
        meta.write(bytes(2 * tarfile.BLOCKSIZE))


@contextmanager
def _member(file: IO[bytes], stem: str | None, kind: str, size: int) -> Iterator[None]:
    """The first member's size may be 0, for unknown: it is then filled in afterwards."""
    if not stem:
        yield
        return
    member = tarfile.TarInfo(f"{stem}/{stem}.sigmf-{kind}")

    def header(size: int, padded: bool) -> bytes:
        member.size = size
        member.pax_headers = {"size": f"{size:020d}"} if padded else {}  # to one length
        return member.tobuf(tarfile.PAX_FORMAT)

    start = file.write(header(size, padded=not size))
    yield
    if not size:
        size = file.tell() - start
        file.seek(0)
        file.write(header(size, padded=True))
        file.seek(0, io.SEEK_END)
    file.write(bytes(-size % tarfile.BLOCKSIZE))
