"""The leakage and the EVM after the driver's conversion, given only the radio and the rates."""

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from reference_radios import converted, decibels, leakage_db, resampled_back, symbol_errors
from support import plain, qam


@pytest.mark.parametrize(
    ("name", "radio", "rate", "least_db"),
    [
        ("lte-10", "hackrf", 20e6, 55),
        ("dvbt-2k", "hackrf", 10e6, 78),
        ("lte-5", "pluto", 7.68e6, 80),
        ("nr-20", "bladerf", 40e6, 80),
        ("wifi", "usrp", 25e6, 58),
    ],
)
def test_the_five_figures(name, radio, rate, least_db):
    num = so.Numerology.preset(name)
    symbols = qam(num, num.symbols_in(150_000))
    sent = converted(so.clean(plain(symbols, num), radio, num.sample_rate, rate), radio)
    assert leakage_db(sent, rate, num.channel_width / 2) > least_db
    received = resampled_back(sent, num.sample_rate, rate)
    assert decibels(np.mean(symbol_errors(received, symbols, num))) < -30
