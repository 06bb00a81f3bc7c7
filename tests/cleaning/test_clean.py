"""The cleaner on arrays: what it works out, what it leaves, and what it refuses."""

import logging
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm._watch import Holdback
from gnuradio.smoothofdm.cleaning import Cleaning, Request
from gnuradio.smoothofdm.cleaning.scheme import shortest_scheme
from gnuradio.smoothofdm.cleaning.watch import watch_for
from gnuradio.smoothofdm.predistortion import Branch, Calibration, Polynomial, band_of
from reference_radios import converted, decibels, leakage_db, resampled_back, symbol_errors
from scipy import signal
from support import WIFI, plain, qam, random_numerology

pytestmark = pytest.mark.filterwarnings("error")

LTE = so.Numerology.preset("lte-5")
DATA = qam(LTE, 140)
SAMPLES = plain(DATA, LTE)
NARROW = so.Numerology(256, 32, np.r_[-40:0, 1:41])
WIDE = so.Numerology(256, 32, np.r_[-116:0, 1:117])


def evm_db(output, symbols, num, rates, start=0, lo_offset=0):
    received = resampled_back(output, *rates, lo_offset)[start:]
    return decibels(symbol_errors(received, symbols, num).mean())


def test_a_preset_tells_the_rate_and_the_log_says_so_in_two_lines(caplog):
    with caplog.at_level(logging.INFO, "smoothofdm"):
        output = so.clean(SAMPLES * 1e-9, "pluto", output_rate=10e6)
    found, done = caplog.messages
    assert "lte-5 at 7.68 MS/s (the preset's rate)" in found
    assert "125/96 to 10 MS/s" in done
    assert (output.dtype, len(output)) == (np.complex64, 100_000)
    assert evm_db(output, DATA, LTE, (7.68e6, 10e6)) < -30


def test_the_scheme_is_no_longer_than_the_radio_can_show():
    def length(radio):
        return Cleaning(Request(radio, 5e6, 10e6), lambda: [samples]).plan.scheme.length

    samples = plain(qam(WIDE, 50), WIDE)
    assert length("hackrf") < length("pluto") == 16


def test_a_first_guess_at_float32s_floor_is_still_shortened():
    joins = shortest_scheme(so.Numerology.preset("dvbt-8k"), None, 130, -30, True)
    assert 118 < joins.leakage_db < 130


@pytest.mark.parametrize(("rate", "lo_offset"), [(15.36e6, 4e6), (7.68e6, -1e6), (6e6, 0)])
def test_a_shift_or_a_lower_rate_costs_no_leakage(rate, lo_offset):
    sent = converted(so.clean(SAMPLES, "pluto", 7.68e6, rate, lo_offset=lo_offset), "pluto")
    assert leakage_db(sent, rate, 2.5e6, lo_offset) > 80
    assert evm_db(sent, DATA, LTE, (7.68e6, rate), lo_offset=lo_offset) < -30


def test_a_scheme_of_the_users_own_is_used_and_counted():
    with pytest.warns(UserWarning, match=r"with NC\(order=3\) the EVM is about -1\d") as told:
        output = so.clean(SAMPLES, "pluto", scheme=so.NC())
    stated_db = float(str(told[0].message).split("about ")[1].split()[0])
    assert evm_db(output, DATA, LTE, (1, 1)) == pytest.approx(stated_db, abs=1.5)


def test_a_stop_band_of_the_users_own_gets_the_effort():
    usual, own = (so.clean(SAMPLES, "hackrf", 7.68e6, 8e6, stopband=edge) for edge in (None, 230))
    assert leakage_db(own, 8e6, 230 * 15e3) > leakage_db(usual, 8e6, 230 * 15e3) + 10


def test_a_wrong_numerology_is_put_right():
    with pytest.warns(UserWarning, match="not of the declared numerology"):
        output = so.clean(SAMPLES, "pluto", 7.68e6, numerology=WIFI)
    assert leakage_db(output, 7.68e6, 2.5e6) > 80


def test_a_light_load_is_cleaned_for_its_whole_channel():
    num = so.Numerology.preset("lte-5-ul")
    grant = qam(num, 140) * (abs(np.arange(300) - 59.5) < 36)
    plan = Cleaning(Request("pluto", output_rate=10e6), lambda: [plain(grant, num)]).plan
    assert (plan.input_rate, plan.numerology.carriers) == (7.68e6, num.carriers)


def test_carriers_that_come_late_are_planned_for_from_the_start():
    early, late = qam(NARROW, 600), qam(WIDE, 100)
    output = so.clean(np.r_[plain(early, NARROW), plain(late, WIDE)], "pluto", 5e6, 10e6)
    assert evm_db(output, late, WIDE, (5e6, 10e6), 600 * 288) < -30
    assert leakage_db(output, 10e6, 2.5e6) > 70


def test_another_signal_midway_gets_a_plan_of_its_own():
    first, second = qam(NARROW, 600), qam(WIFI, 3000)
    with pytest.warns(UserWarning, match="has left its carriers"):
        output = so.clean(np.r_[plain(first, NARROW), plain(second, WIFI)], "pluto", 5e6, 10e6)
    assert evm_db(output, first[:500], NARROW, (5e6, 10e6)) < -30
    assert evm_db(output, second[:1500], WIFI, (5e6, 10e6), 600 * 288) < -40
    assert leakage_db(output[-100_000:], 10e6, 2.5e6) > 80


def test_a_pipe_keeps_its_rate_whatever_comes_later():
    opening, notes = plain(qam(NARROW, 100), NARROW), []
    cleaning = Cleaning(Request("pluto"), lambda: [opening])
    output = np.concatenate(list(cleaning.run(notes.append, [opening, *[SAMPLES] * 3])))
    assert len(output) == len(opening) + 3 * len(SAMPLES)
    assert leakage_db(output[-70_000:], 7.68e6, 2.5e6) > 80
    assert any(note.text.startswith("the input is lte-5") for note in notes)


@pytest.mark.parametrize("kind", ["smoothed", "filtered"])
def test_a_clean_signal_stays_clean(kind):
    if kind == "smoothed":
        clean = so.smooth(SAMPLES, LTE, so.TwoSided())
    else:
        clean = signal.lfilter(signal.firwin(201, 0.62, window=("kaiser", 10)), 1, SAMPLES)
    sent = converted(so.clean(clean, "pluto", 7.68e6, 10e6), "pluto")
    assert leakage_db(sent, 10e6, 2.5e6) > 90


def test_a_resampled_signal_is_conditioned_though_it_cannot_be_smoothed():
    clean = signal.resample_poly(so.smooth(SAMPLES, LTE, so.TwoSided()), 125, 96)
    with pytest.warns(UserWarning, match="not smoothing the input: .* 666.6"):
        sent = converted(so.clean(clean, "hackrf", 10e6), "hackrf")
    assert leakage_db(sent, 10e6, 2.5e6) > 52  # plain rounding gives 41


@pytest.mark.parametrize("kind", ["noise", "tone"])
def test_what_is_no_ofdm_is_levelled_and_rounded(kind):
    noise = np.random.default_rng(0).normal(size=(30_000, 2)) @ [1, 1j]
    samples = signal.decimate(noise, 2) if kind == "noise" else np.exp(2j * np.arange(15_000))
    with pytest.warns(UserWarning, match="only levelling and rounding"):
        output = so.clean(1e4 * samples, "hackrf", 5e6, 10e6)
    assert np.allclose(127 * output, converted(output, "hackrf"), atol=1e-3)
    assert 0.7 < abs(output).max() < 1
    back = resampled_back(output, 5e6, 10e6)[500:14_500]
    gain = np.vdot(samples[500:14_500], back) / np.sum(abs(samples[500:14_500]) ** 2)
    assert decibels(np.mean(abs(back / gain - samples[500:14_500]) ** 2) / np.var(samples)) < -35


def test_silence_nothing_and_a_nan():
    assert so.clean([], "hackrf").shape == (0,)
    assert so.clean(np.zeros(99), "hackrf", 5e6, 10e6).tolist() == [0] * 198
    with pytest.warns(UserWarning, match="NaN"):
        output = so.clean(np.r_[SAMPLES[:-9], np.nan], "pluto")
    assert evm_db(output, DATA[:-1], LTE, (1, 1)) < -30


def test_an_infinity_in_a_prefix_is_not_taken_for_a_window(caplog):
    samples = SAMPLES[:20_000].copy()
    samples[590] = np.inf
    with pytest.warns(UserWarning, match="NaN"), caplog.at_level(logging.INFO, "smoothofdm"):
        so.clean(samples, "pluto")
    assert "window" not in caplog.text


def test_what_float32_cannot_square_is_not_silenced_without_a_word():
    with pytest.warns(UserWarning, match="1e-50, which counts as silence"):
        so.clean(np.full(9999, 1e-25), "hackrf")


def test_a_calibration_is_applied_and_checked(tmp_path):
    polynomial = Polynomial(0.7, (Branch(0, 0, (0,)),), 0, 0.02j)
    calibration = Calibration(polynomial, 0.75, band_of(LTE), None, 7.68e6, "pluto")
    calibration.save(tmp_path / "pluto.json")
    output = so.clean(SAMPLES, "pluto", calibration=tmp_path / "pluto.json")
    assert output.mean() == pytest.approx(0.02j, abs=1e-3)
    assert abs(output).max() < 0.75
    for request, words in [
        ({"radio": "usrp"}, "for the radio 'pluto'"),
        ({"radio": "pluto", "output_rate": 10e6}, "learnt at 7.68 MS/s"),
        ({"radio": "pluto", "calibration": replace(calibration, band=(-0.1, 0.1))}, "this signal"),
    ]:
        with pytest.raises(ValueError, match=words):
            so.clean(SAMPLES, **{"calibration": calibration} | request)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"radio": "rtl"}, "no radio 'rtl'"),
        ({"input_rate": 7.68e6}, "nearest rate is 8 MS/s"),
        ({"output_rate": 40e6}, "nearest rate is 20 MS/s"),
        ({"input_rate": 7.68, "output_rate": 8e6}, "too far apart"),
        ({"input_rate": -1}, "input_rate is -1"),
        ({"output_rate": 4e6}, "cannot hold"),
        ({"output_rate": 10e6, "lo_offset": 3e6}, "out of the band"),
        ({"lo_offset": "1M"}, "lo_offset is '1M'"),
        ({"samples": SAMPLES[:20_000] * 1e-30}, "scale it"),
        ({"samples": SAMPLES[:20_000] * np.float32(1e30)}, "scale it"),
        ({"qam": 4096}, "qam is 4096"),
        ({"numerology": "lte-5"}, "not a numerology"),
        ({"stopband": 100}, "touches a carrier"),
        ({"scheme": so.Optimal(99)}, "length 99"),
        ({"samples": plain(qam(NARROW, 50), NARROW), "output_rate": 8e6}, "give the input rate"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_request_that_cannot_be_met_names_the_cause(arguments, words):
    with pytest.raises(ValueError, match=words):
        so.clean(**{"samples": SAMPLES[:20_000], "radio": "hackrf"} | arguments)


@pytest.mark.parametrize("seed", range(12))
def test_the_watch_sees_new_carriers_however_the_input_is_cut(seed):
    rng = np.random.default_rng(seed)
    wide = random_numerology(rng)
    narrow = replace(wide, carriers=wide.carriers[: len(wide.carriers) * 2 // 3])
    before = plain(qam(narrow, 200), narrow)
    samples, watch = np.r_[before, plain(qam(wide, 20), wide)], watch_for(narrow, before[:4000])
    read = 0
    while (end := watch.scan(samples[read : (step := read + rng.integers(1, 999))])) is None:
        read = step
        assert read < len(samples)
    assert len(before) < read + end < len(before) + wide.span(10)


def test_a_holdback_keeps_the_newest_samples_and_changes_none():
    rng, holdback = np.random.default_rng(0), Holdback()
    samples, output, taken, made = np.arange(9999, dtype="c8"), np.zeros(10_100, "c8"), 0, 0
    while taken < len(samples):
        holdback.keep(keep := rng.integers(60))
        waiting, (count, room) = taken - made, rng.integers(1, 100, 2)
        step = holdback.work(samples[taken : taken + count], output[made : made + room])
        taken, made = taken + step[0], made + step[1]
        assert step[1] == room or taken - made == min(keep, waiting + step[0])
    holdback.flush()
    made += holdback.work(samples[:0], output[made:])[1]
    assert np.array_equal(output[:made], samples)
