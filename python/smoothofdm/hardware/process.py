"""Keeps the drivers in a process of their own.

A driver's calls hold Python's lock, so one that never returns would also stop Ctrl-C, with the
transmitter running. Here the kernel ends such a process by its alarm. The process also stops the
transmitter when the program that started it has gone, for whatever reason, and no computing in that
program can starve the radios.
"""

import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from .setup import Setup

OPENING_SECONDS = 50  # a USRP first loads its FPGA
ANSWERING_SECONDS = 12
CLOSING_SECONDS = 4

_PROGRAM = """
import signal, sys, gnuradio
signal.signal(signal.SIGINT, signal.SIG_IGN)
gnuradio.__path__.insert(0, sys.argv[1])
from gnuradio.smoothofdm.hardware.process import serve
serve(int(sys.argv[2]))
"""


class DriverProcess:
    """A `Transceiver` whose every method is that of `Flowgraphs` in the other process.

    Args:
        verbose: Let the drivers write to standard error. They say much.
    """

    def __init__(self, setup: Setup, verbose: bool = False) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        ours, theirs = socket.socketpair()
        self._connection = Connection(ours.detach())
        package = Path(__file__).parents[2]
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM, package, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=2 if verbose else self._log,
                stderr=subprocess.STDOUT,
                pass_fds=[theirs.fileno()],
            )
        try:
            self._ask("open", setup, OPENING_SECONDS, ANSWERING_SECONDS)
        except BaseException:
            self.close()
            raise

    def __getattr__(self, method: str) -> Any:
        return partial(self._ask, method)

    def close(self) -> None:
        """Returns when the process has ended. Another Ctrl-C does not cut that short."""
        self._process.terminate()
        self._connection.close()
        self._log.close()
        while self._process.returncode is None:
            with suppress(KeyboardInterrupt):
                try:
                    self._process.wait(CLOSING_SECONDS)
                except subprocess.TimeoutExpired:
                    self._process.kill()
                    with suppress(subprocess.TimeoutExpired):
                        self._process.wait(1)
                    return

    def _ask(self, method: str, *arguments: Any) -> Any:
        try:
            self._connection.send((method, arguments))
            problem, answer = self._connection.recv()
        except (EOFError, OSError):
            problem = self._why_it_ended()
        if problem:
            raise ValueError(problem)
        return answer

    def _why_it_ended(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(CLOSING_SECONDS)
        self._log.seek(max(self._log.seek(0, 2) - 1000, 0))
        last = self._log.read().decode(errors="replace").strip().splitlines()[-1:]
        what = "stopped answering" if self._process.returncode == -signal.SIGALRM else "ended"
        return (
            f"the radio's driver {what}{''.join(f' ({line[-200:]})' for line in last)}: close any "
            "other program that uses the radio, or plug it in again. --verbose shows its log"
        )


def serve(descriptor: int) -> None:
    """The other process: answers requests until the connection closes or SIGTERM comes."""
    from .flowgraphs import Flowgraphs

    connection, radios = Connection(descriptor), None
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, _leave)
    try:
        _, (setup, opening_seconds, answering_seconds) = connection.recv()
        alive = partial(signal.alarm, answering_seconds)
        signal.alarm(opening_seconds)
        radios, answer = Flowgraphs(setup, alive), None
        while True:
            signal.alarm(0)
            connection.send((None, answer))
            method, arguments = connection.recv()
            alive()
            answer = getattr(radios, method)(*arguments)
    except (EOFError, ConnectionError):
        pass
    except ValueError as error:
        connection.send((str(error), None))
    except RuntimeError as error:
        connection.send((f"the radio's driver failed ({error}): plug the radio in again", None))
    finally:
        _leave_undisturbed()
        if radios:
            radios.close()


def _leave(*_: object) -> None:
    _leave_undisturbed()
    sys.exit()


def _leave_undisturbed() -> None:
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    signal.alarm(CLOSING_SECONDS)
