"""Keeps a Python block alive for as long as a flowgraph needs it, and no longer than Python.

A flowgraph owns only the C++ half of a Python block. It crashes if it calls the Python half
after that has been freed, or while the interpreter is shutting down.
"""

import atexit
import gc
import time
from typing import Any

_PATIENCE_SECONDS = 2

running: set[Any] = set()
"""The blocks between their ``start`` and their ``stop``."""

exiting = False
"""Once true, blocks end at their next call."""

_orphans: set[Any] = set()


def release(block: Any) -> None:
    """Python has let go of this block: keep it if a flowgraph has not."""
    if block.probe.in_flowgraph():
        _orphans.add(block)


def bury_orphans(*_: object) -> None:
    """Free the kept blocks whose flowgraphs have gone."""
    _orphans.difference_update([b for b in _orphans.copy() if not b.probe.in_flowgraph()])


@atexit.register
def _end_blocks() -> None:
    global exiting
    exiting = True
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while running and time.monotonic() < deadline:
        time.sleep(0.01)


gc.callbacks.append(bury_orphans)
