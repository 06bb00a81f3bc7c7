"""Each way of installing gives a module that works away from the checkout."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import yaml
from conftest import BUILD
from support import ROOT

# As a user's shell has it: nothing points at the build tree.
CLEAN = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "GRC_BLOCKS_PATH")}
BLOCKS = {path.name.removesuffix(".in") for path in ROOT.glob("grc/*.yml*")}
EVERY_STAGE = """if True:
    import sys
    import gnuradio
    gnuradio.__path__.insert(0, sys.argv[1])
    from gnuradio import blocks, gr, smoothofdm as so
    assert so.__file__.startswith(sys.argv[1])
    lte, top, sink = so.Numerology.preset("lte-1.4"), gr.top_block(), blocks.file_sink(8, "in.cf32")
    plain, receiver = so.modulator(lte, so.Plain()), so.qam_receiver(lte)
    top.connect(so.qam_source(lte), blocks.head(8 * 128, 700), plain, sink)
    top.connect(
        plain, so.smoother(lte, so.TwoSided()), so.conditioner(lte, 8), so.amplifier(12), receiver
    )
    top.connect(plain, so.cleaner("hackrf", 1.92e6, 2e6), cleaned := blocks.vector_sink_c())
    top.run()
    assert len(cleaned.data()) >= 100_000
    assert -35 < receiver.figures()["evm_db"] < -22
"""


def run(*command, cwd, status=0, **environment):
    result = subprocess.run(
        command, cwd=cwd, env=CLEAN | environment, capture_output=True, text=True
    )
    assert result.returncode == status, result.stdout + result.stderr
    return result.stdout


def check(prefix, cwd):
    assert {path.name for path in prefix.glob("share/gnuradio/grc/blocks/*")} == BLOCKS
    assert (prefix / "share/gnuradio/examples/smoothofdm/live_demo.grc").is_file()

    # The program finds the package as the command does.
    (package,) = prefix.glob("**/gnuradio/smoothofdm/__init__.py")
    python = prefix / "bin/python" if (prefix / "bin/python").exists() else sys.executable
    run(python, "-c", EVERY_STAGE, package.parent.parent, cwd=cwd)


def check_commands(prefix, cwd):
    for line, expected in {
        "demo --headless": "Optimal",
        "identify in.cf32": "lte-1.4",
        "smooth in.cf32 out.cs8 --radio hackrf --output-rate 2M": "out.cs8",
        "measure out.cs8 --sample-rate 2M": "leakage",
        "calibrate --radio virtual radio.json": "radio.json",
        "bench --radio virtual --calibration radio.json results": "Calibrated",
    }.items():
        assert expected in run(prefix / "bin/smoothofdm", *line.split(), cwd=cwd)


@pytest.fixture
def manifest():
    """The build tree's list of installed files, kept as a real installation left it."""
    path = BUILD / "install_manifest.txt"
    earlier = path.read_bytes() if path.exists() else None
    path.unlink(missing_ok=True)  # it may be root's
    yield path
    path.unlink(missing_ok=True)
    if earlier:
        path.write_bytes(earlier)


@pytest.mark.xdist_group("cmake")
def test_any_prefix_the_doctor_and_uninstalling(tmp_path, manifest):
    prefix = tmp_path / "some prefix"
    run("cmake", "--install", BUILD, "--prefix", prefix, cwd=tmp_path)
    shutil.copy(manifest, tmp_path)
    check(prefix, tmp_path)

    report = run(prefix / "bin/smoothofdm", "doctor", cwd=tmp_path, status=1)
    if "another copy" not in report:
        remedies = [line.split("mend it: ")[1] for line in report.splitlines() if "mend it" in line]
        assert len(remedies) == 2
        mended = run(
            "sh", "-c", f"{'; '.join(remedies)}; '{prefix}/bin/smoothofdm' doctor", cwd=tmp_path
        )
        assert "GRC will find the blocks" in mended

    run("cmake", "-P", ROOT / "cmake/Uninstall.cmake", cwd=tmp_path)
    assert not [path for path in prefix.rglob("*") if path.is_file()]


@pytest.mark.xdist_group("cmake")
def test_the_debian_package(tmp_path, manifest):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", cwd=tmp_path)
    (package,) = tmp_path.glob("*.deb")
    fields = yaml.safe_load(run("dpkg-deb", "-f", package, "Version", "Depends", cwd=tmp_path))
    for needed in ("gnuradio (", "libgnuradio-runtime", "libfftw3", "python3-scipy"):
        assert needed in fields["Depends"]
    assert fields["Version"] == yaml.safe_load((ROOT / "MANIFEST.yml").read_text())["version"]
    run("dpkg-deb", "-x", package, "root", cwd=tmp_path)
    (command,) = tmp_path.glob("root/**/bin/smoothofdm")
    check(command.parent.parent, tmp_path)
    check_commands(command.parent.parent, tmp_path)


def test_a_wheel_in_a_virtual_environment(tmp_path):
    run(sys._base_executable, "-m", "venv", "--system-site-packages", "venv", cwd=tmp_path)
    pip, python = tmp_path / "venv/bin/pip", tmp_path / "venv/bin/python"
    offline = "--no-deps", "--no-index", "--no-build-isolation"
    # With the build tree's compiler and flags, ccache has every object already.
    flags = {"CXX": os.environ.get("CXX", "c++"), "SKBUILD_CMAKE_DEFINE": "SMOOTHOFDM_WERROR=ON"}
    run(sys.executable, "-m", "pip", "wheel", *offline, ROOT, cwd=tmp_path, **flags)
    run(pip, "install", "--no-index", *tmp_path.glob("*.whl"), cwd=tmp_path)
    check(tmp_path / "venv", tmp_path)
    check_commands(tmp_path / "venv", tmp_path)
    assert (
        run(python, "-c", "import numpy; print(numpy.__file__)", cwd=tmp_path).strip()
        == np.__file__
    )
