"""What `smoothofdm identify` prints can be pasted."""

import argparse
import json

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.cli import options
from receiver_model import capture
from scipy import signal
from support import plain, qam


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


def test_it_says_what_else_a_capture_holds(command):
    sent = next(one for seed in range(9) if (one := capture("lte-3", 20, seed, 140)).start)
    sent.samples.tofile("in.cf32")
    found = json.loads(command("identify in.cf32 --json").out)
    assert (found["preset"], found["sure"], found["doubt"]) == ("lte-3", True, None)
    assert found["center_hz"] == pytest.approx(15e3 * sent.frequency_error, abs=100)
    assert 0 <= found["start"] - sent.start < 9000
    notes = " ".join(found["notes"])
    assert all(words in notes for words in ("another signal", "Hz) ", "spike at DC", "SNR"))


def test_a_resampled_preset_has_no_whole_lengths(command):
    lte = so.Numerology.preset("lte-1.4")
    signal.resample_poly(plain(qam(lte, 140), lte), 25, 24).astype("c8").tofile("in.cf32")
    found = json.loads(command("identify in.cf32 --sample-rate 2M --json").out)
    assert (found["fft_len"], found["cp_len"][:2]) == (
        133.33,
        pytest.approx([10.42, 9.38], abs=0.02),
    )
    assert found["flags"] == "--preset lte-1.4 --sample-rate 2000000"
    assert "no whole number" in command("smooth in.cf32 out.cf32", status=2).err
    rows = [command(f"measure in.cf32 --json {flags}").out for flags in ("", found["flags"])]
    identified, named = (json.loads(row)["leakage_db"] for row in rows)
    assert identified == pytest.approx(named, abs=0.1)


def test_a_wrong_format_is_named(command):
    lte = so.Numerology.preset("lte-1.4")
    samples = plain(qam(lte, 70), lte) / 64
    samples.tofile("floats.cf32")
    found = json.loads(command("identify floats.cf32 --format sc16 --json").out)
    assert not found["sure"]
    assert "every bin" in found["doubt"] and "with --format cf32 it fits" in found["doubt"]
    (samples.view("f4") * 32767).astype("<i2").tofile("integers.cf32")
    for line in "identify integers.cf32", "measure integers.cf32 --preset lte-1.4":
        assert "--format sc16" in "".join(command(line, status=(0, 2)))


def test_a_preset_that_nearly_fits_is_named(command):
    uplink = so.Numerology.preset("lte-5-ul")
    plain(qam(uplink, 28) * (np.arange(300) < 60), uplink).tofile("grant.cf32")
    assert "may be --preset lte-5-ul" in command("identify grant.cf32 --sample-rate 7.68M").out
    plain(qam(uplink, 28), uplink).tofile("in.cf32")
    assert "at 7.68 MS/s it would fit" in command("identify in.cf32 --sample-rate 1M").out
