"""Where the files that were installed with this package are."""

from pathlib import Path

PACKAGE = Path(__file__).absolute().parent
SITE = PACKAGE.parent.parent
"""The folder that must be on Python's path."""

_MARKER = "share/gnuradio/grc/blocks/smoothofdm_smoother.block.yml"


def share() -> Path:
    """The share/gnuradio folder of the prefix, virtual environment or build tree."""
    for folder in PACKAGE.parents:
        if (folder / _MARKER).exists():
            return folder / "share/gnuradio"
    raise FileNotFoundError(f"no {_MARKER} was installed with {PACKAGE}: install it again")
