"""What a receiver records is identified, or the doubt is stated."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.identify import examine, examine_chunks
from gnuradio.smoothofdm.identify.declared import opening_snr_db
from gnuradio.smoothofdm.numerology import PRESETS
from receiver_model import capture, is_right, noise, transmit
from scipy import signal

preset = so.Numerology.preset
WIFI, LTE = preset("wifi"), preset("lte-1.4")


def loaded(numerology, count, loads=1, seed=0):
    loads = np.ones((count, len(numerology.carriers))) * loads
    samples = transmit(numerology, loads, np.random.default_rng(seed))
    return samples / samples.std()


def received(samples, snr_db, cycles=0, seed=0):
    delayed = signal.oaconvolve(samples, np.sinc(np.arange(-15, 16) - 0.4) * np.hamming(31), "same")
    hiss = noise(np.random.default_rng(seed), len(samples)) * 10 ** (-snr_db / 20)
    return delayed * np.exp(2j * np.pi * cycles * np.arange(len(samples))) + hiss + 0.1


@pytest.mark.parametrize(("seed", "name"), list(enumerate(PRESETS)))
def test_every_preset_through_a_receiver(name, seed):
    fewest = max(8, len(preset(name).prefixes) + 2)  # the whole pattern, or a doubt is due
    symbols = int(np.clip(40_000 // PRESETS[name][0], fewest, 280))
    sent = capture(name, (30, 20, 15)[seed % 3], seed, symbols)
    found = examine(sent.samples, sent.numerology.sample_rate if seed % 4 else None)
    assert found.sure
    assert is_right(found, sent)
    assert name in [one["name"] for one in found.presets]
    assert found.dc_offset_db is not None or 0 in found.numerology.carriers
    if not 0 < sent.start < 2 * found.span + 4096:  # that could be its own preamble
        assert bool(found.start) == bool(sent.start)


@pytest.mark.parametrize("name", ["wifi", "lte-1.4", "lte-1.4-ul", "srsran-5-ul", "dvbt2-1k"])
def test_deep_in_noise_it_is_right_or_in_doubt(name):
    for seed, snr_db in enumerate((3, 0, -3)):
        sent = capture(name, snr_db, seed, 30_000 // PRESETS[name][0])
        try:
            found = examine(sent.samples)
        except ValueError as error:
            assert "too noisy" in str(error)
        else:
            assert is_right(found, sent) or not found.sure


@pytest.mark.parametrize("case", [("lte-10-ul", 0, 3015), ("srsran-20-ul", -5, 4025)], ids=str)
def test_a_grant_in_noise_is_not_sure_to_be_all(case):
    sent = capture(*case)
    found = examine(sent.samples)
    assert is_right(found, sent) or "may be a part of" in found.doubt


@pytest.mark.parametrize("seed", range(5))
def test_an_idle_cell_keeps_its_pattern(seed):
    loads = np.zeros((140, 72))
    loads[0::7, ::6] = loads[4::7, 3::6] = loads[5:11] = loads[28:42] = loads[70:84] = 1
    found = examine(received(loaded(LTE, 140, loads), 30, seed=seed), 1.92e6)
    assert found.sure
    assert (found.numerology.prefixes, found.presets) == (LTE.prefixes, [{"name": "lte-1.4"}])


@pytest.mark.parametrize("name", ["lte-1.4", "lte-5-ul", "nr-20"])
def test_a_preset_wins_where_no_long_prefix_was_seen(name):
    assert examine(loaded(preset(name), 6)[20:]).standard == preset(name)


@pytest.mark.parametrize("snr_db", [25, 12])
def test_an_unusual_pattern_in_noise_is_in_doubt(snr_db):
    numerology = so.Numerology(580, [157] + 6 * [143], range(-140, 140))
    samples = received(loaded(numerology, 50), snr_db)
    assert not examine(samples).sure
    with pytest.warns(UserWarning, match="uncertain"):
        assert so.identify(samples).fft_len == 580


@pytest.mark.parametrize(
    ("name", "up", "down"), [("lte-1.4", 25, 24), ("wifi", 5, 4), ("dab", 125, 128)]
)
def test_a_preset_at_another_rate(name, up, down):
    numerology = preset(name)
    samples = loaded(numerology, 40_000 // numerology.fft_len)
    found = examine(received(signal.resample_poly(samples, up, down), 20))
    assert found.sure
    assert found.resampled == {"name": name}
    assert found.span == pytest.approx(numerology.fft_len * up / down, abs=0.05)


def test_a_grant_is_no_narrower_channel():
    samples = loaded(preset("lte-5-ul"), 42, np.arange(300) < 72)
    found = examine(samples)
    assert (found.preset, found.sure, len(found.numerology.carriers)) == (None, True, 72)
    assert "part of lte-5-ul" in examine(received(samples, 20, 0.2 / 512)).doubt


def test_a_poor_clock_is_measured():
    samples = loaded(preset("lte-5"), 210)
    found = examine(received(signal.resample(samples, len(samples) + 6), 20))
    assert found.presets[0] == {"name": "lte-5"}
    assert found.clock_error == pytest.approx(6 / len(samples), rel=0.15)


@pytest.mark.parametrize("numerology", [LTE, preset("dvbt2-1k")], ids=str)
def test_a_tone_as_strong_as_the_signal(numerology):
    samples = received(loaded(numerology, 40_000 // numerology.fft_len), 25)
    found = examine(samples + np.exp(0.6j * np.arange(len(samples))))
    assert found.standard.carriers == numerology.carriers
    assert found.spur_db == pytest.approx(0, abs=0.5)


def test_a_short_burst_far_into_the_noise():
    hiss = noise(np.random.default_rng(0), 1 << 20) / 4
    late = hiss[:200_000].copy()
    late[150_000:151_600] += loaded(WIFI, 20)
    found = examine_chunks(iter([hiss, late]))
    assert (found.preset, found.start) == ({"name": "wifi"}, 0)


@pytest.mark.parametrize("snr_db", [200, 25])
def test_one_symbol_again_and_again(snr_db):
    numerology = preset("wifi", 2)
    samples = np.tile(loaded(numerology, 1), 140)[50:]
    samples = samples + noise(np.random.default_rng(0), len(samples)) * 10 ** (-snr_db / 20)
    found = examine(samples)
    assert found.sure
    assert (found.standard, found.dc_offset_db) == (numerology, None)


@pytest.mark.parametrize("name", ["lte-1.4-ul", "wifi"])
def test_a_sample_that_nearly_repeats_in_a_loop_moves_no_join(name):
    numerology = preset(name)
    samples, end = loaded(numerology, 7), numerology.span(3) + numerology.prefixes[-1]
    samples[end + numerology.fft_len] = 1.02 * samples[end] * numerology.turn(numerology.fft_len)
    assert examine(np.tile(samples, 40)).numerology.prefixes == numerology.prefixes


def test_packets_that_mix_both_of_802_11n_guard_intervals():
    usual = preset("wifi-n-20")
    short = replace(usual, cp_len=8)
    packets = [
        np.r_[np.zeros(500), loaded(usual, 7, seed=n), loaded(short, 6, seed=n)] for n in range(15)
    ]
    assert examine(received(np.concatenate(packets), 15)).preset == {"name": "wifi-n-20"}


@pytest.mark.parametrize("snr_db", [20, 3])
def test_the_snr_of_a_declared_signal(snr_db):
    samples = received(loaded(LTE, 140), snr_db, 0.002)
    assert opening_snr_db(samples, LTE) == pytest.approx(snr_db, abs=2)
    assert opening_snr_db(samples, WIFI) is None
    assert opening_snr_db(samples, replace(LTE, cp_len=32)) is None
