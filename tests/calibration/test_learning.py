"""What calibrate learns is judged on other data, after the amplifier, at three times the rate."""

from unittest.mock import Mock

import numpy as np
import pytest
import reference
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.calibration.level import next_move_db
from reference_calibration import between_echoes, rapp
from scipy import signal
from support import qam

OFDM = so.Numerology(512, 64, (range(-64, 0), range(1, 65)))
WIDE = so.Numerology(512, 64, (range(-110, 0), range(1, 111)))


class Loop(so.analysis.Loopback):
    """Short captures. ``spoil`` changes each, and is told which one it is."""

    def __init__(self, *arguments, spoil=lambda capture, count: capture):
        super().__init__(*arguments)
        self.spoil, self.peaks = spoil, []

    def __call__(self, samples):
        self.peaks.append(abs(samples).max())
        return self.spoil(self.receive(self.air(samples), 137_000), len(self.peaks))


def on_the_air(loop, calibration, bits=0, ofdm=OFDM, edge=80):
    """The power, the leakage and the EVM."""
    data = qam(ofdm, 100)
    x = so.modulate(data, ofdm, so.Optimal(32, edge))
    y = loop.air(so.condition(x, ofdm, bits, -30, edge, calibration=calibration))
    got = np.fft.fft(signal.resample(y, len(x)).reshape(-1, 576)[:, 48:-16])[:, ofdm.carriers]
    error = got * np.sum(abs(data) ** 2, 0) / np.sum(got * data.conj(), 0) - data
    power_db, evm_db = (10 * np.log10(np.mean(abs(one) ** 2)) for one in (y, error))
    return power_db, reference.leakage_db(y, 1536, edge), evm_db


def test_an_amplifier_with_memory_is_undone_through_a_poor_receiver():
    def spoil(capture, count):
        coarse = np.rint(capture * 128) / 128
        return np.delete(coarse, slice(70_000, 70_300)) if count == 3 else coarse

    loop, steps = Loop(-1, between_echoes, spoil=spoil), []
    calibration = so.calibrate(loop, OFDM, stopband=80, progress=steps.append)
    before_db, before, _ = on_the_air(loop, None)
    power_db, leakage, evm_db = on_the_air(loop, calibration)
    assert power_db > -11.6 and leakage > 59 and evm_db < -30 and max(loop.peaks) <= 1

    report = calibration.report
    assert report.before.db == pytest.approx(before, abs=0.5)
    assert report.after.db == pytest.approx(leakage, abs=2)
    assert report.power_change_db == pytest.approx(power_db - before_db, abs=0.2)
    assert report.image_before.db == pytest.approx(35, abs=1) and report.image_after.db > 60
    assert report.carrier_before.db == pytest.approx(38, abs=1) and report.carrier_after.db > 60
    shares = [step.share for step in steps]
    assert shares == sorted(shares) and steps[-1].best.report.after.db > 55
    assert "not finished" in str(steps[-1].best.report) and "not finished" not in str(report)


def test_eight_bits_do_not_make_it_back_off_in_vain():
    loop = Loop(-1, between_echoes)
    calibration = so.calibrate(loop, OFDM, 8, stopband=80)
    power_db, leakage, evm_db = on_the_air(loop, calibration, 8)
    assert power_db > -11.6 and leakage > 44 and evm_db < -30
    assert "beyond what 8 bits can give" in str(calibration.report)


def test_an_overdriven_amplifier_gets_a_lower_level_and_a_wide_signal_its_advice():
    loop = Loop(9, rapp, spoil=lambda capture, _: capture / np.std(capture))
    with pytest.warns(UserWarning) as said:
        calibration = so.calibrate(loop, WIDE, stopband=130, target_db=42)
    gain, rate = (str(one.message) for one in said)
    assert "turn the gain down" in gain and "higher sample rate would do more" in rate
    power_db, leakage, _ = on_the_air(loop, calibration, 0, WIDE, 130)
    assert 41 < leakage < 45 and power_db > -10.5
    before_db = on_the_air(loop, None, 0, WIDE, 130)[0]
    assert calibration.report.power_change_db == pytest.approx(power_db - before_db, abs=1)


class Enough(Exception):
    """Ends a run."""


def test_an_amplifier_far_into_saturation_is_left_at_once_and_the_lost_power_is_told():
    def stop(progress):
        if progress.best and (change_db := progress.best.report.power_change_db):
            raise Enough(change_db, progress.best)

    def loop(samples):
        return np.tile(rapp(30 * samples, p=10), 2)

    with pytest.raises(Enough) as stopped:
        so.calibrate(loop, OFDM, progress=stop)
    change_db, best = stopped.value.args
    x = so.modulate(qam(OFDM, 30), OFDM, so.Optimal(32))
    before, after = (np.var(loop(so.condition(x, OFDM, calibration=one))) for one in (None, best))
    assert change_db == pytest.approx(10 * np.log10(after / before), abs=0.2)
    assert best.level < 2 / 30


def test_a_level_that_full_scale_pushes_back_is_not_raised_again():
    def trial(level_db):
        figures = {"target": 1e-5, "floor": 1e-9, "regrowth": 1e-6, "evm": 1e-6, "evm_room": 1e-4}
        reading = Mock(leak=1e-6, doubt=0)
        return Mock(level_db=level_db, spare_db=1, reading=reading, unseen=0, **figures)

    first, second = trial(-9), trial(-9.1)
    first.has_the_bits = second.has_the_bits = True
    assert next_move_db([first]) > 0 == next_move_db([first, second])


def test_a_linear_transmitter_loses_only_its_image_and_its_carrier():
    loop = Loop(0, lambda analog: analog)
    calibration = so.calibrate(loop, OFDM, stopband=80)
    before_db, before, _ = on_the_air(loop, None)
    power_db, leakage, _ = on_the_air(loop, calibration)
    assert leakage > before - 0.5 > 85 and power_db > before_db - 0.3
    assert calibration.report.after.at_least and calibration.report.image_after.db > 60


def test_a_receiver_on_the_same_frequency_does_not_pass_its_faults_to_the_transmitter():
    random = np.random.default_rng(0)

    def loop(samples):
        both = np.tile(samples, 2)
        return both + 0.03 * both.conj() + 0.05 + 1e-3 * random.standard_normal(len(both))

    calibration = so.calibrate(loop, OFDM)
    assert calibration.polynomial.image == calibration.polynomial.carrier == 0
    assert calibration.report.image_after is None and "aside" in str(calibration.report)


def clipped(capture, most):
    return capture.view(np.float32).clip(-most, most).view(np.complex64)


@pytest.fixture(scope="module")
def capture_of():
    """The first samples to be sent are always the same."""
    loop, kept = Loop(), []
    return lambda samples: kept[0] if kept else kept.append(loop(samples)) or kept[0]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (np.zeros_like, "no signal.*check the cable"),
        (lambda y: np.random.default_rng(0).permutation(y), "no signal"),
        (lambda y: y[::-1], "another signal.*sample rate"),
        (np.conj, "swap its I and Q"),
        (lambda y: clipped(y, 0.24), "clips: lower its gain"),
        (lambda y: clipped(y, 0.02), "clips: lower its gain"),
        (lambda y: y[:100_000], "too short.*two periods"),
        (lambda y: np.delete(y, 50_000), "dropped in every capture"),
        (lambda y: y * np.nan, "not finite"),
        (lambda y: None, "not samples"),
    ],
)
def test_a_bad_capture_is_named_with_its_remedy(capture_of, spoil, words):
    with pytest.raises(ValueError, match=words):
        so.calibrate(lambda samples: spoil(capture_of(samples)), OFDM, stopband=80)


@pytest.mark.parametrize("bad", [{"loop": 3}, {"target_db": -60}, {"target_db": np.nan}])
def test_a_bad_argument_is_refused_before_anything_is_sent(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        so.calibrate(**{"loop": pytest.fail, "numerology": OFDM, **bad})
