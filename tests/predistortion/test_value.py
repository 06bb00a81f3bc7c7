"""A calibration's file, and the check of a use."""

import json
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.predistortion import (
    Branch,
    Calibration,
    Figure,
    Polynomial,
    Report,
    band_of,
    calibration_of,
)

LTE = so.Numerology.preset("lte-5", 3)
POLYNOMIAL = Polynomial(0.8, (Branch(0, 0, (0, 0.05 - 0.1j)), Branch(1, -1, (0.01j,))), 0.01, 2e-3j)
REPORT = Report(Figure(33), Figure(61.5, True), -0.5, Figure(35), Figure(70), notes=("a note",))
FULL = Calibration(POLYNOMIAL, 0.9, band_of(LTE), 9, 23.04e6, "usrp", 2.45e9, 60, 2e7, REPORT)
BARE = Calibration(POLYNOMIAL, 0.9, band_of(LTE))


@pytest.mark.parametrize("calibration", [FULL, BARE])
def test_a_file_gives_back_the_value(calibration, tmp_path):
    path = tmp_path / "a.json"
    calibration.save(path)
    assert {calibration_of(path), calibration_of(str(path))} == {calibration}
    assert calibration_of("") is calibration_of(None) is None


def test_it_tells_what_it_holds_for_and_what_was_measured():
    assert str(FULL) == (
        "the calibration holds for the radio 'usrp', 23.04 MS/s, 2450 MHz, a gain of 60 dB, a "
        "filter 20 MHz wide, a signal from -2.26 to 2.26 MHz, and peaks 1.9 dB below full scale"
    )
    assert str(REPORT).splitlines() == [
        "leakage: 33.0 dB below the signal before, at least 61.5 dB after",
        "image: 35.0 dB below the signal before, 70.0 dB after",
        "power: -0.5 dB",
        "a note",
    ]


def test_saving_spares_a_file_of_another_kind(tmp_path):
    path = tmp_path / "samples.cf32"
    np.ones(100, np.complex64).tofile(path)
    with pytest.raises(ValueError, match="another kind"):
        FULL.save(path)
    assert path.stat().st_size == 800


def damaged(stored):
    """Each way to lose one field, or to put nonsense in one place."""
    for key in stored if isinstance(stored, dict) else range(len(stored)):
        if isinstance(stored, dict):
            yield {name: value for name, value in stored.items() if name != key}
        inner = damaged(stored[key]) if isinstance(stored[key], dict | list) else ()
        for value in (float("nan"), 1e99, 10**400, {"x": 1}, *inner):
            copy = stored.copy()
            copy[key] = value
            yield copy


def test_a_damaged_or_absurd_file_gets_one_line(tmp_path):
    path = tmp_path / "a.json"
    FULL.save(path)
    text = path.read_text()
    absurd = [text.replace("0.05", "30"), text.replace('"level": 0.8', '"level": 0')]
    broken = ["", text[:200], "[" * 9999, "[]", *map(json.dumps, damaged(json.loads(text)))]
    for content in absurd + broken:
        path.write_text(content)
        with pytest.raises(ValueError, match=r"\A[^\n]*a\.json[^\n]{10,200}\Z"):
            Calibration.load(path)
    with pytest.raises(ValueError, match="No such file"):
        Calibration.load(tmp_path / "absent.json")


def test_a_matching_use_passes_whether_oversampled_or_resampled():
    assert FULL.check(LTE, None, "usrp-sc8", 9.5, 2.451e9) == []
    assert FULL.check(so.Numerology.preset("lte-5"), 23.04e6) == []
    assert BARE.check(replace(LTE, sample_rate=None, channel_width=None), None, "hackrf", 3) == []


@pytest.mark.parametrize(
    ("use", "words"),
    [
        ((LTE, 25e6), "learnt at 23.04 MS/s, and these samples are at 25 MS/s"),
        ((LTE, None, "hackrf"), "for the radio 'usrp'"),
        ((replace(LTE, offset=200),), "this one lies from 0.742 to 5.26 MHz"),
    ],
)
def test_a_harmful_use_is_refused(use, words):
    with pytest.raises(ValueError, match=words):
        FULL.check(*use)


@pytest.mark.parametrize(
    ("use", "words"),
    [
        ((so.Numerology.preset("lte-3", 6),), "this one lies from -1.36"),
        ((LTE, None, None, 7), "2.0 dB above"),
        ((LTE, None, None, None, None, 1e6), "this one lies from -1.26"),
        ((LTE, None, None, None, 915e6), "915 MHz"),
    ],
)
def test_a_doubtful_use_is_warned_of(use, words):
    (warning,) = FULL.check(*use)
    assert words in warning
