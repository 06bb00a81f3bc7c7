"""The native predistorter, against its equation."""

import numpy as np
import pytest
from gnuradio.smoothofdm import _predistorter
from gnuradio.smoothofdm.predistortion import Branch, Polynomial
from reference_calibration import predistort


def noise(rng, count, scale):
    return (scale * rng.standard_normal((count, 2)) @ [1, 1j]).astype(np.complex64)


def random_polynomial(rng):
    shapes = [(0, 0, 13), (16, -16, 2), (-16, 16, 1), *rng.integers(1, 6, (9, 3))]
    branches = [Branch(m, lag, tuple(noise(rng, count, 0.02))) for m, lag, count in shapes]
    return Polynomial(rng.uniform(0.3, 1), tuple(branches), *noise(rng, 2, 0.02))


def predistorter(correction):
    made = _predistorter.Predistorter()
    made.set(correction)
    return made


@pytest.mark.parametrize("count", [0, 1, 255, 256, 3001])
def test_it_follows_its_equation_below_and_beyond_its_level(count):
    rng = np.random.default_rng(count)
    polynomial, x = random_polynomial(rng), noise(rng, count, 0.3)
    np.testing.assert_allclose(polynomial(x), predistort(x, polynomial), atol=1e-5)


def test_only_what_would_pass_the_ceiling_is_lowered_and_silence_is_the_carrier():
    rng = np.random.default_rng(0)
    polynomial, x = random_polynomial(rng), noise(rng, 4000, 0.4)
    on = np.arange(len(x)) % 700 > 100
    wanted = np.where(on, predistort(x * on, polynomial), polynomial.carrier)
    made = predistorter(polynomial.correction(0.9)).apply(x * on, on)
    assert abs(made.astype(complex)).max() <= 0.9 < abs(wanted).max()
    np.testing.assert_allclose(made, wanted * np.minimum(1, 0.9 / abs(wanted)), atol=1e-5)
    assert (made[~on] == np.complex64(polynomial.carrier)).all()


@pytest.mark.parametrize("ends", [(0, 1), (None, 0), (0, None)])
def test_a_glide_is_a_smooth_cross_fade(ends):
    rng = np.random.default_rng(1)
    polynomials = {0: random_polynomial(rng), 1: random_polynomial(rng), None: None}
    first, second = (polynomials[end] for end in ends)
    x = np.full(3000, 0.4, np.complex64)
    stream = predistorter(first and first.correction())
    stream.glide_to(second and second.correction())
    before, after = (predistort(x, end)[100] if end else 0.4 for end in (first, second))
    share = ((stream.apply(x) - before) / (after - before))[20:-20]
    assert abs(share[0]) < 1e-4 and abs(share[2030:] - 1).max() < 1e-4
    assert abs(np.diff(share)).max() < 1e-3
