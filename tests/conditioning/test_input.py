"""What the conditioner makes of an input that was not declared: its level and its carriers."""

import re

import numpy as np
import pytest
import reference
from conditioning.test_stream import whole
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.conditioning import choose, conditioning_stream
from scipy.signal import firwin, lfilter, resample_poly
from support import PAPER, WIFI, qam

LTE = so.Numerology.preset("lte-5")
EDGE = LTE.channel_edge
DATA = qam(LTE, 140)
FULL = so.modulate(DATA, LTE, so.Optimal())
REFERENCE_SIGNALS = (np.arange(300) % 6 == 0) & np.isin(np.arange(140) % 7, [0, 4])[:, None]
IDLE = so.modulate(np.exp(1j * np.angle(DATA)) * REFERENCE_SIGNALS, LTE, so.Optimal())
USUAL_GAIN = choose(LTE, 0, input_power=300).gain


def streamed(samples, numerology=LTE, bits=8, **options):
    """As the block does it. Gives the output, and what it says."""
    stream = conditioning_stream(choose(numerology, bits, **options))
    return whole(stream, samples.astype(np.complex64)), stream.notes(final=True)


def warnings_of(notes):
    return [note.text for note in notes if note.warning]


def gain_of(result, samples):
    return abs(np.vdot(samples, result) / np.vdot(samples, samples))


def noise(count, power):
    return np.random.default_rng(0).normal(scale=np.sqrt(power / 2), size=2 * count).view(complex)


@pytest.mark.parametrize("seed", range(8))
def test_the_evm_holds_at_any_level(seed):
    numerology = [LTE, WIFI, PAPER, so.Numerology.preset("dvbt-2k")][seed % 4]
    level_db = np.random.default_rng(seed).uniform(*[(-120, 120), (-1, 1)][seed // 4])
    data = qam(numerology, 120_000 // numerology.fft_len, seed)
    samples = so.modulate(data, numerology, so.Optimal()) * 10 ** (level_db / 20)
    result, notes = streamed(samples, numerology)
    assert -33.5 < reference.evm_db(result, data, numerology) < -30
    assert np.mean(abs(result) ** 2) > 0.1
    assert not warnings_of(notes)


@pytest.mark.parametrize(
    "samples", [FULL, IDLE, np.r_[IDLE, FULL, IDLE]], ids=["full", "idle", "both"]
)
def test_carriers_of_unit_power_get_the_gain_that_is_declared_for_them(samples):
    assert np.array_equal(streamed(samples)[0], streamed(samples, input_power=300)[0])


def test_an_idle_cell_at_any_level_leaves_room_for_its_full_load():
    samples = np.r_[IDLE, FULL] / 100
    result = streamed(samples, bits=0)[0]
    for part in np.split(np.arange(len(samples)), 2):
        assert gain_of(result[part], samples[part]) == pytest.approx(100 * USUAL_GAIN, 0.02)


def test_the_gain_falls_at_once():
    data = DATA * np.where(np.arange(140) < 70, 0.01, 1)[:, None]
    result = streamed(so.modulate(data, LTE, so.Optimal()))[0]
    assert reference.evm_db(result[LTE.span(70) :], data[70:], LTE) < -29.5
    assert abs(so.analysis.envelope(result)).max() <= 1


@pytest.mark.parametrize("kind", ["silence", "white", "filtered", "light load"])
@pytest.mark.parametrize("first", [True, False], ids=["first", "later"])
def test_the_gain_never_rises_on(kind, first):
    lull = {"silence": 0 * FULL, "white": noise(len(FULL), 0.03), "light load": IDLE}.get(kind)
    lull = lfilter(firwin(801, 302 / 512), 1, noise(len(FULL), 0.05)) if lull is None else lull
    samples = np.r_[FULL[: len(FULL) * (not first)], np.tile(lull, 2 if first else 40)]
    result = streamed(samples, bits=0)[0][-len(lull) :]
    assert np.linalg.norm(result) <= 1.001 * USUAL_GAIN * np.linalg.norm(lull)


def test_but_it_does_once_a_full_load_has_long_been_weaker():
    result = streamed(np.r_[FULL, np.tile(FULL / 10, 40)], bits=0)[0][-len(FULL) :]
    assert gain_of(result, FULL / 10) == pytest.approx(10 * USUAL_GAIN, 0.02)


@pytest.mark.parametrize("scale", [0.1, 3])
def test_a_declared_power_is_a_fixed_gain_and_its_warning_names_one_that_works(scale):
    data = DATA * np.where(np.arange(140) % 10 < 3, 0.5, 1)[:, None]
    samples = scale * so.modulate(data, LTE, so.Optimal())
    result, notes = streamed(samples, bits=0, input_power=300)
    assert scale > 1 or gain_of(result, samples) == pytest.approx(USUAL_GAIN, 1e-4)
    (advice,) = re.findall(r"set Input Power to (\S+)", *warnings_of(notes))
    result, notes = streamed(samples, bits=0, input_power=float(advice))
    assert -33 < reference.evm_db(result, data, LTE) < -30
    assert not warnings_of(notes)


@pytest.mark.parametrize("scale", [1e-18, 1e19])
def test_a_level_that_float32_cannot_square_is_told(scale):
    result, notes = streamed(scale * FULL)
    assert "scale it" in "".join(warnings_of(notes))
    assert abs(result).max() <= 1


def test_a_faint_ending_is_not_taken_for_weak_symbols():
    stream = conditioning_stream(choose(LTE, 8))
    for piece in (FULL, noise(4000, 1e-5) * np.linspace(1, 0, 4000) ** 4):
        whole(stream, piece.astype(np.complex64))
        assert not warnings_of(stream.notes(final=True))


STRANGERS = {
    "set sample_rate to 10 MS/s": resample_poly(FULL, 125, 96),
    "set sample_rate to 15.36 MS/s": resample_poly(FULL / 1000, 2, 1),
    "as after a resampler by 0.9": resample_poly(FULL, 9, 10),
    "offset by about 40": FULL * np.exp(2j * np.pi * 40 / 512 * np.arange(len(FULL))),
    "check the numerology": so.modulate(qam(WIFI, 1000), WIFI, so.Optimal()) / 12,
    "fills the whole band": noise(len(FULL), 1000),
}


@pytest.mark.parametrize("words", STRANGERS)
def test_a_signal_off_the_carriers_is_named_and_rounded_plainly(words):
    samples = STRANGERS[words]
    result, notes = streamed(samples)
    assert words in "".join(warnings_of(notes))
    assert not any("leakage" in note.text or "EVM" in note.text for note in notes)
    plain = so.analysis.quantize(samples, 8)
    ours, theirs = (so.analysis.evm_db(y / gain_of(y, samples), samples) for y in (result, plain))
    assert ours < theirs + 0.1


@pytest.mark.parametrize("scheme", [so.Plain(), so.Optimal(), so.Optimal(36)], ids=repr)
def test_the_leakage_that_it_logs_is_the_outputs(scheme):
    result, (note,) = streamed(so.modulate(DATA, LTE, scheme))
    (told,) = re.findall(r"leakage of about (\S+)", note.text)
    assert float(told) == pytest.approx(reference.leakage_db(result, 512, EDGE), abs=2)


@pytest.mark.parametrize(("bits", "bound"), [(8, None), (8, -25), (0, -25), (8, -30)])
def test_999_symbols_in_1000_meet_their_bound_and_the_figure_that_is_logged(bits, bound):
    data = qam(WIFI, 12_000)
    samples = so.modulate(data, WIFI, so.Optimal())
    result, (note,) = streamed(samples, WIFI, bits, max_symbol_evm_db=bound)
    received = np.fft.fft(result.reshape(-1, 80)[:, 16:])[:, list(WIFI.carriers)]
    errors = np.mean(abs(received / gain_of(received, data) - data) ** 2, axis=1)
    worst_db, told = 10 * np.log10(np.quantile(errors, 0.999)), float(note.text.split()[-2])
    assert told - 4 < worst_db < told < (bound or 0)
    assert errors.mean() < 1e-3
