"""The smoothofdm command. Each subcommand is a module with ``configure`` and ``run``."""

import argparse
import signal
import sys
from collections.abc import Sequence

from . import demo, design, doctor, measure, reproduce, smooth

_FAILED = 2
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0 on success, 1 if a target or a check was missed, and 2 on an error."""
    parser = argparse.ArgumentParser(
        prog="smoothofdm", description="Removes the sidelobes of an OFDM transmitter."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (demo, design, smooth, measure, reproduce, doctor):
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        command.set_defaults(run=module.run, prog=command.prog)
        module.configure(command)
    arguments = parser.parse_args(argv)

    # Being killed then cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return arguments.run(arguments)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:
        problem = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except ValueError as error:
        problem = str(error)
    print(f"{arguments.prog}: {problem}", file=sys.stderr)
    return _FAILED
