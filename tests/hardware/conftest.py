import subprocess
from types import SimpleNamespace

import pytest
import virtual_bench


@pytest.fixture(scope="session")
def radio_environment(tmp_path_factory):
    return virtual_bench.radio_environment(tmp_path_factory.mktemp("driver"))


@pytest.fixture
def radios(radio_environment, tmp_path):
    """Runs the command with no network, where the only driver is the virtual radio's."""
    started = []

    def start(line):
        command = [*virtual_bench.without_network(), "smoothofdm", *line.split()]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, cwd=tmp_path, env=radio_environment, **pipes))
        return started[-1]

    def run(line, status=0):
        out, err = start(line).communicate(timeout=400)
        assert started[-1].returncode == status, out + err
        return out, err

    def settings(name):
        """The values that one of the radio's settings has had."""
        log = tmp_path / "radio.log"
        lines = [line.split() for line in log.read_text().split("\n")[:-1]] if log.exists() else []
        return [float(value) for setting, value in lines if setting == name]

    yield SimpleNamespace(start=start, run=run, settings=settings)
    for process in started:
        process.kill()
        process.communicate()
