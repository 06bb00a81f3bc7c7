"""The two-sided transition, and the exact EVM that it is designed by."""

from dataclasses import replace

import numpy as np
import pytest
import reference
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm import TwoSided, analysis, engine
from gnuradio.smoothofdm.analysis.predicting.conformance import conformance_note, within_window_evm
from gnuradio.smoothofdm.analysis.predicting.exact import evm_by_timing_db, window_evm_db
from support import WIFI, assert_agrees, plain, qam, random_numerology, random_scheme


def transmit(symbols, numerology, scheme):
    return so.smooth(plain(symbols, numerology), numerology, scheme)


def worst_evm_db(samples, symbols, numerology):
    timings = np.unique(np.linspace(numerology.timings[0], numerology.timings[-1], 7).astype(int))
    return max(reference.evm_db(samples, symbols, numerology, early) for early in timings)


def overshoot_db(numerology, scheme):
    length, T = (
        scheme.samples(numerology),
        reference.transition(numerology, scheme, numerology.prefixes[0]),
    )
    t = np.arange(-length, length)
    E = reference.waves(*reference.tones(numerology), t)
    old = T + E * (t < 0)[:, None]  # what is left of the symbol before
    return 10 * np.log10((abs(old) ** 2 + abs(E - old) ** 2).mean(axis=1).max())


def any_numerology(rng, largest=128):
    while (numerology := random_numerology(rng)).fft_len > largest:
        pass
    window = rng.choice([None, rng.integers(1, min(numerology.prefixes) + 1)])
    return replace(numerology, offset=rng.choice([0, 0.5, rng.uniform(-70, 70)]), evm_window=window)


@pytest.mark.parametrize(
    ("preset", "edge", "length", "evm", "least"),
    [
        ("paper", 156, 144, -40, 120),
        ("lte-20", 667, 72, -60, 122),
        ("lte-5", 166.7, 36, -48, 120),
        ("wifi", 30, 16, -32, 98),
        ("lte-10-ul", 333.4, None, -40, 120),
        ("wifi", 30, 40, -40, 90),
    ],
)
def test_leakage_at_an_evm(preset, edge, length, evm, least):
    numerology, scheme = so.Numerology.preset(preset), TwoSided(length, edge, evm)
    symbols = qam(numerology, max(2**18 // numerology.fft_len, 500))
    samples = transmit(symbols, numerology, scheme)
    steady = samples[numerology.span(1) : numerology.span(len(symbols) - 1)]
    resolution = max(8, 4096 // numerology.fft_len)
    assert reference.leakage_db(steady, numerology.fft_len, edge, resolution) > least
    assert worst_evm_db(samples, symbols, numerology) <= evm
    assert len(engine.design(numerology, scheme).analysis) <= 13


@pytest.mark.parametrize("seed", range(8))
def test_any_design_keeps_its_bounds(seed):
    rng = np.random.default_rng(seed)
    numerology = any_numerology(rng)
    scheme = TwoSided(rng.integers(1, 19), max_evm_db=rng.uniform(-50, -15))
    assert window_evm_db(numerology, scheme) <= scheme.max_evm_db
    symbols = qam(numerology, 12)
    expected = reference.transmit(symbols, numerology, scheme, tail=True)
    assert_agrees(so.modulate(symbols, numerology, scheme, tail=True), expected)
    assert_agrees(so.smooth(plain(symbols, numerology), numerology, scheme, tail=True), expected)
    measured = overshoot_db(numerology, scheme)
    assert measured <= 0.5 + 1e-6
    assert analysis.overshoot_db(numerology, scheme) == pytest.approx(max(measured, 0), abs=1e-6)
    ours, unsmoothed = (analysis.exact_spectrum(numerology, s) for s in (scheme, so.Plain()))
    assert ours.leakage(scheme.bands(numerology)) > unsmoothed.leakage(scheme.bands(numerology))


@pytest.mark.parametrize("seed", range(12))
def test_the_exact_evm_is_what_a_receiver_finds(seed):
    rng = np.random.default_rng(seed)
    numerology = any_numerology(rng, 64)
    longest = numerology.fft_len + min(numerology.prefixes)
    scheme = [
        TwoSided(rng.integers(2, longest // 2 + 1), max_evm_db=-25),
        random_scheme(rng, numerology),
        random_scheme(rng, numerology),
        [so.LowInterference(2, longest, "triangular"), so.NC(2), so.RaisedCosine()][seed % 3],
    ][seed % 4]
    symbols = qam(numerology, 3000)
    samples = reference.transmit(symbols, numerology, scheme)
    some = np.unique(np.linspace(0, len(numerology.timings) - 1, 4).astype(int))
    found = [reference.evm_db(samples, symbols, numerology, numerology.timings[i]) for i in some]
    exact = evm_by_timing_db(numerology, scheme)[some]
    assert exact.clip(-120) == pytest.approx(np.clip(found, -120, None), abs=0.3)


def test_the_exact_spectrum_matches_an_estimate():
    numerology = so.Numerology(64, (20, 16, 16), range(-20, 12), offset=0.5)
    scheme = TwoSided(12, max_evm_db=-30)
    samples = transmit(qam(numerology, 6000), numerology, scheme)
    exact = analysis.exact_spectrum(numerology, scheme)
    for band in [(-32, -25), (-23, -22), (13, 15), (17, 32)]:
        estimate = reference.leakage_db(samples, 64, band, resolution=64)
        assert exact.leakage([band]) == pytest.approx(estimate, abs=0.5)


def test_a_notch_and_a_mask():
    numerology, notch = so.Numerology(256, 32, [range(-100, 20), range(40, 100)]), (24, 35)
    samples = transmit(qam(numerology, 600), numerology, TwoSided(32, [notch], -30))
    assert reference.leakage_db(samples, 256, notch) > 90

    wifi = WIFI.oversampled(4)
    aimed, unaimed = (
        analysis.exact_spectrum(wifi, scheme).margin("wifi")
        for scheme in (TwoSided(8, mask="wifi", max_evm_db=-30), TwoSided(8, 32, -30))
    )
    assert aimed > max(unaimed, 0)


def test_the_default_length_is_the_prefix_or_all_that_float32_needs():
    assert TwoSided().samples(WIFI) == 16
    dab = so.Numerology.preset("dab")
    assert TwoSided().samples(dab) < 100
    assert analysis.exact_spectrum(dab, TwoSided()).leakage(856) > 135


def test_a_scheme_that_fails_256_qam_is_noted():
    lte = so.Numerology.preset("lte-10")
    assert "5." in conformance_note(lte, so.Optimal())
    assert conformance_note(lte, TwoSided()) is conformance_note(WIFI, so.Optimal()) is None


def test_a_bound_chooses_tightens_or_refuses_a_scheme():
    assert within_window_evm(WIFI, None, -30) == TwoSided(max_evm_db=-30)
    assert within_window_evm(WIFI, TwoSided(8), -45) == TwoSided(8, max_evm_db=-45)
    assert within_window_evm(WIFI, so.Optimal(), -5) == so.Optimal()
    with pytest.raises(ValueError, match=r"use TwoSided\(stopband=31.0, max_evm_db=-30"):
        within_window_evm(WIFI, so.Optimal(stopband=31), -30)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: TwoSided(0), "length"),
        (lambda: TwoSided(max_evm_db=40), "below 0"),
        (lambda: TwoSided(max_evm_db=np.nan), "max_evm_db"),
        (lambda: TwoSided(stopband=30, mask="wifi"), "not both"),
        (lambda: TwoSided(41).samples(WIFI), "40 or less"),
        (lambda: TwoSided(stopband=20).samples(WIFI), "touches a carrier"),
        (lambda: TwoSided().samples(replace(WIFI, cp_len=0)), "no prefix"),
    ],
)
def test_impossible_parameters_name_their_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
