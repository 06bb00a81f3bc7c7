"""What the conditioner achieves, measured with SciPy and the reference receiver."""

import numpy as np
import pytest
import reference
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.conditioning import choose
from scipy.signal import resample
from support import qam, random_numerology

INF = np.inf
LTE = so.Numerology(1024, 72, np.r_[-300:0, 1:301])
NOTCHED = so.Numerology(1024, 72, np.r_[-300:40, 100:301])
WIFI = so.Numerology(128, 32, np.r_[-26:0, 1:27])


def signal(numerology, scheme, samples=200_000, seed=1):
    data = qam(numerology, samples // numerology.fft_len, seed)
    return data, so.modulate(data, numerology, scheme)


def highest(samples):
    return abs(resample(np.r_[samples, np.zeros(2**17 - len(samples) % 2**17)], 4 * 2**17)).max()


def leakage(samples, numerology, stopband):
    return reference.leakage_db(samples, numerology.fft_len, stopband)


@pytest.mark.parametrize(
    ("numerology", "edge", "length", "least"),
    [
        (so.Numerology(512, 64, np.r_[-64:0, 1:65]), 80, 16, 49),
        (LTE, 333.3, 18, 66),
        (so.Numerology.preset("dvbt-2k"), 896, 32, 105),
        (WIFI, 32, 8, 54),
    ],
    ids=str,
)
def test_the_headline_figures(numerology, edge, length, least):
    data, smooth = signal(numerology, so.Optimal(length, edge))
    rounded, flat = (so.condition(smooth, numerology, bits, -30, edge) for bits in (8, 0))
    assert leakage(rounded, numerology, edge) > least
    assert leakage(flat, numerology, edge) > leakage(smooth, numerology, edge) - 0.3
    assert np.mean(abs(flat) ** 2) > 10**-0.76
    for result in (rounded, flat):
        assert -32 < reference.evm_db(result, data, numerology) < -30
        assert 0.95 < highest(result) <= 1


@pytest.mark.parametrize(
    ("numerology", "stopband", "gain_db"),
    [
        (LTE, (333, INF), 45),
        (NOTCHED, (55, 85), 15),
        (so.Numerology(512, 128, range(-100, 220)), (-230, -120), 35),
        (so.Numerology(256, 64, range(-72, 72), offset=20.5), (-128, -64), 30),
    ],
    ids=["one side", "notch", "off centre", "offset"],
)
def test_any_stop_band(numerology, stopband, gain_db):
    scheme = so.Optimal(min(numerology.prefixes), [stopband])
    data = qam(numerology, 80_000 // numerology.fft_len)
    smooth = reference.transmit(data, numerology, scheme)
    result = so.condition(smooth, numerology, 8, -30, [stopband])
    plain = so.analysis.quantize(smooth, 8)
    assert leakage(result, numerology, stopband) > leakage(plain, numerology, stopband) + gain_db
    assert reference.evm_db(result, data, numerology) < -30
    assert highest(result) <= 1


@pytest.mark.parametrize("seed", range(6))
def test_the_bounds_hold_for_any_signal(seed):
    rng = np.random.default_rng(seed)
    numerology = random_numerology(rng)
    scheme = [so.Plain(), so.RaisedCosine(), so.LowInterference()][seed % 3]
    bits, bound = int(rng.choice([0, 8, 12, 16])), rng.uniform(-35, -18)
    data, samples = signal(numerology, scheme, 60_000, seed)
    result = so.condition(samples * 10 ** rng.uniform(-6, 6), numerology, bits, bound)
    assert reference.evm_db(result, data, numerology) < bound
    assert highest(result) <= 1


@pytest.mark.parametrize(("bits", "bound"), [(0, -45), (6, -22), (8, -38), (12, -50), (16, -70)])
def test_what_it_tells_is_what_it_does(bits, bound):
    data, smooth = signal(LTE, so.Optimal(36, 333.3))
    choice = choose(LTE, bits, bound, 333.3)
    result = so.condition(smooth, LTE, bits, bound, 333.3, input_power=600)
    assert reference.evm_db(result, data, LTE) < bound
    assert so.analysis.evm_db(result, choice.gain * smooth) < bound + 3
    assert -10 * np.log10(np.mean(abs(result) ** 2)) == pytest.approx(choice.backoff_db, abs=0.1)
    if bits:
        leaks = 10 ** (-choice.leakage_db / 10) + 10 ** (-leakage(smooth, LTE, 333.3) / 10)
        assert leakage(result, LTE, 333.3) == pytest.approx(-10 * np.log10(leaks), abs=0.3)


def test_a_varying_load_lowers_the_level_and_keeps_the_bound():
    rng, data = np.random.default_rng(0), qam(LTE, 200)
    data *= rng.random(data.shape) < rng.choice([0.15, 0.5, 1], (200, 1))
    smooth = so.modulate(data, LTE, so.Optimal(18, 333.3))
    for bits in (0, 8):
        assert (
            -31.5 < reference.evm_db(so.condition(smooth, LTE, bits, -30, 333.3), data, LTE) < -30
        )


def test_peaks_that_no_level_can_carry_are_told():
    data = qam(LTE, 70)
    data[::7] = 1
    with pytest.warns(UserWarning, match="higher peaks than random data"):
        result = so.condition(so.modulate(data, LTE, so.Optimal()), LTE, 8)
    assert highest(result) <= 1


@pytest.mark.parametrize(("bits", "least"), [(0, 79), (8, 56)])
def test_short_bursts_do_not_splash(bits, least):
    scheme = so.Optimal(16, 32)
    bursts = [so.modulate(qam(WIFI, 2, seed), WIFI, scheme, tail=True) for seed in range(150)]
    sent = np.pad(bursts, ((0, 0), (20, 20)))
    result = so.condition(sent.ravel(), WIFI, bits, -30, 32)
    assert leakage(result, WIFI, 32) > least
    assert highest(result) <= 1
    rows = result.reshape(sent.shape)
    assert not rows[:, :20].any()
    assert not rows[:, -20:].any()


@pytest.mark.parametrize("excess_db", [3, 20, 90])
def test_a_loud_input_is_told_and_stays_clean_within_full_scale(excess_db):
    smooth = signal(LTE, so.Optimal(18, 333.3), 60_000)[1] * 10 ** (excess_db / 20)
    for bits, least in ((0, 83), (8, 66)):
        with pytest.warns(UserWarning, match=rf"{excess_db}\.\d dB above the 588"):
            result = so.condition(smooth, LTE, bits, -30, 333.3, input_power=600 * 0.98)
        assert highest(result) <= 1
        assert leakage(result, LTE, 333.3) > least


@pytest.mark.parametrize("seed", range(4))
def test_a_loud_signal_that_is_not_smooth_stays_within_full_scale(seed):
    numerology = random_numerology(np.random.default_rng(seed))
    samples = signal(numerology, so.Plain(), 30_000, seed)[1]
    samples[np.arange(len(samples)) % 700 < 50] = 0
    for power in (len(numerology.carriers) / 4, 1e-3):
        with pytest.warns(UserWarning, match="above"):
            assert highest(so.condition(samples, numerology, input_power=power)) <= 1


def test_the_best_evm_that_it_names_can_be_had():
    with pytest.raises(ValueError, match=r"best that can be had is -4\d\.\d dB") as refusal:
        so.condition(np.ones(10), LTE, 8, -60)
    best = float(str(refusal.value).split()[-2])
    data, smooth = signal(LTE, so.Optimal())
    assert reference.evm_db(so.condition(smooth, LTE, 8, best), data, LTE) < best
    with pytest.raises(ValueError, match="cannot be met"):
        choose(LTE, 8, best - 0.1)


@pytest.mark.parametrize(
    ("bits", "bound", "backoff_db"), [(8, None, None), (8, -30, None), (0, None, 10), (8, -30, 9)]
)
def test_the_prediction_agrees_with_a_transmitter(bits, bound, backoff_db):
    scheme = so.Optimal(18, 333.3)
    samples, factor = signal(LTE, scheme)[1], 1
    if bound:
        samples = so.condition(samples, LTE, bits, bound, 333.3)
    elif bits:
        samples = np.round(samples / np.sqrt(600) * 10**-0.6 * 127)
    if backoff_db:
        samples, factor = resample(samples, 4 * len(samples)), 4
        samples *= 10 ** (-backoff_db / 20) / np.std(samples)
        samples /= (1 + abs(samples) ** 6) ** (1 / 6)
    spectrum = so.analysis.exact_spectrum(LTE, scheme)
    predicted = so.analysis.delivered_spectrum(spectrum, 333.3, bits, bound, backoff_db)
    measured = reference.leakage_db(samples, 1024 * factor, 333.3)
    assert predicted.leakage(333.3) == pytest.approx(measured, abs=0.6)


def test_the_crest_factor_sees_between_samples():
    # The top lies a quarter of the way between two samples.
    t = np.arange(4000) - 2000.25
    pulse = np.exp(-((t / 300) ** 2)) * np.sinc(0.8 * t)
    expected = -10 * np.log10(np.mean(pulse**2))
    assert so.analysis.crest_db(pulse) == pytest.approx(expected, abs=0.01)
    assert abs(pulse).max() < 0.99
