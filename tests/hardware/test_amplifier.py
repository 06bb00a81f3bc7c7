"""Rapp's amplifier, against the closed forms for two tones."""

import numpy as np
import pytest
from gnuradio.smoothofdm.analysis.simulating.amplifier import TYPICAL_AMPLIFIER, rapp


def third_order_dbc(backoff_db, **settings):
    tones = np.cos(2 * np.pi * np.arange(64) / 64) + 0j
    lines = abs(np.fft.fft(rapp(tones, backoff_db, **settings)))
    return 20 * np.log10(lines[3] / lines[1])


def test_the_typical_amplifier_has_a_third_order_term_and_the_default_none():
    # Each tone has half of the power, and the term j am_pm |y|^2 y makes a line of that much.
    for backoff_db in (30, 40):
        expected = 20 * np.log10(0.4 / 2) - 2 * backoff_db
        assert third_order_dbc(backoff_db, **TYPICAL_AMPLIFIER) == pytest.approx(expected, abs=0.1)
    assert third_order_dbc(30) < -150


def test_phase_distortion_turns_the_output_and_keeps_its_size():
    samples = np.array([0, 1e-3, 1j, -1e3], np.complex64)
    plain, turned = (rapp(samples, 0, 2, power=1, am_pm=am_pm) for am_pm in (0, -0.4))
    assert turned.dtype == plain.dtype
    assert turned == pytest.approx(plain * np.exp([0, 0, -0.2j, -0.4j]), abs=1e-6)
    for absurd in (np.nan, 23, "1"):
        with pytest.raises(ValueError, match="radians"):
            rapp(samples, 0, am_pm=absurd)
