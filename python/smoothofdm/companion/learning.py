"""Learns the live demo's predistorter in a process of its own.

On a thread it would share Python's lock with the window and a dozen blocks, and take a minute.
"""

import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis import TYPICAL_AMPLIFIER, rapp
from ..calibration import calibrate
from ..numerology import Numerology
from ..predistortion import Calibration
from ..values import Array

_PATIENCE_SECONDS = 0.3  # a slider that is being dragged starts no run
_PROGRAM = """
import signal, sys, gnuradio
signal.signal(signal.SIGINT, signal.SIG_DFL)
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
gnuradio.__path__.insert(0, sys.argv[1])
from gnuradio.smoothofdm.companion.learning import serve
serve()
"""


class Learning:
    """One run of `calibrate` against the demo's amplifier, at one drive.

    Attributes:
        text: How it stands.
        done: Whether it has ended.
        calibration: Its result, if it has ended well.
    """

    def __init__(self, numerology: Numerology, bits: int, drive: float) -> None:
        self.text, self.done = "Learning", False
        self.calibration: Calibration | None = None
        self._cancelled = threading.Event()
        threading.Thread(target=self._run, args=(numerology, bits, drive)).start()

    def cancel(self) -> None:
        """Ends it before its next capture."""
        self._cancelled.set()

    def _run(self, *request: Any) -> None:
        if self._cancelled.wait(_PATIENCE_SECONDS):
            return
        command = [sys.executable, "-c", _PROGRAM, str(Path(__file__).parents[2])]
        try:
            with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
                assert child.stdin and child.stdout
                child.stdin.write(pickle.dumps(request))
                child.stdin.close()
                with suppress(EOFError):
                    while not (self.calibration or self._cancelled.is_set()):
                        self.text, self.calibration = pickle.load(child.stdout)
                child.kill()
        finally:
            self.text, self.done = self.text if self.calibration else "It failed", True


def serve() -> None:
    """The other process. It reads a request, and writes each state of `Learning`."""
    numerology, bits, drive = pickle.load(sys.stdin.buffer)

    def loop(samples: Array) -> Array:
        return np.tile(rapp(samples, -drive, **TYPICAL_AMPLIFIER), 2)

    def tell(text: str, calibration: Calibration | None = None) -> None:
        pickle.dump((text, calibration), sys.stdout.buffer)
        sys.stdout.flush()

    learnt = calibrate(loop, numerology, bits, progress=lambda p: tell(f"Learning: {p.share:.0%}"))
    tell("Learnt. The 8 bits set the floor." if bits == 8 else "Learnt", learnt)
