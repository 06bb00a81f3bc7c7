"""What `smoothofdm identify` prints can be pasted."""

import argparse
import json

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.cli import options


def recording(folder, num):
    data = so.analysis.random_qam((130, len(num.carriers)))
    samples = (
        num.waves(row[None], np.arange(-cp, num.fft_len))[0]
        for row, cp in zip(data, np.resize(num.prefixes, 130), strict=True)
    )
    samples = np.concatenate(list(samples))[321:]
    np.round(samples / samples.std() * 30).view(float).astype(np.int8).tofile(folder / "in.cs8")
    return str(folder / "in.cs8")


@pytest.mark.parametrize(
    ("num", "preset"),
    [
        (so.Numerology.preset("lte-5-ul"), "--preset lte-5-ul"),
        (so.Numerology(1024, [136] + 55 * [72], [range(-90, -9), [3], range(9, 200)]), "none fits"),
    ],
    ids=str,
)
def test_the_flags_and_the_python_give_the_numerology(num, preset, tmp_path, command):
    text = command(["identify", recording(tmp_path, num), "--sample-rate", "7.68M"]).out
    assert preset in text
    flags, *python = [line.strip() for line in text.splitlines() if line.startswith("  ")]
    parser = argparse.ArgumentParser()
    options.add_numerology(parser)
    for found in (
        options.numerology(parser.parse_args(flags.split())),
        *(eval(line) for line in python),
    ):
        assert (found.cp_len, found.carriers, found.offset) == (
            num.cp_len,
            num.carriers,
            num.offset,
        )
        assert (found.fft_len, found.sample_rate) == (num.fft_len, 7.68e6)


def test_json(tmp_path, command):
    path = recording(tmp_path, so.Numerology.preset("wifi-n-40"))
    found = json.loads(command(["identify", path, "--json"]).out)
    assert (found["fft_len"], found["cp_len"], found["preset"]) == (128, 32, "wifi-n-40")
    assert len(found["carriers"]) == 114


def test_a_tone_is_refused_in_one_line(command):
    np.exp(0.1j * np.arange(50_000)).astype(np.complex64).tofile("tone.cf32")
    (line,) = command("identify tone.cf32", status=2).err.splitlines()
    assert "tone.cf32: it is not OFDM: it is a tone" in line
