"""The blocks on endless streams."""

import gc
import subprocess
import sys
import time
import weakref

import numpy as np
import pytest
import reference
from gnuradio import blocks, digital, fft, gr
from gnuradio import smoothofdm as so
from support import (
    LTE,
    PAPER,
    SCHEMES,
    WIFI,
    Valve,
    assert_agrees,
    error_db,
    finish,
    plain,
    qam,
    random_numerology,
    random_scheme,
    run,
    samples_of,
    source,
    tag,
    tags_of,
    through,
    vectors,
    wait_until,
)


def stock(numerology, rolloff=0, shift=True):
    return (
        fft.fft_vcc(numerology.fft_len, False, [], shift),
        digital.ofdm_cyclic_prefixer(numerology.fft_len, numerology.prefixes, rolloff, ""),
    )


def test_the_smoother_and_the_nc_precoder_are_sync_blocks():
    assert isinstance(so.smoother(WIFI, so.Plain()), gr.sync_block)
    assert isinstance(so.nc_precoder(WIFI), gr.sync_block)


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
def test_after_the_stock_transmitter(scheme, log):
    symbols = qam(PAPER, 20)
    result = through(vectors(symbols, PAPER), *stock(PAPER), so.smoother(PAPER, scheme))
    assert_agrees(result, reference.transmit(symbols, PAPER, scheme))
    assert not log()


@pytest.mark.parametrize("shift", [True, False])
@pytest.mark.parametrize("numerology", [WIFI, LTE, so.Numerology(75, 9, range(-20, 31))])
def test_the_modulator_equals_the_stock_blocks(numerology, shift):
    data = vectors(qam(numerology, 30), numerology, shift)
    for scheme, rolloff in ((so.Plain(), 0), (so.RaisedCosine(2), 2), (so.RaisedCosine(9), 9)):
        expected = through(data, *stock(numerology, rolloff, shift))
        assert_agrees(through(data, so.modulator(numerology, scheme, shift)), expected)


@pytest.mark.parametrize("seed", range(24))
def test_random_streams_and_their_tags(seed, log):
    rng = np.random.default_rng(seed)
    numerology = random_numerology(rng)
    scheme, shift = random_scheme(rng, numerology), bool(rng.integers(2))
    symbols = qam(numerology, rng.integers(1, 30), seed)
    expected = reference.transmit(symbols, numerology, scheme)
    call = rng.choice([17, 100, 1000, 10**7])

    marked = np.unique(rng.integers(len(expected), size=9))
    tags = [tag(offset, "mark", int(offset)) for offset in marked]
    valve = Valve(allowed=np.inf, rng=rng, most=3 * numerology.fft_len)
    block = so.smoother(numerology, scheme)
    sink = run(plain(symbols, numerology), valve, block, tags=tags, call=call)
    assert_agrees(samples_of(sink), expected)
    assert tags_of(sink) == [(offset, "mark", offset) for offset in marked]
    assert {str(t.srcid) for t in sink.tags()} == {"test"}

    marked = np.unique(rng.integers(len(symbols), size=5))
    tags = [tag(i, key, 0) for i in marked for key in ("mark", "tx_eob")]
    block = so.modulator(numerology, scheme, shift)
    sink = run(vectors(symbols, numerology, shift), block, tags=tags, call=call)
    assert_agrees(samples_of(sink), expected)
    starts = np.cumsum(
        [0] + [numerology.fft_len + reference.prefix_of(numerology, i) for i in range(30)]
    )
    assert tags_of(sink, "mark") == [(starts[i], "mark", 0) for i in marked]
    assert tags_of(sink, "tx_eob") == [(starts[i + 1] - 1, "tx_eob", 0) for i in marked]
    assert not log()


@pytest.mark.parametrize("seed", range(9))
def test_the_precoders(seed):
    rng = np.random.default_rng(seed)
    numerology, order, shift = random_numerology(rng), seed % 9, bool(seed % 2)
    symbols = qam(numerology, 25, seed)
    data, call = vectors(symbols, numerology, shift), rng.choice([1, 100, 10**7])
    result = through(data, so.nc_precoder(numerology, order, shift), call=call)
    expected = vectors(reference.nc_precode(symbols, numerology, order), numerology, shift)
    assert_agrees(result, expected.ravel())

    order = min(order, min(numerology.prefixes) // 3)
    result = through(data, so.ncsp_precoder(numerology, order, shift), call=call)
    assert_agrees(result, reference.transmit(symbols, numerology, so.NCSP(order)))


@pytest.mark.parametrize("scheme", [so.NC(), so.Optimal()], ids=repr)
def test_the_output_is_the_same_to_the_bit_however_it_is_cut(scheme):
    data = vectors(qam(LTE, 40), LTE)
    results = [through(data, so.modulator(LTE, scheme), call=call) for call in (50, 999, 10**7)]
    assert results[0].tobytes() == results[1].tobytes() == results[2].tobytes()


def test_a_last_partial_symbol_comes_out_untouched():
    samples = plain(qam(WIFI, 5), WIFI)[:-7]
    result = through(samples, so.smoother(WIFI, so.LowInterference()))
    assert_agrees(result[:320], so.smooth(samples[:320], WIFI, so.LowInterference()))
    assert np.array_equal(result[320:], samples[320:])


class Counting(so.smoother):
    calls = most = 0

    def work(self, input_items, output_items):
        self.calls += 1
        produced = super().work(input_items, output_items)
        self.most = max(self.most, produced)
        return produced


def test_default_buffers_hold_many_symbols():
    block = Counting(PAPER, so.LowInterference())
    through(plain(qam(PAPER, 100), PAPER), block)
    assert block.most > 50 * 2192


def test_an_endless_source_stops_when_the_sink_has_enough():
    top, head = gr.top_block(), blocks.head(8, 12345)
    chain = so.qam_source(WIFI), so.nc_precoder(WIFI), so.modulator(WIFI, so.Plain())
    top.connect(*chain, so.smoother(WIFI, so.NC()), so.level_limiter(52), head, blocks.null_sink(8))
    top.start()
    finish(top)
    assert head.nitems_written(0) == 12345


def test_waiting_for_the_rest_of_a_symbol_does_not_spin():
    block, valve, sink = Counting(WIFI, so.NC()), Valve(allowed=100), blocks.vector_sink_c()
    top = gr.top_block()
    top.connect(source(plain(qam(WIFI, 3), WIFI)), valve, block, sink)
    top.start()
    wait_until(lambda: sink.nitems_read(0) == 80)
    time.sleep(0.2)
    calls, valve.allowed = block.calls, np.inf
    finish(top)
    assert calls < 5
    assert len(sink.data()) == 240


def test_an_output_buffer_smaller_than_a_symbol(log):
    symbols, block = qam(PAPER, 9), so.modulator(PAPER, so.NCSP())
    block.set_max_output_buffer(512)
    result = through(vectors(symbols, PAPER), block)
    assert_agrees(result, reference.transmit(symbols, PAPER, so.NCSP()))
    assert block.max_output_buffer(0) == 512
    assert not log()


class Tap(gr.sync_block):
    """A source that gives the samples that the test allows, and has none waiting in a buffer."""

    def __init__(self, samples):
        super().__init__("tap", None, [np.complex64])
        self.samples, self.allowed, self.given = samples, 0, 0

    def work(self, input_items, output_items):
        if self.given == len(self.samples):
            return -1
        count = int(min(len(output_items[0]), min(self.allowed, len(self.samples)) - self.given))
        output_items[0][:count] = self.samples[self.given : self.given + count]
        self.given += count
        time.sleep(0.001)
        return count


def test_lock_and_unlock_lose_nothing(log):
    symbols, block = qam(LTE, 60), so.smoother(LTE, so.NC())
    tap, sink, top = Tap(plain(symbols, LTE)), blocks.vector_sink_c(), gr.top_block()
    top.connect(tap, block, sink)
    top.start()
    for allowed in (500, 700, 3000):
        tap.allowed = allowed
        # unlock() empties GNU Radio's buffers, so wait until nothing is in them.
        wait_until(lambda: len(sink.data()) == LTE.span(LTE.symbols_in(tap.allowed)))
        time.sleep(0.05)
        top.lock()
        top.unlock()
    tap.allowed = np.inf
    finish(top)
    assert_agrees(samples_of(sink), reference.transmit(symbols, LTE, so.NC()))
    assert not log()


def test_lock_and_unlock_at_full_speed(log):
    scheme, period = so.LowInterference(), plain(qam(LTE, 7), LTE)
    probe, top = blocks.probe_signal_vc(3 * len(period)), gr.top_block()
    chunks = blocks.stream_to_vector(8, 3 * len(period))
    top.connect(source(period, repeat=True), so.smoother(LTE, scheme), chunks, probe)
    expected = reference.transmit(np.tile(qam(LTE, 7), (2, 1)), LTE, scheme)[len(period) :]
    top.start()
    for _ in range(3):
        top.lock()
        top.unlock()
        wait_until(lambda: probe.nitems_read(0) > 300)
        seen = np.array(probe.level())[: len(period)]
        assert min(error_db(np.roll(seen, n), expected) for n in range(len(period))) < -85
    top.stop()
    top.wait()
    assert not log()


def test_insertion_behind_a_buffer_smaller_than_a_symbol():
    numerology = so.Numerology.preset("dvbt-8k")
    symbols = qam(numerology, 4)
    tap, idle, sink = Tap(plain(symbols, numerology)), blocks.null_sink(8), blocks.vector_sink_c()
    top = gr.top_block()
    top.connect(tap, idle)
    top.start()
    top.lock()
    top.disconnect(tap, idle)
    top.connect(tap, so.smoother(numerology, so.NC()), sink)
    del idle
    top.unlock()
    tap.allowed = np.inf
    finish(top)
    assert_agrees(samples_of(sink), reference.transmit(symbols, numerology, so.NC()))


def test_a_second_run_starts_afresh():
    symbols = qam(LTE, 500)
    feed, sink, top = source(plain(symbols, LTE)), blocks.vector_sink_c(), gr.top_block()
    block = Counting(LTE, so.LowInterference())
    top.connect(feed, block, sink)
    for _ in range(3):
        feed.rewind()
        sink.reset()
        block.most = 0
        top.run()
        assert_agrees(samples_of(sink), reference.transmit(symbols, LTE, so.LowInterference()))
        assert block.most > LTE.span(300)  # so the buffers are large each time


def test_a_restart_within_a_symbol_finds_the_pattern_again(log):
    symbols = qam(LTE, 700)
    samples = plain(symbols, LTE)
    feed, sink, top = source(samples[:1234]), blocks.vector_sink_c(), gr.top_block()
    top.connect(feed, so.smoother(LTE, so.LowInterference()), sink)
    top.run()
    feed.set_data(samples[1234:])
    sink.reset()
    top.run()
    expected = reference.transmit(symbols, LTE, so.LowInterference())
    assert len(sink.data()) == len(samples) - 1234
    assert_agrees(samples_of(sink)[-70_000:], expected[-70_000:])
    assert not log()


def test_a_block_that_nobody_keeps_survives():
    program = """if True:
        import gc
        from gnuradio import blocks, gr, smoothofdm as so
        wifi = so.Numerology.preset("wifi")
        def wrapped():
            inner = gr.hier_block2("inner", gr.io_signature(1, 1, 8), gr.io_signature(1, 1, 8))
            inner.connect(inner, so.smoother(wifi, so.NC()), inner)
            return inner
        top, sink = gr.top_block(), blocks.vector_sink_c()
        top.connect(blocks.vector_source_c([0] * 6400, False, 64), so.nc_precoder(wifi),
                    so.modulator(wifi, so.Plain()), wrapped(), sink)
        gc.collect()
        gc.collect()
        top.run()
        print(len(sink.data()))
    """
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "8000\n"


def test_a_program_may_exit_without_waiting():
    program = """if True:
        import time
        from gnuradio import blocks, gr, smoothofdm as so
        wifi, tops = so.Numerology.preset("wifi"), [gr.top_block(), gr.top_block()]
        for top in tops:
            top.connect(so.qam_source(wifi), so.modulator(wifi, so.Plain()),
                        so.smoother(wifi, so.NC()), blocks.throttle(8, 1e7), so.level_limiter(52),
                        blocks.null_sink(8))
            top.start()
        time.sleep(0.2)
        tops[0].stop()
    """
    assert subprocess.run([sys.executable, "-c", program], timeout=60).returncode == 0


def test_blocks_are_freed_with_their_flowgraph():
    def collect():
        gc.collect()
        gc.collect()
        return gr.basic_block_ncurrently_allocated()

    before = collect()
    for _ in range(3):
        top = gr.top_block()
        top.connect(source(np.zeros(80)), so.smoother(WIFI, so.NC()), blocks.null_sink(8))
        gc.collect()
        top.run()
    del top
    unused = weakref.ref(so.smoother(WIFI, so.NC()))
    assert collect() <= before
    assert unused() is None


def test_many_blocks_side_by_side():
    top, expected = gr.top_block(), {}
    for seed in range(12):
        rng = np.random.default_rng(seed)
        numerology, sink = random_numerology(rng), blocks.vector_sink_c()
        scheme, symbols = random_scheme(rng, numerology), qam(numerology, 100, seed)
        top.connect(source(vectors(symbols, numerology)), so.modulator(numerology, scheme), sink)
        expected[sink] = reference.transmit(symbols, numerology, scheme)
    top.start()
    finish(top)
    for sink, samples in expected.items():
        assert_agrees(samples_of(sink), samples)
