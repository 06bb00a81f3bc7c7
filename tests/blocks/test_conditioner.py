"""The conditioner and the limiter in flowgraphs, and stock receivers behind 8 bits."""

import numpy as np
import pytest
import reference
from blocks.test_links import dvbt_receiver, dvbt_transmitter, ofdm_rx
from gnuradio import blocks, digital, gr
from gnuradio import smoothofdm as so
from support import (
    WIFI,
    Valve,
    finish,
    length_tags,
    qam,
    run,
    samples_of,
    source,
    tag,
    tags_of,
    through,
    wait_until,
)

SMOOTH = so.modulate(qam(WIFI, 600), WIFI, so.Optimal())


def conditioned(samples, bits=8, bound=-30):
    return so.condition(samples, WIFI, bits, bound, input_power=52)


def as_a_hackrf_gets_them():
    return blocks.complex_to_interleaved_char(False, 127), blocks.interleaved_char_to_complex()


@pytest.mark.parametrize("call", [7, 1000, 10**7])
def test_the_block_gives_the_arrays_samples_and_keeps_tags(call, log):
    tags = [tag(offset, "mark", offset) for offset in (0, 1, 4000, 7999)]
    sink = run(SMOOTH[:8000], so.conditioner(WIFI, 8), tags=tags, call=call)
    assert np.array_equal(samples_of(sink), conditioned(SMOOTH[:8000]))
    assert tags_of(sink) == [(t.offset, "mark", t.offset) for t in tags]
    assert not log()


@pytest.mark.parametrize("key", ["packet_len", ""])
def test_each_burst_is_padded_and_sent_without_the_next(key, log):
    lengths, padded = [400, 1024, 3], [512, 1024, 512]
    starts, out_starts = np.cumsum([0, *lengths]), np.cumsum([0, *padded])
    tags = length_tags(lengths) if key else []
    tags += [tag(start, "tx_sob", True) for start in starts[:-1]]
    tags += [tag(end - 1, "tx_eob", True) for end in starts[1:]]
    valve, sink, top = Valve(), blocks.vector_sink_c(), gr.top_block()
    block = so.conditioner(WIFI, 8, len_tag_key=key, pad_to=512)
    top.connect(source(SMOOTH[: starts[-1]], tags), valve, block, sink)
    top.start()
    for valve.allowed, sent in zip(starts[1:], out_starts[1:], strict=True):
        wait_until(lambda sent=sent: len(sink.data()) == sent)
    finish(top)

    for first, length, start, size in zip(starts, lengths, out_starts, padded, strict=False):
        expected = np.pad(conditioned(SMOOTH[first : first + length]), (0, size - length))
        assert np.array_equal(samples_of(sink)[start : start + size], expected)
    assert [t[0] for t in tags_of(sink, "tx_sob")] == list(out_starts[:-1])
    assert [t[0] for t in tags_of(sink, "tx_eob")] == list(out_starts[1:] - 1)
    assert [t[2] for t in tags_of(sink, "packet_len")] == (padded if key else [])
    assert not log()


def test_the_setting_changes_while_it_runs(log):
    valve, sink, top = Valve(allowed=16000), blocks.vector_sink_c(), gr.top_block()
    block = so.conditioner(WIFI, 0, -60)
    top.connect(source(SMOOTH), valve, block, sink)
    top.start()
    wait_until(lambda: block.nitems_read(0) == 16000)
    accepted = block.set_bits("eight"), block.set_bits(8), block.set_max_evm_db(-25)
    valve.allowed = len(SMOOTH)
    finish(top)

    assert accepted == (False, False, True)
    assert (block.choice().bits, block.choice().max_evm_db) == (8, -25)
    first, second = log()
    assert "bits is 'eight'" in first
    assert "the best that can be had" in second
    result = samples_of(sink)
    assert np.array_equal(result[:12000], conditioned(SMOOTH, 0, -60)[:12000])
    late = result[20000:].view(np.float32) * 127
    assert abs(late - np.rint(late)).max() < 1e-3
    assert so.analysis.evm_db(result[20000:], block.choice().gain * SMOOTH[20000:]) < -22


@pytest.mark.parametrize("length", [2000, 48000])
@pytest.mark.parametrize("power", [0.52, 5200])
def test_a_wrong_power_is_told_once(power, length, log):
    result = through(np.tile(SMOOTH[:length], 2), so.conditioner(WIFI, 8, input_power=power))
    (line,) = log()
    assert float(line.split("power is ")[1].split(",")[0]) == pytest.approx(52, 0.05)
    assert abs(so.analysis.envelope(result)).max() <= 1


def test_weak_symbols_are_told_once_with_the_real_evm(log):
    data = qam(WIFI, 3000) * np.where(np.arange(3000) % 100 < 25, 1, 0.03)[:, None]
    result = through(so.modulate(data, WIFI, so.Optimal()), so.conditioner(WIFI, 8))
    (line,) = log()
    told = float(line.split("about ")[1].split()[0])
    assert told == pytest.approx(reference.evm_db(result, data, WIFI), abs=0.7)


def test_a_nan_is_told_once_and_never_sent(log):
    samples = SMOOTH.copy()
    samples[::5000] = np.nan
    assert np.array_equal(
        through(samples, so.conditioner(WIFI, 8), call=999), conditioned(np.nan_to_num(samples))
    )
    (line,) = log()
    assert "NaN" in line


def test_dvbt_decodes_from_8_bits(log):
    packets = np.random.default_rng(0).integers(256, size=(1200, 188), dtype=np.uint8)
    packets[:, 0] = 0x47
    plain, top = blocks.vector_sink_c(), gr.top_block()
    top.connect(blocks.vector_source_b(packets.ravel()), *dvbt_transmitter(), plain)
    top.run()

    dvbt, power = so.Numerology.preset("dvbt-2k"), float(np.mean(abs(samples_of(plain)) ** 2))
    chain = so.smoother(dvbt, so.TwoSided()), so.conditioner(dvbt, 8, input_power=power)
    sent = through(samples_of(plain), *chain, *as_a_hackrf_gets_them())
    assert reference.leakage_db(sent, 2048, 896) > 100

    # The first symbols, sent while the interleaver fills, must not lower the level of the rest.
    assert so.analysis.crest_db(samples_of(plain)) > 25
    flat = so.condition(so.smooth(samples_of(plain), dvbt, so.Optimal()), dvbt)
    assert np.mean(abs(flat) ** 2) > 10**-0.78

    received, top = blocks.vector_sink_b(), gr.top_block()
    top.connect(source(sent / np.float32(127)), *dvbt_receiver(), received)
    top.start()
    finish(top)
    decoded = np.array(received.data(), np.uint8).reshape(-1, 188)
    (first,) = np.flatnonzero((packets == decoded[0]).all(axis=1))
    assert len(decoded) > 300
    assert np.array_equal(decoded, packets[first : first + len(decoded)])
    assert not [line for line in log() if line.startswith(("smoother", "conditioner"))]


@pytest.mark.parametrize(
    ("scale", "key", "scrambled"),
    [(0.05, "length", False), (1e-6, "packet_length", True), (300j, "packet_len", True)],
)
def test_the_stock_transmitter_at_any_level_needs_only_the_bits(scale, key, scrambled, log):
    payload = np.random.default_rng(0).integers(256, size=60 * 96).tolist()
    numerology = so.Numerology.preset("gr-ofdm")
    sent, top = blocks.vector_sink_c(), gr.top_block()
    top.connect(
        blocks.vector_source_b(payload),
        blocks.stream_to_tagged_stream(1, 1, 96, key),
        digital.ofdm_tx(packet_length_tag_key=key, bps_payload=2, scramble_bits=scrambled),
        blocks.multiply_const_cc(scale),
        so.burst_smoother(numerology, so.Optimal()),
        so.conditioner(numerology, 8),
        *as_a_hackrf_gets_them(),
        sent,
    )
    top.start()
    finish(top)

    assert ofdm_rx(samples_of(sent), 2, scrambled) == payload
    assert reference.leakage_db(samples_of(sent), 64, 30, 64) > 60
    assert not log()


@pytest.mark.parametrize("backoff_db", [0, 3, 6, 12])
def test_the_limiter_tells_only_of_clipping_beyond_its_back_off(backoff_db, log):
    through(SMOOTH, so.level_limiter(52, backoff_db))
    assert not log()
    result = through(SMOOTH, so.level_limiter(0.52, backoff_db))
    (line,) = log()
    share = float(line.split(" %")[0].split()[-1]) / 100
    assert share == pytest.approx(np.mean(abs(result.view(np.float32)) == 1), abs=0.03)


def test_the_limiters_back_off_changes_while_it_runs(log):
    valve, sink, top = Valve(allowed=100), blocks.vector_sink_c(), gr.top_block()
    block = so.level_limiter(1, 20)
    top.connect(source(np.ones(200, np.complex64)), valve, block, sink)
    top.start()
    wait_until(lambda: len(sink.data()) == 100)
    block.set_backoff_db(40)
    block.set_backoff_db(-1)
    block.set_bits(1)
    valve.allowed = 200
    finish(top)
    assert samples_of(sink) == pytest.approx([0.1] * 100 + [0.01] * 100)
    assert len(log()) == 2
