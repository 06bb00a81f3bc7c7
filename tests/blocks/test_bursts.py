"""The blocks on tagged bursts."""

import numpy as np
import pmt
import pytest
import reference
from gnuradio import blocks, gr
from gnuradio import smoothofdm as so
from support import (
    LTE,
    WIFI,
    Valve,
    assert_agrees,
    length_tags,
    plain,
    qam,
    random_numerology,
    random_scheme,
    run,
    samples_of,
    source,
    tag,
    tags_of,
    vectors,
    wait_until,
)


def check_bursts(rng, block, inputs, outputs, place, call):
    """``place`` takes an item of an input burst to the item of its output where a tag belongs."""
    tags, expected, start, out_start = length_tags([len(burst) for burst in inputs]), [], 0, 0
    for burst, output in zip(inputs, outputs, strict=True):
        mark = int(rng.integers(len(burst)))
        for key, offset, target in (
            ("tx_time", 0, 0),
            ("tx_sob", 0, 0),
            ("tx_eob", len(burst) - 1, len(output) - 1),
            ("mark", mark, place(mark)),
        ):
            tags.append(tag(start + offset, key, start))
            expected.append((out_start + target, key, start))
        expected.append((out_start, "packet_len", len(output)))
        start, out_start = start + len(burst), out_start + len(output)
    sink = run(np.concatenate(inputs), block, tags=tags, call=call)
    assert_agrees(samples_of(sink), np.concatenate(outputs).ravel())
    assert tags_of(sink) == sorted(expected)


@pytest.mark.parametrize("seed", range(24))
def test_random_bursts_and_their_tags(seed, log):
    rng = np.random.default_rng(seed)
    numerology = random_numerology(rng)
    scheme, call = random_scheme(rng, numerology), rng.choice([23, 100, 1000, 10**7])
    bursts = [qam(numerology, rng.choice([1, 2, 5, 13]), i) for i in range(rng.integers(1, 8))]
    in_samples = [plain(burst, numerology) for burst in bursts]
    in_vectors = [vectors(burst, numerology) for burst in bursts]

    def start_of(symbol):
        return sum(numerology.fft_len + reference.prefix_of(numerology, i) for i in range(symbol))

    sent = [reference.transmit(burst, numerology, scheme, tail=True) for burst in bursts]
    check_bursts(rng, so.burst_smoother(numerology, scheme), in_samples, sent, int, call)
    block = so.modulator(numerology, scheme, len_tag_key="packet_len")
    check_bursts(rng, block, in_vectors, sent, start_of, call)

    sent = [reference.transmit(burst, numerology, so.NCSP(1), tail=True) for burst in bursts]
    block = so.ncsp_precoder(numerology, 1, len_tag_key="packet_len")
    check_bursts(rng, block, in_vectors, sent, start_of, call)

    sent = [vectors(reference.nc_precode(burst, numerology, 2), numerology) for burst in bursts]
    block = so.nc_precoder(numerology, 2, len_tag_key="packet_len")
    check_bursts(rng, block, in_vectors, sent, int, call)
    assert not log()


@pytest.mark.parametrize("counts", [[1, 6700, 1], [1, 20, 3] * 150], ids=["long", "many"])
def test_more_than_the_buffers_hold(counts):
    scheme, rng = so.LowInterference(), np.random.default_rng(0)
    bursts = {count: qam(WIFI, count) for count in counts}
    sent = {count: reference.transmit(b, WIFI, scheme, tail=True) for count, b in bursts.items()}
    outputs = [sent[count] for count in counts]
    inputs = [plain(bursts[count], WIFI) for count in counts]
    check_bursts(rng, so.burst_smoother(WIFI, scheme), inputs, outputs, int, 10**7)
    block = so.modulator(WIFI, scheme, len_tag_key="packet_len")
    inputs = [vectors(bursts[count], WIFI) for count in counts]
    check_bursts(rng, block, inputs, outputs, lambda symbol: 80 * symbol, 10**7)


@pytest.mark.parametrize("call", [30, 10**7])
def test_the_last_sample_leaves_without_waiting_for_more(call):
    burst = plain(qam(LTE, 3), LTE)
    feed = source(np.tile(burst, 2), length_tags([len(burst)] * 2))
    valve, sink, top = Valve(allowed=len(burst)), blocks.vector_sink_c(), gr.top_block()
    top.connect(feed, valve, so.burst_smoother(LTE, so.RaisedCosine(5)), sink)
    top.start(call)
    wait_until(lambda: sink.nitems_read(0) >= len(burst) + 5)
    top.stop()
    top.wait()
    assert len(sink.data()) == len(burst) + 5


BURST = plain(qam(WIFI, 4), WIFI)
SENT = reference.transmit(qam(WIFI, 4), WIFI, so.RaisedCosine(8), tail=True)


def run_bursts(pieces, tags, call):
    block = so.burst_smoother(WIFI, so.RaisedCosine(8))
    return run(np.concatenate(pieces), block, tags=tags, call=call)


@pytest.mark.parametrize("call", [50, 10**7])
@pytest.mark.parametrize("value", [None, 320.0, "long", 0, -5, 2**62, pmt.PMT_NIL], ids=str)
def test_a_burst_without_a_usable_tag_passes_untouched(value, call, log):
    tags = [tag(320, "packet_len", 320), tag(330, "mark", 1), tag(700, "mark", 2)]
    if value is not None:
        tags += [tag(offset, "packet_len", value) for offset in (0, 640)]
    sink = run_bursts([BURST] * 3, tags, call)
    assert_agrees(samples_of(sink), np.concatenate([BURST, SENT, BURST]))
    assert tags_of(sink) == [(320, "packet_len", 328), (330, "mark", 1), (708, "mark", 2)]
    (message,) = log()
    assert ("missing" if value is None else "positive integer") in message


def test_vectors_without_a_tag_are_sent_as_a_stream(log):
    symbols = qam(WIFI, 9)
    sink = run(vectors(symbols, WIFI), so.modulator(WIFI, so.NCSP(), len_tag_key="frame_len"))
    assert_agrees(samples_of(sink), reference.transmit(symbols, WIFI, so.NCSP()))
    (message,) = log()
    assert "'frame_len'" in message


def test_a_length_may_be_a_uint64(log):
    sink = run_bursts([BURST], [tag(0, "packet_len", pmt.from_uint64(320))], 10**7)
    assert_agrees(samples_of(sink), SENT)
    assert not log()


@pytest.mark.parametrize("call", [50, 10**7])
def test_overlapping_tags(call, log):
    tags = [tag(320 * i, "packet_len", length) for i, length in enumerate((8000, 400, 320))]
    sink = run_bursts([BURST] * 3, tags, call)
    assert_agrees(samples_of(sink), np.tile(SENT, 3))
    assert [offset for offset, _, _ in tags_of(sink)] == [0, 328, 656]
    (message,) = log()
    assert "overlap" in message


@pytest.mark.parametrize("call", [50, 10**7])
def test_a_burst_with_padding_or_a_windowed_last_sample(call, log):
    windowed = np.r_[BURST[0] / 2, BURST[1:], BURST[-64] / 2]
    padded = np.r_[np.zeros(100), BURST, np.zeros(37)]
    sink = run_bursts([windowed, padded, BURST], length_tags([321, 457, 320]), call)
    assert_agrees(samples_of(sink), np.r_[SENT, np.zeros(101), SENT, np.zeros(37), SENT])
    assert [length for _, _, length in tags_of(sink)] == [329, 465, 328]
    assert not log()


@pytest.mark.parametrize("call", [50, 10**7])
@pytest.mark.parametrize("key", ["packet_len", ""])
def test_bursts_marked_only_by_their_start_and_end(key, call, log):
    tags = [
        tag(320 * i + at, k, True) for i in range(3) for at, k in ((0, "tx_sob"), (319, "tx_eob"))
    ]
    block = so.burst_smoother(WIFI, so.RaisedCosine(8), key)
    sink = run(np.tile(BURST, 3), block, tags=tags, call=call)
    assert_agrees(samples_of(sink), np.tile(SENT, 3))
    assert [offset for offset, _, _ in tags_of(sink)] == [0, 327, 328, 655, 656, 983]
    assert not log()


@pytest.mark.parametrize("call", [7, 10**7])
def test_a_two_sided_burst_gains_a_head_and_keeps_its_time_first(call, log):
    scheme, symbols = so.TwoSided(max_evm_db=-32), qam(WIFI, 4)
    sent = [reference.transmit(symbols, WIFI, scheme, tail=True)] * 3
    rng, tagged = np.random.default_rng(call), so.modulator(WIFI, scheme, len_tag_key="packet_len")
    check_bursts(rng, so.burst_smoother(WIFI, scheme), [BURST] * 3, sent, lambda n: 16 + n, call)
    check_bursts(rng, tagged, [vectors(symbols, WIFI)] * 3, sent, lambda n: 16 + 80 * n, call)
    assert not log()


@pytest.mark.parametrize("padding", [0, 30])
@pytest.mark.parametrize("key", ["packet_len", "tx_eob"])
def test_the_stream_smoother_says_when_bursts_leave_no_room(key, padding, log):
    burst = np.r_[BURST, np.zeros(padding)]
    tags = [
        tag(i * len(burst) + (key == "tx_eob") * (len(burst) - 1), key, len(burst))
        for i in range(9)
    ]
    valve, sink, top = Valve(allowed=3 * len(burst)), blocks.vector_sink_c(), gr.top_block()
    top.connect(source(np.tile(burst, 9), tags), valve, so.smoother(WIFI, so.RaisedCosine(8)), sink)
    top.start()
    wait_until(lambda: sink.nitems_read(0) == 3 * len(burst))
    top.stop()
    top.wait()
    assert ["burst_smoother" in message for message in log()] == ([] if padding else [True])


def test_a_burst_that_the_stream_cuts_off_loses_nothing():
    result = samples_of(run_bursts([BURST[:250]], length_tags([320]), 10**7))
    assert_agrees(result, np.r_[SENT[:240], BURST[240:250]])


@pytest.mark.parametrize("seed", range(30))
def test_any_length_tags_leave_every_symbol_body_and_every_other_tag(seed, log):
    rng = np.random.default_rng(seed)
    samples = plain(qam(WIFI, 40), WIFI)
    step = int(rng.choice([1, 40, 80]))
    places = rng.integers(3200 // step, size=(12, 2)) * step
    tags = [tag(offset, "packet_len", int(length) // 4 // step * step) for offset, length in places]
    tags += [tag(offset, "mark", offset) for offset in range(79, 3200, 80)]
    sink = run_bursts([samples], tags, rng.choice([9, 300, 10**7]))
    result, marks = samples_of(sink), tags_of(sink, "mark")
    assert [value for _, _, value in marks] == list(range(79, 3200, 80))
    assert all(result[offset] == samples[value] for offset, _, value in marks)
    assert len(log()) <= 4
