"""Every step of every radio arrives as it was meant, through each of its drivers."""

import dataclasses

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.radios import RADIOS, Radio, converter_of, load_radio
from support import through

f4 = np.float32
DRIVERS = {
    "hackrf": [lambda x: np.trunc(x.astype(float) * 127), lambda x: np.trunc(x * f4(127)),
               lambda x: np.rint(x * f4(127))],
    "usrp": [lambda x: np.rint(x * f4(32767)), lambda x: np.trunc(x * f4(32767))],
    "usrp-sc8": [lambda x: np.rint(x * f4(32767 / 256)), lambda x: np.rint(x * f4(128)),
                 lambda x: np.trunc(x * f4(32767 / 256))],
    "pluto": [lambda x: np.rint(x * f4(32768)) // 16, lambda x: np.trunc(x * f4(32767.999)) // 16,
              lambda x: np.floor(x * f4(2048))],
    "bladerf": [lambda x: np.trunc(x * f4(2048)), lambda x: np.rint(x * f4(2048))],
    "lime": [lambda x: np.trunc(x * f4(32767)) / 16],
    "lime-cs12": [lambda x: np.trunc(x * f4(2047))],
}  # fmt: skip
RAMP = np.linspace(-1.5, 1.5, 4001).astype(np.complex64)


@pytest.mark.parametrize("name", RADIOS)
def test_each_integer_survives_each_driver(name):
    radio = RADIOS[name]
    integers = np.arange(-radio.steps, radio.steps + 1)
    floats = radio.floats(integers)
    assert floats.dtype == f4 and abs(floats).max() <= 1 and floats[radio.steps] == 0
    for driver in [*DRIVERS[name], radio.integers]:
        assert np.array_equal(driver(floats), integers)
    assert np.array_equal(radio.floats([-1e6, 1e6]), floats[[0, -1]])


def test_a_usrp_does_not_wrap_on_its_8_bit_wire_either():
    assert np.rint(RADIOS["usrp"].floats(40_000) * 128) == 127


@pytest.mark.parametrize("bits", [10, 12, 16])
def test_the_limiter_stops_short_of_what_wraps_a_bladerf(bits):
    parts = through(RAMP, so.level_limiter(1, 0, bits)).real
    assert 2043 <= np.rint(abs(parts).max() * 2048) <= 2047


def test_the_limiter_rounds_to_a_named_radio():
    parts = through(RAMP, so.level_limiter(1, 0, radio="PlutoSDR")).real
    wanted = np.clip(np.rint(RAMP.real * 2048), -2047, 2047)
    assert np.array_equal(DRIVERS["pluto"][1](parts), wanted)


@pytest.mark.parametrize(
    ("name", "rate", "nearest"),
    [("hackrf", 15.36e6, "15 MS/s"), ("hackrf", 30.72e6, "20 MS/s"), ("hackrf", 48e3, "1 MS/s"),
     ("pluto", 100e6, "61.44 MS/s"), ("lime", 1e3, "100 kS/s")],
)  # fmt: skip
def test_a_refused_rate_names_the_nearest(name, rate, nearest):
    radio = Radio.preset(name)
    with pytest.raises(ValueError, match=f"nearest rate is {nearest}"):
        radio.checked_rate(rate)
    assert radio.checked_rate(radio.nearest_rate(rate)) == radio.nearest_rate(rate)


def test_radios_are_values():
    assert [load_radio(name).name for name in ("HackRF One", "ADALM-Pluto", "LimeSDR")] == [
        "hackrf", "pluto", "lime",
    ]  # fmt: skip
    own = Radio("mine", 511)
    assert converter_of(8, own) is own and own == Radio("mine", 511.0, 511) and own.bits == 10
    assert own.takes(123.456) and hash(own) == hash(dataclasses.replace(own))
    with pytest.raises(ValueError, match="one of hackrf, usrp"):
        load_radio("rtl")


@pytest.mark.parametrize(
    "fields",
    [{"steps": 0}, {"steps": 1.5}, {"scale": 100}, {"scale": np.nan}, {"name": 8},
     {"min_rate": 2e6, "max_rate": 1e6}, {"max_rate": 1e6, "rate_step": 3e6}, {"max_rate": 0}],
)  # fmt: skip
def test_a_radio_checks_itself(fields):
    with pytest.raises(ValueError, match=next(iter(fields))):
        Radio(**{"name": "mine", "steps": 127, **fields})
