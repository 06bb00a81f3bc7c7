"""The optimal transition, judged by what the kernels put out."""

from dataclasses import replace

import numpy as np
import pytest
import reference
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm import analysis, engine
from support import PAPER, WIFI, plain, qam, random_numerology


def overshoot_db(numerology, scheme):
    """From the response of the kernel to each carrier alone."""
    k, length = np.array(numerology.carriers), scheme.samples(numerology)
    tails = [so.modulate([x], numerology, scheme, tail=True)[-length:] for x in np.eye(len(k))]
    T, E = np.transpose(tails), reference.waves(k, numerology.fft_len, np.arange(length))
    return 10 * np.log10((abs(T) ** 2 + abs(E - T) ** 2).mean(axis=1).max())


def papr_db(samples):
    power = abs(samples) ** 2
    return 10 * np.log10(np.quantile(power, 1 - 1e-4) / power.mean())


@pytest.mark.parametrize(
    ("preset", "edge", "length", "least", "rank"),
    [
        ("paper", 156, 36, 66.1, 7),
        ("paper", 156, 72, 91.7, 11),
        ("paper", 156, 144, 120, 16),
        ("wifi", 30, 4, 54.2, 4),
        ("wifi", 30, 8, 75.8, 6),
        ("lte-20", 667, 16, 78.4, 8),
        ("lte-20", 667, 36, 120, 13),
        ("dvbt-2k", 941, 16, 110.5, 8),
    ],
)
def test_it_beats_a_plain_ridge_within_the_bounds(preset, edge, length, least, rank):
    numerology, scheme = so.Numerology.preset(preset), so.Optimal(length, edge)
    symbols = qam(numerology, 2**20 // numerology.fft_len)
    samples = so.modulate(symbols, numerology, scheme)
    assert reference.leakage_db(samples, numerology.fft_len, edge) > least + 2
    assert overshoot_db(numerology, scheme) <= 0.5 + 1e-4
    assert papr_db(samples) <= papr_db(so.modulate(symbols, numerology, so.Plain())) + 0.2
    assert len(engine.design(numerology, scheme).analysis) <= rank


@pytest.mark.parametrize("seed", range(12))
def test_any_design_keeps_its_bound_and_beats_the_rolloff(seed):
    rng = np.random.default_rng(seed)
    numerology = random_numerology(rng)
    length, bound = rng.integers(2, min(*numerology.prefixes, 20) + 1), rng.choice([0, 0.1, 0.5, 2])
    scheme = so.Optimal(length, max_overshoot_db=bound)
    measured = overshoot_db(numerology, scheme)
    assert measured <= bound + 1e-4
    assert analysis.overshoot_db(numerology, scheme) == pytest.approx(max(measured, 0), abs=1e-3)
    ours, stock = (
        analysis.exact_spectrum(numerology, s) for s in (scheme, so.RaisedCosine(length))
    )
    assert ours.leakage(scheme.bands(numerology)) > stock.leakage(scheme.bands(numerology))


def test_the_defaults():
    lte = so.Numerology.preset("lte-20")
    assert so.Optimal().samples(lte) == 36
    assert np.ravel(so.Optimal().bands(lte)) == pytest.approx([-1024, -2000 / 3, 2000 / 3, 1024])
    assert so.Optimal().bands(WIFI) == ((-32, -30), (30, 32))
    lopsided = so.Numerology(128, 16, range(10, 41))
    assert so.Optimal().bands(lopsided) == ((-64, 6), (44, 64))


@pytest.mark.parametrize(
    ("numerology", "bands"),
    [
        (so.Numerology(64, 16, WIFI.carriers, offset=20), [-14, -10]),
        (so.Numerology(64, 16, np.add(WIFI.carriers, 32)), [-2, 2]),
        (so.Numerology(128, 16, range(50, 81)), [-44, 46]),
        (so.Numerology(128, 16, range(20, 41), 128, 30), [-64, 15, 45, 64]),
        (so.Numerology(128, 16, range(-10, 11), 128, 30, offset=-188), [-45, 53]),
        (so.Numerology(128, 16, range(2, 11), 128, 30), [-64, -15, 15, 64]),
        (so.Numerology.preset("lte-1.4-ul"), [-64, -140 / 3, 140 / 3, 64]),
    ],
)
def test_the_default_stop_band_follows_carriers_off_centre(numerology, bands):
    assert np.ravel(so.Optimal().bands(numerology)) == pytest.approx(bands)


@pytest.mark.parametrize("offset", [0.5, -7.25, 300.1])
def test_a_shifted_signal_is_as_clean(offset):
    def cleanness(numerology):
        scheme = so.Optimal(12)
        samples = reference.transmit(qam(numerology, 400), numerology, scheme, tail=True)
        unshifted = samples * numerology.turn(-np.arange(len(samples)))
        return reference.leakage_db(unshifted, 512, 168)

    centred = so.Numerology(512, (40, 36), range(-150, 151))
    assert cleanness(replace(centred, offset=offset)) == pytest.approx(cleanness(centred), abs=1)


def leakage(numerology, scheme, band):
    return reference.leakage_db(
        so.modulate(qam(numerology, 600), numerology, scheme), numerology.fft_len, band
    )


def test_one_side_gains_what_the_other_gives_up():
    upper = (156, 1024)
    one_sided, both = so.Optimal(24, [(156, np.inf)]), so.Optimal(24, 156)
    assert leakage(PAPER, one_sided, upper) > leakage(PAPER, both, upper) + 3


def test_a_notch_between_carriers():
    numerology, notch = so.Numerology(256, 32, [range(-100, 20), range(40, 100)]), (24, 35)
    ours = leakage(numerology, so.Optimal(16, [notch]), notch)
    assert ours > leakage(numerology, so.RaisedCosine(16), notch) + 25


@pytest.mark.parametrize(
    ("preset", "oversample", "mask", "length", "edge"),
    [
        ("dvbt-2k", 3, "dvbt-critical", 48, 896),
        ("wifi", 4, "wifi", 8, 32),
        ("lte-5", 2, "lte", 8, 166),
    ],
)
def test_a_design_for_a_mask_has_the_widest_margin(preset, oversample, mask, length, edge):
    numerology = so.Numerology.preset(preset, oversample)
    samples = plain(qam(numerology, 2**20 // numerology.fft_len), numerology)

    def margin(scheme):
        return analysis.welch_spectrum(so.smooth(samples, numerology, scheme), numerology).margin(
            mask
        )

    rivals = so.RaisedCosine(length), so.LowInterference(3, length), so.Optimal(length, edge)
    assert margin(so.Optimal(length, mask=mask)) > max(0, *map(margin, rivals))


def test_a_32k_fft():
    numerology = so.Numerology.preset("dvbt2-32k")
    samples = so.modulate(qam(numerology, 30), numerology, so.Optimal())
    assert reference.leakage_db(samples, 32768, 14336) > 120
