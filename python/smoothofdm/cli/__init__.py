"""The smoothofdm command. Each subcommand is a module with ``configure`` and ``run``."""

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from ..values import VERSION
from . import bench, calibrate, demo, design, doctor, identify, measure, reproduce, smooth

_FAILED = 2
_INTERRUPTED = 128 + signal.SIGINT
_READER_LEFT = 128 + signal.SIGPIPE


class _Parser(argparse.ArgumentParser):
    """Its errors are one line, as all others are."""

    def error(self, message: str) -> NoReturn:
        self.exit(_FAILED, f"{self.prog}: {message} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0 on success, 1 if a target or a check was missed, and 2 on an error."""
    parser = _Parser(prog="smoothofdm", description="Removes the sidelobes of an OFDM transmitter.")
    parser.add_argument("--version", action="version", version=f"smoothofdm {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (demo, identify, design, smooth, measure, calibrate, bench, reproduce, doctor):
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        command.set_defaults(run=module.run, prog=command.prog)
        module.configure(command)
    arguments = parser.parse_args(argv)

    # Being killed, or losing the terminal, then cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    try:
        status: int = arguments.run(arguments)
        print(end="", flush=True)
        return status
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python's last flush fails too
        return _READER_LEFT
    except OSError as error:
        problem = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except ValueError as error:
        problem = str(error)
    print(f"{arguments.prog}: {' '.join(problem.splitlines())}", file=sys.stderr)
    return _FAILED
