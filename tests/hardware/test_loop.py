"""The loop's care with gains and captures, on the simulated radio."""

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.hardware import Port, RadioLoop, Setup
from gnuradio.smoothofdm.hardware.marker import BLOCK_LEN, LAGS, is_marker, marker
from gnuradio.smoothofdm.hardware.virtual import VirtualRadio
from support import qam

NUMEROLOGY = so.Numerology(512, 64, (range(-64, 0), range(1, 65)))
SIGNAL = so.modulate(qam(NUMEROLOGY, 15), NUMEROLOGY, so.Plain()) / 50
USRP = Port("usrp", "type=soapy,driver=virtual")


class Radio(VirtualRadio):
    """It notes its gains. Its receiver's steps are a fifth larger than it says."""

    def __init__(self, extra_db=0, broken=0):
        super().__init__()
        self.gains, self.extra_db, self.broken = [], extra_db, broken
        self.set_receiver_gain(0)

    def set_gain(self, gain):
        self.gains.append(gain)
        return super().set_gain(gain)

    def set_receiver_gain(self, gain):
        super().set_receiver_gain(1.2 * gain + self.extra_db)
        return gain

    def capture(self, count, marked):
        capture = super().capture(count, marked)
        self.broken -= 1
        return capture._replace(marked=marked and capture.samples.any(), broken=self.broken >= 0)


def loop_through(radio, gain=65):
    return RadioLoop(radio, Setup(USRP, USRP, 10e6, 2.45e9, gain))


def test_the_gain_rises_in_steps_and_the_receiver_follows():
    loop, powers = loop_through(radio := Radio()), []
    for gain in (45, 55):
        loop.raise_gain(SIGNAL, gain)
        capture = loop(SIGNAL)
        assert 0.12 < np.std(capture) < 0.21
        powers.append(10 * np.log10(np.var(capture)) - loop.receiver_gain)
    assert radio.gains == [0, 5, 15, 25, 35, 45, 55]
    assert powers[1] - powers[0] == pytest.approx(10, abs=0.1)


@pytest.mark.parametrize(
    ("extra_db", "words", "highest"), [(-300, "hears nothing", 45), (80, "add attenuation", 25)]
)
def test_the_gain_stops_where_the_cable_is_wrong(extra_db, words, highest):
    with pytest.raises(ValueError, match=words):
        loop_through(radio := Radio(extra_db)).raise_gain(SIGNAL)
    assert max(radio.gains) == highest


def test_a_broken_capture_is_taken_again_but_not_for_ever():
    loop = loop_through(radio := Radio())
    loop.raise_gain(SIGNAL)
    radio.broken = 5
    assert 2 < len(loop(SIGNAL)) / len(SIGNAL) < 3
    radio.broken = 99
    with pytest.raises(ValueError, match="lower the sample rate"):
        loop(SIGNAL)


@pytest.mark.parametrize("factor", [10, np.nan])
def test_nothing_past_full_scale_is_sent(factor):
    with pytest.raises(ValueError, match="full scale"):
        loop_through(radio := Radio()).raise_gain(factor * SIGNAL)
    assert not radio.gains


def test_a_marker_shows_through_noise_and_detuning_and_nothing_else_passes_for_one():
    noise = np.random.default_rng(0).standard_normal((BLOCK_LEN, 2)) @ [0.08, 0.08j]
    tone = np.exp(0.1j * np.arange(BLOCK_LEN))
    for lag in LAGS:
        heard = marker(SIGNAL, lag)[:BLOCK_LEN] * tone + noise + 0.3
        assert [other for other in LAGS if is_marker(heard, other)] == [lag]
        assert not any(is_marker(x, lag) for x in (noise, tone, 0 * tone, SIGNAL[:BLOCK_LEN]))
