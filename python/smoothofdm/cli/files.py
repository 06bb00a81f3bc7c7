"""What the subcommands on recordings share."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..recordings import (
    FORMATS,
    RAW,
    STANDARD_STREAM,
    Recording,
    format_of,
    input_format,
    open_recording,
)

CHUNK_SAMPLES = 1 << 19


class _Named(ValueError):
    """A complaint that already names its file."""


def add_format(parser: argparse.ArgumentParser, output: bool = False) -> None:
    """The format of files whose names do not tell it."""
    parser.add_argument(
        "--format",
        metavar="NAME",
        help="for - (a pipe) and files whose names tell none or, if all do, for the input: "
        + ", ".join(FORMATS),
    )
    if output:
        parser.add_argument(
            "--out-format", metavar="NAME", help="for the output; --format is then the input's"
        )


def formats(
    inputs: Sequence[Path], outputs: Sequence[Path], given: str | None, out: str | None = None
) -> list[str | None]:
    """The format of each input, then of each output, from ``--format`` and ``--out-format``."""
    given, out = _format_named(given), _format_named(out)
    read, written = [*map(input_format, inputs)], [out or format_of(path) for path in outputs]
    if given and all(read + written):
        return [*[given] * len(inputs), *written]
    read = [one or given for one in read]
    piped = given or (read[0] if read and read[0] in RAW else None)
    return read + [
        one or (piped if path == STANDARD_STREAM else given)
        for path, one in zip(outputs, written, strict=True)
    ]


def open_input(arguments: argparse.Namespace, path: Path, file_format: str | None) -> Recording:
    """Opens a recording, and tells what its user should know of how it is read."""
    with naming(path):
        recording = open_recording(path, file_format)
    for note in recording.notes:
        say(arguments, f"note: {name_of(path)}: {note}")
    return recording


def say(arguments: Any, message: str) -> None:
    """A line on standard error, which leaves standard output to samples and JSON."""
    print(f"{arguments.prog}: {message}", file=sys.stderr)


def name_of(path: Path, output: bool = False) -> str:
    """What a message calls a file."""
    return f"standard {'output' if output else 'input'}" if path == STANDARD_STREAM else str(path)


@contextmanager
def naming(path: Path, output: bool = False) -> Iterator[None]:
    """Puts a file's name before any complaint about "it"."""
    try:
        yield
    except _Named:
        raise
    except ValueError as error:
        raise _Named(f"{name_of(path, output)}: {error}") from None


def _format_named(name: str | None) -> str | None:
    name = name and name.strip().lower().removeprefix(".")
    if name and name not in FORMATS:
        raise ValueError(f"there is no format {name!r}: use one of {', '.join(FORMATS)}")
    return name
