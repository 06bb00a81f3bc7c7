from dataclasses import replace

import numpy as np
import pytest
import reference
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm import analysis
from gnuradio.smoothofdm.analysis.simulating import fading
from scipy import signal
from support import PAPER, SCHEMES, WIFI, qam, random_numerology, random_scheme


@pytest.mark.parametrize("scheme", [*SCHEMES, so.LowInterference(3, 70)], ids=repr)
def test_the_exact_spectrum_matches_a_long_estimate(scheme):
    numerology = so.Numerology(64, (20, 16, 16), [range(-20, -8), range(-4, 12)])
    samples = so.modulate(qam(numerology, 150_000), numerology, scheme)
    _, density = signal.welch(
        samples, 1, ("kaiser", 16), 8192, return_onesided=False, detrend=False
    )
    exact = analysis.exact_spectrum(numerology, scheme, bins_per_carrier=128)
    # A quarter of a carrier spacing at a time, which steadies the estimate.
    ours, theirs = (
        p.reshape(-1, 32).sum(axis=1) for p in (exact.power, np.fft.fftshift(density) / 8192)
    )
    above_floor = ours > 1e-11 * ours.max()
    assert abs(10 * np.log10(ours / theirs))[above_floor].max() < 0.5


@pytest.mark.parametrize("seed", range(20))
def test_the_exact_spectrum_is_the_sum_of_the_reference_pulses(seed):
    rng = np.random.default_rng(seed)
    numerology = random_numerology(rng)
    while numerology.fft_len > 100:
        numerology = random_numerology(rng)
    numerology = replace(numerology, offset=[0, 0.5, rng.uniform(-90, 90)][seed % 3])
    scheme = random_scheme(rng, numerology) if seed % 4 else so.NC(seed % 3)
    places, count, size = len(numerology.prefixes), len(numerology.carriers), 4 * numerology.fft_len
    energy = np.zeros(size)
    # A high order of NC rings for longer than these pulses are, and Optimal is slow to redesign.
    scheme = {"nc": so.NC(seed % 3), "optimal": so.NCSP(1)}.get(scheme.name, scheme)
    for place, carrier in np.ndindex(places, count):
        symbols = np.zeros((2 * places + (25 if scheme.name == "nc" else 1), count))
        symbols[places + place, carrier] = 1
        pulse = reference.transmit(symbols, numerology, scheme)
        energy += (
            abs(np.fft.fft(np.pad(pulse, (0, -len(pulse) % size)).reshape(-1, size).sum(0))) ** 2
        )
    expected = np.fft.fftshift(energy) / (size * numerology.period)
    power = analysis.exact_spectrum(numerology, scheme, 4).power
    assert power == pytest.approx(expected, rel=1e-3, abs=1e-12 * expected.max())


@pytest.mark.parametrize("offset", [0, 0.5, -41.3])
def test_the_receiver_finds_the_data_at_any_timing(offset):
    numerology = so.Numerology(64, (20, 16), range(-20, 12), offset=offset)
    symbols = qam(numerology, 5)
    samples = reference.transmit(symbols, numerology, so.Plain())
    for early in (0, 7, 16):
        assert analysis.demodulate(samples, numerology, early) == pytest.approx(symbols, abs=1e-9)


def test_welch_takes_samples_in_any_pieces():
    samples = so.modulate(qam(WIFI, 300), WIFI, so.NCSP())
    welch = analysis.Welch(WIFI, signal.get_window("hann", 256), overlap=64)
    for piece in np.split(samples, [1, 100, 5000, 5001]):
        welch.add(piece)
    _, density = signal.welch(samples, 1, "hann", 256, 64, return_onesided=False, detrend=False)
    assert welch.spectrum().power == pytest.approx(np.fft.fftshift(density) / 256, rel=1e-3)


def test_the_figures_of_a_known_spectrum():
    numerology = so.Numerology(128, 8, range(-10, 11), sample_rate=128, channel_width=30)
    frequencies = np.arange(-64, 64)
    power = np.where(abs(frequencies) <= 10, 1, np.where(frequencies < 0, 1e-3, 1e-5))
    spectrum = analysis.Spectrum(numerology, power)
    assert spectrum.aclr() == pytest.approx((30, 50))
    assert spectrum.leakage([(20, 30)]) == pytest.approx(10 * np.log10(power.sum() / 1e-4))
    assert spectrum.leakage(63) == pytest.approx(10 * np.log10(power.sum() / 1.505e-3))
    assert spectrum.margin("lte") == pytest.approx(-15)
    slope = so.masks.EmissionMask("slope", ((10.5, 0), (20, -20), (40, -36)))
    assert spectrum.margin(slope) == pytest.approx(-6)


def test_the_papr_of_gaussian_noise():
    noise = np.random.default_rng(0).normal(size=(4_000_000, 2)) @ [3, 3j]
    assert analysis.papr_db(noise) == pytest.approx(10 * np.log10(np.log(1e4)), abs=0.06)


def test_interference_is_the_transition_that_echoes_push_past_the_prefix():
    scheme, k = so.RaisedCosine(144), np.arange(-128, 128)
    T = reference.raised_cosine(k, 2048, 144)
    delays, powers = analysis.PROFILES["EVA"].paths(PAPER)
    assert delays.tolist() == [0, 1, 5, 10, 11, 22, 33, 53, 77]
    errors = [
        2
        * np.sum(abs(reference.waves(k, 2048, np.arange(d)).conj().T @ T[144 - d :] / 2048) ** 2)
        / 256
        for d in delays
    ]
    expected = 10 * np.log10(powers @ errors)
    assert analysis.interference_db(PAPER, scheme, "EVA") == pytest.approx(expected, abs=0.5)
    assert analysis.interference_db(PAPER, so.Optimal(36), "eva") < -120
    assert analysis.interference_db(PAPER, so.Plain(), "ETU") > -50  # 5 us is past the prefix


def test_bit_errors_follow_the_closed_form_and_the_schemes_differ():
    links = [fading.Link(s) for s in (so.Plain(), so.LowInterference(), so.RaisedCosine(), so.NC())]
    rates = fading.bit_errors(PAPER, links, analysis.PROFILES["EVA"], [20, 40], 4000, 0).mean(-1)
    assert fading.rayleigh_ber(np.array([20, 30, 40])) == pytest.approx(
        [4.9e-3, 5e-4, 5e-5], rel=0.01
    )
    assert rates[:, 0] == pytest.approx([5e-3, 5e-3, 5.1e-3, 1.7e-2], rel=0.1)
    assert rates[:, 1] == pytest.approx([5.6e-5, 5.6e-5, 1.4e-4, 8.2e-3], rel=0.25)
