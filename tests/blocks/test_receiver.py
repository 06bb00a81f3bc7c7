"""nc_receiver."""

import numpy as np
import pytest
import reference
from gnuradio import digital
from gnuradio import smoothofdm as so
from support import LTE, PAPER, assert_agrees, through, vectors


def decide(symbols, points):
    return points[abs(symbols[..., None] - points).argmin(axis=-1)]


def sent_and_received(numerology, constellation, count):
    points = np.array(constellation.points(), np.complex64)
    symbols = np.random.default_rng(1).choice(points, (count, len(numerology.carriers)))
    return points, symbols, reference.nc_precode(symbols, numerology, 3)


def test_eight_rounds_undo_the_distortion():
    constellation = digital.constellation_16qam()
    points, symbols, received = sent_and_received(PAPER, constellation, 2000)
    result = through(
        vectors(received, PAPER, False), so.nc_receiver(PAPER, constellation, shift=False)
    )
    recovered = result.reshape(2000, -1)[:, list(PAPER.carriers)]
    assert np.mean(decide(received, points) != symbols) > 2e-2
    assert np.mean(decide(recovered, points) != symbols) < 2e-4


@pytest.mark.parametrize("iterations", [0, 1, 3])
@pytest.mark.parametrize(
    "constellation",
    [
        digital.constellation_bpsk(),
        digital.constellation_8psk().base(),
        digital.qam_constellation(64),
    ],
)
def test_the_soft_symbols_follow_the_iteration(constellation, iterations):
    points, _, received = sent_and_received(LTE, constellation, 9)
    k, expected = np.array(LTE.carriers), []
    for i, r in enumerate(received):
        a = reference.A(k, 3) * reference.Phi(k, 128, reference.prefix_of(LTE, i))
        P, x = np.linalg.pinv(a) @ a, r
        for _ in range(iterations):
            x = r - P @ r + P @ decide(x, points)
        expected.append(x)
    result = through(vectors(received, LTE), so.nc_receiver(LTE, constellation, 3, iterations))
    assert_agrees(result, vectors(np.array(expected), LTE).ravel())
