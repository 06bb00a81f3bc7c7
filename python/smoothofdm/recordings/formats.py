"""How samples are stored, and which file names mean what."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..values import Array


@dataclass(frozen=True)
class Encoding:
    """I and Q interleaved. Integers have a full scale of 1, a power of two, so that a sample
    that is read and written back keeps its value."""

    datatype: str
    """SigMF's name for it, such as ci16_le."""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"c((f32|f64|[iu]16|[iu]32)_[lb]e|[iu]8(_[lb]e)?)", self.datatype):
            raise ValueError(f"its samples are {self.datatype!r}: only complex ones will do")

    @property
    def part(self) -> np.dtype[np.generic]:
        """The type of I or Q."""
        name, _, order = self.datatype.partition("_")
        return np.dtype(f"{'>' if order == 'be' else '<'}{name[1]}{int(name[2:]) // 8}")

    @property
    def size(self) -> int:
        """The bytes in a sample."""
        return 2 * self.part.itemsize

    def decode(self, content: bytes) -> Array:
        """Bytes to complex64 samples."""
        parts = np.frombuffer(content, self.part).astype(np.float32)
        if self.part.kind != "f":
            parts = parts / np.float32(self._full_scale) - np.float32(self.part.kind == "u")
        return parts.view(np.complex64)

    def encode(self, samples: Array) -> tuple[bytes, int]:
        """Samples to bytes, and how many of them saturated."""
        parts = samples.view(np.float32)
        if self.part.kind == "f":
            return parts.astype(self.part).tobytes(), 0
        scale = self._full_scale
        steps = np.rint(np.nan_to_num(parts).astype(float) * scale)
        limited = steps.clip(-scale, scale - 1)
        saturated = np.count_nonzero((limited != steps).view(np.uint16))
        return (limited + scale * (self.part.kind == "u")).astype(self.part).tobytes(), saturated

    @property
    def _full_scale(self) -> float:
        return 2.0 ** (8 * self.part.itemsize - 1)


RAW = {
    **dict.fromkeys(("cf32", "cfile", "fc32"), Encoding("cf32_le")),
    **dict.fromkeys(("sc16", "cs16"), Encoding("ci16_le")),
    **dict.fromkeys(("cs8", "sc8"), Encoding("ci8")),
}
FORMATS = (*RAW, "npy", "sigmf")


def format_of(path: Path) -> str | None:
    """The format that a file's name tells, if it does."""
    suffix = path.suffix.lower().removeprefix(".")
    if suffix in ("sigmf-meta", "sigmf-data"):
        return "sigmf"
    if suffix in FORMATS:
        return suffix
    return "sigmf" if not path.exists() and Path(f"{path}.sigmf-meta").exists() else None


def sigmf_pair(path: Path) -> tuple[Path, Path]:
    """The metadata and the data file of a SigMF recording, from either or from their stem."""
    stem = re.sub(r"\.sigmf-(meta|data)$", "", str(path))
    return Path(f"{stem}.sigmf-meta"), Path(f"{stem}.sigmf-data")
