"""A waveform that cannot be read in place, and is converted into a temporary file first."""

import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from ..values import Array
from .formats import RAW
from .recording import Recording, whole_samples

_FLOATS = RAW["cf32"]


@dataclass(kw_only=True)
class _ConvertedRecording(Recording):
    floats: IO[bytes]

    def _content(self, start: int, count: int) -> bytes:
        self.floats.seek(start * _FLOATS.size)
        parts = np.frombuffer(self.floats.read(count * _FLOATS.size), _FLOATS.part)
        return parts.astype(self.encoding.part).tobytes()


def converted(
    path: Path, pairs: Iterable[Array], rate: float | None = None, notes: tuple[str, ...] = ()
) -> Recording:
    """The recording whose I and Q are the two columns of each of ``pairs``.

    Whole numbers that fit 16 bits are a converter's, and get its full scale.
    """
    floats = tempfile.TemporaryFile()  # noqa: SIM115 - it goes with the recording
    whole, peak = True, 0.0
    for some in pairs:
        with np.errstate(all="ignore"):  # a double beyond float32 becomes an infinity
            parts = some.astype(_FLOATS.part)
            whole &= np.array_equal(parts, np.rint(parts.clip(-(2**15), 2**15 - 1)))
            peak = max(peak, abs(parts).max(initial=0))
        floats.write(parts.tobytes())
    length = whole_samples(floats.tell(), _FLOATS)
    encoding = RAW["sc16"] if whole and peak > 1 else _FLOATS
    return _ConvertedRecording(
        (path,), encoding, length=length, sample_rate=rate, notes=notes, floats=floats
    )
