"""Flags as people type them; and seeded damage to all that we parse, which gives no traceback."""

import json
import os
import random
import re
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.cli import options
from gnuradio.smoothofdm.recordings import create_recording, format_of, open_recording
from scipy.io import savemat
from support import WIFI, plain, qam

ROUNDS = int(os.environ.get("SMOOTHOFDM_FUZZ_ROUNDS", 150))
SAMPLES = plain(qam(WIFI, 20), WIFI) / 64
PIECES = [
    *"()[]{},.;:*-+\"'#\\\n\0\t =_eE0129\u2212\u0663\xe9",
    *("..", "1e999", "nan", "inf", "9" * 30, "-1", "null", "true", "None", "[" * 40, "MHz", "dB"),
]
ODD_VALUES = [
    None,
    True,
    -1,
    0,
    1.5,
    1e300,
    10**400,
    "",
    "x",
    "../x",
    "\0",
    "\ud800",
    [],
    [1],
    [[]],
    {},
]


def damaged(rng, content):
    """A few insertions, cuts, repeats and changed bytes."""
    content = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(min(len(content), rng.choice([128, 9999])) + 1)
        end = start + rng.choice([0, 1, 1, 2, 4, 9])
        content[start:end] = rng.choice(
            [
                rng.choice(PIECES).encode(),
                b"",
                3 * content[start:end],
                rng.randbytes(end - start),
                rng.choice([b"\0", b"\xff"]) * (end - start),
            ]
        )
    return bytes(content)


def survives(action, seeds):
    """Runs it on damaged copies. It must both take some and refuse some, in one line."""
    rng, refused = random.Random(0), 0
    for _ in range(ROUNDS):
        try:
            action(damaged(rng, rng.choice(seeds)))
        except (ValueError, OSError) as error:
            refused += 1
            assert 0 < len(str(error)) < 1000
    assert 0 < refused < ROUNDS


def copy(name):
    source = open_recording(Path(name), format_of(Path(name)))
    source.excerpt(512)
    with create_recording(Path("out.sigmf-meta"), "sigmf", source) as writer:
        for chunk in source.chunks(4096):
            writer.write(chunk)


@pytest.fixture(autouse=True)
def quick_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "fsync", lambda _: None)


@pytest.mark.parametrize(
    "text", ["15.36M", "15.36MHz", "15.36 MS/s", "15360k", "15.36e6", ".01536g", "15_360_000"]
)
def test_a_rate(text):
    assert options.hertz(text) == 15.36e6


def test_a_long_pattern():
    assert options.prefixes("136, 55*72") == [136] + [72] * 55


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--fft-len 64 --cp-len 16 --carriers 52", r"a count\? .*-26\.\.-1,1\.\.26.* 52\.\.52"),
        ("--preset wifi --sample-rate 20Q", "like 15.36M"),
        ("--preset wifi --oversample 100000", "1 to 256"),
        ("--preset wifi --cp-len 999999999*16", "limit of 1024"),
        ("--preset wifi --carriers 0..999999999", "more carriers"),
        ("--preset wifi --guard 1/4", "only the DVB"),
        ("--preset dvbt-2k --guard 1/4 --cp-len 512", "in place of"),
    ],
)
def test_a_flag_that_is_wrong_gets_one_line(flags, cause, command):
    SAMPLES.tofile("in.cf32")
    for line in f"design {flags} --leakage 50", f"measure in.cf32 {flags}":
        (message,) = command(line, status=2).err.splitlines()
        assert re.search(cause, message)


def test_damaged_flags(command):
    rng = random.Random(0)
    SAMPLES.tofile("in.cf32")
    flags = {
        "preset": "wifi", "cp-len": "16,3*16", "carriers": "-26..-1,1..26", "sample-rate": "20MHz",
        "channel-width": "20e6", "offset": "0.0", "oversample": "1", "evm-window": "8",
        "center": "1k", "edge": "29.5", "spacing": "312.5k", "mask": "wifi", "format": "cf32",
    }  # fmt: skip
    for _ in range(ROUNDS):
        name = rng.choice(list(flags))
        text = os.fsdecode(damaged(rng, flags[name].encode()).replace(b"\0", b""))
        chosen = {"preset": "wifi"} | dict(rng.sample(list(flags.items()), 3)) | {name: text}
        line = ["measure", "in.cf32", *(f"--{flag}={value}" for flag, value in chosen.items())]
        assert len(command(line, status=(0, 1, 2)).err.splitlines()) <= 1


def test_damaged_masks():
    spectrum = so.analysis.exact_spectrum(WIFI.oversampled(4), so.Plain(), 2)

    def action(content):
        Path("mask.csv").write_bytes(content)
        assert np.isfinite(spectrum.margin("mask.csv"))

    seeds = [
        "MHz,dB\n9,0\n11,-20\n20,-28\n",
        '# title\ncarriers;dB\n"-40";-50,5\n30;0\n30;-20\n99;-30',
    ]
    survives(action, [seed.encode(code) for seed in seeds for code in ("utf-8", "utf-16")])


def test_damaged_expressions():
    seeds = [b"smoothofdm.Optimal(8, stopband=[(-32, -29), (29, 32)])", b"LowInterference(order=2)"]
    survives(lambda content: so.requested_scheme(os.fsdecode(content)), seeds)


@pytest.mark.parametrize("name", ["a.npy", "a.wav", "a.rf64", "a.sigmf", "a.sigmf-meta"])
def test_damaged_headers(name):
    SAMPLES.tofile("in.cf32")
    source = open_recording(Path("in.cf32"), "cf32")
    with create_recording(Path(name), format_of(Path(name)), source, 20e6) as writer:
        writer.write(SAMPLES)
    seeds = [Path(name).read_bytes()]
    if name == "a.wav":
        soundfile.write(name, np.zeros((99, 2)), 8000, "PCM_24", format="WAVEX")
        seeds.append(Path(name).read_bytes())
    survives(lambda content: (Path(name).write_bytes(content), copy(name)), seeds)


@pytest.mark.parametrize("name", ["a.mat", "a.txt"])
def test_damaged_waveforms_of_vendors(name):
    few, seeds = SAMPLES[:40], []
    if name == "a.mat":
        for style in ({}, {"do_compression": True}, {"format": "4"}):
            nested = (
                {} if "format" in style else {"s": {"Fs": 20e6, "c": np.array([1, "x"], object)}}
            )
            savemat(name, {**nested, "waveform": few}, **style)
            seeds.append(Path(name).read_bytes())
    else:
        text = "I;Q\n" + "".join(f"{one.real:.3f};{one.imag:.3f}\n" for one in few)
        seeds = [text.encode(), text.replace(".", ",").encode("utf-16")]
    survives(lambda content: (Path(name).write_bytes(content), copy(name)), seeds)


def test_any_value_in_any_sigmf_field(command):
    SAMPLES.tofile("a.sigmf-data")
    names = "datatype sample_rate dataset sha512 num_channels trailing_bytes header_bytes"
    for key in ["global", "captures", *(f"core:{name}" for name in names.split())]:
        for value in ODD_VALUES:
            about, capture = {"core:datatype": "cf32_le", key: value}, {key: value}
            metadata = {"global": about, "captures": [capture], key: value}
            Path("a.sigmf-meta").write_text(json.dumps(metadata))
            assert len(command("measure a --preset wifi", status=(0, 2)).err.splitlines()) <= 1
