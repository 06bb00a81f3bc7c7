"""Signals with weak symbols, which count in the EVM, and with noisy gaps, which do not."""

import numpy as np
import pytest
import reference
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.conditioning import choose, fitted
from scipy.signal import firwin, lfilter
from support import WIFI, qam

LTE = so.Numerology.preset("lte-5")


def uneven(numerology, symbols, strong, weak_db=20):
    data = qam(numerology, symbols)
    data[~strong(np.arange(symbols))] *= 10 ** (-weak_db / 20)
    return data, so.modulate(data, numerology, so.Optimal())


@pytest.mark.parametrize(
    ("numerology", "symbols", "strong", "weak_db"),
    [
        (LTE, 280, lambda i: i < 56, 20),
        (LTE, 42, lambda i: i % 4 == 1, 30),
        (WIFI, 1000, lambda i: i % 50 < 15, 45),
    ],
)
def test_the_bound_holds_over_weak_symbols_too(numerology, symbols, strong, weak_db):
    data, samples = uneven(numerology, symbols, strong, weak_db)
    evm_db = reference.evm_db(so.condition(samples, numerology, 8), data, numerology)
    assert -31.5 < evm_db < -30
    choice = fitted(lambda: np.array_split(samples, 7), choose(numerology, 8))
    assert choice.evm_db == pytest.approx(evm_db, abs=1)


@pytest.mark.parametrize(("carriers", "level"), [(1, 1), (3, 1), (12, 0.3), (72, 0.1)])
def test_and_over_symbols_with_few_carriers(carriers, level):
    data = qam(LTE, 140)
    data[21:] *= level * (np.arange(300) < carriers)
    result = so.condition(so.modulate(data, LTE, so.Optimal()), LTE, 8)
    assert -32 < reference.evm_db(result, data, LTE) < -30


def test_with_a_declared_power_the_real_figure_is_told():
    data, samples = uneven(LTE, 280, lambda i: i % 70 < 14, 25)
    with pytest.warns(UserWarning, match="far weaker") as told:
        result = so.condition(samples, LTE, 8, input_power=300)
    (warning,) = told
    figure = float(str(warning.message).split("about ")[1].split()[0])
    assert figure == pytest.approx(reference.evm_db(result, data, LTE), abs=0.5)


def test_too_few_bits_for_the_weak_symbols_name_an_evm_that_can_be_had():
    data, samples = uneven(LTE, 560, lambda i: i % 280 // 7 == 1, 30)
    with pytest.raises(ValueError, match=r"weak.*best that can be had") as refusal:
        so.condition(samples, LTE, 8)
    bound = float(str(refusal.value).split()[-2]) + 0.5
    assert reference.evm_db(so.condition(samples, LTE, 8, bound), data, LTE) < bound


@pytest.mark.parametrize("numerology", [LTE, WIFI], ids=["lte", "wifi"])
@pytest.mark.parametrize("gap", ["silent", "white", "filtered", "offset"])
def test_gaps_cost_nothing(numerology, gap):
    bursts = [so.modulate(qam(numerology, 7, i), numerology, so.Optimal(), True) for i in range(30)]
    samples = np.pad(bursts, ((0, 0), (0, 3001))).ravel()
    noise = np.random.default_rng(0).normal(size=2 * len(samples)).view(complex)
    noise = {"silent": 0, "white": noise, "filtered": lfilter(firwin(63, 0.5), 1, noise)}.get(
        gap, noise + 3
    )
    samples = (samples + 0.003 * np.std(bursts) * noise).astype(np.complex64)
    assert fitted(lambda: [samples], choose(numerology, 8)).full_to_mean == 1
