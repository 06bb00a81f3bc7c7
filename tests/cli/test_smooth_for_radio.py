"""The smooth command for a named radio, with a calibration, and on files that it cannot smooth."""

import io
import json
import sys

import numpy as np
import pytest
import reference
import reference_calibration
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.predistortion import Polynomial
from scipy import signal
from support import WIFI, plain, qam

LTE10 = so.Numerology.preset("lte-10")
SYMBOLS = qam(LTE10, 140)
SAMPLES = plain(SYMBOLS, LTE10) / 77
HACKRF = "--radio hackrf --output-rate 20M"


def integers(name, dtype):
    return np.fromfile(name, dtype).reshape(-1, 2) @ [1, 1j]


def test_a_plain_lte_recording_for_a_hackrf(command):
    SAMPLES.tofile("in.cf32")
    output = command(f"smooth in.cf32 out.cs8 {HACKRF}")
    assert "lte-10" in output.out and "to 20 MS/s" in output.out and not output.err
    result = integers("out.cs8", "i1")
    assert np.array_equal(result, np.round(127 * so.clean(SAMPLES, "hackrf", output_rate=20e6)))
    assert reference.leakage_db(result, 1024, 256) > 55
    back = signal.resample_poly(result, 96, 125, window=("kaiser", 10))
    assert reference.evm_db(back, SYMBOLS, LTE10, 18) < -30


def test_a_pipe_for_a_hackrf(command, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SAMPLES.tobytes())))
    command(f"smooth - out.cs8 --format cf32 {HACKRF}")
    result = integers("out.cs8", "i1")
    assert len(result) == 200_000 and reference.leakage_db(result, 1024, 256) > 55


def test_a_loop_is_clean_where_it_wraps(command):
    SAMPLES[:15360].tofile("in.cf32")
    command(f"smooth in.cf32 out.cs8 {HACKRF} --loop")
    result = integers("out.cs8", "i1")
    assert len(result) == 20_000 and reference.leakage_db(np.tile(result, 5), 1024, 256) > 55


@pytest.mark.parametrize(("suffix", "step"), [("sc16", 16), ("sc16q11", 1)])
def test_integers_are_those_that_the_driver_makes_of_the_floats(suffix, step, command):
    plain(qam(WIFI, 100), WIFI).tofile("in.cf32")
    for name in ("cf32", suffix):
        command(f"smooth in.cf32 out.{name} --preset wifi --radio pluto --qam 16")
    driven = np.rint(np.fromfile("out.cf32", "f4") * 32768) // 16
    assert np.array_equal(np.fromfile(f"out.{suffix}", "i2"), step * driven)


def test_sigmf_says_how_to_tune_and_a_nominal_rate_is_told(command, tmp_path):
    SAMPLES.tofile("in.sigmf-data")
    about = {"core:datatype": "cf32_le", "core:version": "1.0.0", "core:sample_rate": 1e6}
    captures = [{"core:sample_start": 0, "core:frequency": 2e9}]
    (tmp_path / "in.sigmf-meta").write_text(json.dumps({"global": about, "captures": captures}))
    line = "smooth in.sigmf-meta out.sigmf-meta"
    assert "give --preset lte-10" in command(f"{line} --radio hackrf").err
    assert "nominal" in command(f"{line} --preset lte-10").err

    output = command(f"{line} --preset lte-10 {HACKRF} --lo-offset 2M")
    assert "nominal" in output.err and "tune the radio 2 MHz lower" in output.out
    written = json.loads((tmp_path / "out.sigmf-meta").read_text())
    assert written["global"]["core:sample_rate"] == 20e6
    assert "2000000 Hz lower" in written["global"]["core:description"]
    assert written["captures"][0]["core:frequency"] == 1998e6
    result = np.fromfile("out.sigmf-data", "c8")
    centred = result * np.exp(-0.2j * np.pi * np.arange(len(result)))
    assert reference.leakage_db(centred, 1024, 256) > 55


def test_a_filtered_file_is_left_alone_and_still_conditioned(command):
    taps = signal.firwin(201, 0.62, window=("kaiser", 9))
    filtered = signal.fftconvolve(SAMPLES, taps, "same").astype(np.complex64)
    filtered.tofile("in.cf32")
    output = command("smooth in.cf32 out.cf32")
    assert "before the filter, or is not needed" in output.err and "not smoothed" in output.out
    assert np.fromfile("out.cf32", "c8").tobytes() == filtered.tobytes()
    assert "untouched" not in command("smooth in.cf32 out.cs8 --max-evm -30").err
    assert reference.leakage_db(integers("out.cs8", "i1"), 1024, 333.3) > 63


def test_a_noisy_file_is_called_noisy(command):
    noise = np.random.default_rng(0).normal(size=2 * 15360).view(complex) * 0.08
    (SAMPLES[:15360] + noise).astype(np.complex64).tofile("in.cf32")
    assert "too noisy" in command("smooth in.cf32 out.cf32 --preset lte-10").err


def test_a_bound_on_each_symbol(command):
    symbols = qam(WIFI, 4000)
    plain(symbols, WIFI).tofile("in.cf32")
    output = command("smooth in.cf32 out.cs8 --preset wifi --max-evm -30 --max-symbol-evm -25")
    assert "999 symbols in 1,000" in output.out
    got = np.fft.fft(integers("out.cs8", "i1").reshape(-1, 80)[:, 16:])[:, list(WIFI.carriers)]
    errors = abs(got * np.vdot(symbols, symbols) / np.vdot(symbols, got) - symbols) ** 2
    assert np.mean(errors.mean(axis=1) > 10**-2.5) <= 0.001


@pytest.mark.parametrize("flags", ["", "--radio usrp"])
def test_a_calibration_is_applied_and_never_overwritten(flags, command):
    mixer = Polynomial(0.5, (), 0.1, 0.05)
    so.Calibration(mixer, 0.6, (-0.294, 0.294), frequency=2.45e9).save("cal.cs8")
    SAMPLES.tofile("in.cf32")
    options = f"--preset lte-10 --calibration cal.cs8 {flags}"
    assert "calibration" in command(f"smooth in.cf32 out.cf32 {options}").err
    result = np.fromfile("out.cf32", "c8")
    wanted = reference_calibration.predistort(SAMPLES * result.std() / SAMPLES.std(), mixer)
    assert so.analysis.evm_db(LTE10.bodies(result), LTE10.bodies(wanted)) < -28
    refusal = command(f"smooth in.cf32 cal.cs8 {options} --out-format sc16", status=2)
    assert "overwrite the calibration" in refusal.err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--output-rate 20M", "goes with --radio"),
        ("--radio rtl", "one of hackrf"),
        ("--radio hackrf --output-rate 15.36M", "nearest rate is 15 MS/s"),
        ("--radio pluto", "too few for pluto's 12"),
        ("--radio hackrf --bits 8", "its own steps"),
        ("--radio hackrf --gain 3", "--gain does not go with --radio"),
        (f"{HACKRF} --qam 7", "qam is 7"),
        (f"{HACKRF} --lo-offset 8M", "out of the band"),
        ("--calibration absent.json", "absent.json"),
    ],
)
def test_what_will_not_do_is_one_line_and_no_file(flags, cause, command, tmp_path):
    SAMPLES[:15360].tofile("in.cf32")
    (line,) = command(f"smooth in.cf32 out.cs8 --preset lte-10 {flags}", status=2).err.splitlines()
    assert cause in line
    assert [path.name for path in tmp_path.iterdir()] == ["in.cf32"]
