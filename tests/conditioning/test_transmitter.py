"""The conditioner for a named radio, after a resampler, and with a calibration."""

import numpy as np
import pytest
import reference
from conditioning.test_stream import drive, whole
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.conditioning import choose, conditioning_stream, peaks_stream
from gnuradio.smoothofdm.predistortion import Branch, Polynomial
from reference_calibration import predistort
from scipy.signal import resample
from support import length_tags, qam, run, samples_of, tags_of, through

LTE = so.Numerology.preset("lte-10")
DATA = qam(LTE, 84)
CLEAN = so.modulate(DATA, LTE, so.Optimal(36), tail=True)

NARROW = so.Numerology(512, 64, np.r_[-64:0, 1:65], 10e6, 3.125e6)
SMOOTH = so.modulate(qam(NARROW, 100), NARROW, so.Optimal(48))
BRANCHES = Branch(0, 0, (0.03, 0.08 + 0.05j, 0.02)), Branch(1, 2, (0, 0.01j))
POLYNOMIAL = Polynomial(0.7, BRANCHES, 0.01j, 0.02)
CALIBRATION = so.Calibration(POLYNOMIAL, 0.85, (-0.126, 0.126), 10.5, 10e6, "usrp", 2.45e9, 70)


@pytest.mark.parametrize(
    ("radio", "driver"),
    [
        ("bladerf", lambda parts: np.rint(parts * 2048)),
        ("bladerf", lambda parts: np.trunc(parts * 2048)),
        ("pluto", lambda parts: np.rint(parts * 32768) // 16),
        ("pluto", lambda parts: np.trunc(parts * np.float32(32767.999)) // 16),
        ("lime", lambda parts: np.trunc(parts * 32767) // 16),
    ],
)
def test_the_shaped_steps_survive_each_radios_driver(radio, driver):
    integers = driver(so.condition(CLEAN, LTE, radio=radio).view(np.float32))
    assert abs(integers).max() <= 2047
    assert reference.leakage_db(integers.view(np.complex64), 1024, 333.3) > 122


def test_with_a_radio_each_burst_ends_in_zeros():
    block = so.conditioner(NARROW, len_tag_key="packet_len", radio="bladerf")
    sink = run(SMOOTH[:4000], block, tags=length_tags([2000, 2000]))
    assert tags_of(sink) == [(0, "packet_len", 2008), (2008, "packet_len", 2008)]
    assert not samples_of(sink).reshape(2, -1)[:, 2000:].any()


def test_it_shapes_at_the_rate_that_it_is_told(log):
    padded = np.pad(CLEAN, (0, 96 * 40 - len(CLEAN) % 96))
    faster = resample(padded, len(padded) * 125 // 96)
    block = so.conditioner(LTE, radio="hackrf", sample_rate=20e6)
    for result in (through(faster, block), so.condition(faster, LTE, 8, sample_rate=20e6)):
        assert reference.leakage_db(result, 1024, 256) > 55.5
        assert reference.evm_db(resample(result, len(padded)), DATA, LTE) < -30
    assert not log()
    with pytest.raises(ValueError, match="do not fit in the sampled band"):
        so.conditioner(LTE, sample_rate=8e6)


def test_the_predistorter_lies_between_the_peaks_and_the_rounding(tmp_path):
    CALIBRATION.save(path := tmp_path / "radio.json")
    samples = SMOOTH.copy()
    samples[5000:7000] = 0
    choice = choose(NARROW, 12, input_power=128, calibration=CALIBRATION)
    limited = whole(peaks_stream(choice), samples)
    assert 0.69 < abs(limited).max() <= 0.7
    wanted = np.where(samples == 0, 0.02, predistort(limited, POLYNOMIAL))
    result = so.condition(samples, NARROW, 12, input_power=128, calibration=path)
    assert np.std(result - wanted) * 2047 < 30
    shapings, chosen = choice.design.shapings, choice.division.shaping
    planned_db = 10 * np.log10(shapings.total[chosen] / shapings.in_stopband[chosen])
    assert reference.leakage_db(result - wanted, 512, 80) == pytest.approx(planned_db, abs=1)
    assert result[5000:7000] * 2047 == pytest.approx(41, abs=1e-3)
    pieces = whole(conditioning_stream(choice), samples, np.random.default_rng(0), 300)
    assert pieces.tobytes() == result.tobytes()


def test_full_scale_and_the_rule_for_nan_hold_with_a_calibration():
    samples = SMOOTH * 30
    samples[::5000] = np.nan
    with pytest.warns(UserWarning) as told:
        result = so.condition(samples, NARROW, 8, input_power=128, calibration=CALIBRATION)
    assert "not finite" in str(told[0].message)
    assert abs(result).max() <= 1


def test_it_is_set_and_removed_without_a_click():
    """This one distorts nothing, so any click would show in the stop band."""
    mixer = so.Calibration(Polynomial(0.5, (), 0.1, 0.05), 0.6, CALIBRATION.band)
    stream, pieces = conditioning_stream(choose(NARROW)), []
    for piece, calibration in zip(np.split(SMOOTH, 3), [mixer, None, None], strict=True):
        pieces.append(drive(stream, piece)[0])
        stream.request(choose(NARROW, calibration=calibration))
    result = np.concatenate([*pieces, whole(stream, SMOOTH[:0])])
    assert reference.leakage_db(result, 512, 80) > 115  # the input has 124
    assert abs(result[28_000:36_000]).max() < 0.6 < 0.9 < abs(result[48_000:]).max()


def test_the_block_logs_what_the_calibration_holds_for_and_keeps_it_over_a_bad_one(tmp_path, capfd):
    block = so.conditioner(NARROW, calibration=CALIBRATION)
    (tmp_path / "cut.json").write_text('{"format": ')
    assert not block.set_calibration(tmp_path / "cut.json")
    assert abs(through(SMOOTH, block)).max() < 0.85
    said = "".join(capfd.readouterr())
    assert all(words in said for words in ("cut.json", "2450 MHz", "a gain of 70 dB", "10 MS/s"))
    assert block.set_calibration(None)
    assert block.choice().calibration is None


@pytest.mark.parametrize(
    ("use", "cause"), [({"sample_rate": 20e6}, "at this rate"), ({"radio": "pluto"}, "the radio")]
)
def test_a_use_that_the_calibration_would_harm_is_refused(use, cause):
    with pytest.raises(ValueError, match=cause):
        so.condition(SMOOTH, NARROW, calibration=CALIBRATION, **use)
