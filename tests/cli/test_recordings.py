"""The smooth and measure commands."""

import os
import resource
import signal
import subprocess
import sys

import numpy as np
import pytest
import reference
import sigmf
from gnuradio import blocks, gr
from gnuradio import smoothofdm as so
from support import LTE, WIFI, assert_agrees, plain, qam, smoothofdm, source

SYMBOLS = qam(LTE, 700)
SAMPLES = plain(SYMBOLS, LTE) / 64
SMOOTHED = reference.transmit(SYMBOLS, LTE, so.LowInterference()) / 64
OPTIONS = "--preset lte-1.4 --scheme low-interference"


@pytest.fixture(autouse=True)
def small_chunks(command, monkeypatch):
    monkeypatch.setattr(so.cli.files, "CHUNK_SAMPLES", 20_000)


def file_sink(samples, name, *converters):
    size = converters[-1].output_signature().sizeof_stream_item(0) if converters else 8
    top, sink = gr.top_block(), blocks.file_sink(size, name)
    top.connect(source(samples), *converters, sink)
    top.run()
    sink.close()


def integers(name, dtype):
    return np.fromfile(name, dtype).reshape(-1, 2) @ [1, 1j]


@pytest.mark.parametrize("cut", [0, 1, 137, 138, 500, 959])
def test_it_finds_the_symbols_and_passes_the_partial_ones(cut, command):
    file_sink(SAMPLES[cut:-50], "in.cfile")
    command(f"smooth in.cfile out.fc32 {OPTIONS}")
    result = np.r_[SAMPLES[:cut], np.fromfile("out.fc32", np.complex64), SAMPLES[-50:]]
    first = next(max(LTE.span(i), cut) for i in range(9) if LTE.span(i) >= cut - 1)
    assert np.array_equal(result[:first], SAMPLES[:first])
    assert_agrees(result[first + 9 : -137], SMOOTHED[first + 9 : -137])
    assert np.array_equal(result[-137:], SAMPLES[-137:])


def test_silence_of_any_length_before_the_signal(command):
    np.save("in.npy", np.r_[np.zeros(32_700), SAMPLES, np.zeros(5000)].astype(">c16"))
    command(f"smooth in.npy out.npy {OPTIONS}")
    assert_agrees(np.load("out.npy")[32_700:-5000], SMOOTHED)


def test_a_loop_is_smooth_where_it_wraps(command):
    SAMPLES.tofile("in.cf32")
    command(f"smooth in.cf32 out.cf32 {OPTIONS} --loop")
    twice = reference.transmit(np.r_[SYMBOLS, SYMBOLS], LTE, so.LowInterference()) / 64
    assert_agrees(np.fromfile("out.cf32", np.complex64), twice[len(SAMPLES) :])


@pytest.mark.parametrize(("suffix", "dtype"), [("sc16", "i2"), ("cs16", "i2"), ("cs8", "i1")])
def test_integer_formats(suffix, dtype, command):
    scale = np.iinfo(dtype).max
    convert = (
        blocks.complex_to_interleaved_char if dtype == "i1" else blocks.complex_to_interleaved_short
    )
    file_sink(SAMPLES, f"in.{suffix}", convert(False, scale))
    assert not command(f"smooth in.{suffix} out.{suffix} {OPTIONS}").err
    before, after = integers(f"in.{suffix}", dtype), integers(f"out.{suffix}", dtype)
    assert np.array_equal(LTE.bodies(after), LTE.bodies(before))
    assert np.std(after - SMOOTHED * scale) < 0.5


def test_integer_output_saturates_and_says_so(command):
    SAMPLES.tofile("in.cf32")
    output = command(f"smooth in.cf32 out.bin --format cs8 --gain 20 {OPTIONS}")
    wanted = np.c_[SMOOTHED.real, SMOOTHED.imag] * 1280
    assert abs(np.fromfile("out.bin", "i1") - wanted.clip(-128, 127).ravel()).max() < 0.51
    count = int(output.err.split("warning: ")[1].split()[0])
    assert count == pytest.approx((abs(wanted + 0.5) > 128).any(axis=1).sum(), abs=3)


def test_a_clipped_recording_is_taken_and_other_carriers_are_not(command):
    (SAMPLES.view(np.float32) * 1500).clip(-127, 127).astype("i1").tofile("in.cs8")
    assert "saturated" in command(f"smooth in.cs8 out.cs8 {OPTIONS}").err
    output = command(f"smooth in.cs8 out.cs8 {OPTIONS} --carriers -36..34", status=2)
    assert "outside the declared set (35, 36)" in output.err


def write_sigmf(datatype="cf32_le"):
    parts = SAMPLES.view(np.float32)
    {"cf32_le": parts, "ci16_be": (parts * 32768).astype(">i2")}[datatype].tofile("in.sigmf-data")
    about = {"core:datatype": datatype, "core:sample_rate": 1.92e6, "core:author": "Zoë"}
    recording = sigmf.SigMFFile(data_file="in.sigmf-data", global_info=about)
    recording.add_capture(0, {"core:frequency": 1.8e9})
    recording.add_annotation(960, 1920, {"core:label": "two slots"})
    recording.tofile("in.sigmf-meta")
    return recording


@pytest.mark.parametrize(
    ("datatype", "source_name", "target"),
    [
        ("cf32_le", "in.sigmf-meta", "out.sigmf-data"),
        ("ci16_be", "in", "out.sigmf-meta"),
        ("cf32_le", "packed.sigmf", "out.sigmf"),
    ],
)
def test_sigmf_keeps_its_metadata(datatype, source_name, target, command):
    original = write_sigmf(datatype)
    original.archive("packed.sigmf")
    command(f"smooth {source_name} {target} {OPTIONS}")
    result = sigmf.fromfile(target)  # which verifies the checksum
    result.validate()
    assert abs(result.read_samples() - SMOOTHED).max() < 3e-4
    assert result.get_annotations() == original.get_annotations()
    assert result.get_captures() == original.get_captures()
    checksum = {"core:sha512": None}
    assert result.get_global_info() | checksum == original.get_global_info() | checksum


def test_raw_samples_become_valid_sigmf(command):
    SAMPLES.tofile("in.cf32")
    command(f"smooth in.cf32 out.sigmf-meta {OPTIONS}")
    result = sigmf.fromfile("out.sigmf-meta")
    result.validate()
    assert result.get_global_field("core:sample_rate") == 1.92e6
    assert_agrees(result.read_samples(), SMOOTHED)


def cut(name, count):
    os.truncate(name, os.path.getsize(name) - count)


BAD_INPUTS = {
    "in.cf32 is empty": lambda: SAMPLES[:0].tofile("in.cf32"),
    "in.cf32 cut off": lambda: (SAMPLES.tofile("in.cf32"), cut("in.cf32", 3)),
    "in.npy cut off": lambda: (np.save("in.npy", SAMPLES), cut("in.npy", 800)),
    "in.npy complex": lambda: np.save("in.npy", SAMPLES.real),
    "in.npy NumPy file": lambda: SAMPLES.tofile("in.npy"),
    "in.sigmf-meta checksum": lambda: (write_sigmf(), cut("in.sigmf-data", 800)),
    "in.sigmf-data not SigMF": lambda: (write_sigmf(), cut("in.sigmf-meta", 30)),
    "in.sigmf cut off": lambda: (write_sigmf().archive("in.sigmf"), cut("in.sigmf", 50_000)),
    "in.wav --format": lambda: SAMPLES.tofile("in.wav"),
    "in.iq --format": lambda: SAMPLES.tofile("in.iq"),
    "in.cf32 No such file": lambda: None,
    "in.cf32 silent": lambda: (0 * SAMPLES).tofile("in.cf32"),
    "in.cf32 not this numerology": lambda: plain(qam(WIFI, 999), WIFI).tofile("in.cf32"),
    "in.cs8 not this numerology": lambda: SAMPLES.tofile("in.cs8"),
}


@pytest.mark.parametrize("case", BAD_INPUTS)
def test_bad_input_gives_one_line_and_no_output(case, command, tmp_path):
    name, cause = case.split(" ", 1)
    BAD_INPUTS[case]()
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for arguments in (f"smooth {name} out.sigmf-meta", f"measure {name}"):
        (line,) = command(f"{arguments} --preset lte-1.4", status=2).err.splitlines()
        assert name in line
        assert cause in line
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_failure_half_way_leaves_the_old_output(command, tmp_path):
    np.r_[SAMPLES, plain(qam(WIFI, 999), WIFI)].tofile("in.cf32")
    (tmp_path / "out.cf32").write_text("old")
    assert "not this numerology" in command(f"smooth in.cf32 out.cf32 {OPTIONS}", status=2).err
    assert (tmp_path / "out.cf32").read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("target", ["in.sigmf-meta", "./in.sigmf-data", "link.cf32"])
def test_the_input_is_never_overwritten(target, command):
    write_sigmf()
    os.symlink("in.sigmf-data", "link.cf32")
    assert "overwrite" in command(f"smooth in.sigmf-meta {target} {OPTIONS}", status=2).err
    assert np.array_equal(sigmf.fromfile("in.sigmf-meta").read_samples(), SAMPLES)


def test_nothing_is_left_when_the_terminal_closes():
    line = f"smoothofdm smooth - out.cf32 --format cf32 {OPTIONS}"
    hang_up = {"preexec_fn": lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)}
    with subprocess.Popen(line.split(), stdin=subprocess.PIPE, **hang_up) as process:
        while not os.listdir():
            process.stdin.write(SAMPLES.tobytes())
        process.send_signal(signal.SIGHUP)
        assert process.wait(60) == 130
    assert not os.listdir()


def test_a_full_disk(tmp_path):
    SAMPLES.tofile("in.cf32")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    arguments = "smooth", "in.cf32", "out.cf32", *OPTIONS.split()
    (line,) = smoothofdm(*arguments, status=2, preexec_fn=small_disk).stderr.splitlines()
    assert "out.cf32" in line
    assert os.listdir() == ["in.cf32"]


@pytest.mark.parametrize(
    "arguments", [f"smooth in.cf32 out.cs8 {OPTIONS}", "measure in.cf32 --preset lte-1.4"]
)
def test_memory_does_not_grow_with_the_file(arguments):
    # A child's peak starts from its parent's, so a small parent runs the command.
    parent = """if True:
        import os, resource, sys
        assert not os.system(sys.argv[1])
        print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
    """

    def peak(copies):
        np.tile(SAMPLES, copies).tofile("in.cf32")
        return int(
            subprocess.check_output(
                [sys.executable, "-c", parent, f"smoothofdm {arguments}"]
            ).split()[-1]
        )

    assert peak(300) < 1.05 * peak(30)
    os.remove("in.cf32")
