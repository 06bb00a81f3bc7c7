"""set_scheme, while the flowgraph runs."""

import threading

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
    finish,
    length_tags,
    plain,
    qam,
    samples_of,
    source,
    tags_of,
    through,
    vectors,
    wait_until,
)


def start(data, block, tags=()):
    valve = Valve(data.shape[1] if data.ndim == 2 else 1)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(source(data, tags), valve, block, sink)
    top.start()
    return top, valve, sink


def post(block, message):
    block.to_basic_block()._post(pmt.intern("scheme"), message)


@pytest.mark.parametrize("kind", [so.smoother, so.modulator])
def test_the_very_join_of_a_change_is_smoothed(kind):
    plan = [so.LowInterference(), so.Optimal(8), so.RaisedCosine(), so.NCSP(2), so.Plain()]
    plan += [so.LowInterference(2, 100), so.LowInterference(1, 60, "hann")]
    symbols = qam(LTE, 3 * len(plan))
    block = kind(LTE, so.NC())
    data = plain(symbols, LTE) if kind is so.smoother else vectors(symbols, LTE)
    top, valve, sink = start(data, block)
    for step, scheme in enumerate(plan, 1):
        assert block.set_scheme(scheme)
        valve.allowed = LTE.span(3 * step) + 11 if kind is so.smoother else 3 * step
        wait_until(lambda step=step: sink.nitems_read(0) == LTE.span(3 * step))
    finish(top)
    schemes = [scheme for scheme in plan for _ in range(3)]
    assert_agrees(samples_of(sink), reference.transmit(symbols, LTE, schemes))


def test_a_change_from_nc_joins_onto_what_was_sent():
    symbols, block = qam(WIFI, 8), so.modulator(WIFI, so.NC())
    top, valve, sink = start(vectors(symbols, WIFI), block)
    valve.allowed = 4
    wait_until(lambda: sink.nitems_read(0) == 320)
    block.set_scheme(so.NCSP())
    valve.allowed = 8
    finish(top)
    sent = np.r_[reference.nc_precode(symbols[:4], WIFI, 3), symbols[4:]]
    expected = reference.transmit(sent, WIFI, [so.Plain()] * 4 + [so.NCSP()] * 4)
    assert_agrees(samples_of(sink), expected)


def test_a_burst_keeps_the_scheme_that_its_length_tag_promised():
    symbols, block = qam(WIFI, 4), so.burst_smoother(WIFI, so.RaisedCosine(4))
    top, valve, sink = start(np.tile(plain(symbols, WIFI), 2), block, length_tags([320, 320]))
    valve.allowed = 160
    wait_until(lambda: sink.nitems_read(0) == 160)
    block.set_scheme(so.NCSP())
    valve.allowed = 640
    finish(top)
    sent = [reference.transmit(symbols, WIFI, s, True) for s in (so.RaisedCosine(4), so.NCSP())]
    assert_agrees(samples_of(sink), np.concatenate(sent))
    assert tags_of(sink) == [(0, "packet_len", 324), (324, "packet_len", 336)]


@pytest.mark.parametrize(
    ("message", "scheme"),
    [
        (pmt.intern("ncsp"), so.NCSP()),
        (pmt.intern("Optimal(length=8, stopband=30)"), so.Optimal(8, 30)),
        (pmt.to_pmt({"name": "optimal", "stopband": [(29, 32)]}), so.Optimal(None, [(29, 32)])),
        (pmt.to_pmt({"length": 9}), so.LowInterference(length=9)),
        (pmt.cons(pmt.intern("order"), pmt.from_double(1)), so.LowInterference(1)),
        (pmt.cons(pmt.intern("scheme"), pmt.intern("nc")), so.NC()),
    ],
    ids=str,
)
def test_messages(message, scheme):
    symbols, block = qam(WIFI, 6), so.modulator(WIFI, so.LowInterference())
    top, valve, sink = start(vectors(symbols, WIFI), block)
    post(block, message)
    wait_until(lambda: block.scheme() == scheme)
    valve.allowed = 6
    finish(top)
    assert_agrees(samples_of(sink), reference.transmit(symbols, WIFI, scheme))


def test_samples_flow_while_a_message_is_being_designed(monkeypatch):
    entered, release, design = threading.Event(), threading.Event(), so.RaisedCosine.design

    def slow_design(self, numerology):
        entered.set()
        release.wait(30)
        return design(self, numerology)

    monkeypatch.setattr(so.RaisedCosine, "design", slow_design)
    numerology = so.Numerology(64, 16, range(-7, 19))
    block = so.modulator(numerology, so.Plain())
    top, valve, sink = start(vectors(qam(numerology, 6), numerology), block)
    post(block, pmt.intern("raised-cosine"))
    assert entered.wait(30)
    valve.allowed = 6
    finish(top, 20)
    release.set()
    assert len(sink.data()) == 480


def test_bad_requests_are_logged_and_change_nothing(log):
    block = so.smoother(WIFI, so.NCSP())
    for bad in (so.Optimal(17), "best", None, {"order": -1}, {"order": -1}):
        assert not block.set_scheme(bad)
    assert len(log()) == 4
    for bad in (pmt.PMT_NIL, pmt.from_long(3), pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(3, 0))):
        post(block, bad)
    symbols = qam(WIFI, 6)
    assert_agrees(
        through(plain(symbols, WIFI), block), reference.transmit(symbols, WIFI, so.NCSP())
    )
    seen = []
    wait_until(lambda: seen.extend(log()) or len(seen) == 3)
    assert all("keeping NCSP(order=3)" in line for line in seen)
