"""The bindings refuse what they could read past."""

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm import _kernels, engine
from support import WIFI

LAYOUT = _kernels.Layout(64, [16, 20])
KERNELS = [
    lambda: engine.smoothing_stream(WIFI, so.LowInterference()),
    lambda: engine.modulating_stream(WIFI, so.NC(), True),
    lambda: engine.precoding_stream(WIFI, 3, True),
    lambda: engine.receiving_stream(WIFI, [1, -1], 3, 2, False),
]


def zeros(*shape):
    return np.zeros(shape, np.complex64)


@pytest.mark.parametrize("make", KERNELS)
def test_wrong_arrays_are_refused(make):
    misaligned = np.zeros(1281, np.uint8)[1:].view(np.complex64)
    for bad in (
        np.zeros(160),
        np.zeros(160, complex),
        zeros(320)[::2],
        zeros(2, 80),
        [0j],
        None,
        misaligned,
    ):
        with pytest.raises((TypeError, ValueError)):
            make().work(bad, zeros(160))
        with pytest.raises((TypeError, ValueError)):
            make().work(zeros(160), bad)
    shared = zeros(200)
    with pytest.raises(ValueError, match="overlap"):
        make().work(shared[:160], shared[40:])
    shared.flags.writeable = False
    with pytest.raises(ValueError, match="writeable"):
        make().work(zeros(160), shared)


@pytest.mark.parametrize("make", KERNELS)
def test_nothing_past_the_room_is_touched(make):
    for n_in in (0, 63, 64, 79, 80, 200):
        for n_out in (0, 63, 64, 79, 80, 200):
            target = np.full(n_out + 1, 7, np.complex64)
            taken, made, _ = make().work(zeros(n_in) + 1, target[:n_out])
            assert (taken > 0) == (min(n_in, n_out) >= 64) or min(n_in, n_out) == 63
            assert made <= n_out
            assert target[-1] == 7


@pytest.mark.parametrize(
    ("lead", "analysis", "synthesis", "feedback"),
    [
        (0, zeros(2, 65), {16: zeros(4, 2), 20: zeros(4, 2)}, {}),
        (9, zeros(2, 8), {16: zeros(4, 2), 20: zeros(4, 2)}, {}),
        (0, zeros(2, 8), {16: zeros(4, 2)}, {}),
        (0, zeros(2, 8), {16: zeros(4, 2), 20: zeros(4, 3)}, {}),
        (0, zeros(2, 8), {16: zeros(81, 2), 20: zeros(4, 2)}, {}),
        (0, zeros(2, 8), {16: zeros(4, 2), 20: zeros(4, 2)}, {16: zeros(2, 2), 20: zeros(1, 2)}),
        (0, zeros(8), {}, {}),
    ],
)
def test_factors_that_do_not_fit_are_refused(lead, analysis, synthesis, feedback):
    with pytest.raises(ValueError, match=r"needs|must|longer"):
        _kernels.Smoother(LAYOUT, _kernels.Transition.low_rank(lead, analysis, synthesis, feedback))


def test_other_parts_that_do_not_fit_are_refused():
    def projection(bins, columns):
        opening = dict.fromkeys((16, 20), zeros(1, columns))
        return _kernels.Projection(bins, zeros(1, 2), opening, dict.fromkeys((16, 20), zeros(2, 1)))

    for make in (
        lambda: _kernels.Layout(0, [0]),
        lambda: _kernels.Layout(8, [9]),
        lambda: _kernels.Layout(8, []),
        lambda: _kernels.Smoother(LAYOUT, _kernels.Transition.cross_fade([0] * 65)),
        lambda: _kernels.Modulator(LAYOUT, None, True),
        lambda: _kernels.NcPrecoder(LAYOUT, projection([0, 64], 2)),
        lambda: _kernels.NcPrecoder(LAYOUT, projection([0, 1], 3)),
        lambda: _kernels.NcReceiver(LAYOUT, projection([0, 1], 2), [], 1),
    ):
        with pytest.raises(ValueError, match=r"prefix|jump|fft_len|no |outside"):
            make()
