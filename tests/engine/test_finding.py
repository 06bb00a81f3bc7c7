"""The smoother's stream on signals as transmitters ship them."""

from dataclasses import replace

import frames
import numpy as np
import pytest
import reference
from gnuradio import blocks, digital, dtv, fft
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm import engine
from gnuradio.smoothofdm.engine.flow import run_whole
from support import LTE, PAPER, WIFI, assert_agrees, plain, qam, through, vectors

LTE5 = so.Numerology.preset("lte-5")
UPLINK = so.Numerology.preset("lte-1.4-ul")
SYSTEMS = [WIFI, LTE, UPLINK, WIFI.oversampled(2), replace(WIFI, offset=1.237)]


def smooth(samples, numerology, scheme):
    return run_whole(engine.smoothing_stream(numerology, scheme), samples.astype("c8"))[0]


def in_pieces(samples, stream, rng):
    """Also returns the most input that the stream ever kept back."""
    most, pieces, taken, given, held = rng.choice([9, 100, 3000]), [], 0, 0, 0
    while taken < len(samples):
        room = np.empty(rng.integers(1, most), np.complex64)
        took, gave, _ = stream.work(samples[taken : taken + rng.integers(1, most)], room)
        assert took or gave
        taken, given = taken + took, given + gave
        held = max(held, taken - given - stream.ready)
        pieces.append(room[:gave])
    stream.flush()
    rest = np.empty(stream.ready, np.complex64)
    stream.work(samples[:0], rest)
    return np.concatenate([*pieces, rest]), held


def rounded(samples, numerology, bits, dither=0.0):
    """15 dB below full scale."""
    gain = 2 ** (bits - 1) * 0.18 / len(numerology.carriers) ** 0.5
    noise = np.random.default_rng(0).normal(size=(len(samples), 2)) @ [dither, 1j * dither]
    return (np.round(samples * gain + noise) / gain).astype(np.complex64)


def leakage(samples, numerology):
    return so.analysis.welch_spectrum(samples, numerology).leakage(so.Optimal().bands(numerology))


@pytest.mark.parametrize("seed", range(60))
def test_random_frames_in_random_pieces(seed):
    rng, numerology = np.random.default_rng(seed), SYSTEMS[seed % 5]
    prefix, fft_len = min(numerology.prefixes), numerology.fft_len
    scheme = [so.Optimal(), so.RaisedCosine(prefix // 3), so.TwoSided(max_evm_db=-30)][seed % 3]
    odd = [max(prefix // 2, 7), prefix - 1, prefix + 1, 2 * prefix, fft_len]
    parts = frames.random_frame(rng, numerology, odd_prefixes=odd)
    samples = frames.transmit(parts, numerology, so.Plain()).astype(np.complex64)
    result = smooth(samples, numerology, scheme)
    assert_agrees(result, frames.transmit(parts, numerology, scheme))
    if scheme.name != "two-sided":
        bodies = frames.bodies(parts, numerology)
        assert np.array_equal(result[bodies], samples[bodies])

    # Whatever the input, its cuts change nothing, and little of it is held back.
    at = rng.integers(len(samples))
    junk = rng.normal(size=2 * rng.integers(3000)).view(complex) * 5
    for spoilt in samples, rounded(np.r_[samples[:at], junk, samples[at:]], numerology, 8, 0.4):
        cut, held = in_pieces(spoilt, engine.smoothing_stream(numerology, scheme), rng)
        assert cut.tobytes() == smooth(spoilt, numerology, scheme).tobytes()
        assert held <= 2 * (fft_len + max(numerology.prefixes)) + 2048


def windowed(numerology, count, rolloff, seed):
    symbols = qam(numerology, count, seed)
    return reference.transmit(symbols, numerology, so.RaisedCosine(rolloff), tail=True)[:-1]


def with_gaps(rng, numerology, rolloff):
    bursts = (windowed(numerology, rng.integers(3, 30), rolloff, seed) for seed in range(25))
    return np.concatenate([np.r_[np.zeros(rng.integers(rng.choice([9, 3000]))), b] for b in bursts])


def with_losses(rng, numerology, rolloff):
    stretches = np.array_split(windowed(numerology, 400, rolloff, 0), 9)
    return np.concatenate([s[rng.integers(1, 2 * numerology.fft_len) :] for s in stretches])


@pytest.mark.parametrize("bits", [0, 16, 8])
@pytest.mark.parametrize("make", [with_gaps, with_losses])
@pytest.mark.parametrize(
    ("numerology", "rolloff"),
    [
        *((WIFI, rolloff) for rolloff in (1, 2, 8)),
        *((LTE5, rolloff) for rolloff in (1, 18)),
        (LTE, 4),
        (UPLINK, 1),
        (replace(LTE5, offset=200 / 15e3), 6),
    ],
    ids=str,
)
def test_as_clean_as_a_plain_stream(numerology, rolloff, make, bits):
    scheme = so.Optimal(min(numerology.prefixes) // 2)
    samples = np.pad(make(np.random.default_rng(rolloff), numerology, rolloff), (0, 3000))
    best = plain(qam(numerology, 400), numerology)
    if make is with_losses:
        samples = samples[:-3000]
    if bits:
        samples, best = (rounded(x, numerology, bits) for x in (samples, best))
    wanted = leakage(smooth(best, numerology, scheme), numerology)
    assert leakage(smooth(samples, numerology, scheme), numerology) > wanted - 3


@pytest.mark.parametrize("numerology", [WIFI, LTE5, PAPER], ids=str)
def test_lost_samples_leave_every_whole_body(numerology):
    rng, fft_len = np.random.default_rng(0), numerology.fft_len
    samples = plain(qam(numerology, 120), numerology)
    kept = np.ones(len(samples), bool)
    for symbol in range(10, 120, 10):
        kept[numerology.span(symbol) + rng.integers(fft_len) :][: rng.integers(1, 2 * fft_len)] = 0
    result = np.zeros_like(samples)
    result[kept] = smooth(samples[kept], numerology, so.Optimal())
    symbols = np.split(kept, numerology.span(np.arange(1, 120)))
    whole = [symbol.all() for symbol in symbols]
    assert np.array_equal(numerology.bodies(result)[whole], numerology.bodies(samples)[whole])


def test_the_stock_prefixers_packets_come_out_as_if_it_had_no_rolloff():
    symbols = qam(WIFI, 30)
    packet = through(
        vectors(symbols, WIFI),
        blocks.stream_to_tagged_stream(8 * 64, 1, 30, "n"),
        fft.fft_vcc(64, False, [], True),
        digital.ofdm_cyclic_prefixer(64, 80, 2, "n"),
    )
    sent = reference.transmit(symbols, WIFI, so.Optimal(), tail=True)
    result = smooth(np.tile(np.pad(packet, 50), 3), WIFI, so.Optimal())
    assert_agrees(result, np.tile(np.pad(sent, (50, 47)), 3))


@pytest.mark.parametrize("scheme", [so.NC(2), so.NCSP(2), so.LowInterference(2)], ids=repr)
@pytest.mark.parametrize("numerology", [UPLINK, replace(WIFI, offset=-2.3)], ids=str)
def test_every_stream_takes_an_offset(numerology, scheme):
    symbols = qam(numerology, 20)
    expected = reference.transmit(symbols, numerology, scheme, tail=True)
    assert_agrees(so.modulate(symbols, numerology, scheme, tail=True), expected)
    assert_agrees(so.smooth(plain(symbols, numerology), numerology, scheme, tail=True), expected)
    precoded = through(vectors(symbols, numerology), so.nc_precoder(numerology, 2))
    assert_agrees(
        precoded, vectors(reference.nc_precode(symbols, numerology, 2), numerology).ravel()
    )


def test_plain_changes_nothing():
    samples = with_losses(np.random.default_rng(0), WIFI, 2).astype(np.complex64)
    assert np.array_equal(smooth(samples, WIFI, so.Plain()), samples)


@pytest.mark.parametrize(
    ("size", "guard", "extended", "l1_symbols"),
    [
        ("1K", "1/16", False, 16),
        ("2K", "1/32", False, 8),
        ("4K", "1/4", False, 4),
        ("8K", "19/128", True, 2),
        ("16K", "1/8", False, 1),
        ("32K", "1/128", True, 1),
        ("32K", "1/8", False, 1),
    ],
)
def test_dvbt2_after_p1_insertion(size, guard, extended, l1_symbols):
    t2 = so.Numerology.preset(f"dvbt2-{size}{'-ext' * extended}", guard=guard)
    count = l1_symbols + 7
    inserter = dtv.dvbt2_p1insertion_cc(
        dtv.CARRIERS_EXTENDED if extended else dtv.CARRIERS_NORMAL,
        getattr(dtv, f"FFTSIZE_{size}"),
        getattr(dtv, f"GI_{guard.replace('/', '_')}"),
        7,
        dtv.PREAMBLE_T2_SISO,
        dtv.SHOWLEVELS_OFF,
        3.3,
    )
    symbols = qam(t2, 4 * count) / len(t2.carriers) ** 0.5
    samples = through(so.modulate(symbols, t2, so.Plain()), inserter)
    result = so.smooth(samples, t2, so.Optimal(min(t2.cp_len * 3 // 4, 128)))
    assert leakage(result, t2) > 95

    before, after = (x.reshape(4, -1) for x in (samples, result))
    assert so.analysis.evm_db(after[1:, :2048], before[1:, :2048]) < -30
    for sent, got in zip(before, after, strict=True):
        sent, got = t2.bodies(sent[2048:]), t2.bodies(got[2048:])
        assert np.array_equal(got[:-1], sent[:-1])
        assert so.analysis.evm_db(got[-1], sent[-1]) < -40


@pytest.mark.parametrize("back", [1, 2, 3, 4, 5, 9])
@pytest.mark.parametrize("numerology", [WIFI, LTE5], ids=str)
def test_one_sample_lost_just_before_a_join(numerology, back):
    samples, lost = plain(qam(numerology, 30), numerology), numerology.span(9) - back
    result = np.insert(smooth(np.delete(samples, lost), numerology, so.Optimal()), lost, 0)
    assert np.array_equal(numerology.bodies(result)[9:], numerology.bodies(samples)[9:])


@pytest.mark.parametrize(("numerology", "rolloff"), [(WIFI, 4), (WIFI, 8), (LTE5, 18)], ids=str)
def test_a_rounded_window_is_undone_without_touching_a_body(numerology, rolloff):
    samples = rounded(windowed(numerology, 200, rolloff, 0), numerology, 8)
    result = smooth(samples, numerology, so.Optimal())
    assert np.array_equal(numerology.bodies(result), numerology.bodies(samples))


@pytest.mark.parametrize("bits", [0, 8])
def test_an_uplink_burst_on_one_resource_block(bits):
    uplink, rng = so.Numerology.preset("lte-5-ul"), np.random.default_rng(0)
    parts = []
    for first in range(0, 280, 40):
        data = qam(uplink, 9, first) * 5 * np.isin(np.arange(300), first + np.arange(12))
        prefixes = np.roll(uplink.prefixes * 2, rng.integers(7))
        parts += [2000, *map(frames.Symbol, data, prefixes)]
    samples = frames.transmit([*parts, 50], uplink, so.Plain())
    samples = rounded(samples, uplink, bits) if bits else samples.astype(np.complex64)
    result, bodies = smooth(samples, uplink, so.Optimal()), frames.bodies(parts, uplink)
    assert np.array_equal(result[bodies], samples[bodies])
    expected = frames.transmit([*parts, 50], uplink, so.Optimal())
    assert so.analysis.evm_db(result, expected) < (-33 if bits else -100)


@pytest.mark.parametrize("scheme", [so.NC(2), so.NCSP(2)], ids=repr)
def test_empty_symbols(scheme):
    symbols = qam(LTE, 40)
    symbols[6::10] = symbols[21:24] = 0
    expected = reference.transmit(symbols, LTE, scheme)
    assert so.analysis.evm_db(smooth(plain(symbols, LTE), LTE, scheme), expected) < -100
