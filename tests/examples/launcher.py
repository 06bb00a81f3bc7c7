"""Runs Python programs in forks of one process, which has imported GNU Radio only once.

Each line of the input is a request in JSON, and is answered with the program's exit status. One
that asks to *stay* runs in this very process, so later ones find what it has loaded and designed.
"""

import json
import os
import runpy
import signal
import sys
import traceback
from functools import partial

import yaml

LONGEST_SECONDS = 150


def run(argv, folder, output):
    os.chdir(folder)
    with open(output, "w") as file:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(file.fileno(), stream.fileno())
    sys.argv = argv
    signal.alarm(LONGEST_SECONDS)
    runpy.run_path(argv[0], run_name="__main__")


def stay(**request):
    try:
        run(**request)
    except SystemExit as end:
        return int(bool(end.code))
    except Exception:
        traceback.print_exc()
        return 1
    finally:
        signal.alarm(0)
        sys.stdout.flush()
    return 0


def main():
    # ControlPort starts a pool of threads as it loads, and a fork would wait for them at its exit.
    os.environ["GR_CONF_THRIFT_NTHREADS"] = "1"
    if yaml.__with_libyaml__:  # GRC reads its 600 block files with the slow parser
        yaml.safe_load = partial(yaml.load, Loader=yaml.CSafeLoader)
    requests, answers = os.fdopen(os.dup(0)), os.dup(1)  # a program may close its own
    for line in requests:
        request = json.loads(line)
        if request.pop("stay"):
            status = stay(**request)
        elif child := os.fork():
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        else:
            os.close(answers)
            return run(**request)  # it then exits as any program does
        os.write(answers, b"%d\n" % status)
    return None


if __name__ == "__main__":
    main()
