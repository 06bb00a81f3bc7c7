import dataclasses

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.numerology import PRESETS
from support import LTE, PAPER, WIFI


def test_carriers_are_read_as_gnu_radio_users_write_them():
    data = (list(range(-26, -21)) + list(range(-20, 0)), list(range(26, 0, -1)))
    assert so.Numerology(64, 16, (data, ((-21, 7),))).carriers == WIFI.carriers
    assert so.Numerology(64, 16, np.r_[1:27, 38:64]).carriers == WIFI.carriers
    assert so.Numerology(64, 16, [32, 31]).carriers == (-32, 31)
    assert so.Numerology(5, 1, range(5)).carriers == (-2, -1, 0, 1, 2)


@pytest.mark.parametrize(
    ("name", "spacing", "carriers", "seconds"),
    [
        ("paper", 15e3, 256, 2192 / 30.72e6),
        ("wifi", 312.5e3, 52, 4e-6),
        ("lte-5", 15e3, 300, 0.5e-3),
        ("lte-15", 15e3, 900, 0.5e-3),
        ("lte-20", 15e3, 1200, 0.5e-3),
        ("LTE-10-UL", 15e3, 600, 0.5e-3),
        ("srsran-5", 15e3, 300, 0.5e-3),
        ("srsran-15-ul", 15e3, 900, 0.5e-3),
        ("802.11n-20", 312.5e3, 56, 4e-6),
        ("wifi-ac-40", 312.5e3, 114, 4e-6),
        ("wifi-ax-20", 78.125e3, 242, 13.6e-6),
        ("DVB-T2-32K-ext", 1 / 3584e-6, 27841, 3612e-6),
        ("dab", 1e3, 1536, 2552 / 2.048e6),
        ("nr-20", 30e3, 612, 0.5e-3),
        ("nr-100", 30e3, 3276, 0.5e-3),
        ("dvbt-2k", 1 / 224e-6, 1705, 231e-6),
        ("dvbt-8k", 1 / 896e-6, 6817, 924e-6),
    ],
)
def test_presets_have_their_standards_timing(name, spacing, carriers, seconds):
    for oversample in (1, 3):
        numerology = so.Numerology.preset(name, oversample)
        assert numerology.sample_rate / numerology.fft_len == pytest.approx(spacing)
        assert numerology.period / numerology.sample_rate == pytest.approx(seconds)
        assert len(numerology.carriers) == carriers


def test_a_guard_interval():
    assert so.Numerology.preset("dvbt-2k", guard="1/4").cp_len == 512
    assert so.Numerology.preset("dvbt2-8k-ext", 2, guard=19 / 256).cp_len == 2 * 608


def test_the_evm_window_is_centred_in_the_shortest_prefix():
    assert so.Numerology.preset("lte-20").timings == range(4, 141)
    assert so.Numerology.preset("lte-5-ul", 3).evm_window == 96
    assert so.Numerology.preset("lte-5-ul", 3).offset == 0.5
    assert WIFI.timings == range(17)
    assert dataclasses.replace(so.Numerology.preset("lte-20", 2), cp_len=64).evm_window is None


def test_values_are_frozen_and_their_repr_makes_them():
    values = [so.Numerology.preset(name) for name in PRESETS]
    values += [so.LowInterference(4, 36, "hann", True), so.Optimal(8, [(30, 32)]), so.NCSP()]
    values += [so.Optimal(mask="wifi"), so.Plain()]
    for value in values:
        assert {eval(repr(value), vars(so))} == {value}
    with pytest.raises(dataclasses.FrozenInstanceError):
        PAPER.fft_len = 1


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: so.Numerology(0, 0, [0]), "fft_len"),
        (lambda: so.Numerology(64.5, 0, [0]), "fft_len"),
        (lambda: so.Numerology(2**40, 16, range(2**39)), "131072"),
        (lambda: so.Numerology(64, 65, [1]), "cp_len"),
        (lambda: so.Numerology(64, (16, -1), [1]), "cp_len"),
        (lambda: so.Numerology(64, (), [1]), "cp_len"),
        (lambda: so.Numerology(64, "16", [1]), "cp_len"),
        (lambda: so.Numerology(64, 16, []), "no carriers"),
        (lambda: so.Numerology(64, 16, 52), "carriers"),
        (lambda: so.Numerology(64, 16, range(10**15)), "carrier is 64"),
        (lambda: so.Numerology(64, 16, [1.5]), "carrier"),
        (lambda: so.Numerology(64, 16, [1], sample_rate=np.nan), "sample_rate"),
        (lambda: so.Numerology(64, 16, [26], 20e6, 20), "in Hz"),
        (lambda: so.Numerology.preset("lte"), "lte-20"),
        (lambda: so.Numerology.preset("wifi", 257), "1 to 256"),
        (lambda: so.Numerology.preset("wifi", guard="1/4"), "DVB"),
        (lambda: so.Numerology.preset("dvbt-2k", guard="1/128"), "1/32, 1/16, 1/8, 1/4"),
        (lambda: so.Numerology(64, 16, [1], offset=np.nan), "offset"),
        (lambda: so.Numerology(64, 16, [1], offset="0.5"), "offset"),
        (lambda: so.Numerology(64, 16, [1], evm_window=17), "1 to 16"),
        (lambda: so.LowInterference(-1), "order"),
        (lambda: so.NC(10**9), "0 to 16"),
        (lambda: so.LowInterference(length=1), "length"),
        (lambda: so.LowInterference(window="kaiser"), "blackman"),
        (lambda: so.Optimal(10**6), "1024"),
        (lambda: so.Optimal(stopband=[(3, 2)]), "low < high"),
        (lambda: so.Optimal(stopband=np.nan), "stopband"),
        (lambda: so.Optimal(max_overshoot_db=-1), "max_overshoot_db"),
        (lambda: so.Optimal(stopband=30, mask="wifi"), "not both"),
        (lambda: so.smoother(WIFI, so.LowInterference(length=81)), "80 or less"),
        (lambda: so.smoother(LTE, so.RaisedCosine(10)), "9 or less"),
        (lambda: so.modulator(WIFI, so.Optimal(17)), "16 or less"),
        (lambda: so.modulator(WIFI, so.Optimal(stopband=20)), "touches a carrier"),
        (lambda: so.modulator(WIFI, so.Optimal(stopband=32)), "oversample"),
        (lambda: so.smoother(so.Numerology(8, 2, range(8)), so.Optimal()), "fill the FFT"),
        (lambda: so.smoother(so.Numerology(64, 0, range(9)), so.NCSP()), "prefix"),
        (lambda: so.nc_precoder(so.Numerology(64, 16, [1, 2])), "4 carriers"),
        (lambda: so.ncsp_precoder(so.Numerology(64, 16, range(7))), "8 carriers"),
        (lambda: so.ncsp_precoder(so.Numerology(2048, 1, range(40)), 8), "lower the order"),
        (lambda: so.smoother(64, so.Plain()), "not a numerology"),
        (lambda: so.smoother(WIFI, so.NC), "not a scheme"),
        (lambda: so.burst_smoother(WIFI, so.Plain(), 3), "len_tag_key"),
        (lambda: so.nc_receiver(WIFI, [1, -1]), "constellation"),
    ],
)
def test_impossible_parameters_name_their_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


@pytest.mark.parametrize(
    ("request_", "scheme"),
    [
        ("optimal", so.Optimal()),
        ("Raised Cosine", so.RaisedCosine()),
        ("smoothofdm.LowInterference(2, window='hann')", so.LowInterference(2, window="hann")),
        ({"name": "nc", "order": 5.0, "length": 8, "stopband": None}, so.NC(5)),
        ({"order": 1}, so.NCSP(1)),
    ],
)
def test_requests_for_a_scheme(request_, scheme):
    assert so.requested_scheme(request_, current=so.NCSP()) == scheme


@pytest.mark.parametrize(
    "request_", ["best", "NC(print(1))", "NC(length=3)", "NC(", {"name": "nc", "ordre": 1}, {}, 3]
)
def test_bad_requests(request_):
    with pytest.raises(ValueError, match=r"use|write|takes"):
        so.requested_scheme(request_)
