"""Whatever follows a transmitter, the smoother makes nothing worse, and tells the truth."""

import re
from dataclasses import dataclass
from functools import cache

import endings
import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.engine.reporter import UNTOUCHED, Outcome, try_smoothing
from gnuradio.smoothofdm.engine.stop_band import bands_of
from gnuradio.smoothofdm.schemes import requested_scheme
from support import LTE, WIFI, plain, qam, random_numerology

LTE5 = so.Numerology.preset("lte-5")
PRESETS = [WIFI, WIFI.oversampled(4), LTE, LTE5, so.Numerology.preset("lte-1.4-ul")]


@cache
def system(index):
    """A numerology and two schemes for it. Cases share them, since a design takes time."""
    rng = np.random.default_rng([index, 1])
    numerology = PRESETS[index // 3 % len(PRESETS)] if index % 3 == 0 else random_numerology(rng)
    return numerology, (so.Optimal(), endings.random_scheme(rng, numerology))


@dataclass
class Case:
    numerology: so.Numerology
    scheme: so.Scheme
    data: np.ndarray
    samples: np.ndarray
    cut: int  # the samples that the smoother never sees
    name: str


def random_case(seed):
    numerology, schemes = system(seed // 25)
    rng = np.random.default_rng(seed)
    data = qam(numerology, rng.integers(104, 200), seed)
    if rng.random() < 0.2:  # a light load
        data *= np.roll(np.arange(data.shape[1]) < rng.integers(6, 30), rng.integers(600))
    if rng.random() < 0.2:  # packets
        data[np.arange(len(data)) % rng.integers(9, 40) > 6] = 0
    chain = [rng.choice(stage) for stage in (endings.FIRST, endings.LAST) if rng.random() < 0.7]
    samples = so.modulate(data, numerology, so.Plain())
    for ending in chain:
        samples = ending(rng, samples, numerology)
    cut = int(rng.integers(numerology.fft_len) * (rng.random() < 0.3))
    if endings.centred_window in chain:  # only the stream's start tells it from any other window
        cut = 0
    name = " and ".join(ending.__name__ for ending in chain)
    return Case(numerology, schemes[seed % 2], data, samples.astype(np.complex64), cut, name)


def changes_db(case, result):
    """Of the leakage and of the EVM, but for the symbols that the stream's ends cut."""
    numerology, bands = case.numerology, bands_of(case.numerology, case.scheme)
    both = case.samples, np.r_[case.samples[: case.cut], result]
    leakages = [endings.leakage_db(x[case.cut :], numerology, bands) for x in both]
    evms = [endings.evm_db(x, numerology, case.data, skip=bool(case.cut)) for x in both]
    return np.diff(leakages)[0], np.diff(evms)[0]


def keeps_to_the_prefix(scheme):
    return not isinstance(scheme, so.NC | so.TwoSided)


SEEDS = {f"from {first}": range(first, first + 25) for first in range(0, 250, 25)} | {
    "a spoilt prefix in the wrong place": [2445, 4084, 4606],
    "a missed symbol as long as a piece": [4082, 5204, 6728],
    "a packet that ends later than it seems": [413, 2526, 3423],
    "a weak scheme in noise": [1527, 3919],
}


@pytest.mark.filterwarnings("ignore")  # the stages among the endings have their own say
@pytest.mark.parametrize("kind", SEEDS)
def test_nothing_gets_worse_and_every_message_is_true(kind):
    for case in map(random_case, SEEDS[kind]):
        given = case.samples[case.cut :]
        result, reporter, notes = try_smoothing(given, case.numerology, case.scheme)
        untouched = result.tobytes() == given.tobytes()
        said = any(note.text.startswith(UNTOUCHED) for note in notes)
        assert said == untouched, (case.name, notes)
        assert not untouched or reporter.outcome is not Outcome.SMOOTHED
        leakage, evm = (0, 0) if untouched else changes_db(case, result)
        assert leakage > -0.5, case.name
        assert evm < 0.05 or not keeps_to_the_prefix(case.scheme), case.name


@pytest.mark.parametrize("numerology", [LTE5, WIFI.oversampled(4)], ids=str)
@pytest.mark.parametrize("bits", [0, 16])
def test_a_filtered_signal_stays_bit_for_bit_and_is_told_why(numerology, bits):
    rng = np.random.default_rng(0)
    samples = endings.channel_filter(rng, plain(qam(numerology, 100), numerology), numerology)
    samples = (np.round(samples * 200) if bits else samples).astype(np.complex64)
    with pytest.warns(UserWarning, match="before the filter, or is not needed") as told:
        assert so.smooth(samples, numerology, so.Optimal()).tobytes() == samples.tobytes()
    assert len(told) == 1


def test_a_signal_that_changes_is_judged_again():
    samples = plain(qam(LTE, 280), LTE)
    smoothed = so.smooth(samples, LTE, so.Optimal())
    filtered = endings.channel_filter(np.random.default_rng(0), samples, LTE).astype(np.complex64)
    result = try_smoothing(np.r_[samples, filtered, samples], LTE, so.Optimal())[0].reshape(3, -1)
    settled = slice(LTE.span(14), LTE.span(273))
    assert np.array_equal(result[:, settled], np.array([smoothed, filtered, smoothed])[:, settled])


@pytest.mark.parametrize(
    "numerology",
    [
        so.Numerology(128, [10] + 6 * [9], range(-6, 6), 1.92e6, 200e3, offset=0.5),
        so.Numerology(4096, 288, range(-12, 12)),
    ],
    ids=["NB-IoT", "24 of 4096"],
)
def test_a_scheme_that_gains_little_names_one_that_gains(numerology, log):
    samples = plain(qam(numerology, 100), numerology)
    with pytest.warns(UserWarning, match="can gain only") as told:
        so.smooth(samples, numerology, so.Optimal())
    (warning,) = told
    so.smoother(numerology, so.Optimal()).set_scheme("optimal")
    assert sum(str(warning.message) in line for line in log()) == 1
    named, promised = re.search(r": (\w+\(.*\)) gains (\d+) dB", str(warning.message)).groups()
    bands = bands_of(numerology, so.Optimal())
    result = so.smooth(samples, numerology, requested_scheme(named))
    before, after = (endings.leakage_db(x, numerology, bands) for x in (samples, result))
    assert after - before > max(int(promised) - 2, 6)
