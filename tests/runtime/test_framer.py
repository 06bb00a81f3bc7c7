"""Bursts and their tags through a stream that changes the rate, and a block that waits to start."""

import time
from itertools import pairwise

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm import engine
from gnuradio.smoothofdm._streams import Chain
from gnuradio.smoothofdm.engine.flow import run_whole
from gnuradio.smoothofdm.resampling import Resampling
from gnuradio.smoothofdm.runtime.block import brief_batch
from gnuradio.smoothofdm.runtime.stream_block import Framing, StreamBlock
from support import (
    WIFI,
    Valve,
    length_tags,
    plain,
    qam,
    run,
    samples_of,
    source,
    stepwise,
    tag,
    tags_of,
    through,
    wait_until,
)

RATE, END_ZEROS = 20e6, 8
BURST = plain(qam(WIFI, 4), WIFI)


def resampler(rate):
    return Resampling(RATE, rate, (-9e6, 9e6), 60).stream()


def chain(rate):
    return Chain([engine.smoothing_stream(WIFI, so.RaisedCosine(8)), resampler(rate)])


class Runner(StreamBlock, gr.basic_block):
    def __init__(self, stream, key="", **options):
        framing = Framing(len_tag_key=key, flags=True, end_zeros=END_ZEROS)
        super().__init__("runner", stream, framing, **options)


def burst_of(samples, rate):
    return np.pad(run_whole(chain(rate), samples, True)[0], (0, END_ZEROS))


@pytest.mark.parametrize("rate", [19e6, 25e6, 80e6])
@pytest.mark.parametrize("marks", ["declared", "undeclared", "flags"])
def test_each_burst_keeps_its_tags_and_its_time(marks, rate, log):
    inputs = [plain(qam(WIFI, count), WIFI) for count in (3, 1, 40, 2)]
    outputs = [burst_of(burst, rate) for burst in inputs]
    starts, out_starts = (np.cumsum([0, *map(len, bursts)]) for bursts in (inputs, outputs))
    tags = [] if marks == "flags" else length_tags(list(map(len, inputs)))
    for second, (start, end) in enumerate(pairwise(starts), 5):
        when = pmt.make_tuple(pmt.from_uint64(second), pmt.from_double(0.25 * (second % 2)))
        tags += [tag(start, "tx_time", when), tag(start + 50, "mark", 0)]
        tags += [tag(start, "tx_sob", True), tag(end - 1, "tx_eob", True)]
    block = Runner(chain(rate), "packet_len" * (marks == "declared"))
    block.set_output_rate(rate)
    block.set_max_noutput_items(77)
    sink = run(np.concatenate(inputs), block, tags=tags)

    assert np.array_equal(samples_of(sink), np.concatenate(outputs))
    assert [t[0] for t in tags_of(sink, "tx_sob")] == list(out_starts[:-1])
    assert [t[0] for t in tags_of(sink, "tx_eob")] == list(out_starts[1:] - 1)
    lengths = [(at, "packet_len", len(one)) for at, one in zip(out_starts, outputs, strict=False)]
    assert tags_of(sink, "packet_len") == ([] if marks == "flags" else lengths)
    times = zip(tags_of(sink, "tx_time"), tags_of(sink, "mark"), out_starts, strict=False)
    for second, ((at, _, (whole, fraction)), (mark, _, _), start) in enumerate(times, 5):
        assert at == start
        assert 0 <= fraction < 1
        leaves = whole - second + fraction + (mark - at) / rate
        assert leaves == pytest.approx(0.25 * (second % 2) + 50 / RATE, abs=1 / rate)
    assert not log()


def test_a_tag_lands_where_its_sample_does():
    samples, marks = np.zeros(30_000, np.complex64), range(1000, 30_000, 2003)
    samples[marks] = 1
    sink = run(samples, Runner(resampler(64e6)), tags=[tag(at, "mark", 0) for at in marks])
    result = abs(samples_of(sink))
    assert len(tags_of(sink)) == len(marks)
    for at, _, _ in tags_of(sink):
        assert abs(np.argmax(result[at - 50 : at + 50]) - 50) <= 1


@pytest.mark.parametrize("key", ["packet_len", ""])
def test_a_bursts_end_leaves_without_the_next(key):
    sent = burst_of(BURST, 25e6)
    steps = [(320 * count, len(sent) * count) for count in (1, 2, 3)]
    sink = stepwise(np.tile(BURST, 4), Runner(chain(25e6), key), length_tags([320] * 4), steps)
    assert np.array_equal(samples_of(sink), np.tile(sent, 4))
    assert [length for _, _, length in tags_of(sink)] == [len(sent)] * 4


@pytest.mark.parametrize("length", [333, 800, 70_001])
def test_tags_that_cut_up_a_stream_still_cover_it_and_change_no_sample(length):
    samples = np.resize(BURST, 3 * length + 1234)
    samples[2 * length - 40 : 2 * length + 40] = 0
    sink = run(samples, Runner(chain(25e6)), tags=length_tags([length] * 4))
    # It began as a burst may, so it has a head.
    edges = chain(25e6).head_len + np.ceil(1.25 * length * np.arange(5))
    result, edges[0] = samples_of(sink), 0
    assert np.array_equal(result[:-300], burst_of(samples, 25e6)[: len(result) - 300])
    assert tags_of(sink) == [(start, "packet_len", end - start) for start, end in pairwise(edges)]


@pytest.mark.parametrize("seed", range(25))
def test_any_tags_leave_a_flowgraph_that_ends_with_every_other_tag(seed):
    rng = np.random.default_rng(seed)
    samples = np.tile(BURST, 20) * np.repeat(rng.random(40) < 0.7, 160)
    lengths = rng.choice([16, 160, 320, 999], 12)
    tags = length_tags(lengths, "len") if seed % 3 else []
    for key in ("len", "packet_len", "tx_sob", "tx_eob", "tx_time"):
        places = rng.integers(1, 40, rng.integers(4)) * 160 - (key == "tx_eob")
        tags += [tag(at, key, int(rng.choice([-1, 1, 160, 480, 10**7]))) for at in places]
    marks = list(range(7, len(samples), 101))
    tags += [tag(at, "mark", at) for at in marks]
    for block in (
        Runner(chain(25e6), "packet_len" * (seed % 2)),
        so.smoother(WIFI, so.RaisedCosine(8)),
        so.burst_smoother(WIFI, so.TwoSided(max_evm_db=-32)),
    ):
        valve = Valve(allowed=np.inf, rng=rng, most=900)
        sink = run(samples, valve, block, tags=tags, call=rng.choice([150, 10**7]))
        assert [value for _, _, value in tags_of(sink, "mark")] == marks
        assert len(samples) <= len(sink.data()) < 2 * len(samples)


class Waiter(Runner):
    """It wants to see 5,000 samples before it chooses a stream."""

    def __init__(self):
        super().__init__(None, opening=1000)
        self.shown = []

    def on_opening(self, samples, last):
        self.shown.append((samples, last))
        return chain(25e6) if last or len(samples) >= 5000 else 5000


@pytest.mark.parametrize("length", [700, 3000, 9600])
def test_an_opening_is_shown_and_then_sent_from_its_first_sample(length):
    samples, block = np.resize(BURST, length), Waiter()
    assert np.array_equal(through(samples, block), run_whole(chain(25e6), samples)[0])
    seen, last = block.shown[-1]
    assert np.array_equal(seen, samples[:5000])
    assert last or length > 5000


@pytest.mark.parametrize("tagged", [True, False])
def test_an_opening_that_never_fills_leaves_too(tagged, monkeypatch):
    seconds = 1000 if tagged else 0.05
    monkeypatch.setattr("gnuradio.smoothofdm.runtime.stream_block._OPENING_SECONDS", seconds)
    tags, block = length_tags([320] * 2 * tagged), Waiter()
    stepwise(np.tile(BURST, 2), block, tags, [(320, len(burst_of(BURST, 25e6)) if tagged else 200)])
    assert [(len(seen), last) for seen, last in block.shown] == [(320, True)]


def test_a_swap_waits_for_the_end_of_a_burst():
    class Swapping(Runner):
        def _after_work(self, faults):
            if self._stream is first:
                self.swap(second)

    first, second = chain(25e6), chain(80e6)
    block = Swapping(first, "packet_len")
    block.set_max_noutput_items(100)
    sink = run(np.tile(BURST, 2), block, tags=length_tags([320] * 2))
    sent = [burst_of(BURST, rate) for rate in (25e6, 80e6)]
    assert np.array_equal(samples_of(sink), np.concatenate(sent))
    assert [length for _, _, length in tags_of(sink)] == list(map(len, sent))


@pytest.mark.parametrize(("rate", "least_buffer"), [(25e6, 0), (80e6, 0), (25e6, 512_000)])
def test_full_buffers_hold_under_10_ms_unless_more_is_asked_for(rate, least_buffer):
    block = Runner(chain(rate), batch=brief_batch(rate), rate=(int(rate), int(RATE)))
    if least_buffer:
        block.set_min_output_buffer(least_buffer)
    feed, radio, top = source(BURST, repeat=True), Valve(), gr.top_block()
    top.connect(feed, block, radio, blocks.null_sink(8))
    top.start()
    least, most = (0.035, 0.042) if least_buffer else (0.005, 0.008)
    wait_until(lambda: feed.nitems_written(0) / RATE > least)
    time.sleep(0.05)
    top.stop()
    top.wait()
    assert feed.nitems_written(0) / RATE < most
