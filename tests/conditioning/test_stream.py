"""The conditioner's native stream: its pieces, its steps, its silence and its changes."""

import numpy as np
import pytest
import reference
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm import _kernels
from gnuradio.smoothofdm.conditioning import choose, conditioning_stream, fitted
from support import qam

NUMEROLOGY = so.Numerology(128, 32, np.r_[-40:0, 1:41])
SMOOTH = so.modulate(qam(NUMEROLOGY, 200), NUMEROLOGY, so.Optimal(24))
EDGE = 44.5


def drive(stream, samples, rng=None, most=1 << 20):
    """Gives what comes out, without a flush. With a generator, input and room are cut at random."""
    pieces, faults = [samples[:0]], 0
    while len(samples) or stream.ready:
        offered, room = rng.integers(1, most + 1, 2) if rng else (most, most)
        target = np.empty(room, np.complex64)
        taken, given, fault = stream.work(samples[:offered], target)
        assert taken or given
        samples, faults = samples[taken:], faults | fault
        pieces.append(target[:given])
    return np.concatenate(pieces), faults


def whole(stream, samples, *cutting):
    first = drive(stream, samples, *cutting)[0]
    stream.flush()
    assert not stream.holding
    return np.r_[first, drive(stream, samples[:0], *cutting)[0]]


def stream_for(bits=8, bound=-30):
    return conditioning_stream(choose(NUMEROLOGY, bits, bound))


@pytest.mark.parametrize("bits", [0, 8])
@pytest.mark.parametrize("most", [3, 100, 5000])
def test_the_cut_changes_no_bit(bits, most):
    samples = SMOOTH[:9000].copy()
    samples[1000:1004] = samples[2040:2300] = samples[2310:2900] = 0
    samples[5000:6000] *= 30
    pieces = whole(stream_for(bits), samples, np.random.default_rng(most), most)
    assert pieces.tobytes() == whole(stream_for(bits), samples).tobytes()
    assert not pieces[samples == 0].any()


@pytest.mark.parametrize("length", [0, 1, 31, 255, 256, 257, 3000])
def test_a_burst_owes_nothing_to_the_one_before(length):
    stream = stream_for()
    expected = whole(stream_for(), SMOOTH[:length])
    assert len(expected) == length
    for _ in range(2):
        assert np.array_equal(
            whole(stream, SMOOTH[:length], np.random.default_rng(0), 70), expected
        )
    drive(stream, SMOOTH[::-1].copy())
    stream.restart()
    assert np.array_equal(whole(stream, SMOOTH[:length]), expected)


@pytest.mark.parametrize("stopband", [EDGE, [(EDGE, 60)]])
def test_rounding_is_error_feedback(stopband):
    """Undoing the filter in float64 leaves errors within half a step."""

    choice = choose(NUMEROLOGY, 8, -30, stopband, input_power=80)
    quiet = SMOOTH[:8000] / 3  # no peak reaches the limit
    noise = (whole(conditioning_stream(choice), quiet) - choice.gain * quiet.astype(complex)) * 127
    taps = choice.design.shapings.filters[choice.division.shaping, -1]
    errors = np.zeros(32 + 7900, complex)
    for n in range(7900):
        errors[n + 32] = noise[n] - taps[::-1] @ errors[n : n + 32]
    assert abs(errors.view(float)).max() < 0.51
    assert np.var(errors) == pytest.approx(1 / 6, 0.03)


@pytest.mark.parametrize("bits", [4, 8, 12, 16])
def test_samples_survive_a_driver_that_truncates(bits):
    parts = so.condition(SMOOTH, NUMEROLOGY, bits, -12 if bits == 4 else -30).view(np.float32)
    steps = 2 ** (bits - 1) - 1
    for kind in (np.float32, np.float64):
        scaled = parts.astype(kind) * kind(steps)
        assert np.array_equal(np.trunc(scaled), np.rint(scaled))
        assert abs(scaled - np.rint(scaled)).max() <= steps * 4e-7


@pytest.mark.parametrize("bad", [np.nan, np.inf, complex(1, -np.inf)])
def test_what_is_not_finite_becomes_zero(bad):
    spoilt, mended = SMOOTH.copy(), SMOOTH.copy()
    spoilt[[0, 777, 5000]], mended[[0, 777, 5000]] = bad, 0
    result, faults = drive(stream_for(), spoilt)
    assert faults == _kernels.NON_FINITE
    assert np.array_equal(result, drive(stream_for(), mended)[0])
    with pytest.warns(UserWarning, match="not finite"):
        so.condition(spoilt, NUMEROLOGY)


@pytest.mark.parametrize("glitch", [1e4, 1e18, 3e38])
def test_a_huge_sample_is_soon_forgotten(glitch):
    spoilt = SMOOTH.copy()
    spoilt[5000] = glitch
    result, clean = whole(stream_for(0), spoilt), whole(stream_for(0), SMOOTH)
    assert abs(result).max() <= 1
    assert abs(result - clean)[7000:].max() < 1e-4


def test_a_change_glides():
    stream, pieces = stream_for(0, -20), []
    settings = [(0, -50), (12, -30), (8, -15), (16, -60), (0, -20)]
    for piece, (bits, bound) in zip(np.split(SMOOTH, 5), settings, strict=True):
        pieces.append(drive(stream, piece)[0])
        stream.change(choose(NUMEROLOGY, 6, -20).setting())
        stream.change(choose(NUMEROLOGY, bits, bound).setting())
    result = np.concatenate([*pieces, whole(stream, SMOOTH[:0])])
    assert abs(so.analysis.envelope(result)).max() <= 1
    assert reference.leakage_db(result, 128, EDGE) > 60
    for middle, steps in ((16000, 2047), (22400, 127)):
        scaled = result[middle : middle + 1000].view(np.float32) * steps
        assert abs(scaled - np.rint(scaled)).max() < 1e-3


def test_the_power_is_measured_while_the_signal_is_on():
    rng = np.random.default_rng(0)
    recording = (0.1 * rng.normal(size=800_000)).astype(np.float32).view(np.complex64)
    recording[100_000:132_000] += SMOOTH
    recording[:50_000], recording[60_000] = 0, 1e9
    choice = fitted(lambda: [recording], choose(NUMEROLOGY))
    assert choice.input_power == pytest.approx(np.mean(abs(SMOOTH) ** 2), 0.01)
    assert fitted(lambda: np.array_split(recording, 77), choose(NUMEROLOGY)) == choice
    assert not so.condition(np.zeros(1000), NUMEROLOGY, 8).any()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"bits": 1}, "bits is 1"),
        ({"bits": 8.5}, "bits is 8.5"),
        ({"bits": 2}, "use more bits"),
        ({"max_evm_db": 30}, "below 0"),
        ({"max_evm_db": np.nan}, "below 0"),
        ({"max_evm_db": "-30"}, "below 0"),
        ({"stopband": 10}, "touches a carrier"),
        ({"input_power": 0}, "input_power is 0"),
        ({"input_power": 1e50}, "scale it"),
        ({"samples": np.ones((2, 2))}, "one dimension"),
        ({"numerology": "wifi"}, "not a numerology"),
    ],
    ids=str,
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        so.condition(**{"samples": SMOOTH, "numerology": NUMEROLOGY, **arguments})
