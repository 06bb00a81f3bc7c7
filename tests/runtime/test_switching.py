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
    run,
    samples_of,
    source,
    tag,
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


def test_a_request_returns_at_once_and_the_last_wins(monkeypatch):
    entered, release, designed = threading.Event(), threading.Event(), []
    design = so.RaisedCosine.design

    def slow_design(self, numerology):
        designed.append(self.length)
        entered.set()
        release.wait(30)
        return design(self, numerology)

    monkeypatch.setattr(so.RaisedCosine, "design", slow_design)
    block = so.smoother(so.Numerology(64, 16, range(-9, 19)), so.Plain())
    block.request_scheme(so.RaisedCosine(2))
    assert entered.wait(30)
    for length in range(3, 13):
        block.request_scheme({"length": length})
    release.set()
    wait_until(lambda: block.scheme() == so.RaisedCosine(12))
    assert designed == [2, 12]


@pytest.mark.parametrize("kind", [so.smoother, so.modulator])
def test_a_tag_changes_two_channels_at_the_same_symbol(kind, log):
    two_sided = so.TwoSided(max_evm_db=-30)
    changes = {3: two_sided, 9: so.NCSP(2), 12: two_sided, 16: so.Plain(), 18: so.Optimal()}
    # A head needs samples that have not left yet, so it waits for the second join.
    plan = [so.Optimal()] * 4 + [two_sided] * 5 + [so.NCSP(2)] * 4 + [two_sided] * 3
    plan += [so.Plain()] * 2 + [so.Optimal()] * 4
    place = LTE.span if kind is so.smoother else int
    tags = [tag(place(i), "smoothofdm_scheme", repr(scheme)) for i, scheme in changes.items()]
    for channel, call in enumerate((11, 10**7)):
        symbols = qam(LTE, len(plan), channel)
        data = plain(symbols, LTE) if kind is so.smoother else vectors(symbols, LTE)
        sink = run(data, kind(LTE, so.Optimal()), tags=tags, call=call)
        assert_agrees(samples_of(sink), reference.transmit(symbols, LTE, plan))
        assert [offset for offset, _, _ in tags_of(sink)] == list(map(LTE.span, changes))
    assert not log()


@pytest.mark.parametrize("call", [11, 10**7])
def test_a_tag_changes_its_own_burst_or_from_within_one_the_next(call):
    schemes = [
        so.RaisedCosine(4),
        so.TwoSided(max_evm_db=-30),
        so.TwoSided(max_evm_db=-30),
        so.NC(),
    ]
    tags = length_tags([320] * 4)
    tags += [tag(320, "smoothofdm_scheme", repr(schemes[1])), tag(700, "smoothofdm_scheme", "nc")]
    symbols, block = qam(WIFI, 4), so.burst_smoother(WIFI, schemes[0])
    sink = run(np.tile(plain(symbols, WIFI), 4), block, tags=tags, call=call)
    sent = [reference.transmit(symbols, WIFI, scheme, tail=True) for scheme in schemes]
    assert_agrees(samples_of(sink), np.concatenate(sent))
    assert [length for _, _, length in tags_of(sink, "packet_len")] == list(map(len, sent))


def test_a_scheme_that_would_fail_a_conformance_test_is_noted_once(capfd):
    block = so.smoother(so.Numerology.preset("lte-5"), so.Optimal())
    block.set_scheme(so.Optimal(12))
    (line,) = "".join(capfd.readouterr()).splitlines()
    assert ":info:" in line
    assert "256-QAM" in line
