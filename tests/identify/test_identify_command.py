"""What `smoothofdm identify` prints can be pasted."""

import argparse
import json

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.cli import identify, options


def main(argv):
    parser = argparse.ArgumentParser()
    identify.configure(parser)
    return identify.run(parser.parse_args(argv[1:]))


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
def test_the_flags_and_the_python_give_the_numerology(num, preset, tmp_path, capsys):
    assert main(["identify", recording(tmp_path, num), "--sample-rate", "7.68M"]) == 0
    text = capsys.readouterr().out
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


def test_json(tmp_path, capsys):
    main(["identify", recording(tmp_path, so.Numerology.preset("wifi-n-40")), "--json"])
    found = json.loads(capsys.readouterr().out)
    assert (found["fft_len"], found["cp_len"], found["preset"]) == (128, 32, "wifi-n-40")
    assert len(found["carriers"]) == 114
