"""MATLAB's .mat files, as versions 4 to 7 save them.

SciPy's reader holds a whole file in memory and trusts its sizes, so the few parts of the format
that a waveform needs are read here.
"""

import io
import math
import struct
import tempfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np

from ..values import Array
from .converted import converted
from .recording import Recording, stored_size

MAX_UNPACKED_BYTES = 1 << 30
MAX_ELEMENTS = 100_000
MAX_NESTING = 20
_AT_ONCE = 1 << 18
_MATRIX, _COMPRESSED = 14, 15
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8"}
_TYPES_OF_VERSION_4 = "f8", "f4", "i4", "i2", "u2", "u1"
_CELL, _STRUCT, _NUMERIC, _COMPLEX = 1, 2, range(6, 16), 0x800
_RATES = "fs", "samplerate", "samplingrate", "samplingfrequency"
_DAMAGED = "it is cut off, or not a MATLAB file: save it again with -v7"


@dataclass(frozen=True)
class _Plane:
    """Numbers of one type that lie in a row in a file."""

    file: IO[bytes]
    offset: int
    dtype: str

    def read(self, start: int, count: int) -> Array:
        size = np.dtype(self.dtype).itemsize
        content = _bytes(self.file, self.offset + start * size, count * size)
        return np.frombuffer(content, self.dtype)


@dataclass(frozen=True)
class _Variable:
    """A numeric array, stored column by column. A complex one has two planes."""

    name: str
    shape: tuple[int, ...]
    planes: tuple[_Plane, ...]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def key(self) -> str:
        """Its own name, without that of a structure, in any spelling."""
        return self.name.rpartition(".")[2].lower().replace("_", "")

    @property
    def length(self) -> int:
        """The samples in it, if it is a complex vector or has I and Q in two columns or rows."""
        length = max(self.shape)
        return length if length > 2 and self.size * len(self.planes) == 2 * length else 0

    def pairs(self) -> Iterator[Array]:
        for start in range(0, self.length, _AT_ONCE):
            count, first = min(_AT_ONCE, self.length - start), self.planes[0]
            if len(self.planes) == 2:
                yield np.stack([plane.read(start, count) for plane in self.planes], 1)
            elif self.shape[0] == 2:
                yield first.read(2 * start, 2 * count).reshape(-1, 2)
            else:
                yield np.stack([first.read(start + skip, count) for skip in (0, self.length)], 1)


def open_mat(path: Path) -> Recording:
    """The longest waveform among its variables, and the sample rate if one is named so."""
    size = stored_size(path)
    with path.open("rb") as file, tempfile.TemporaryFile() as unpacked:
        header = file.read(128)
        if header.startswith(b"MATLAB 7.3"):
            raise ValueError("it is a MATLAB 7.3 file, which is HDF5: save it again with -v7")
        if order := {b"IM": "<", b"MI": ">"}.get(header[126:]):
            variables = list(_Version5(order, unpacked).variables(file, size))
        else:
            variables = list(islice(_version_4(file, size), MAX_ELEMENTS))
        waveform, notes = _waveform(variables)
        return converted(path, waveform.pairs(), _rate(variables), notes)


def _waveform(variables: list[_Variable]) -> tuple[_Variable, tuple[str, ...]]:
    candidates = [one for one in variables if one.length]
    rows = {one.key: one for one in variables if one.size == max(one.shape) > 2}
    if (i := rows.get("i")) and (q := rows.get("q")) and i.size == q.size:
        candidates.append(_Variable("I and Q", (i.size,), i.planes + q.planes))
    candidates = [one for one in candidates if one.length]
    if not candidates:
        held = ", ".join(f"{v.name} ({'x'.join(map(str, v.shape))})" for v in variables[:5])
        raise ValueError(
            f"it holds {held or 'no numbers'}: save one complex vector, or I and Q in two columns"
        )
    longest = max(candidates, key=lambda one: (len(one.planes), one.length))
    note = f"it holds {len(candidates)} waveforms: {longest.name}, which is longest, is read"
    return longest, (note,) if len(candidates) > 1 else ()


def _rate(variables: list[_Variable]) -> float | None:
    for one in variables:
        if one.size == 1 and one.key in (*_RATES, "xdelta"):
            value = float(one.planes[0].read(0, 1)[0])
            rate = 1 / value if one.key == "xdelta" and value else value
            if 1000 <= rate < 1e12:  # a smaller one is in some other unit
                return rate
    return None


class _Version5:
    """Every part of such a file is an element: a type, a size, and content, perhaps elements."""

    def __init__(self, order: str, unpacked: IO[bytes]) -> None:
        self._order, self._unpacked, self._count = order, unpacked, 0

    def variables(self, file: IO[bytes], size: int) -> Iterator[_Variable]:
        for kind, start, end in self._elements(file, 128, size):
            source = file
            if kind == _COMPRESSED:
                source, span = self._unpacked, self._unpack(file, start, end)
                kind, start, end = next(self._elements(source, *span), (0, 0, 0))
            if kind == _MATRIX:
                yield from self._matrix(source, start, end)

    def _elements(self, file: IO[bytes], place: int, end: int) -> Iterator[tuple[int, int, int]]:
        while place + 8 <= end:
            self._count += 1
            if self._count > MAX_ELEMENTS:
                raise ValueError(f"it has more than the limit of {MAX_ELEMENTS} parts")
            kind, size = struct.unpack(f"{self._order}II", _bytes(file, place, 8))
            start = place + 8
            if kind >> 16:  # up to four bytes share the tag
                kind, size, start = kind & 0xFFFF, kind >> 16, place + 4
            if start + size > end:
                raise ValueError(_DAMAGED)
            yield kind, start, start + size
            place = start + size + (0 if kind == _COMPRESSED else -(start + size - place) % 8)

    def _unpack(self, file: IO[bytes], start: int, end: int) -> tuple[int, int]:
        first, inflater = self._unpacked.seek(0, io.SEEK_END), zlib.decompressobj()
        try:
            for place in range(start, end, 4096):  # which inflate to 4 MB at most
                content = _bytes(file, place, min(4096, end - place))
                self._unpacked.write(inflater.decompress(content))
                if self._unpacked.tell() > MAX_UNPACKED_BYTES:
                    raise ValueError(
                        f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 30} GiB: "
                        "save it with -v6"
                    )
        except zlib.error:
            raise ValueError(_DAMAGED) from None
        return first, self._unpacked.tell()

    def _matrix(
        self, file: IO[bytes], start: int, end: int, path: tuple[str, ...] = ()
    ) -> Iterator[_Variable]:
        def content(element: tuple[int, int, int]) -> bytes:
            return _bytes(file, element[1], min(element[2] - element[1], 1 << 16))

        def numbers(element: tuple[int, int, int]) -> list[int]:
            words = content(element)
            return np.frombuffer(words, f"{self._order}u4", len(words) // 4).tolist() or [0]

        if len(path) > MAX_NESTING:
            raise ValueError(f"it is nested deeper than the limit of {MAX_NESTING} levels")
        elements = list(self._elements(file, start, end))
        if len(elements) < 4:  # an empty array
            return
        flags, shape, parts = numbers(elements[0])[0], numbers(elements[1])[:32], elements[3:]
        path = path or (_name(content(elements[2])),)
        if flags & 0xFF in _NUMERIC:
            planes = [self._plane(file, part, math.prod(shape)) for part in parts]
            if len(planes) != 1 + bool(flags & _COMPLEX):
                raise ValueError(_DAMAGED)
            yield _Variable(".".join(path), tuple(shape), tuple(planes))
        elif flags & 0xFF == _CELL:
            for index, (_, *span) in enumerate(parts, 1):
                yield from self._matrix(file, span[0], span[1], (*path, str(index)))
        elif flags & 0xFF == _STRUCT and len(parts) > 2:
            width, names = max(numbers(parts[0])[0], 1), content(parts[1])
            for index, (_, *span) in enumerate(parts[2:]):
                name = _name(names[index * width % max(len(names), 1) :][:width])
                yield from self._matrix(file, span[0], span[1], (*path, name))

    def _plane(self, file: IO[bytes], element: tuple[int, int, int], count: int) -> _Plane:
        kind, start, end = element
        dtype = _TYPES.get(kind, "u8")
        if end - start != count * int(dtype[1]):
            raise ValueError(_DAMAGED)
        return _Plane(file, start, self._order + dtype)


def _version_4(file: IO[bytes], end: int) -> Iterator[_Variable]:
    place = 0
    while place < end:
        header = _bytes(file, place, 20)
        order = "<" if header[2:4] == b"\0\0" else ">"
        kind, rows, columns, imaginary, name_len = struct.unpack(f"{order}5I", header)
        if kind % 1000 > 52 or kind > 1052 or imaginary > 1 or not 0 < name_len < 100:
            raise ValueError(_DAMAGED)
        dtype, start = _TYPES_OF_VERSION_4[kind % 1000 // 10], place + 20 + name_len
        size, name = rows * columns * int(dtype[1]), _name(_bytes(file, place + 20, name_len))
        if (place := start + size * (1 + imaginary)) > end:
            raise ValueError(_DAMAGED)
        planes = (_Plane(file, start + i * size, order + dtype) for i in range(1 + imaginary))
        if kind % 10 == 0:  # neither text nor sparse
            yield _Variable(name, (rows, columns), tuple(planes))


def _name(content: bytes) -> str:
    return "".join(filter(str.isprintable, content.partition(b"\0")[0][:63].decode("latin-1")))


def _bytes(file: IO[bytes], place: int, count: int) -> bytes:
    file.seek(place)
    if len(content := file.read(count)) < count:
        raise ValueError(_DAMAGED)
    return content
