"""Every example, compiled by grcc and run as shipped. The radios are virtual."""

import json
import os
import signal
import subprocess
import sys
from functools import cache

import numpy as np
import pytest
import reference
import sigmf
from gnuradio import smoothofdm as so
from support import ROOT, qam, wait_until

RADIO = so.Numerology(512, 64, (range(-64, 0), range(1, 65)))
ADDRESS = "--address=type=soapy,driver=virtual"
pytestmark = pytest.mark.xdist_group("examples")


@cache
def without_network():
    """UHD looks for radios on any network that it can see."""
    allowed = subprocess.run(["unshare", "-rn", "true"], capture_output=True).returncode == 0
    return ["unshare", "-rn"] if allowed else []


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("radio")
    driver = ROOT / "tests/examples/virtual_radio.cc"
    flags = ["-std=c++17", "-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["c++", *flags, driver, "-lSoapySDR", "-o", folder / "virtual.so"], check=True)
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1400x900x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        yield {
            **os.environ,
            "DISPLAY": f":{int(server.stdout.readline())}",
            "QT_QPA_PLATFORM": "xcb",
            "HOME": str(folder),
            "SOAPY_SDR_PLUGIN_PATH": str(folder),
            "SOAPY_SDR_ROOT": str(folder / "nothing"),  # hides every real driver
        }
        server.terminate()


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder, examples = tmp_path_factory.mktemp("compiled"), sorted(ROOT.glob("examples/*.grc"))
    subprocess.run(["grcc", "-o", folder, *examples], check=True)
    assert sorted(path.stem for path in folder.glob("*.py")) == [path.stem for path in examples]
    return folder


@pytest.fixture
def play(environment, compiled, tmp_path):
    def play(example, scenario, *options):
        driver = [sys.executable, ROOT / "tests/examples/drive.py", compiled / f"{example}.py"]
        result = subprocess.run(
            [*without_network(), *driver, scenario, *options],
            cwd=tmp_path,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=90,
        )
        assert result.returncode == 0, result.stdout
        for trouble in ("Traceback", "smoother :", "modulator :", "precoder :", "meter :", "tG"):
            assert trouble not in result.stdout, result.stdout
        return json.loads((tmp_path / "result.json").read_text())

    return play


def settings(folder):
    lines = [line.split() for line in (folder / "radio.log").read_text().splitlines()]
    return [(name, float(value)) for name, value in lines]


def leakages(folder, stretches, fft_len=512, edge=80):
    air = np.memmap(folder / "air.cf32", np.complex64, "r")
    found = {k: reference.leakage_db(air[slice(*v)], fft_len, edge) for k, v in stretches.items()}
    print(found)
    return found


def test_switching_in_the_live_demo_moves_the_meter(play):
    shown = play("live_demo", "demo")
    expected = {"Plain": 30.7, "NC": 60.5, "Low interference": 55.8, "Optimal": 100.1}
    # Rounding adds 1/6 of a step squared, white, to a signal 15 dB below full scale.
    for bits in (12, 8):
        expected[f"{bits}-bit"] = 10 * np.log10(6 * (2 ** (bits - 1) - 1) ** 2 / 0.848) - 15
    for label, leakage in expected.items():
        assert shown[label]["leakage_db"] == pytest.approx(leakage, abs=2), label
        assert (
            shown[label]["floor_limited"]
            == ("bit" in label)
            == ("floor" in shown[label]["leakage"])
        )
    assert shown["Optimal"]["evm"] == "none"
    assert float(shown["NC"]["evm"].split()[0]) == pytest.approx(-15.1, abs=2)


def test_the_demo_command_opens_that_window(environment, tmp_path):
    command = [*without_network(), "smoothofdm", "demo"]
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as demo:
        search = ["xdotool", "search", "--onlyvisible", "--name", "^Smooth OFDM$"]
        try:
            wait_until(lambda: subprocess.run(search, env=environment).returncode == 0, 90)
        finally:
            demo.send_signal(signal.SIGTERM)
        assert demo.wait(30) == 0
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("example", "leakage"), [("dvbt_2k", 56), ("packet_bursts", 60)])
def test_the_links_deliver(example, leakage, play):
    assert play(example, "link")["leakage_db"] > leakage


def test_usrp_transmit_and_analyzer(play, tmp_path):
    stretches = play("usrp_transmit", "transmit", ADDRESS)
    found = leakages(tmp_path, stretches)
    assert found["Plain"] < 30
    assert min(value for label, value in found.items() if label != "Plain") > 48
    assert found["Optimal"] > 58
    tuned = dict(settings(tmp_path))
    assert (tuned["PGA"], tuned["rate"], tuned["RF"]) == (0, 8e6, 2.455e9)
    check_analyzer(play, tmp_path, stretches["Optimal"], found["Optimal"], "usrp", ADDRESS)


def test_hackrf_transmit_and_analyzer(play, tmp_path):
    stretches = play("hackrf_transmit", "transmit")
    found = leakages(tmp_path, stretches)
    assert found["Plain"] < 30
    assert found["Optimal"] > 38  # 8 bits, 12 dB below full scale, allow 39.5
    tuned = dict(settings(tmp_path))
    assert (tuned["VGA"], tuned["AMP"], tuned["rate"], tuned["RF"]) == (0, 0, 8e6, 2.45e9)
    check_analyzer(play, tmp_path, stretches["Optimal"], found["Optimal"], "hackrf")


def check_analyzer(play, folder, stretch, leakage, radio, *options):
    """Puts that stretch of the air on a loop, faded so that the loop has no click."""
    air = np.fromfile(folder / "air.cf32", np.complex64)[slice(*stretch)]
    air *= (
        np.sin(
            np.pi
            / 2
            * np.minimum(np.arange(len(air)), np.arange(len(air))[::-1]).clip(0, 500)
            / 500
        )
        ** 2
    )
    air.tofile(folder / "air.cf32")
    for reading in play(f"{radio}_analyzer", "analyse", "--recording=kept", *options):
        assert reading["leakage_db"] == pytest.approx(leakage, abs=1)
        assert reading["floor_limited"]
        assert reading["clipped"] < 1e-5
    recording = sigmf.fromfile(folder / "kept.sigmf-meta")
    assert recording.get_global_field("core:sample_rate") == 8e6
    assert reference.leakage_db(recording.read_samples()[-400_000:], 512, 80) > leakage - 1


def test_the_lo_offset_of_a_hackrf_leaves_the_signal_where_it_was(play, tmp_path):
    start, stop = play("hackrf_transmit", "transmit", "--lo-offset=1.5M")["Optimal"]
    air = np.fromfile(tmp_path / "air.cf32", np.complex64)[start:stop]
    offset = dict(settings(tmp_path))["RF"] - 2.45e9
    assert offset == 1.5e6
    centred = air * np.exp(2j * np.pi * offset / 8e6 * np.arange(len(air)))
    assert reference.leakage_db(centred, 512, 80) > 38


def test_an_analyzer_that_recorded_nothing_leaves_no_files(play, tmp_path):
    (so.modulate(qam(RADIO, 2000), RADIO, so.Plain()) / 60).tofile(tmp_path / "air.cf32")
    assert not play("usrp_analyzer", "watch", ADDRESS)[-1]["floor_limited"]
    assert not list(tmp_path.glob("*.sigmf-*"))


def test_a_usrp_measures_itself(play):
    optimal, plain = play("usrp_loopback", "loop_back", ADDRESS)
    assert optimal["leakage_db"] > 58
    assert not plain["floor_limited"]


def test_usrp_precoders(play, tmp_path):
    found = leakages(tmp_path, play("usrp_precoders", "transmit", ADDRESS))
    assert found["None"] < 30
    assert min(found["NC"], found["NCSP"]) > 54


def test_usrp_bursts_end_with_their_tails(play, tmp_path):
    stretches = play("usrp_bursts", "transmit", ADDRESS)
    found = leakages(tmp_path, stretches, 128, 32)
    assert found["Plain"] < 30
    assert found["Optimal"] > 55
    ends = np.array([value for name, value in settings(tmp_path) if name == "end"])
    for label, tail in (("Plain", 0), ("NC", 0), ("NCSP", 32), ("Optimal", 16)):
        start, stop = stretches[label]
        assert set(np.diff(ends[(start < ends) & (ends < stop)])) == {12 * 160 + tail}
