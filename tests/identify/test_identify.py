"""A numerology is read from waveforms made here, by the definition, and by stock transmitters."""

import re
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import blocks, digital, dtv, fft, gr
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.identify import identify, identify_chunks, matching_presets
from gnuradio.smoothofdm.identify.mismatch import evidence_len, mismatch
from gnuradio.smoothofdm.numerology import PRESETS
from scipy import signal

WIFI, LTE = so.Numerology.preset("wifi"), so.Numerology.preset("lte-5")
UPLINK = so.Numerology(512, LTE.cp_len, range(-150, 150), offset=0.5)


def qam(rng, *shape):
    return rng.choice([-3, -1, 1, 3], (*shape, 2)) @ [1, 1j]


def symbol(num, values, prefix):
    bins = np.zeros(num.fft_len, complex)
    bins[list(num.carriers)] = values
    times = np.arange(-prefix, num.fft_len)
    return np.fft.ifft(bins)[times % num.fft_len] * np.exp(
        2j * np.pi * num.offset * times / num.fft_len
    )


def ofdm(num, count, seed=0, place=0):
    rows = qam(np.random.default_rng(seed), count, len(num.carriers))
    prefixes = np.resize(np.roll(num.prefixes, -place), count)
    return np.concatenate([symbol(num, *pair) for pair in zip(rows, prefixes, strict=True)])


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(size=(count, 2)) @ [1, 1j] / np.sqrt(2)


def eight_bits(samples):
    rms = np.sqrt(np.mean(abs(samples[samples != 0]) ** 2))
    return (np.round(samples / rms * 32) / 127).astype(np.complex64)


def through(samples, *chain, vlen=1):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(blocks.vector_source_c(np.ravel(samples).tolist(), False, vlen), *chain, sink)
    top.run()
    return np.array(sink.data(), np.complex64)


def assert_same(found, num, offset_error=0):
    assert (found.fft_len, found.cp_len) == (num.fft_len, num.cp_len)
    assert found.carriers == num.carriers
    assert abs(found.offset - num.offset) <= offset_error


@pytest.mark.parametrize("name", [n for n in PRESETS if not re.search(r"15|16k|dvbt2-\d+k$", n)])
def test_every_preset_cut_and_rounded(name):
    num = so.Numerology.preset(name)
    found = identify(eight_bits(ofdm(num, 30 if num.fft_len < 9000 else 12))[777:], num.sample_rate)
    assert_same(found, num)
    assert {"name": name} in matching_presets(found)


def test_a_preset_is_matched_with_its_guard_interval_and_rate():
    arguments = {"name": "dvbt-2k", "oversample": 2, "guard": "1/4"}
    assert matching_presets(identify(ofdm(so.Numerology.preset(**arguments), 8)))[0] == arguments
    assert matching_presets(identify(ofdm(WIFI, 50), 20e6)) == [{"name": "wifi"}]
    assert matching_presets(identify(ofdm(replace(WIFI, cp_len=8), 50))) == []


def random_numerology(rng):
    fft_len = int(np.exp(rng.uniform(np.log(32), np.log(3000))))
    short = max(int(fft_len * rng.uniform(1 / 32, 1 / 4)), 4)
    count = rng.choice([1, 1, 2, 3, 7, 14, 56])
    pattern = [short + rng.integers(1, short), *[short] * (count - 1)]
    if count == 3:
        pattern[2] -= 1
    width = max(int(fft_len * rng.uniform(0.05, 0.9)), 12)
    low = rng.integers(1 - fft_len // 2, fft_len // 2 - width)
    carriers = np.delete(np.arange(low, low + width), rng.integers(1, width - 1, rng.integers(3)))
    offset = rng.choice([0, 0.5, rng.uniform(-0.49, 0.49)])
    return so.Numerology(fft_len, pattern, carriers, offset=offset)


@pytest.mark.parametrize("seed", range(10))
def test_any_numerology(seed):
    rng = np.random.default_rng(seed)
    num = random_numerology(rng)
    samples = ofdm(num, 60 + 2 * len(num.prefixes), seed)[rng.integers(num.period) :]
    assert_same(identify(samples * 10 ** rng.uniform(-6, 6)), num, 1e-6)
    assert_same(identify(eight_bits(samples)), num, 0 if num.offset in (0, 0.5) else 1e-3)
    assert mismatch(eight_bits(samples)[: evidence_len(num)], num) is None


def test_less_than_two_periods_of_nr():
    num = so.Numerology(1024, [136] + 55 * [72], range(-396, 396))
    assert_same(identify(eight_bits(ofdm(num, 70, place=30))), num)


def test_one_resource_block_of_an_uplink():
    num = so.Numerology(2048, [160] + 6 * [144], range(200, 212), offset=0.5)
    assert_same(identify(eight_bits(ofdm(num, 140))[999:]), num)


def wifi_packet(seed, count=20):
    """802.11's two training fields, then data, with its overlap of one sample."""
    training = qam(np.random.default_rng(0), 52)
    short = training * (np.array(WIFI.carriers) % 4 == 0) * 2
    data = qam(np.random.default_rng(seed), count, 52)
    fields = [symbol(WIFI, short, 96), symbol(WIFI, training, 96)]
    fields += [symbol(WIFI, row, 16) for row in data]
    for before, field in zip([np.zeros(64), *fields], fields, strict=False):
        field[0] = (field[0] + before[-64]) / 2
    return np.concatenate(fields)


@pytest.mark.parametrize("count", [3, 20])
@pytest.mark.parametrize("floor", [0, 0.004])
def test_packets_with_training_fields_and_gaps(count, floor):
    gaps = np.random.default_rng(1).integers(0, 3000, 40)
    samples = eight_bits(np.concatenate([np.r_[np.zeros(n), wifi_packet(n, count)] for n in gaps]))
    samples += np.round(floor * noise(len(samples)) * 127) / 127
    assert_same(identify(samples), WIFI)
    assert mismatch(samples[: evidence_len(WIFI)], WIFI) is None


def test_one_packet_sent_again_and_again():
    assert_same(identify(np.tile(np.r_[wifi_packet(1), np.zeros(100)], 200)), WIFI)


@pytest.mark.parametrize("length", [7, 10, 40])
def test_bursts_that_start_anywhere_in_the_pattern(length):
    bursts = [np.r_[ofdm(UPLINK, length, n, n * 3), np.zeros(37 * n)] for n in range(1, 20)]
    assert_same(identify(eight_bits(np.concatenate(bursts))), UPLINK)


def test_a_burst_after_a_long_wait():
    chunks = [1e-3 * noise(1 << 18, seed) for seed in range(5)] + [100 * ofdm(LTE, 30)]
    assert_same(identify_chunks(iter(chunks)), LTE)


def loaded(num, loads, seed=0):
    """A symbol for each row of ``loads``, which says which carriers it uses."""
    rows = qam(np.random.default_rng(seed), *np.shape(loads)) * loads
    prefixes = np.resize(num.prefixes, len(rows))
    return np.concatenate([symbol(num, *pair) for pair in zip(rows, prefixes, strict=True)])


def excerpts(samples, num, count):
    starts = np.random.default_rng(0).integers(0, len(samples) - evidence_len(num), count)
    return [samples[start : start + evidence_len(num)] for start in (0, *starts)]


@pytest.mark.parametrize("name", ["lte-1.4", "lte-5", "srsran-10", "lte-10", "lte-20"])
def test_an_idle_lte_cell(name):
    """Two symbols of a slot have reference signals, and two in ten slots have sync signals."""
    num = so.Numerology.preset(name)
    loads = np.zeros((140, len(num.carriers)), bool)
    loads[0::7, 0::6] = loads[4::7, 3::6] = True
    loads[5::70] = loads[6::70] = np.abs(num.carriers) <= 31
    used = replace(num, carriers=np.array(num.carriers)[loads.any(axis=0)])
    samples = loaded(num, loads)
    assert_same(identify(eight_bits(samples[777:])), used)
    assert {"name": name} in matching_presets(used)
    between_syncs = identify(samples[num.span(9) : num.span(60)])
    assert (between_syncs.fft_len, between_syncs.cp_len) == (num.fft_len, num.cp_len)
    for excerpt in excerpts(samples, num, 4):
        assert mismatch(excerpt, num) is None


@pytest.mark.parametrize("name", ["lte-5-ul", "srsran-10-ul"])
@pytest.mark.parametrize("widths", [[12], [0, 0, 12, 24, 72]], ids=str)
def test_small_and_changing_grants_are_no_mismatch(name, widths):
    num, rng = so.Numerology.preset(name), np.random.default_rng(1)
    loads = np.zeros((12, len(num.carriers)), bool)
    for subframe, width in zip(loads, rng.choice(widths, 12), strict=True):
        subframe[12 * rng.integers((len(subframe) - width) // 12 + 1) :][:width] = True
    samples = loaded(num, loads.repeat(14, axis=0))
    for excerpt in excerpts(samples, num, 15) + excerpts(eight_bits(samples), num, 15):
        assert mismatch(excerpt, num) is None


def test_one_resource_block_at_the_centre_is_no_mismatch():
    samples = ofdm(replace(UPLINK, carriers=range(-6, 6)), 200)
    for excerpt in excerpts(samples, UPLINK, 30):
        assert mismatch(excerpt, UPLINK) is None


@pytest.mark.parametrize("count", [6, 9, 20, 60])
@pytest.mark.parametrize("gap", [0, 200])
def test_equal_packets_with_a_short_guard_interval(count, gap):
    num = so.Numerology.preset("wifi-n-20")
    short = replace(num, cp_len=8)
    packets = [np.r_[np.zeros(gap), wifi_packet(n, 5), ofdm(short, count, n)] for n in range(12)]
    samples = eight_bits(np.concatenate(packets))
    found = identify(samples, 20e6)
    assert_same(found, short)
    assert matching_presets(found) == [{"name": "wifi-n-20"}]
    for excerpt in excerpts(samples, num, 2):
        assert mismatch(excerpt, num) is None


@pytest.mark.parametrize("rolloff", [2, 4])
@pytest.mark.parametrize("length", [10, 96])
def test_the_tails_between_the_stock_transmitters_packets_are_no_prefix(rolloff, length):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(
        blocks.vector_source_b(np.random.default_rng(0).integers(0, 256, 20 * length).tolist()),
        blocks.stream_to_tagged_stream(1, 1, length, "length"),
        digital.ofdm_tx(64, 16, "length", bps_payload=2, rolloff=rolloff),
        sink,
    )
    top.run()
    assert_same(identify(np.array(sink.data())), so.Numerology.preset("gr-ofdm"))


@pytest.mark.parametrize("rolloff", [2, 8])
def test_the_stock_rolloff(rolloff):
    vectors = WIFI.vectors(qam(np.random.default_rng(0), 200, 52), shift=True)
    chain = fft.fft_vcc(64, False, [], True), digital.ofdm_cyclic_prefixer(64, 80, rolloff, "")
    samples = eight_bits(through(vectors, *chain, vlen=64))
    assert_same(identify(samples), WIFI)
    assert mismatch(samples, WIFI, longest_window=rolloff) is None
    assert "already shaped" in mismatch(samples, WIFI, longest_window=rolloff // 2 - 1)


@pytest.mark.parametrize("size", [2, 8])
def test_dvbt2_with_its_p1(size):
    num = so.Numerology.preset(f"dvbt-{size}k")
    p1 = dtv.dvbt2_p1insertion_cc(
        dtv.CARRIERS_NORMAL, getattr(dtv, f"FFTSIZE_{size}K"), dtv.GI_1_32, 8,
        dtv.PREAMBLE_T2_SISO, dtv.SHOWLEVELS_OFF, 3.3,
    )  # fmt: skip
    samples = ofdm(num, 64)
    samples = eight_bits(through(samples / samples.std(), p1))
    assert_same(identify(samples), num)
    assert mismatch(samples[: evidence_len(num)], num) is None


@pytest.mark.parametrize(
    ("name", "scheme"),
    [
        *((name, so.LowInterference()) for name in ("wifi", "lte-1.4", "nr-20")),
        *((name, so.RaisedCosine()) for name in ("paper", "wifi", "lte-1.4")),
        *((name, so.Optimal()) for name in ("wifi", "lte-10", "dvbt-2k")),
    ],
    ids=str,
)
def test_a_signal_that_is_already_smooth(name, scheme):
    num = so.Numerology.preset(name)
    samples = so.modulate(qam(np.random.default_rng(0), 140, len(num.carriers)), num, scheme)
    assert_same(identify(samples[100:]), num)
    assert_same(identify(eight_bits(samples[100:])), num)


@pytest.mark.parametrize("name", ["wifi", "lte-1.4", "nr-20"])
def test_a_signal_that_is_shaped_on_both_sides_of_each_join(name):
    num = so.Numerology.preset(name)
    samples = so.modulate(
        qam(np.random.default_rng(0), 140, len(num.carriers)), num, so.schemes.TwoSided()
    )
    assert_same(identify(samples), num)
    assert mismatch(samples[: evidence_len(num)], num) is None


def test_dvbt_with_its_pilots():
    """They repeat more strongly than the prefix does, and in the 8K mode one lies at DC."""
    pilots = dtv.dvbt_reference_signals(
        8, 6048, 8192, dtv.MOD_16QAM, dtv.NH, dtv.C2_3, dtv.C2_3, dtv.GI_1_32, dtv.T8k, 1, 0
    )
    cells = qam(np.random.default_rng(0), 20, 6048) / np.sqrt(10)
    samples = through(cells, pilots, digital.ofdm_cyclic_prefixer(8192, 8448, 0, ""), vlen=6048)
    assert_same(identify(eight_bits(samples[555:])), so.Numerology.preset("dvbt-8k"))


def test_a_converters_dc_is_no_carrier():
    assert_same(identify(eight_bits(ofdm(LTE, 50)) - (0.5 + 0.5j) / 127), LTE)


@pytest.mark.parametrize("num", [WIFI, LTE], ids=str)
def test_a_filtered_and_noisy_signal(num):
    taps = signal.firwin(num.prefixes[-1] | 1, 2.3 * num.reach / num.fft_len)
    samples = signal.lfilter(taps, 1, ofdm(num, 280))
    assert_same(identify(samples + 0.07 * samples.std() * noise(len(samples))), num)


def single_carrier(points, rate, rolloff):
    values = np.random.default_rng(rate).choice(points, 24_000 // rate)
    taps = signal.firwin(11 * rate, 1 / rate, window=("kaiser", rolloff)) if rolloff else [1] * rate
    return signal.upfirdn(taps, values.astype(complex), rate)


TIME = np.arange(24_000)
NOT_OFDM = {
    "noise": (noise(24_000), "noise"),
    "narrow noise": (signal.lfilter(signal.firwin(400, 0.02), 1, noise(24_000)), "noise"),
    "tone": (np.exp(0.3j * TIME), "tone"),
    "two tones": (eight_bits(np.exp(0.3j * TIME) + np.exp(0.37j * TIME)), "tone"),
    "chirp": (np.exp(1e-4j * TIME**2), "single carrier"),
    "bpsk": (single_carrier([-1, 1], 4, 3), "single carrier"),
    "qpsk": (single_carrier([1, 1j, -1, -1j], 8, 8), "single carrier"),
    "square pam": (single_carrier([-3, -1, 1, 3], 8, 0), "single carrier"),
    "on-off keying": (single_carrier([0, 1], 16, 3), "single carrier"),
    "looped noise": (np.tile(noise(1000), 24), "noise"),
}


@pytest.mark.parametrize("name", NOT_OFDM)
def test_what_is_not_ofdm_is_refused(name):
    samples, reason = NOT_OFDM[name]
    with pytest.raises(ValueError, match=reason):
        identify(samples)
    assert "no cyclic prefix" in mismatch(samples[:8192] * 10, WIFI)


@pytest.mark.parametrize(
    ("samples", "reason"),
    [
        (np.zeros(0, complex), "empty"),
        (np.zeros(9999, complex), "silent"),
        (np.full(9999, np.nan, complex), "silent"),
        (noise(20), "too short"),
        (np.ones(9999), "complex samples"),
        (np.ones((99, 64), complex), "one row"),
    ],
)
def test_bad_input(samples, reason):
    with pytest.raises(ValueError, match=reason):
        identify(samples)


def test_a_mismatch_is_told_at_any_level():
    assert "no cyclic prefix" in mismatch(1e25 * noise(2000), WIFI)


def test_a_few_bad_samples_do_no_harm():
    samples = ofdm(LTE, 50)
    samples[[100, 5000, 9000]] = np.nan, np.inf, 1e30
    assert_same(identify(samples), LTE)
    assert mismatch(samples, LTE) is None


@pytest.mark.parametrize(
    ("sent", "declared", "words"),
    [
        (WIFI.oversampled(2), WIFI, "looks like fft_len=128, cp_len=32,"),
        (WIFI, LTE, "fft_len=64, cp_len=16, carriers -26..-1,1..26"),
        (so.Numerology(100, 9, range(40)), WIFI, "fft_len=100, cp_len=9, carriers 0..39"),
        (replace(WIFI, cp_len=8), WIFI, "prefix length: the signal looks like fft_len=64,"),
        (replace(LTE, cp_len=128), LTE, "cp_len=128,"),
        (LTE, replace(LTE, cp_len=40), "cp_len=(40, 36, 36, 36, 36, 36, 36)"),
        (replace(UPLINK, carriers=range(140, 152)), UPLINK, "outside the declared set (150, 151)"),
        (replace(UPLINK, carriers=range(24), offset=0.4), UPLINK, "declare offset=0.4 "),
        (LTE, replace(LTE, cp_len=128), "cp_len=(40, 36, 36, 36, 36, 36, 36)"),
        (replace(LTE, offset=200 / 15e3), LTE, "declare offset=0.013333"),
        (UPLINK, replace(UPLINK, offset=0), "offset=0.5 "),
        (replace(UPLINK, offset=0), UPLINK, "offset=0 "),
        (replace(UPLINK, offset=-0.5), replace(UPLINK, offset=0), "offset=-0.5 "),
        (replace(LTE, offset=3.25), LTE, "offset=3.25 "),
        (replace(WIFI, carriers=range(-26, 28)), WIFI, "outside the declared set (0, 27)"),
        (so.Numerology(64, 16, [*range(-6, 0), *range(1, 7)]), WIFI, "(-6..-1,1..6)"),
    ],
)  # fmt: skip
def test_a_mismatch_names_what_is_there(sent, declared, words):
    assert words in mismatch(ofdm(sent, 200)[33 : 33 + evidence_len(declared)], declared)


@pytest.mark.parametrize("num", [WIFI, UPLINK, so.Numerology.preset("dvbt-2k")], ids=str)
def test_any_stretch_of_the_right_signal_or_of_silence_is_no_mismatch(num):
    rng, samples = np.random.default_rng(0), eight_bits(ofdm(num, 40))
    for length in rng.integers(0, num.span(8), 30):
        assert mismatch(samples[rng.integers(num.span(9)) :][:length], num) is None
    for quiet in (np.zeros(30_000, np.complex64), np.round(noise(30_000)), 1e-3 * noise(30_000)):
        assert mismatch(quiet, num) is None
