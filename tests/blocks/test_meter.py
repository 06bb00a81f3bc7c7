"""The meter, and the other blocks that surround a radio."""

import threading

import numpy as np
import pmt
import pytest
import reference
from gnuradio import blocks, gr
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.blocks.spectrum_meter import PORTS
from support import (
    PAPER,
    WIFI,
    finish,
    qam,
    run,
    samples_of,
    source,
    tag,
    tags_of,
    through,
    wait_until,
)

LTE = so.Numerology.preset("lte-20")


def signal(numerology, scheme, noise_db=None):
    samples = so.modulate(qam(numerology, 300_000 // numerology.fft_len), numerology, scheme)
    noise = np.random.default_rng(0).normal(size=(len(samples), 2)) @ [1, 1j] / 2**0.5
    samples /= 8 * np.std(samples)
    return samples if noise_db is None else (samples + noise * 10 ** (noise_db / 20) / 8)


def measure(samples, meter, ports=()):
    top, stores = gr.top_block(), {port: blocks.message_debug() for port in ports}
    top.connect(source(samples), meter)
    for port, store in stores.items():
        top.msg_connect(meter, port, store, "store")
    top.start()
    finish(top)
    return {port: store.get_message(0) for port, store in stores.items()}


@pytest.mark.parametrize("length", [100_000, 2**18])
def test_the_figures_and_their_messages(length):
    samples, meter = signal(PAPER, so.NCSP())[:length], so.spectrum_meter(PAPER, mask="lte")
    messages = measure(samples, meter, ["figures", *PORTS])
    figures = meter.figures()
    assert figures["leakage_db"] == pytest.approx(reference.leakage_db(samples, 2048, 156), abs=0.3)
    own = reference.leakage_db(samples, 2048, (-128.5, 127.5))
    upper = reference.leakage_db(samples, 2048, (183.5, 439.5))
    assert figures["aclr_upper_db"] == pytest.approx(upper - own, abs=0.4)
    assert figures["margin_db"] == min(figures["aclr_lower_db"], figures["aclr_upper_db"]) - 45
    for port, message in messages.items():
        assert str(pmt.car(message)) == port
        assert pmt.to_python(pmt.cdr(message)) == figures.get(port, figures)


def test_the_share_of_clipped_samples():
    samples, meter = signal(PAPER, so.Plain()), so.spectrum_meter(PAPER)
    samples[::1000], samples[5::1000] = -1, 127j / 128
    measure(samples, meter)
    assert meter.figures()["clipped"] == pytest.approx(2e-3, rel=0.01)


@pytest.mark.parametrize("scheme", [so.Plain(), so.LowInterference(), so.Optimal()], ids=repr)
@pytest.mark.parametrize("numerology", [PAPER, WIFI, LTE], ids=str)
def test_it_tells_a_noise_floor_from_sidelobes(numerology, scheme):
    bands = so.Optimal().bands(numerology)
    leakage = so.analysis.exact_spectrum(numerology, scheme).leakage(bands)
    share = sum(high - low for low, high in bands) / numerology.fft_len
    for over in (-10, 10):
        meter = so.spectrum_meter(numerology)
        measure(signal(numerology, scheme, over - leakage - 10 * np.log10(share)), meter)
        assert meter.figures()["floor_limited"] == (over > 0)


def test_samples_flow_while_it_is_busy(monkeypatch):
    release, meter = threading.Event(), so.spectrum_meter(PAPER, interval=0)
    monkeypatch.setattr(meter, "_measure", lambda samples: release.wait(60))
    head, top = blocks.head(8, 50_000_000), gr.top_block()
    top.connect(blocks.null_source(8), head, meter)
    top.start()
    wait_until(lambda: head.nitems_written(0) == 50_000_000)
    release.set()
    finish(top)


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (np.zeros(10**6), "silent"),
        (np.full(10**6, np.nan), "NaN"),
        (np.ones(9), "too few"),
        (np.exp(0.05j * np.arange(10**6)), "tone"),
        (np.random.default_rng(0).normal(size=(2**18, 2)) @ [1, 1j], "noise"),
    ],
)
def test_input_that_gives_no_reading(samples, cause, log):
    meter = so.spectrum_meter(PAPER, interval=0)
    measure(samples, meter)
    (message,) = log()
    assert cause in message
    assert meter.figures() == {}


def test_a_mask_out_of_view_is_refused():
    with pytest.raises(ValueError, match="oversample"):
        so.spectrum_meter(WIFI, mask="lte")


def test_a_mask_that_is_only_in_the_outer_fifth_gives_no_margin(log):
    meter = so.spectrum_meter(WIFI, mask="wifi")
    measure(signal(WIFI, so.Plain()), meter)
    (message,) = log()
    assert "75 MS/s" in message
    assert "margin_db" not in meter.figures()


def test_it_reads_a_receivers_samples_as_the_command_does():
    samples, meter = signal(LTE, so.Optimal(), -40.68)[:200_000], so.spectrum_meter(LTE, mask="lte")
    samples = np.pad(samples * np.exp(2j * np.pi * 20 / 2048 * np.arange(200_000)), 25_000)
    measure(samples + 0.125, meter)
    expected = {"margin_db": -2, "power_db": -18.06, "dc_offset_db": 0, "center_carriers": 20}
    assert {name: meter.figures()[name] for name in expected} == pytest.approx(expected, abs=0.4)
    assert meter.figures()["estimated"]


def test_the_limiter_backs_off_limits_and_keeps_tags():
    samples = np.array([4, -4j, 100 - 100j, np.inf, np.nan, 1e38], np.complex64)
    sink = run(samples, so.level_limiter(16, 20), tags=[tag(3, "tx_eob", True)])
    assert samples_of(sink) == pytest.approx([0.1, -0.1j, 1 - 1j, 1, 0, 1])
    assert tags_of(sink) == [(3, "tx_eob", True)]


def test_a_driver_that_truncates_gets_the_rounded_steps():
    steps = np.arange(-140, 141)
    result = through((steps + 0.3) / 127, so.level_limiter(1, 0, bits=8)).real
    for product in (result * np.float32(127), result.astype(float) * 127):
        assert np.array_equal(product.astype(int), steps.clip(-127, 127))


def test_the_trace_shows_what_a_frequency_sink_would_hide():
    top, sink = gr.top_block(), blocks.vector_sink_f(4096)
    head, trace = blocks.head(8, 2**21), so.spectrum_trace(1)
    top.connect(so.qam_source(PAPER), so.modulator(PAPER, so.Optimal(144)), head, trace, sink)
    top.run()
    last = np.array(sink.data()[-4096:])
    assert np.median(last[1900:2200]) == pytest.approx(10 * np.log10(2048), abs=0.5)
    assert last[:1700].max() < last.max() - 130
