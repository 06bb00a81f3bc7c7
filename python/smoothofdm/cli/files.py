"""What the subcommands on recordings share."""

import argparse
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..recordings import FORMATS, format_of

CHUNK_SAMPLES = 1 << 19


class _Named(ValueError):
    """A complaint that already names its file."""


def add_format(parser: argparse.ArgumentParser) -> None:
    """The format of files whose names do not tell it."""
    parser.add_argument(
        "--format",
        metavar="NAME",
        help=f"for files whose names tell none or, if all do, for the input: {', '.join(FORMATS)}",
    )


def formats(inputs: Sequence[Path], outputs: Sequence[Path], given: str | None) -> list[str | None]:
    """The format of each input, then of each output."""
    given = given and given.lower().removeprefix(".")
    if given and given not in FORMATS:
        raise ValueError(f"there is no format {given!r}: use one of {', '.join(FORMATS)}")
    told = [format_of(path) for path in (*inputs, *outputs)]
    if given and all(told):
        return [*[given] * len(inputs), *told[len(inputs) :]]
    return [one or given for one in told]


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts a file's name before any complaint about "it"."""
    try:
        yield
    except _Named:
        raise
    except ValueError as error:
        raise _Named(f"{path}: {error}") from None
