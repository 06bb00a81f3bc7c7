"""The cleaner as a block: its opening, its bursts, and a signal that changes."""

import threading
import time
from contextlib import contextmanager

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.predistortion import Branch, Calibration, Polynomial, band_of
from reference_radios import converted, decibels, leakage_db, resampled_back, symbol_errors
from support import (
    WIFI,
    Valve,
    finish,
    length_tags,
    plain,
    qam,
    run,
    samples_of,
    source,
    tag,
    tags_of,
    through,
    wait_until,
)

LTE = so.Numerology.preset("lte-5")
NARROW = so.Numerology(256, 32, np.r_[-40:0, 1:41])
WIDE = so.Numerology(256, 32, np.r_[-112:0, 1:113])
PACKET = plain(qam(WIFI, 20), WIFI)


@contextmanager
def flowing(samples, block, tags=()):
    """Gives a valve before the block, and the sink. The rest of the input follows at the end."""
    valve, sink, top = Valve(), blocks.vector_sink_c(), gr.top_block()
    top.connect(source(samples, tags), valve, block, sink)
    top.start()
    try:
        yield valve, sink
    finally:
        valve.allowed = np.inf
        finish(top)


def test_packets_become_bursts_that_end_in_zeros_and_keep_their_time(capfd):
    times = [tag(1600 * i, "tx_time", pmt.to_pmt((i + 1, 0.5))) for i in range(0, 60, 7)]
    tags = length_tags([1600] * 60, "frame_len") + times
    sink = run(np.tile(PACKET, 60), so.cleaner("bladerf", 20e6, 25e6), tags=tags)
    output, lengths = converted(samples_of(sink), "bladerf"), tags_of(sink, "frame_len")
    starts = [start for start, _, _ in lengths]
    assert starts == np.cumsum([0, *(length for _, _, length in lengths)])[:-1].tolist()
    assert len(output) == 60 * lengths[0][2]
    bursts = output.reshape(60, -1)
    assert not bursts[:, -8:].any()
    assert leakage_db(np.pad(bursts, ((0, 0), (0, 99))).ravel(), 25e6, 10e6) > 58

    stamps = tags_of(sink, "tx_time")
    assert [start for start, _, _ in stamps] == starts[::7]
    head = round((0.5 - stamps[1][2][1]) * 25e6)
    received = resampled_back(bursts[7, head:], 20e6, 25e6)
    assert decibels(symbol_errors(received, qam(WIFI, 20), WIFI).mean()) < -30
    lines = capfd.readouterr().out.splitlines()
    assert [":info:" in line for line in lines] == [True] * 3
    assert "'frame_len': each is a burst" in lines[2]


@pytest.mark.parametrize("marks", ["length", "flags"])
def test_a_lone_packet_does_not_wait_for_a_second(marks, log):
    tags = {
        "length": length_tags([1600] * 2),
        "flags": [tag(0, "tx_sob", True), tag(1599, "tx_eob", True)],
    }
    block = so.cleaner("bladerf", 20e6, 25e6)
    with flowing(np.tile(PACKET, 2), block, tags[marks]) as (valve, sink):
        valve.allowed = 1600
        wait_until(lambda: len(sink.data()) > 2008 and not any(sink.data()[-8:]))
        assert leakage_db(np.pad(samples_of(sink), 8192), 25e6, 10e6) > 58
    assert not log()


def test_a_cell_that_is_cut_into_packets_keeps_its_timing():
    samples = plain(qam(LTE, 140), LTE)
    sink = run(samples, so.cleaner("pluto", 7.68e6, 10e6), tags=length_tags([7680] * 10))
    assert [length for _, _, length in tags_of(sink, "packet_len")][1:-1] == [10_000] * 8


@pytest.mark.parametrize("later", [WIDE, WIFI], ids=str)
def test_a_signal_that_changes_is_never_cut_and_is_cleaned_again(later, log):
    before, symbols = plain(qam(NARROW, 400), NARROW), qam(later, later.symbols_in(300_000))
    block = so.cleaner("pluto", 5e6, 10e6)
    with flowing(np.r_[before, plain(symbols, later)], block) as (valve, sink):
        # A call ends just after the change, when the watch is not yet sure of it.
        valve.allowed = len(before) + 700
        wait_until(lambda: block.nitems_read(0) == valve.allowed)
        valve.allowed += 150_000
        while block.plan().numerology.carriers != later.carriers:
            valve.allowed += 10
            time.sleep(0.01)
            # A daemon that is still designing would abort the program's exit.
            assert not any(t.daemon for t in threading.enumerate() if "design" in t.name)
            assert valve.allowed < len(before) + 180_000
    sent = converted(samples_of(sink), "pluto")
    received = resampled_back(sent, 5e6, 10e6)[len(before) :]
    count = later.symbols_in(100_000)
    errors = decibels(symbol_errors(received, symbols[:count], later, gain_from=slice(50, None)))
    assert errors[50:].max() < -40
    opening = received[: later.span(8)].reshape(8, -1)[:, -later.fft_len :]
    gains = abs(np.fft.fft(opening)[:, later.bins()] / symbols[:8]) ** 2
    assert decibels(gains[:, [0, 1, -2, -1]].mean(1) / gains.mean(1)).min() > -1
    assert leakage_db(sent[-150_000:], 10e6, 2.5e6) > 75
    assert "has left its carriers" in log()[0]


@pytest.mark.parametrize("packets", [False, True])
def test_a_cell_that_widens_beyond_its_preset_loses_no_carrier(packets, log):
    wider = so.Numerology(512, LTE.cp_len, np.r_[-226:0, 1:227])
    symbols = qam(wider, 28)
    samples = np.r_[plain(qam(LTE, 147), LTE) * 1.25, plain(symbols, wider), np.zeros(3840, "c8")]
    tags = length_tags([7680] * 13) if packets else ()
    block = so.cleaner("pluto", 7.68e6, 10e6)
    with flowing(samples, block, tags) as (valve, sink):
        valve.allowed = 80_000  # in the packet that holds the change
        wait_until(lambda: block.nitems_read(0) == valve.allowed)
    head = tags_of(sink, "packet_len")[0][2] - 10_000 if packets else 0
    received = resampled_back(samples_of(sink)[head:], 7.68e6, 10e6)[80_640:]
    # The second symbol, by magnitudes, since a head need not be a whole number of samples.
    gains = abs(np.fft.fft(received[584:][:512])[wider.bins()] / symbols[1]) ** 2
    assert abs(decibels(gains[[0, 1, -2, -1]].mean() / gains.mean())) < 0.3
    assert "has left its carriers" in log()[0]


def test_a_signal_after_a_long_silence_is_cleaned_from_its_start(log):
    samples = np.r_[np.zeros(20_000, "c8"), plain(qam(LTE, 140), LTE)]
    with flowing(samples, so.cleaner("pluto", 7.68e6, 10e6)) as (valve, sink):
        valve.allowed = 20_000
        wait_until(lambda: sink.nitems_read(0))
    assert leakage_db(samples_of(sink), 10e6, 2.5e6) > 80
    assert not log()


def test_a_signal_after_noise_is_cleaned_from_its_start():
    noise = np.random.default_rng(0).normal(size=(70_000, 2)) @ [1e-4, 1e-4j]
    output = through(np.r_[noise, plain(qam(LTE, 140), LTE)], so.cleaner("pluto", 7.68e6, 10e6))
    assert leakage_db(output, 10e6, 2.5e6) > 80


def test_a_flowgraph_that_runs_again_gives_the_same():
    data, sink, top = source(plain(qam(LTE, 140), LTE)), blocks.vector_sink_c(), gr.top_block()
    top.connect(data, so.cleaner("pluto", 7.68e6, 10e6), sink)
    for _ in range(2):
        data.rewind()
        top.start()
        finish(top)
    assert np.array_equal(*samples_of(sink).reshape(2, 100_000))


def test_what_is_no_ofdm_passes_with_one_message(log):
    output = through(np.exp(0.5j * np.arange(200_000)), so.cleaner("hackrf", 5e6, 10e6))
    assert len(output) == 400_000
    assert np.angle(np.vdot(output[:-1], output[1:])) == pytest.approx(0.25, abs=1e-4)
    (message,) = log()
    assert "only levelling and rounding the input: it is not OFDM" in message


def test_a_request_that_the_signal_rules_out_sends_nothing(log):
    assert not len(through(plain(qam(LTE, 140), LTE), so.cleaner("hackrf", output_rate=4e6)))
    (message,) = log()
    assert "sending nothing: the signal reaches 2.257 MHz" in message
    with pytest.raises(ValueError, match="cannot hold"):
        so.cleaner("hackrf", output_rate=4e6, numerology=LTE)


def test_a_calibration_comes_and_goes_without_a_click(log):
    polynomial = Polynomial(0.7, (Branch(0, 0, (0,)),), 0, 0.02j)
    calibration = Calibration(polynomial, 0.75, band_of(LTE), None, 7.68e6, "pluto")
    block = so.cleaner("pluto")
    with flowing(plain(qam(LTE, 560), LTE), block) as (valve, sink):
        for valve.allowed, change in ((100_000, calibration), (200_000, None)):
            wait_until(lambda: sink.nitems_read(0) > valve.allowed - 20_000)
            assert block.set_calibration(change)
        assert not block.set_calibration("missing.json")
    output = samples_of(sink)
    means = [output[start : start + 50_000].mean() for start in (20_000, 130_000, 240_000)]
    assert means == pytest.approx([0, 0.02j, 0], abs=2e-3)
    assert leakage_db(output, 7.68e6, 2.5e6) > 80
    (message,) = log()
    assert "keeping the calibration" in message
