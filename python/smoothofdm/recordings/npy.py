"""NumPy's .npy files."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from .formats import Encoding
from .recording import Recording, stored_size, whole_samples

_LONGEST_HEADER = 8192
_npy: Any = np.lib.format


class _PlanarRecording(Recording):
    """All of I, and then all of Q."""

    def _content(self, start: int, count: int) -> bytes:
        part = self.encoding.part
        places = (self.offset + (start + skip) * part.itemsize for skip in (0, self.length))
        planes = [np.frombuffer(self._bytes(p, count * part.itemsize), part) for p in places]
        return np.stack(planes, axis=1).astype(part).tobytes()


def open_npy(path: Path) -> Recording:
    """One row of complex numbers, or two columns (or rows) of I and Q."""
    size = stored_size(path)
    shape, by_columns, dtype, offset = _header(path)
    count = math.prod(shape)
    if dtype.kind == "c" and dtype.itemsize <= 16 and (not count or count in shape):
        length, bits, planar = count, 4 * dtype.itemsize, False
    elif dtype.str[1:] in ("f4", "f8", "i1", "i2", "i4", "u1") and len(shape) == 2 and 2 in shape:
        length, bits, planar = count // 2, 8 * dtype.itemsize, by_columns == (shape[1] == 2)
    else:
        raise ValueError(
            f"it holds {dtype.name} of shape {shape}: save complex samples in one row, or I and Q "
            "in two columns as float32, float64, or integers of up to 32 bits"
        )
    order = "be" if dtype.str[0] == ">" else "le"
    encoding = Encoding(f"c{dtype.kind.replace('c', 'f')}{bits}{f'_{order}' if bits > 8 else ''}")
    if size - offset < length * encoding.size:
        raise ValueError(f"it is cut off: its header promises {length} samples")
    whole_samples(length * encoding.size, encoding)
    kind = _PlanarRecording if planar else Recording
    return kind(files=(path,), encoding=encoding, offset=offset, length=length)


@contextmanager
def writing_npy(file: IO[bytes], length: int) -> Iterator[None]:
    """Puts a header before complex64 samples. An unknown length, 0, is filled in afterwards."""

    def write_header(count: int) -> None:  # always 128 bytes
        _npy.write_array_header_1_0(
            file, {"descr": "<c8", "fortran_order": False, "shape": (count,)}
        )

    write_header(length)
    start = 0 if length else file.tell()
    yield
    if not length:
        count = (file.tell() - start) // 8
        file.seek(0)
        write_header(count)


def _header(path: Path) -> tuple[tuple[int, ...], bool, Any, int]:
    with path.open("rb") as file:
        opening = io.BytesIO(file.read(_LONGEST_HEADER))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Python's remarks on the header as source code
            old = _npy.read_magic(opening) == (1, 0)
            read = _npy.read_array_header_1_0 if old else _npy.read_array_header_2_0
            shape, by_columns, dtype = read(opening)
    except Exception:  # NumPy passes on whatever Python's own parser raises
        raise ValueError("it is cut off, or not a NumPy file") from None
    if min(shape, default=0) < 0:
        raise ValueError(f"its header is damaged: it gives the shape {shape}")
    return shape, by_columns, dtype, opening.tell()
