"""The simulated loop has each fault at its size. A tone shows them as lines."""

import numpy as np
import pytest
from gnuradio.smoothofdm.analysis import Loopback
from scipy import signal

SHIFT = 0.01 + 245 * 15e-6


def tone(cycles):
    return 0.5 * np.exp(2j * np.pi * cycles * np.arange(8000))


def test_each_fault_has_its_size():
    capture = Loopback(amplifier=lambda analog: analog)(tone(0.1))
    frequencies, power = signal.periodogram(capture, 1, ("kaiser", 12), None, False, False)
    power /= power.sum()

    def dbc(cycles, reach=2e-4):
        return 10 * np.log10(power[abs(frequencies - cycles) < reach].sum())

    assert dbc(0.1 + SHIFT) == pytest.approx(0, abs=0.05)
    assert dbc(-0.1 + SHIFT) == pytest.approx(-35, abs=0.3)
    assert dbc(SHIFT) == pytest.approx(-45 + 6, abs=0.3)
    assert dbc(-0.1 - SHIFT) == pytest.approx(-40, abs=0.3)
    assert dbc(0) == pytest.approx(-26, abs=0.3)
    assert dbc(-0.35, 0.05) == pytest.approx(-42 - 10, abs=0.3)

    ticks = np.arange(len(capture))
    turned = (capture * np.exp(-2j * np.pi * (0.1 + SHIFT) * ticks)).reshape(-1, 100).mean(axis=1)
    phase = np.unwrap(np.angle(turned))
    line = np.polyfit(ticks[::100], phase, 1)
    assert line[0] / (2 * np.pi * 0.1) == pytest.approx(15e-6, abs=2e-6)
    assert 0.25 < np.degrees(np.std(phase - np.polyval(line, ticks[::100]))) < 0.7


def test_the_receivers_filter_falls_from_its_edge():
    loop = Loopback(amplifier=lambda analog: analog)
    middle, edge = (np.var(loop(tone(cycles))) for cycles in (0.1, 0.42))
    assert edge / middle == pytest.approx(0.5, abs=0.01)


def test_the_amplifier_saturates_at_1():
    assert abs(Loopback(40).air(tone(0.1))) == pytest.approx(1, abs=1e-3)
    assert np.std(Loopback(-20).air(tone(0.1))) == pytest.approx(0.05, rel=0.01)
