"""Points the tests, and every program that they start, at the build tree."""

import os
import re
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already run side by side

import gnuradio
import pytest

BUILD = Path(os.environ.get("SMOOTHOFDM_BUILD", Path(__file__).parent.parent / "build"))
gnuradio.__path__.insert(0, str(BUILD / "python" / "gnuradio"))
os.environ["PYTHONPATH"] = str(BUILD / "python")
os.environ["GRC_BLOCKS_PATH"] = str(BUILD / "share/gnuradio/grc/blocks")
os.environ["PATH"] = f"{BUILD / 'bin'}:{os.environ['PATH']}"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of them compiles the package anew
os.environ.pop("DISPLAY", None)
os.environ.pop("WAYLAND_DISPLAY", None)


@pytest.fixture
def log(capfd):
    """Returns the warnings and errors that GNU Radio's logger has written since the last call."""

    def lines():
        text = "".join(capfd.readouterr())
        return re.findall(r"(?m)^\S+ :(?:warning|error):.*", text)

    return lines
