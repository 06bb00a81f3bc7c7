"""A bench for the examples: a screen, a virtual radio behind the real driver blocks, no network."""

import json
import os
import re
import subprocess
import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import reference

HERE = Path(__file__).parent / "examples"
EXAMPLES = sorted(HERE.parent.parent.glob("examples/*.grc"))
RELEASE_1 = sorted(HERE.glob("release_1/*.grc"))
_DVBT_VECTORS = r"allocate_buffer: .* items of size (1504|1512|1632|12096)\."


@cache
def without_network():
    """UHD looks for radios on any network that it can see."""
    allowed = subprocess.run(["unshare", "-rn", "true"], capture_output=True).returncode == 0
    return ["unshare", "-rn"] if allowed else []


def radio_environment(folder):
    """The environment of a program that sees the virtual radio, and no other."""
    flags = ["-std=c++17", "-O2", "-fcx-limited-range", "-fno-math-errno", "-shared", "-fPIC"]
    driver = [HERE / "virtual_radio.cc", "-lSoapySDR", "-o", folder / "virtual.so"]
    subprocess.run(["c++", *flags, "-Wall", "-Wextra", "-Werror", *driver], check=True)
    return {
        **os.environ,
        "HOME": str(folder),
        "SOAPY_SDR_PLUGIN_PATH": str(folder),
        "SOAPY_SDR_ROOT": str(folder / "nothing"),  # hides every real driver
    }


@contextmanager
def environment(folder):
    """That environment, with a screen."""
    variables = radio_environment(folder)
    (folder / "run").mkdir(mode=0o700)
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1920x1080x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield {
                **variables,
                "DISPLAY": f":{int(server.stdout.readline())}",
                "QT_QPA_PLATFORM": "xcb",
                "XDG_RUNTIME_DIR": str(folder / "run"),
            }
        finally:
            server.terminate()


def compile_flowgraphs(paths, folder, variables):
    subprocess.run(
        ["grcc", "-o", folder, *paths], env=variables, check=True, stdout=subprocess.DEVNULL
    )
    assert sorted(path.stem for path in folder.glob("*.py")) == [path.stem for path in paths]
    return folder


def canvases(paths, folder, variables):
    """What canvas.py finds of each flowgraph. Their pictures go to the folder."""
    search = os.pathsep.join(filter(None, [variables.get("PYTHONPATH"), str(HERE.parent)]))
    command = [sys.executable, HERE / "canvas.py", folder, *paths]
    subprocess.run(command, env=variables | {"PYTHONPATH": search}, check=True)
    return json.loads((folder / "canvases.json").read_text())


def complaints(output):
    """Every warning and error in a program's output, whoever wrote it, and UHD's tag gaps."""
    return re.findall(r"(?im)^.*(?:traceback|warn|error|exception|(?-i:tG)).*$", output)


def play(program, scenario, options, folder, variables):
    """Runs a scenario of drive.py in a folder, and returns its result."""
    if program.name.startswith("usrp"):
        options = [*options, "--address=type=soapy,driver=virtual"]
    (folder / "result.json").unlink(missing_ok=True)
    result = subprocess.run(
        [*without_network(), sys.executable, HERE / "drive.py", program, scenario, *options],
        cwd=folder,
        env=variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=150,
    )
    found = complaints(result.stdout)
    if program.stem.startswith("dvbt_"):  # GNU Radio remarks on the sizes of gr-dtv's own vectors
        found = [line for line in found if not re.search(_DVBT_VECTORS, line)]
    assert result.returncode == 0 and not found, result.stdout
    return json.loads((folder / "result.json").read_text())


def air(folder, stretch):
    """What the radio's converter put out."""
    return np.array(np.memmap(folder / "air.cf32", np.complex64, "r")[slice(*stretch)])


def leakages(folder, stretches, fft_len=512, edge=80):
    return {k: reference.leakage_db(air(folder, v), fft_len, edge) for k, v in stretches.items()}
