"""The resampler against tones that are known at every time, and as a stream."""

from fractions import Fraction

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.engine.flow import run_whole
from gnuradio.smoothofdm.resampling import Resampling, rate_ratio
from reference_resampler import Tones, carrier
from scipy import signal

RATES = [
    (15.36e6, 20e6), (64e6 / 7, 10e6), (20e6, 25e6), (1e6, 4e6), (30.72e6, 20e6), (8e6, 1e6),
    (1e6, np.e * 1e6), (10_000_019, 10e6), (48e3, 2e6),
]  # fmt: skip
NOISE = np.random.default_rng(0).normal(size=6000).astype("f4").view("c8")


def decibels(error):
    return 10 * np.log10(np.mean(abs(error) ** 2))


def resampled(design, samples, burst=False):
    return run_whole(design.stream(), np.asarray(samples, np.complex64), burst)[0]


@pytest.mark.parametrize(
    ("input_rate", "output_rate", "ratio"),
    [(15.36e6, 20e6, "125/96"), (64e6 / 7, 10e6, "35/32"), (9142857.142857, 10e6, "35/32"),
     (9.142857e6, 10e6, "35/32"), (9.14286e6, 20e6, "35/16"), (np.float32(64e6 / 7), 8e6, "7/8"),
     (10_000_019, 10e6, "10000000/10000019"), (64e6 / 7, 10_001_000, "70007/64000"),
     (1e6, 1024e6, "1024")],
)  # fmt: skip
def test_rates_stand_for_their_fraction(input_rate, output_rate, ratio):
    assert rate_ratio(input_rate, output_rate) == Fraction(ratio)


@pytest.mark.parametrize(("share", "floor_db"), [(0.3, 55), (0.86, 80), (0.65, 118), (None, 70)])
@pytest.mark.parametrize("rates", RATES)
def test_it_finds_the_signal_between_its_samples(rates, share, floor_db):
    half = min(rates) * (share or 0.96) / 2
    design = Resampling(*rates, share and (-half, half), floor_db)
    tones, ratio = Tones(half / rates[0], 200), rates[1] / rates[0]
    length = design.interpolator.taps.shape[1]
    count = length + round(1000 / ratio)
    result = resampled(design, tones.at(np.arange(count)))
    assert len(result) == np.ceil(count * design.ratio)
    settled = np.arange(round(length / 2 * ratio), len(result) - round(length / 2 * ratio))
    # Under 1 dB off the floor, and no longer than the textbook's filter for that.
    assert decibels(result[settled] - tones.at(settled / ratio)) < -floor_db - 6
    transition = (min(rates) - 2 * half) / rates[0]
    assert length <= signal.kaiserord(floor_db + 8, 2 * transition)[0] + 2


@pytest.mark.parametrize("rates", RATES[:5])
def test_the_outermost_carriers_alone_are_as_clean(rates):
    half = 0.43 * min(rates)
    tones, design = Tones(half / rates[0], 200), Resampling(*rates, (-half, half), 80)
    tones.amplitudes = tones.amplitudes * (np.arange(200) < 4) * 50**0.5
    result = resampled(design, tones.at(np.arange(900)))
    wanted = tones.at(np.arange(len(result)) / float(design.ratio))
    assert decibels((result - wanted)[100:-100]) < -86


@pytest.mark.parametrize("rates", RATES[:6])
def test_nothing_outside_the_band_is_amplified(rates):
    for share, floor_db in [(0.05, 60), (0.6, 60), (0.3, 120), (0.9, 120)]:
        half = share * min(rates) / 2
        taps = Resampling(*rates, (-half, half), floor_db).interpolator.taps
        assert np.mean(abs(np.fft.fft(taps, 4096)) ** 2, 0).max() < 1.1


def test_going_down_stops_what_would_fold_onto_the_signal():
    design = Resampling(30.72e6, 10e6, (-4e6, 4e6), 70)
    for frequency in (6.5e6, -9e6, 14e6):
        assert decibels(resampled(design, carrier(0, 900, frequency / 30.72e6))[40:-40]) < -70


@pytest.mark.parametrize(("preset", "rate"), [("lte-10", 20e6), ("dvbt-2k", 10e6)])
def test_smoothed_ofdm_keeps_its_leakage(preset, rate):
    ofdm = so.Numerology.preset(preset)
    data = so.analysis.random_qam((30, len(ofdm.carriers)))
    sent, edge = so.modulate(data, ofdm, so.Optimal()), ofdm.channel_width / 2

    def leakage(samples, rate):
        f, power = signal.welch(samples, rate, ("kaiser", 20), 8192, 7168, None, False, False)
        return 10 * np.log10(power.sum() / power[abs(f) > edge].sum())

    before = leakage(sent[3000:-3000], ofdm.sample_rate)
    design = Resampling(ofdm.sample_rate, rate, (-edge, edge), before)
    cut = round(3000 * design.ratio)
    assert leakage(resampled(design, sent)[cut:-cut], rate) > before - 1


@pytest.mark.parametrize("shift", [1e6, -3_333_333.3])
def test_the_shift_keeps_its_phase(shift):
    stream, ones = Resampling(20e6, 20e6, None, 80, shift).stream(), np.ones(1 << 16, "c8")
    target = np.empty_like(ones)
    for _ in range(300):
        assert stream.work(ones, target) == (len(ones), len(ones), 0)
    wanted = carrier(299 * len(ones), 2000, Fraction(shift) / 20_000_000)
    assert abs(target[:2000] - wanted).max() < 3e-7


@pytest.mark.parametrize("burst", [False, True])
@pytest.mark.parametrize("rates", [*RATES[:1], *RATES[3:8], (1e6, 1e6)])
def test_the_output_does_not_depend_on_the_cuts(rates, burst):
    design = Resampling(*rates, (-0.3 * min(rates), 0.3 * min(rates)), 80, 12345.6)
    stream, rng, pieces, left = design.stream(), np.random.default_rng(1), [], NOISE
    stream.work(NOISE[:77], np.empty(50, "c8"))
    stream.restart()
    if burst:
        stream.open_burst()
    while len(left) or stream.ready or stream.holding:
        if not len(left) and stream.holding:
            (stream.close_burst if burst else stream.flush)()
        given, room = rng.choice([1, 2, 7, 60, 1500], 2)
        target, ready = np.empty(room, "c8"), stream.ready
        taken, made, _ = stream.work(left[:given], target)
        assert taken + made and (
            made >= min(ready, room) if len(left) else made == min(ready, room)
        )
        pieces.append(target[:made])
        left = left[taken:]
    assert np.array_equal(np.concatenate(pieces), resampled(design, NOISE, burst))


@pytest.mark.parametrize("length", [1, 5, 1024, 2000])
@pytest.mark.parametrize("rates", [RATES[0], RATES[3], RATES[4]])
def test_a_burst_is_what_a_stream_makes_of_it_between_silences(rates, length):
    design = Resampling(*rates, (-0.4 * min(rates), 0.4 * min(rates)))
    stream, gap = design.stream(), np.zeros(100 * design.ratio.denominator, "c8")
    run_whole(stream, NOISE[:101], burst=True)
    burst, _ = run_whole(stream, NOISE[:length], burst=True)
    assert len(burst) == stream.burst_len(length) and not stream.holding
    whole = resampled(design, np.r_[gap, NOISE[:length], gap])
    first = 100 * design.ratio.numerator - stream.head_len
    assert np.array_equal(whole, np.pad(burst, (first, len(whole) - first - len(burst))))


def test_a_pause_leaves_a_burst_its_length():
    stream, target, made = Resampling(15.36e6, 20e6).stream(), np.empty(999, "c8"), 0
    stream.open_burst()
    for end in (stream.flush, stream.flush, stream.flush, stream.close_burst):
        made += stream.work(NOISE[:10], target)[1]
        end()
    assert made + stream.ready == stream.burst_len(40)


@pytest.mark.parametrize("rates", [RATES[0], RATES[3], RATES[4], RATES[6]])
def test_another_filter_takes_over_without_a_jump(rates):
    half, shift = 0.3 * min(rates), min(rates) / 16
    designs = [Resampling(*rates, band, 80, shift) for band in (None, (-half, half))]
    tones, stream, pieces = Tones(half / rates[0]), designs[1].stream(), []
    for turn, piece in enumerate(np.split(tones.at(np.arange(4000)), [1537, 1540, 1600, 3000])):
        target = np.empty(9999, "c8")
        pieces.append(target[: stream.work(piece.astype("c8"), target)[1]])
        stream.change(designs[turn % 2].stream())
    result = np.concatenate(pieces)
    wanted = tones.at(np.arange(len(result)) * rates[0] / rates[1])
    assert abs(result - wanted * carrier(0, len(result), shift / rates[1]))[50:].max() < 2e-4
    with pytest.raises(ValueError, match="another ratio"):
        stream.change(Resampling(1, 7).stream())


def test_what_is_not_finite_becomes_zero():
    design, bad, good = Resampling(4, 5), NOISE.copy(), NOISE.copy()
    bad[[5, 1500, -1]], good[[5, 1500, -1]] = [np.nan, complex(0, np.inf), -np.inf], 0
    result, faults = run_whole(design.stream(), bad)
    assert faults == 1 and np.array_equal(result, resampled(design, good))
    assert np.isfinite(resampled(design, 3e38 * np.sign(NOISE.real))).all()


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [((15.36e6, 8e6, (-4.5e6, 4.5e6)), "output rate above 9 MS/s"),
     ((15.36e6, 20e6, (-4.5e6, 4.5e6), 60, 6e6), "between -5.5 MHz and 5.5 MHz"),
     ((1e6, 2e6, None, 60, -1e6), "out of the band"), ((15.36e6, 20), "Give both in S/s"),
     ((0, 1), "input_rate is 0"), ((1, 2, None, 60, np.nan), "lo_offset is nan")],
)  # fmt: skip
def test_what_cannot_be_done_is_refused(arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        Resampling(*arguments)
