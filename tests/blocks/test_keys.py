"""Bursts whose length tag nobody has declared."""

import numpy as np
import pytest
import reference
from gnuradio import digital, fft
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.runtime.packets import is_whole_packet
from support import (
    WIFI,
    assert_agrees,
    length_tags,
    plain,
    qam,
    run,
    samples_of,
    stepwise,
    tag,
    tags_of,
    through,
    vectors,
)

SCHEME = so.RaisedCosine(8)
BURST = plain(qam(WIFI, 4), WIFI)
SENT = reference.transmit(qam(WIFI, 4), WIFI, SCHEME, tail=True)
SMOOTH = so.modulate(qam(WIFI, 150), WIFI, so.Optimal())


def conditioner(**options):
    return so.conditioner(WIFI, 8, input_power=52, **options)


@pytest.mark.parametrize(
    ("declared", "key", "count"),
    [("packet_len", "length", 3), ("packet_len", "packet_length", 1), ("", "frame", 3)],
)
def test_the_burst_smoother_adopts_a_length_tag_and_says_so(declared, key, count, capfd):
    tags = [tag(0, "number", 100), *length_tags([320] * count, key)]
    sink = run(np.tile(BURST, count), so.burst_smoother(WIFI, SCHEME, declared), tags=tags)
    assert_agrees(samples_of(sink), np.tile(SENT, count))
    assert tags_of(sink, key) == [(328 * i, key, 328) for i in range(count)]
    assert tags_of(sink, "number") == [(0, "number", 100)]
    (line,) = "".join(capfd.readouterr()).splitlines()
    assert f"'{key}' is taken as the length tag" in line


def test_a_lone_packet_is_enough_to_adopt_it():
    block, tags = so.burst_smoother(WIFI, SCHEME), length_tags([320] * 2, "length")
    sink = stepwise(np.tile(BURST, 2), block, tags, [(320, 328)])
    assert_agrees(samples_of(sink), np.tile(SENT, 2))


@pytest.mark.parametrize("value", [96, 5000, 320.0])
def test_a_number_that_measures_no_packet_is_not_adopted(value, log):
    tags = [tag(320 * i, "payload_len", value) for i in range(3)]
    sink = run(np.tile(BURST, 3), so.burst_smoother(WIFI, SCHEME), tags=tags)
    assert np.array_equal(samples_of(sink), np.tile(BURST, 3))
    assert [found for _, _, found in tags_of(sink)] == [value] * 3
    (message,) = log()
    assert "passes untouched" in message


@pytest.mark.parametrize("length", [1000, 4096])
def test_the_burst_smoother_puts_no_tail_where_a_tag_cuts_a_symbol(length):
    symbols = qam(WIFI, 150)
    tags = length_tags([length] * (12000 // length + 1), "length")
    sink = run(plain(symbols, WIFI), so.burst_smoother(WIFI, SCHEME), tags=tags)
    assert_agrees(samples_of(sink)[:12000], reference.transmit(symbols, WIFI, SCHEME))


def test_what_is_a_whole_packet():
    data = vectors(qam(WIFI, 4), WIFI)
    stock = fft.fft_vcc(64, False, [], True), digital.ofdm_cyclic_prefixer(64, [16], 6, "len")
    windowed = through(data, *stock, tags=length_tags([4], "len"))
    assert len(windowed) == 325
    for packet in (BURST, windowed, np.pad(BURST, (7, 100))):
        assert is_whole_packet(packet, WIFI)
    endless = plain(qam(WIFI, 9), WIFI)
    for piece in (endless[:325], endless[:350], endless[30:350], endless[:60], 0 * BURST):
        assert not is_whole_packet(piece, WIFI)


@pytest.mark.parametrize("key", ["length", "packet_length", "frame"])
def test_the_conditioner_sends_a_lone_packet_whole(key, log):
    samples, tags = np.tile(SMOOTH[:1600], 3), length_tags([1600] * 3, key)
    sink = stepwise(samples, conditioner(), tags, [(1600, 1600), (3200, 3200)])
    told = run(samples, conditioner(len_tag_key=key), tags=tags)
    assert np.array_equal(samples_of(sink), samples_of(told))
    assert tags_of(sink) == tags_of(told)
    assert not log()


def test_a_packet_that_has_faded_is_a_burst_though_the_next_follows_at_once():
    burst = np.pad(so.modulate(qam(WIFI, 4), WIFI, SCHEME, tail=True), (0, 20))
    samples, tags = np.tile(burst, 3), length_tags([348] * 3, "length")
    sink = run(samples, conditioner(pad_to=512), tags=tags)
    told = run(samples, conditioner(pad_to=512, len_tag_key="length"), tags=tags)
    assert np.array_equal(samples_of(sink), samples_of(told))
    assert tags_of(sink) == [(512 * i, "length", 512) for i in range(3)]


@pytest.mark.parametrize("length", [100, 800, 1000])
def test_tags_that_cut_up_a_stream_cause_no_click_in_the_conditioner(length, log):
    tags = length_tags([length] * (len(SMOOTH) // length))
    sink = run(SMOOTH, conditioner(), tags=tags)
    assert np.array_equal(samples_of(sink), through(SMOOTH, conditioner()))
    assert tags_of(sink) == [(t.offset, "packet_len", length) for t in tags]
    assert not log()
