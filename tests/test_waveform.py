"""modulate() and smooth(), against the reference model and the published figures."""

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
)


def check(numerology, scheme, count=9):
    symbols = qam(numerology, count)
    expected = reference.transmit(symbols, numerology, scheme, tail=True)
    assert_agrees(so.modulate(symbols, numerology, scheme, tail=True), expected)
    assert_agrees(so.smooth(plain(symbols, numerology), numerology, scheme, tail=True), expected)


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
@pytest.mark.parametrize("preset", ["paper", "wifi", "lte-5", "dvbt-2k"])
def test_presets_agree_with_the_reference(preset, scheme):
    check(so.Numerology.preset(preset), scheme)


@pytest.mark.parametrize("order", [0, 1, 2, 5, 8])
def test_low_and_high_orders_agree_with_the_reference(order):
    for window in ("blackman", "hann", "triangular"):
        check(PAPER, so.LowInterference(order, 72, window, exact=order % 2 == 0))
    check(PAPER, so.LowInterference(order, 2192))
    check(PAPER, so.NC(order))
    check(PAPER, so.NCSP(order))


@pytest.mark.parametrize("seed", range(70))
def test_random_cases_agree_with_the_reference(seed):
    rng = np.random.default_rng(seed)
    numerology = random_numerology(rng)
    check(numerology, random_scheme(rng, numerology), rng.integers(1, 12))


def test_the_largest_fft():
    numerology = so.Numerology(131072, 2048, range(-50000, 50000))
    check(numerology, so.LowInterference(length=32), 3)
    check(numerology, so.NC(), 3)


@pytest.mark.parametrize("cp_len", [0, 1])
def test_nc_stays_accurate_when_its_loop_barely_decays(cp_len):
    check(so.Numerology(256, cp_len, range(-10, 11)), so.NC(3), 2000)


@pytest.mark.parametrize("scheme", [s for s in SCHEMES if s != so.NC()], ids=repr)
def test_samples_past_the_transition_are_kept_bit_for_bit(scheme):
    samples = plain(qam(LTE, 20), LTE)
    result = so.smooth(samples, LTE, scheme)
    for i in range(20):
        length = len(reference.transition(LTE, scheme, reference.prefix_of(LTE, i)))
        kept = slice(LTE.span(i) + length, LTE.span(i + 1))
        assert result[kept].tobytes() == samples[kept].tobytes()


def continuous_derivatives(scheme):
    """Fits a polynomial across a finely sampled join, with a step in each derivative."""
    numerology = so.Numerology(4096, 1024, range(-9, 12))
    symbols = qam(numerology, 12)
    t = np.arange(-64, 64) / 64
    powers = t[:, None] ** np.arange(8)
    model = np.hstack([powers, powers * (t >= 0)[:, None]])

    def steps(scheme):
        samples = so.modulate(symbols, numerology, scheme)
        joins = samples[numerology.span(np.arange(1, 12)) + np.arange(-64, 64)[:, None]]
        return np.linalg.norm(np.linalg.lstsq(model, joins, rcond=None)[0][8:], axis=1)

    return np.argmax(steps(scheme) > 0.01 * steps(so.Plain())) - 1


@pytest.mark.parametrize("order", range(4))
def test_joins_have_as_many_continuous_derivatives_as_asked(order):
    assert continuous_derivatives(so.NC(order)) == order
    assert continuous_derivatives(so.NCSP(order)) == order
    for window in ("blackman", "hann", "triangular"):
        assert continuous_derivatives(so.LowInterference(order, 512, window, True)) == order


def test_the_published_form_is_only_nearly_continuous():
    assert continuous_derivatives(so.LowInterference(3, 512)) == 1
    assert continuous_derivatives(so.LowInterference(3, 512, "triangular")) == 0


def leakage(numerology, scheme, edge):
    samples = so.modulate(qam(numerology, 2**20 // numerology.fft_len), numerology, scheme)
    return reference.leakage_db(samples, numerology.fft_len, edge)


@pytest.mark.parametrize(
    ("order", "nc", "evm", "ncsp", "published", "exact"),
    [
        (0, 39.5, -21.4, 39.5, (39.3, 39.5, 39.5), (39.3, 39.5, 39.5)),
        (1, 46.9, -18.3, 46.9, (44.6, 46.8, 46.9), (44.6, 46.8, 46.9)),
        (2, 53.9, -16.4, 53.8, (45.4, 52.6, 53.8), (45.8, 52.7, 53.9)),
        (3, 60.6, -15.1, 60.4, (45.1, 55.9, 60.4), (46.8, 56.8, 60.4)),
        (4, 66.9, -14.2, 66.6, (44.8, 56.8, 65.9), (48.8, 59.2, 66.4)),
    ],
)
def test_leakage_and_evm_on_the_papers_system(order, nc, evm, ncsp, published, exact):
    expected = {so.NC(order): nc, so.NCSP(order): ncsp}
    for index, length in enumerate((36, 72, 144)):
        expected[so.LowInterference(order, length)] = published[index]
        expected[so.LowInterference(order, length, exact=True)] = exact[index]
    for scheme, value in expected.items():
        assert leakage(PAPER, scheme, 156) == pytest.approx(value, abs=0.5), scheme
    assert so.analysis.interference_db(PAPER, so.NC(order)) == pytest.approx(evm, abs=0.5)


@pytest.mark.parametrize(
    ("preset", "edge", "length", "values"),
    [
        ("paper", 156, 36, (31.0, 45.1, 46.1)),
        ("paper", 156, 72, (31.0, 55.9, 60.8)),
        ("paper", 156, 144, (31.0, 60.4, 74.0)),
        ("wifi", 30, 4, (29.4, 32.0, 33.3)),
        ("wifi", 30, 8, (29.4, 37.7, 38.4)),
        ("lte-20", 667, 16, (37.6, 52.7, 53.7)),
        ("lte-20", 667, 36, (37.6, 59.3, 72.2)),
        ("dvbt-2k", 941, 16, (42.3, 57.4, 59.8)),
    ],
)
def test_leakage_on_the_standards(preset, edge, length, values):
    schemes = so.Plain(), so.LowInterference(3, length), so.RaisedCosine(length)
    measured = [leakage(so.Numerology.preset(preset), scheme, edge) for scheme in schemes]
    assert measured == pytest.approx(values, abs=0.5)


def test_no_symbols_give_no_samples():
    assert len(so.modulate(np.zeros((0, 52)), WIFI, so.NCSP(), tail=True)) == 0
    assert len(so.smooth([], WIFI, so.NCSP(), tail=True)) == 0


def test_arrays_of_the_wrong_shape_are_refused():
    with pytest.raises(ValueError, match=r"\(n, 52\)"):
        so.modulate(np.zeros((3, 64)), WIFI, so.Plain())
    with pytest.raises(ValueError, match="one dimension"):
        so.smooth(np.zeros((2, 80)), WIFI, so.Plain())


def test_a_foreign_array_is_returned_with_a_warning():
    samples = plain(qam(LTE, 90), LTE)
    with pytest.warns(UserWarning, match="untouched.*fft_len=128"):
        assert np.array_equal(so.smooth(samples, WIFI, so.LowInterference()), samples)
