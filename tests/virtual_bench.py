"""A bench for the examples: a screen, a virtual radio behind the real driver blocks, no network."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import reference

HERE = Path(__file__).parent / "examples"
EXAMPLES = sorted(HERE.parent.parent.glob("examples/*.grc"))
RELEASES = {number: sorted(HERE.glob(f"release_{number}/*.grc")) for number in (1, 2)}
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


class Bench(dict):
    """The variables of an environment, and a launcher.py that runs Python programs in it."""

    def __init__(self, variables):
        super().__init__(variables)
        search = os.pathsep.join(filter(None, [self.get("PYTHONPATH"), str(HERE.parent)]))
        self.launcher = subprocess.Popen(
            [*without_network(), sys.executable, HERE / "launcher.py"],
            env={**self, "PYTHONPATH": search},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def run(self, argv, folder, stay=False):
        """Returns the output of a program, which must succeed."""
        output = Path(self["HOME"], "output.txt")
        request = {"argv": argv, "folder": folder, "output": output, "stay": stay}
        print(json.dumps(request, default=str), file=self.launcher.stdin, flush=True)
        status = self.launcher.stdout.readline().strip()
        assert status == "0", f"{status}\n{output.read_text()}"
        return output.read_text()


@contextmanager
def environment(folder):
    """That environment with a screen, as a `Bench`."""
    variables = radio_environment(folder)
    (folder / "run").mkdir(mode=0o700)
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1920x1080x24"]
    command.append("-noreset")  # or it refuses a program that comes just as another leaves
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            variables["DISPLAY"] = f":{int(server.stdout.readline())}"
            variables |= {"QT_QPA_PLATFORM": "xcb", "XDG_RUNTIME_DIR": str(folder / "run")}
            bench = Bench(variables)
            with bench.launcher:
                yield bench
        finally:
            server.terminate()


def compile_flowgraphs(paths, folder, bench):
    paths = [path.resolve() for path in paths]
    bench.run([shutil.which("grcc"), "-o", folder, *paths], folder, stay=True)
    assert sorted(path.stem for path in folder.glob("*.py")) == [path.stem for path in paths]
    return folder


def canvases(paths, folder, bench):
    """What canvas.py finds of each flowgraph. Their pictures go to the folder."""
    bench.run([HERE / "canvas.py", folder, *(path.resolve() for path in paths)], folder)
    return json.loads((folder / "canvases.json").read_text())


def complaints(output):
    """Every warning and error in a program's output, whoever wrote it, and UHD's tag gaps."""
    return re.findall(r"(?im)^.*(?:traceback|warn|error|exception|(?-i:tG)).*$", output)


def play(program, scenario, options, folder, bench):
    """Runs a scenario of drive.py in a folder, and returns its result."""
    if program.name.startswith("usrp"):
        options = [*options, "--address=type=soapy,driver=virtual"]
    (folder / "result.json").unlink(missing_ok=True)
    output = bench.run([HERE / "drive.py", program, scenario, *options], folder)
    found = complaints(output)
    if program.stem.startswith("dvbt_"):  # GNU Radio remarks on the sizes of gr-dtv's own vectors
        found = [line for line in found if not re.search(_DVBT_VECTORS, line)]
    assert not found, output
    return json.loads((folder / "result.json").read_text())


def air(folder, stretch):
    """What the radio's converter put out."""
    return np.array(np.memmap(folder / "air.cf32", np.complex64, "r")[slice(*stretch)])


def leakages(folder, stretches, fft_len=512, edge=80):
    return {k: reference.leakage_db(air(folder, v), fft_len, edge) for k, v in stretches.items()}
