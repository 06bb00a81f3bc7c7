"""The ACLR at a signal's own rate, against the same signal at four times the rate."""

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm import analysis

SCHEMES = [
    so.Plain(),
    so.RaisedCosine(),
    so.LowInterference(),
    so.NC(),
    so.NCSP(),
    so.Optimal(),
    so.TwoSided(),
]


def worst(spectrum):
    return min(spectrum.aclr())


def sent(preset, times, scheme, count=280):
    numerology = so.Numerology.preset(preset, times)
    symbols = analysis.random_qam((count, len(numerology.carriers)))
    return so.modulate(symbols, numerology, scheme), numerology


@pytest.mark.parametrize("scheme", SCHEMES, ids=lambda scheme: scheme.name)
def test_the_exact_aclr_is_that_at_four_times_the_rate(scheme):
    for preset in ("lte-3", "lte-5") if scheme.name != "two-sided" else ("lte-3",):
        own, fast = (
            worst(analysis.exact_spectrum(so.Numerology.preset(preset, times), scheme))
            for times in (1, 4)
        )
        assert own == pytest.approx(fast, abs=2)


@pytest.mark.parametrize("scheme", SCHEMES[:-1], ids=lambda scheme: scheme.name)
def test_so_is_the_measured_one(scheme):
    own, fast = (
        worst(analysis.welch_spectrum(*sent("lte-5", times, scheme, 140))) for times in (1, 4)
    )
    assert own == pytest.approx(fast, abs=2)


@pytest.mark.parametrize("preset", ["srsran-10", "wifi", "dvbt-2k"])
def test_too_little_in_view_gives_no_figure(preset):
    with pytest.raises(ValueError, match="oversample"):
        analysis.exact_spectrum(so.Numerology.preset(preset), so.Plain()).aclr()


@pytest.mark.parametrize("preset", ["lte-1.4", "lte-5", "lte-15"])
def test_a_noise_floor_counts_across_the_whole_channel(preset):
    samples, numerology = sent(preset, 1, so.TwoSided(), 140)
    noise = np.random.default_rng(0).normal(size=2 * len(samples)).view(complex) / 2**0.5
    share = len(numerology.carriers) / numerology.fft_len
    noisy = samples + noise * samples.std() * 10 ** (-44 / 20) / share**0.5
    assert worst(analysis.welch_spectrum(noisy, numerology)) == pytest.approx(44, abs=0.7)
