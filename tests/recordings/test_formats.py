"""Each format against another program's idea of it, and what is never written."""

import gzip
import hashlib
import io
import json
import os
import subprocess
import sys
import tarfile
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import sigmf
import soundfile
from gnuradio.smoothofdm.recordings import create_recording, format_of, open_recording, retimed
from scipy.io import wavfile

PAIRS = np.random.default_rng(0).uniform(-0.9, 0.9, (5000, 2))
SAMPLES = (PAIRS @ [1, 1j]).astype("c8")
RATE = 15_360_000


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def integers(scale, dtype, zero=0):
    return np.rint(PAIRS * scale + zero).astype(dtype)


def opened(name, file_format=None):
    return open_recording(Path(name), file_format or format_of(Path(name)))


def read(name):
    return np.concatenate(list(opened(name).chunks(999)))


def write(name, samples=SAMPLES, source=None, file_format=None, **options):
    samples.tofile("source.cf32")
    source, path = source or opened("source.cf32"), Path(name)
    with create_recording(path, file_format or format_of(path), source, RATE, **options) as writer:
        for chunk in source.chunks(4999):
            writer.write(chunk)


def pipe(monkeypatch, content):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    return opened("-", "cf32")


def save_npy(array):
    return lambda name: np.lib.format.write_array(Path(name).open("wb", buffering=0), array)


def sigmf_pair(name="a", content=None, captures=(), **fields):
    Path(f"{name}.sigmf-data").write_bytes(content or SAMPLES.tobytes())
    about = {"core:datatype": "cf32_le"} | {f"core:{key}": value for key, value in fields.items()}
    Path(f"{name}.sigmf-meta").write_text(json.dumps({"global": about, "captures": captures}))


FILES = {  # how another program makes it, and the bits that it keeps
    "a.CU8": (integers(128, "u1", 127.5).tofile, 8),
    "A.C16": (integers(2**15, "<i2").tofile, 16),
    "a.sc16q11": (integers(2048, "<i2").tofile, 12),
    "a.fc64": (PAIRS.tofile, 24),
    "pairs.NPY": (save_npy(PAIRS), 24),
    "columns.npy": (save_npy(np.asfortranarray(PAIRS.astype(">f4"))), 24),
    "rows.npy": (save_npy(integers(2**15, "i2").T.copy()), 16),
    "8.wav": (lambda name: wavfile.write(name, RATE, integers(128, "u1", 128)), 8),
    "16.WAV": (lambda name: wavfile.write(name, RATE, integers(2**15, "i2")), 16),
    "32.wav": (lambda name: wavfile.write(name, RATE, integers(2**31, "i4")), 24),
    "float.wav": (lambda name: wavfile.write(name, RATE, PAIRS.astype("f4")), 24),
    "double.wav": (lambda name: wavfile.write(name, RATE, PAIRS), 24),
    "24.wav": (lambda name: soundfile.write(name, PAIRS, RATE, "PCM_24", format="WAVEX"), 22),
    "big.wav": (lambda name: soundfile.write(name, PAIRS, RATE, "FLOAT", "BIG"), 24),
    "rf64.wav": (lambda name: soundfile.write(name, PAIRS, RATE, "FLOAT", format="RF64"), 24),
}


@pytest.mark.parametrize("name", FILES)
def test_the_same_samples_in_each_format(name):
    make, bits = FILES[name]
    make(name)
    assert abs((read(name) - SAMPLES).view("f4")).max() <= 1.01 * 2.0**-bits
    assert np.array_equal(opened(name).read(1234, 10), read(name)[1234:1244])
    assert opened(name).sample_rate == (RATE if name.lower().endswith("wav") else None)
    write(f"copy-{name}", source=opened(name))
    assert np.array_equal(read(f"copy-{name}"), read(name))


def test_a_written_wav_opens_in_scipy():
    integers(2**15, "i2").tofile("a.sc16")
    write("a.wav", source=opened("a.sc16"))
    rate, pairs = wavfile.read("a.wav")
    assert rate == RATE
    assert np.array_equal(pairs, integers(2**15, "i2"))


@pytest.mark.parametrize("kind", ["WAV", "RF64"])
def test_a_wav_that_is_cut_off_or_mono(kind):
    soundfile.write("a.wav", PAIRS, RATE, format=kind)
    os.truncate("a.wav", 10_000)
    with pytest.raises(ValueError, match="cut off"):
        opened("a.wav")
    soundfile.write("a.wav", PAIRS[:, 0], RATE, format=kind)
    with pytest.raises(ValueError, match="1 channel"):
        opened("a.wav")


@pytest.mark.parametrize("kind", ["WAV", "RF64"])
@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "FLOAT"])
@pytest.mark.parametrize("written", [0, 1200])
def test_a_wav_whose_recorder_never_wrote_the_sizes(kind, subtype, written):
    for name, count in (("early.wav", written), ("a.wav", None)):
        soundfile.write(name, PAIRS[:count], RATE, subtype, format=kind)
    whole, content = read("a.wav"), Path("a.wav").read_bytes()
    start = content.index(b"data") + 8
    Path("a.wav").write_bytes(Path("early.wav").read_bytes()[:start] + content[start:] + b"\1")
    assert np.array_equal(read("a.wav"), whole)
    assert "read to its end" in opened("a.wav").notes[0]
    Path("a.wav").write_bytes(content + b"LIST\0\1\0\0" + bytes(256))
    assert np.array_equal(read("a.wav"), whole)
    assert not opened("a.wav").notes


def test_a_blue_file_is_refused_by_name(monkeypatch):
    content = b"BLUEEEEIEEEI".ljust(512, b"\0") + SAMPLES.tobytes()
    Path("a.tmp").write_bytes(content)
    for file_format in (None, "cf32", "wav"):
        with pytest.raises(ValueError, match="BLUE"):
            opened("a.tmp", file_format)
    with pytest.raises(ValueError, match="BLUE"):
        pipe(monkeypatch, content).excerpt(100)


def test_a_bladerfs_samples_keep_their_level_in_sigmf():
    integers(2048, "<i2").tofile("a.sc16q11")
    write("a.sigmf-meta", source=opened("a.sc16q11"))
    assert np.array_equal(sigmf.fromfile("a.sigmf-meta").read_samples(), read("a.sc16q11"))


def test_an_archive_from_a_pipe_is_posix_tar(monkeypatch):
    write("a.sigmf", source=pipe(monkeypatch, SAMPLES.tobytes()))
    content = Path("a.sigmf").read_bytes()
    assert content.count(b"ustar") == content.count(b"ustar\x0000")
    listed = subprocess.check_output(["tar", "-xOf", "a.sigmf", "a/a.sigmf-data"])
    assert listed == SAMPLES.tobytes()


def test_new_samples_do_not_take_the_old_ones_doi():
    sigmf_pair(data_doi="10.1000/182", author="Zoë")
    write("b.sigmf-meta", source=opened("a"))
    assert set(opened("b").metadata["global"]) == {"core:datatype", "core:author", "core:sha512"}


def test_metadata_follows_a_change_of_rate_and_a_shift():
    sigmf_pair(captures=[{"core:sample_start": 100, "core:frequency": 2e9}], sample_rate=4e6)
    source = opened("a")
    source.metadata["annotations"] = [{"core:sample_start": 400, "core:sample_count": 800}]
    result = retimed(source, 1.25, 5e6, 6250, 1e6).metadata
    assert result["captures"] == [{"core:sample_start": 125, "core:frequency": 1.999e9}]
    assert result["annotations"] == [{"core:sample_start": 500, "core:sample_count": 1000}]
    assert result["global"]["core:sample_rate"] == 5e6
    assert "1000000 Hz lower" in result["global"]["core:description"]


def test_a_portapacks_rate():
    write("BBD_0001.C16")
    Path("BBD_0001.TXT").write_bytes(b"center_frequency=433920000\r\nsample_rate=500000\r\n")
    assert opened("BBD_0001.C16").sample_rate == 500e3


@pytest.mark.parametrize(
    ("name", "bits", "dtype", "shift"),
    [
        ("a.cs8", 8, "i1", 1),
        ("a.sc16", 16, "i2", 1),
        ("a.sc16", 12, "i2", 16),
        ("a.sc16q11", 12, "i2", 1),
    ],
)
def test_a_converters_steps_are_stored_as_they_are(name, bits, dtype, shift):
    top = 2 ** (bits - 1) - 1
    steps = np.arange(-top, top + 1).repeat(2)
    write(name, (steps / top).astype("f4").view("c8"), converter_bits=bits)
    assert np.array_equal(np.fromfile(name, dtype), steps * shift)


@pytest.mark.parametrize("level", [1e-9, 1 / 500, 1 / 100])
def test_output_that_rounds_to_nothing_is_refused_with_a_gain_that_serves(level):
    quiet = np.pad(SAMPLES * np.float32(level), 9000)
    with pytest.raises(ValueError, match="round to nothing") as refusal:
        write("a.cs8", quiet, gain_db=-3)
    assert not Path("a.cs8").exists()
    write("a.cs8", quiet, gain_db=float(str(refusal.value).split("--gain ")[1]))
    assert 88 < np.fromfile("a.cs8", "i1").max() < 105


def test_nothing_that_rounds_to_nothing_enters_a_pipe(capfdbinary):
    with pytest.raises(ValueError, match="--gain"):
        write("-", SAMPLES / 500, file_format="cs8")
    assert not capfdbinary.readouterr().out


@pytest.mark.parametrize("name", ["a.npy", "a.wav", "a.sigmf", "a.sigmf-meta", "a.cf32"])
def test_a_pipe_can_be_looked_into_and_then_stored(name, monkeypatch):
    samples = np.pad(SAMPLES, (12_345, 7))
    source = pipe(monkeypatch, samples.tobytes())
    assert np.array_equal(source.excerpt(100), SAMPLES[:100])
    assert np.array_equal(source.excerpt(3000), SAMPLES[:3000])
    write(name, source=source)
    assert np.array_equal(read(name), samples)
    if "sigmf" in name:
        assert np.array_equal(sigmf.fromfile(name).read_samples(), samples)


@pytest.mark.parametrize(("content", "cause"), [(b"", "empty"), (bytes(803), "cut off")])
def test_a_pipe_that_ends_early(content, cause, monkeypatch):
    with pytest.raises(ValueError, match=cause):
        list(pipe(monkeypatch, content).chunks(50))


def test_the_excerpt_finds_a_short_signal_in_a_long_file():
    np.pad(SAMPLES[:100], (77_700, 99_000)).tofile("a.cf32")
    assert np.count_nonzero(opened("a.cf32").excerpt(1000)) == 100


@pytest.mark.parametrize(
    ("name", "content", "file_format"),
    [
        ("notes.txt", "Zoë's notes\n".encode(), "cf32"),
        ("plot.cf32", b"\x89PNG\r\n", None),
        ("a.npy", SAMPLES.tobytes(), None),
        ("a.wav", SAMPLES.tobytes(), None),
        ("a.sigmf", SAMPLES.tobytes(), None),
        ("a.sigmf-meta", SAMPLES.tobytes(), None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_only_a_file_of_the_same_kind_is_replaced(name, content, file_format):
    Path(name).write_bytes(content)
    with pytest.raises(ValueError, match="another kind"):
        write(name, file_format=file_format)
    assert Path(name).read_bytes() == content
    os.remove(name)
    for _ in range(2):
        write(name, file_format=file_format)


def test_a_redirected_input_is_not_overwritten(monkeypatch):
    SAMPLES.tofile("a.cf32")
    with open("a.cf32") as file:
        monkeypatch.setattr(sys, "stdin", file)
        with pytest.raises(ValueError, match="overwrite the input"):
            write("a.cf32", source=opened("-", "cf32"))


@pytest.mark.parametrize("damaged", [None, 3, 100, -2])
def test_the_checksum_covers_header_and_trailing_bytes(damaged):
    content = bytearray(b"head" * 5 + SAMPLES.tobytes() + b"end")
    checksum = hashlib.sha512(content).hexdigest()
    if damaged:
        content[damaged] ^= 1
    sigmf_pair("a", content, [{"core:header_bytes": 20}], sha512=checksum, trailing_bytes=3)
    if damaged:
        with pytest.raises(ValueError, match="checksum"):
            read("a.sigmf-meta")
    else:
        assert np.array_equal(read("a.sigmf-meta"), SAMPLES)


def test_a_checksum_of_the_samples_alone_serves_too():
    checksum = hashlib.sha512(SAMPLES.tobytes()).hexdigest().upper()
    sigmf_pair("a", b"head" + SAMPLES.tobytes(), [{"core:header_bytes": 4}], sha512=checksum)
    assert np.array_equal(read("a"), SAMPLES)


def test_sigmf_names_in_any_case():
    sigmf_pair(sample_rate=RATE)
    os.rename("a.sigmf-meta", "a.SIGMF-META"), os.rename("a.sigmf-data", "a.Sigmf-Data")
    assert {opened(name).sample_rate for name in ("a", "a.SIGMF-META", "a.Sigmf-Data")} == {RATE}


@pytest.mark.parametrize("name", ["a.sigmf.gz", "a.SIGMF.XZ", "a.sigmf.zip", "a.sigmf"])
def test_a_compressed_archive_is_refused_by_name(name):
    write("whole.sigmf")
    Path(name).write_bytes(gzip.compress(Path("whole.sigmf").read_bytes()))
    with pytest.raises(ValueError, match="compressed SigMF"):
        opened(name)


def test_long_and_bracketed_metadata_is_real_use():
    sigmf_pair(description='\\"[{' * 500, labels=[{"a": [[1]]}] * 50_000)
    assert len(opened("a").metadata["global"]["core:labels"]) == 50_000


def huge_member(kind):
    member = tarfile.TarInfo("a.sigmf-meta")
    member.size, member.type = 2**32, kind
    Path("a.sigmf").write_bytes(member.tobuf())
    os.truncate("a.sigmf", 2**32 + 4096)


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("a", lambda: Path("a.sigmf-meta").write_text("[" * 100_000), "limit of 100 levels"),
        ("a", lambda: os.truncate("a.sigmf-meta", 2**32), "limit of 64 MiB"),
        ("a.sigmf", lambda: huge_member(tarfile.XHDTYPE), "not a SigMF archive"),
        (
            "a.sigmf",
            lambda: Path("a.sigmf").write_bytes(tarfile.TarInfo("a").tobuf() * 9999),
            "1000 files",
        ),
        (
            "a.npy",
            lambda: Path("a.npy").write_bytes(b"\x93NUMPY\2\0\xff\xff\xff\xff"),
            "not a NumPy",
        ),
    ],
)
def test_a_limit_is_met_before_memory_grows(name, make, cause):
    sigmf_pair(), make()
    tracemalloc.start()
    with pytest.raises(ValueError, match=cause):
        opened(name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 << 20
