"""Waveforms as vendors ship them: MATLAB files, written here by SciPy, and text."""

import struct
import tracemalloc
import zlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio.smoothofdm.cli.files import formats
from gnuradio.smoothofdm.recordings import mat, open_recording
from scipy.io import savemat

PAIRS = np.random.default_rng(0).uniform(-0.9, 0.9, (500, 2)).round(6)
SAMPLES = PAIRS @ [1, 1j]
INTEGERS = np.rint(PAIRS * 2**15).astype("i2")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def opened(name):
    return open_recording(Path(name), None)


def assert_holds_the_samples(name):
    recording = opened(name)
    samples = np.concatenate(list(recording.chunks(99)))
    assert abs(samples - SAMPLES).max() < 2**-15
    assert np.array_equal(recording.read(123, 10), samples[123:133])


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}], ids=str)
@pytest.mark.parametrize(
    "variables",
    [
        {"waveform": SAMPLES[:, None]},
        {"note": "LTE", "x": SAMPLES.astype("c8"), "t": np.arange(999.0)},
        {"iq": INTEGERS},
        {"iq": PAIRS.T},
        {"y": INTEGERS @ [1, 1j]},
        {"I": PAIRS[:, 0], "Q": PAIRS[:, 1]},
    ],
    ids=range(6),
)
def test_a_matlab_file(variables, options):
    savemat("a.mat", variables, **options)
    assert_holds_the_samples("a.mat")
    assert not opened("a.mat").notes


@pytest.mark.parametrize("rate", [{"Fs": 20_000_000}, {"sample_rate": 20e6}, {"XDelta": 50e-9}])
def test_a_structure_with_its_rate_and_a_second_waveform(rate):
    inner = {"type": "WLAN", "empty": [], **rate, "cell": np.array([1, "x"], object), "w": SAMPLES}
    savemat("a.mat", {"pilots": SAMPLES[:9], "waveStruct": inner}, do_compression=True)
    assert_holds_the_samples("a.mat")
    assert opened("a.mat").sample_rate == pytest.approx(20e6)
    assert "waveStruct.w" in opened("a.mat").notes[0]


def test_a_matlab_file_that_will_not_do():
    savemat("a.mat", {"antennas": SAMPLES.reshape(-1, 4)})
    with pytest.raises(ValueError, match=r"antennas \(125x4\)"):
        opened("a.mat")
    Path("a.mat").write_bytes(Path("a.mat").read_bytes()[:-99])
    with pytest.raises(ValueError, match="cut off"):
        opened("a.mat")
    Path("a.mat").write_bytes(b"MATLAB 7.3 MAT-file".ljust(600))
    with pytest.raises(ValueError, match="HDF5: save it again with -v7"):
        opened("a.mat")


@pytest.mark.parametrize(
    ("header", "line", "charset"),
    [
        ("", "{},{}\n", "utf-8"),
        ("I,Q\r\n", "{}, {},\r\n", "utf-8-sig"),
        ("TEXT\n", "{}\t{}\n", "utf-16"),
        ("% Zoë's\r500\r\r", "  {:e}   {:E}\r", "cp1252"),
        ("XDelta;1e-6\nY\n", "{};{}\n", "utf-16-be"),
        ("", '"{}","{}"\n\n', "utf-32"),
    ],
)
@pytest.mark.parametrize("numbers", [PAIRS, INTEGERS], ids=["floats", "integers"])
def test_text(header, line, charset, numbers):
    text = "".join(line.format(*pair) for pair in numbers.tolist())
    marks = "." if "}," in line else ".,"
    for mark in marks:
        Path("a.csv").write_bytes((header + text.replace(".", mark).rstrip()).encode(charset))
        assert_holds_the_samples("a.csv")


@pytest.mark.parametrize("header", ["Q,I", "# Imag, Real"])
def test_a_header_may_put_q_first(header):
    np.savetxt("a.csv", PAIRS[:, ::-1], delimiter=",", header=header, comments="")
    assert_holds_the_samples("a.csv")


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1,2\n3,x\n", "line 2 reads '3,x'"), ("0,1,2\n" * 2000, "two columns"), ("", "empty")],
    ids=["damaged", "three", "empty"],
)
def test_text_that_will_not_do(text, cause):
    Path("a.txt").write_text(text)
    with pytest.raises(ValueError, match=cause):
        opened("a.txt")


def test_bare_samples_may_still_have_any_name():
    SAMPLES.astype("c8").tofile("bare.txt")
    np.savetxt("table.dat", PAIRS)
    inputs = [Path("bare.txt"), Path("table.dat")]
    assert formats(inputs, [Path("out.csv")], "cf32") == ["cf32", "txt", "cf32"]


def test_a_limit_is_met_before_memory_grows(monkeypatch):
    monkeypatch.setattr(mat, "MAX_UNPACKED_BYTES", 20 << 20)
    packed = zlib.compress(bytes(30 << 20))
    header = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"
    Path("a.mat").write_bytes(header + struct.pack("<II", 15, len(packed)) + packed)
    Path("a.txt").write_bytes(b"1" * (30 << 20))
    tracemalloc.start()
    for name in ("a.mat", "a.txt"):
        with pytest.raises(ValueError, match="limit of"):
            opened(name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12 << 20
