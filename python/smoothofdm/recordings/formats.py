"""How samples are stored, and which file names mean what."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..values import Array

STANDARD_STREAM = Path("-")
BLUE = rb"BLUE(EEEI|IEEE|VAX )"  # how such a file begins


@dataclass(frozen=True)
class Encoding:
    """I and Q interleaved. Integers have a full scale of 1, a power of two, so that a sample
    that is read and written back keeps its value.

    Args:
        datatype: SigMF's name for it, such as ci16_le.
        spare_bits: The top bits of an integer that the converter does not use.
        midrise: Zero lies half-way between two integers, as an RTL-SDR has it.
    """

    datatype: str
    spare_bits: int = 0
    midrise: bool = False

    def __post_init__(self) -> None:
        if not re.fullmatch(r"c((f32|f64|[iu]16|[iu]32)_[lb]e|[iu]8(_[lb]e)?)", self.datatype):
            raise ValueError(
                f"its samples are {self.datatype[:40]!r}: only complex ones will do, as in cf32_le"
            )

    @property
    def part(self) -> Any:
        """The NumPy type of I or Q."""
        name, _, order = self.datatype.partition("_")
        return np.dtype(f"{'>' if order == 'be' else '<'}{name[1]}{int(name[2:]) // 8}")

    @property
    def size(self) -> int:
        """The bytes in a sample."""
        return 2 * self.part.itemsize

    @property
    def bits(self) -> int:
        """The bits of I or Q; 0 for floating point."""
        return 0 if self.part.kind == "f" else 8 * self.part.itemsize - self.spare_bits

    @property
    def full_scale(self) -> float:
        """The integer that stands for 1."""
        return 2.0 ** (self.bits - 1)

    def decode(self, content: bytes | bytearray) -> Array:
        """Bytes to complex64 samples."""
        with np.errstate(all="ignore"):  # a double beyond float32 becomes an infinity
            parts = np.frombuffer(content, self.part).astype(np.float32)
        if self.bits:
            parts -= np.float32(self._zero)
            parts /= np.float32(self.full_scale)
        return parts.view(np.complex64)

    def encode(self, samples: Array, converter_bits: int = 0) -> tuple[bytes, int]:
        """Samples to bytes, and how many of them saturated.

        With ``converter_bits`` b, a sample n / (2^(b-1) - 1) is stored as n, in the top b of
        this encoding's bits.
        """
        parts = samples.view(np.float32)
        if not self.bits:
            return parts.astype(self.part).tobytes(), 0
        scale, zero = self.full_scale, self._zero
        steps = np.nan_to_num(parts).astype(float)
        if converter_bits:
            steps = np.rint(steps * (2 ** (converter_bits - 1) - 1))
            steps = steps * 2 ** (self.bits - converter_bits) + np.ceil(zero)
        else:
            steps = np.rint(steps * scale + zero)
        limited = steps.clip(np.ceil(zero) - scale, np.ceil(zero) + scale - 1)
        saturated = np.count_nonzero((limited != steps).view(np.uint16))
        return limited.astype(self.part).tobytes(), int(saturated)

    @property
    def _zero(self) -> float:
        return self.full_scale * (self.part.kind == "u") - self.midrise / 2


RAW = {
    **dict.fromkeys(("cf32", "cfile", "fc32"), Encoding("cf32_le")),
    **dict.fromkeys(("cf64", "fc64"), Encoding("cf64_le")),
    **dict.fromkeys(("sc16", "cs16", "c16"), Encoding("ci16_le")),
    "sc16q11": Encoding("ci16_le", spare_bits=4),
    **dict.fromkeys(("cs8", "sc8", "c8"), Encoding("ci8")),
    "cu8": Encoding("cu8", midrise=True),
}
WRITTEN = (*RAW, "npy", "wav", "rf64", "sigmf")
ONLY_READ = ("mat", "csv", "txt")
FORMATS = (*WRITTEN, *ONLY_READ)


def format_of(path: Path) -> str | None:
    """The format that a file's name tells, if it does. Any file may be called .txt."""
    if re.search(r"\.sigmf(-meta|-data)?(\.(gz|xz|bz2|zst|zip))?$", path.name.lower()):
        return "sigmf"
    if (suffix := path.suffix.lower().removeprefix(".")) in WRITTEN:
        return suffix
    stem = path != STANDARD_STREAM and not path.exists()
    return "sigmf" if stem and in_any_case(Path(f"{path}.sigmf-meta")).exists() else None


def known_format(file_format: str | None) -> str:
    """Refuses a file for which neither its name nor the user told a format."""
    if file_format is None:
        raise ValueError(f"its name tells no format: give --format, one of {', '.join(WRITTEN)}")
    return file_format


def in_any_case(path: Path) -> Path:
    """The file that has this name with its suffix in any letter case, or else ``path``."""
    if path.exists() or not path.parent.is_dir():
        return path
    wanted = path.stem, path.suffix.lower()
    return next((p for p in path.parent.iterdir() if (p.stem, p.suffix.lower()) == wanted), path)
