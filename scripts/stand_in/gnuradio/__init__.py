"""Stands in for GNU Radio, whose bindings exist only for the system's own Python.

Every module of the package can then be imported, and whatever needs no flowgraph can run.
"""

import os
import sys
from pathlib import Path
from pkgutil import extend_path
from types import ModuleType

__path__ = extend_path(__path__, __name__)

MODULES = ("analog", "blocks", "channels", "digital", "dtv", "fft", "filter", "gr")


class Absent(type):
    """A class that can be named and derived from. Making one tells needs_gnuradio.py."""

    def __getattr__(cls, name):
        return absent(name)

    def __call__(cls, *arguments, **keywords):
        Path(os.environ["NEEDS_GNURADIO"]).touch()
        raise NotImplementedError(f"{cls.__name__} needs GNU Radio")


def absent(name):
    if name.startswith("_"):
        raise AttributeError(name)
    return Absent(name, (), {})


for _name in MODULES:
    globals()[_name] = sys.modules[f"gnuradio.{_name}"] = _module = ModuleType(_name)
    _module.__getattr__ = absent
