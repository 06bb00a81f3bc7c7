"""Where the files that were installed with this package are."""

from pathlib import Path

PACKAGE = Path(__file__).absolute().parent.parent
SITE = PACKAGE.parent.parent
"""The folder that must be on Python's path."""

BLOCK_FILE = "smoothofdm_smoother.block.yml"
"""A folder that holds this one holds all of our GRC blocks."""

_MARKER = f"share/gnuradio/grc/blocks/{BLOCK_FILE}"


def share() -> Path:
    """The share/gnuradio folder of the prefix, virtual environment or build tree."""
    for folder in PACKAGE.parents:
        if (folder / _MARKER).exists():
            return folder / "share/gnuradio"
    raise FileNotFoundError(f"no {_MARKER} was installed with {PACKAGE}: install it again")
