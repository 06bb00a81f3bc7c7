"""Writes a file whole or not at all, and never over one that was something else."""

import os
import re
import stat
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from .formats import BLUE, STANDARD_STREAM

# How files begin. Anything else is "binary", as bare samples are.
_OPENINGS = {
    "png": rb"\x89PNG",
    "jpeg": rb"\xff\xd8\xff[\xdb\xe0-\xee]",
    "tiff": rb"II\*\0\x08\0\0\0|MM\0\*\0\0\0\x08",
    "webp": rb"RIFF....WEBP",
    "pdf": rb"%PDF-",
    "postscript": rb"%!PS",
    "svg": rb"(<\?xml.*)?<svg",
    "npy": rb"\x93NUMPY",
    "wav": rb"(RIF[FX]|RF64|BW64)....WAVE",
    "mat": rb"MATLAB \d\.\d MAT-file",
    "blue": BLUE,
    "tar": rb".{257}ustar",
    "compressed": rb"\x1f\x8b\x08[\0-\x1f]|\xfd7zXZ|PK\x03\x04|BZh\d1AY|\x28\xb5\x2f\xfd",
    "program": rb"\x7fELF",
    "json": rb'(\xef\xbb\xbf)?\s*(\{\s*["}]|\[\s*[]{"])',
    "text": rb"([\t-\r -~]|[\xc2-\xf4][\x80-\xbf]{1,3})+[\xc2-\xf4]?\Z",
}


def kind_of(path: Path) -> str | None:
    """What a file holds, by its first bytes. None if it is absent, empty or no regular file."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        opening = file.read(1024)
    kinds = (kind for kind, pattern in _OPENINGS.items() if re.match(pattern, opening, re.DOTALL))
    return next(kinds, "binary") if opening else None


def check_replaceable(path: Path, kinds: Collection[str], inputs: Iterable[Path] = ()) -> None:
    """Refuses to replace one of the inputs, or a file whose `kind_of` is none of ``kinds``."""
    target = _identity(path, sys.stdout)
    if target and any(target == _identity(original, sys.stdin) for original in inputs):
        raise ValueError("the output would overwrite the input: give it another name")
    if path != STANDARD_STREAM and (kind := kind_of(path)) and kind not in kinds:
        raise ValueError(
            f"the output would overwrite a file of another kind ({kind}): "
            "give it another name, or delete that file"
        )


def is_stream(path: Path) -> bool:
    """Whether what is written there cannot be taken back: standard output, a pipe or a device."""
    return path == STANDARD_STREAM or (path.exists() and not path.is_file())


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes this name only if all goes well. ``-`` is standard output."""
    if path == STANDARD_STREAM:
        if sys.stdout is None or sys.stdout.isatty():
            raise ValueError("samples would fill the terminal: pipe them into a program or a file")
        yield sys.stdout.buffer
        return
    if is_stream(path):  # it must stay what it is
        with path.open("wb") as file:
            yield file
        return
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{target.name[:50]}.{os.getpid()}{target.suffix[:12]}.partial")
    try:
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        if error.filename in (None, str(partial)):
            error.filename = str(path)
        raise
    finally:
        partial.unlink(missing_ok=True)


def _identity(path: Path, standard: IO[str]) -> tuple[int, int] | None:
    """What all the names of one regular file have in common."""
    try:
        status = os.fstat(standard.fileno()) if path == STANDARD_STREAM else path.stat()
    except (OSError, AttributeError):  # no such file, or the standard stream is none
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None
