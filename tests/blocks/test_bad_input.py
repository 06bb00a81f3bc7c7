"""Streams that are not what the block was told: one message, and nothing lost."""

import re
from dataclasses import replace

import numpy as np
import pytest
import reference
from gnuradio import smoothofdm as so
from support import (
    LTE,
    PAPER,
    SCHEMES,
    WIFI,
    assert_agrees,
    plain,
    qam,
    random_numerology,
    random_scheme,
    through,
    vectors,
)


def signal(numerology, count=60, scheme=None, seed=0):
    return so.modulate(qam(numerology, count, seed), numerology, scheme or so.Plain())


def noise(count, rms):
    return (np.random.default_rng(0).normal(size=(count, 2)) @ [1, 1j] * rms / 2**0.5).astype("c8")


@pytest.mark.parametrize("call", [1000, 10**7])
@pytest.mark.parametrize(
    ("numerology", "samples", "cause"),
    [
        (WIFI, lambda: signal(so.Numerology(128, 32, WIFI.carriers)), "FFT length.*fft_len=128"),
        (PAPER, lambda: signal(so.Numerology(1024, 72, PAPER.carriers)), "FFT length.*=1024"),
        (WIFI, lambda: signal(replace(WIFI, offset=0.25)), "declare offset=0.25"),
        (WIFI, lambda: signal(WIFI, scheme=so.RaisedCosine(16)), "rolloff"),
        (LTE, lambda: signal(LTE, scheme=so.LowInterference()), "only once"),
        (WIFI, lambda: noise(200_001, 1), "no cyclic prefix"),
        (WIFI, lambda: noise(50_000, 1).real.astype("c8"), "no cyclic prefix"),
        (WIFI, lambda: np.exp(0.05j * np.arange(50_000)).astype("c8"), "tone"),
        (WIFI, lambda: np.sign(noise(9000, 1).view("f4")).view("c8").repeat(4), "no cyclic"),
    ],
)
def test_a_foreign_stream_passes_untouched(numerology, samples, cause, call, log):
    samples = samples()
    result = through(samples, so.smoother(numerology, so.LowInterference()), call=call)
    assert np.array_equal(result, samples)
    (message,) = log()
    assert re.search(cause, message), message


@pytest.mark.parametrize(
    ("declared", "sent", "cause"),
    [
        (WIFI, replace(WIFI, cp_len=8), "prefix length.*cp_len=8,"),
        (PAPER, replace(PAPER, cp_len=201), "prefix length.*cp_len=201,"),
        (WIFI, replace(WIFI, carriers=range(1, 13)), r"declared than used.*\(1..12\)"),
        (LTE, replace(LTE, offset=200 / 15e3), r"200 Hz.*offset=0.0133"),
    ],
    ids=str,
)
def test_the_array_and_the_block_name_the_numerology_that_they_see(declared, sent, cause, log):
    samples = signal(sent, 150)
    with pytest.warns(UserWarning, match=cause) as caught:
        expected = so.smooth(samples, declared, so.Optimal())
    assert np.array_equal(through(samples, so.smoother(declared, so.Optimal()), call=999), expected)
    assert [line.partition(":warning: ")[2] for line in log()] == [str(w.message) for w in caught]


def test_a_prefix_that_the_transition_does_not_fit_is_left_alone(log):
    short = signal(replace(WIFI, cp_len=8), 3)
    samples = np.r_[signal(WIFI), short, signal(WIFI)]
    result = through(samples, so.smoother(WIFI, so.Optimal(12)))
    assert np.array_equal(result[4800 : 4800 + len(short)], short)
    (message,) = log()
    assert "shorter length" in message


def test_a_long_stretch_of_something_else_passes_untouched(log):
    samples = np.r_[signal(WIFI, 200), noise(3000, 7), signal(WIFI, 200)]
    result = through(samples, so.smoother(WIFI, so.Optimal()))
    assert np.array_equal(result[16000:19000], samples[16000:19000])
    assert_agrees(result[19000:], signal(WIFI, 200, so.Optimal()))
    (message,) = log()
    assert "untouched" in message


@pytest.mark.parametrize("kind", [so.smoother, so.modulator])
def test_power_outside_the_carriers_is_named(kind, log):
    declared = so.Numerology(64, 16, set(WIFI.carriers) - {-21, 7})
    symbols = qam(WIFI, 3000)
    data = plain(symbols, WIFI) if kind is so.smoother else vectors(symbols, WIFI)
    assert len(through(data, kind(declared, so.LowInterference()))) == 3000 * 80
    (message,) = log()
    assert "outside the declared set (-21, 7)" in message


@pytest.mark.parametrize("dither", [0, 0.1, 0.5])
@pytest.mark.parametrize("numerology", [WIFI, PAPER, LTE])
def test_silence_and_eight_bit_noise_are_no_faults(numerology, dither, log):
    symbols = qam(numerology, 300)
    symbols[:3] = symbols[100:130] = 0
    clean = plain(symbols, numerology)
    gain = 16 / np.sqrt(len(numerology.carriers))  # 18 dB below full scale
    recorded = np.round(clean * gain + noise(len(clean), dither)) / 127
    result = through(recorded, so.smoother(numerology, so.LowInterference()))
    assert not log()
    expected = reference.transmit(symbols, numerology, so.LowInterference()) * gain / 127
    before, after = recorded - clean * gain / 127, result - expected
    assert 20 * np.log10(np.linalg.norm(after) / np.linalg.norm(before)) < 0.5


@pytest.mark.parametrize("bad", [np.nan, np.inf, complex(0, -np.inf)])
@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
def test_a_nan_stays_in_its_own_symbol(scheme, bad, log):
    symbols = qam(WIFI, 80)
    expected = reference.transmit(symbols, WIFI, scheme)
    samples, bins = plain(symbols, WIFI), vectors(symbols, WIFI)
    samples[[160, 416, 479, 680]] = bad
    bins[[2, 5, 8], [9, 32, 50]] = bad
    for data, block in ((samples, so.smoother), (bins, so.modulator)):
        result = through(data, block(WIFI, scheme))
        assert np.flatnonzero(~np.isfinite(result.reshape(80, 80)).all(axis=1)).tolist() == [
            2,
            5,
            8,
        ]
        assert_agrees(result[-800:], expected[-800:])
        (message,) = log()
        assert "NaN" in message


def test_a_nan_stays_out_of_the_next_vector_and_of_the_tail():
    symbols = qam(WIFI, 6)
    symbols[2, 7] = np.nan
    result = through(vectors(symbols, WIFI), so.nc_precoder(WIFI)).reshape(6, 64)
    assert_agrees(result[3:], vectors(reference.nc_precode(symbols[3:], WIFI, 3), WIFI))
    assert np.isfinite(so.modulate(symbols[:3], WIFI, so.NCSP(), tail=True)[240:]).all()


@pytest.mark.parametrize("seed", range(40))
def test_any_bytes_come_out_whole(seed, log):
    rng = np.random.default_rng(seed)
    numerology = random_numerology(rng)
    count = rng.integers(1, rng.choice([3, 40]) * numerology.fft_len)
    garbage = np.frombuffer(rng.bytes(8 * count), np.complex64)
    samples = [garbage, noise(count, 10.0 ** rng.integers(-30, 30)), np.ones(count)][seed % 3]
    block = so.smoother(numerology, random_scheme(rng, numerology))
    assert len(through(samples, block, call=rng.choice([50, 10**7]))) == count
    messages = log()
    assert len(messages) <= 3
    assert not [message for message in messages if ":error:" in message]
