"""The leakage and the EVM after the driver's conversion, given only the radio and the rates."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from reference_radios import converted, decibels, leakage_db, resampled_back, symbol_errors
from support import plain, qam, random_numerology, through

BOUNDS_DB = {4: -18, 16: -24, 64: -30, 256: -36, 1024: -40}


def errors_at_both_timings(sent, symbols, num, rate):
    received = resampled_back(sent, num.sample_rate, rate)
    return [symbol_errors(received, symbols, num, early) for early in (0, min(num.prefixes) // 4)]


@pytest.mark.parametrize(
    ("name", "radio", "rate", "least_db", "kind"),
    [
        ("lte-10", "hackrf", 20e6, 55.2, so.TwoSided),
        ("dvbt-2k", "hackrf", 10e6, 78, so.TwoSided),
        ("lte-5", "pluto", 7.68e6, 80, so.TwoSided),
        ("nr-20", "bladerf", 40e6, 80, so.TwoSided),
        ("wifi", "usrp", 25e6, 58, so.Optimal),
    ],
)
def test_the_five_figures(name, radio, rate, least_db, kind, log):
    num = so.Numerology.preset(name)
    symbols = qam(num, num.symbols_in(150_000))
    samples, block = plain(symbols, num), so.cleaner(radio, num.sample_rate, rate)
    for output in (so.clean(samples, radio, num.sample_rate, rate), through(samples / 50, block)):
        sent = converted(output, radio)
        assert len(sent) == pytest.approx(len(samples) * rate / num.sample_rate, abs=1)
        assert leakage_db(sent, rate, num.channel_width / 2) > least_db
        for errors in errors_at_both_timings(sent, symbols, num, rate):
            assert decibels(errors.mean()) < -30
    scheme = block.plan().scheme
    assert isinstance(scheme, kind)
    assert scheme.length <= min(num.prefixes) / 2
    assert not log()


@pytest.mark.parametrize(
    ("name", "radio", "rate", "points"),
    [
        ("gr-ofdm", "hackrf", 2e6, 4),
        ("lte-1.4", "usrp", 1.92e6, 16),
        ("wifi", "hackrf", 20e6, 64),
        ("wifi", "bladerf", 25e6, 256),
        ("wifi", "pluto", 20e6, 1024),
    ],
)
def test_the_evm_suits_the_constellation(name, radio, rate, points):
    num = so.Numerology.preset(name)
    symbols = qam(num, 7000)
    output = so.clean(plain(symbols, num), radio, num.sample_rate, rate, qam=points)
    for errors in errors_at_both_timings(converted(output, radio), symbols, num, rate):
        assert decibels(errors.mean()) < BOUNDS_DB[points]
        assert decibels(np.quantile(errors, 0.999)) < BOUNDS_DB[points] + 5
        assert decibels(errors.max()) > BOUNDS_DB[points] - 1  # it is spent, too


@pytest.mark.parametrize("seed", [1, 11, 14])
def test_any_numerology_meets_the_evm(seed):
    num = replace(random_numerology(np.random.default_rng(seed)), sample_rate=5e6)
    symbols = qam(num, 400)
    sent = converted(so.clean(plain(symbols, num), "hackrf", 5e6, 6e6), "hackrf")
    for errors in errors_at_both_timings(sent, symbols, num, 6e6):
        assert decibels(errors[1:-1].mean()) < -30
