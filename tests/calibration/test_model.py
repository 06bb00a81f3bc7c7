"""A model that is fitted to one pair of recordings."""

import json

import numpy as np
import pytest
import reference
from gnuradio import smoothofdm as so
from reference_calibration import between_echoes, rapp
from support import qam

OFDM = so.Numerology(512, 64, (range(-50, 0), range(1, 51)))
SIGNAL = so.modulate(qam(OFDM, 60), OFDM, so.Optimal(32, 64))
SIGNAL /= abs(SIGNAL).max()
KNOWN, UNSEEN = SIGNAL[:24_000], SIGNAL[24_000:]


def amplifier(x):
    """With a cable's late echo, which tempts a short filter to be wild outside the band."""
    y = rapp(1.2 * (x + 0.1j * np.roll(x, 1)))
    return 3j * (y + 0.03 * np.roll(y, 40))


def error_db(got, wanted):
    return 10 * np.log10(np.mean(abs(got - wanted)[64:-64] ** 2) / np.mean(abs(wanted) ** 2))


@pytest.fixture(scope="module")
def model():
    noise = np.random.default_rng(0).standard_normal((len(KNOWN), 2)) @ [0.005, 0.005j]
    return so.Amplifier.fit(KNOWN, amplifier(KNOWN) + noise)


def test_an_aligned_pair_keeps_its_gain_and_timing(model):
    assert error_db(model.amplify(UNSEEN), amplifier(UNSEEN)) < -48
    assert model.error_db == pytest.approx(-43.5, abs=1.5)  # the noise
    assert error_db(model(UNSEEN), np.tile(amplifier(UNSEEN), 2)) < -48


def test_what_is_learnt_against_the_model_holds_on_the_amplifier(model):
    calibration = so.calibrate(model, OFDM, stopband=64)
    alone, calibrated = (
        amplifier(so.condition(SIGNAL, OFDM, stopband=64, calibration=one))
        for one in (None, calibration)
    )
    assert np.var(calibrated) > np.var(amplifier(SIGNAL)) and calibration.peak <= 1
    assert reference.leakage_db(calibrated, 512, 64) > 15 + reference.leakage_db(alone, 512, 64)


@pytest.mark.parametrize("count", [27_000, 15_000])
def test_a_recording_through_another_radio_gives_the_transmitter_alone(count):
    loop = so.analysis.Loopback(0, between_echoes)
    received = loop.receive(loop.air(KNOWN), count)
    lead_in = 1e-3 * np.random.default_rng(0).permutation(received)[:3000]
    got = so.Amplifier.fit(KNOWN, np.r_[lead_in, received]).amplify(UNSEEN)
    wanted = np.fft.fft(loop.air(UNSEEN)[::3])
    frequencies, ratio = np.fft.fftfreq(len(got)), wanted * np.fft.fft(got).conj()
    delays = np.linspace(-1, 1, 401)[:, None]
    delay = delays[abs(np.exp(2j * np.pi * delays * frequencies) @ ratio).argmax()]
    moved = np.fft.ifft(wanted * np.exp(2j * np.pi * delay * frequencies))
    assert error_db(got * np.vdot(got, moved) / np.vdot(got, got), moved) < -43


def test_it_saturates_where_the_recording_ends(model):
    loud, louder = (model.amplify(np.full(300, height)) for height in (model.saturation, 50))
    np.testing.assert_allclose(loud, louder, atol=1e-4)


def test_it_is_kept_in_a_file(model, tmp_path):
    model.save(path := tmp_path / "amplifier.json")
    assert so.Amplifier.load(path) == model
    with pytest.raises(ValueError, match="no calibration file"):
        so.Calibration.load(path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"taps": []}))
    with pytest.raises(ValueError, match="damaged"):
        so.Amplifier.load(path)


@pytest.mark.parametrize(
    ("sent", "received", "words"),
    [
        (KNOWN[:999], KNOWN, "sent is too short"),
        (0 * KNOWN, KNOWN, "sent is silent"),
        (KNOWN, 0 * KNOWN, "no signal"),
        (KNOWN, UNSEEN, "another signal"),
        (KNOWN, KNOWN.real, "received is real"),
    ],
)
def test_a_bad_pair_is_named(sent, received, words):
    with pytest.raises(ValueError, match=words):
        so.Amplifier.fit(sent, received)
