"""Every block beside a stock one, under the same settings: both must deliver everything."""

import os
import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from gnuradio import blocks, digital, gr, pdu
from gnuradio import smoothofdm as so
from support import WIFI, finish, length_tags, plain, qam, samples_of, source, vectors, wait_until

KEY = "packet_len"
QAM16 = digital.constellation_16qam()
BLOCKS = {
    "stock": lambda: blocks.multiply_const_cc(1),
    "stock vectors": lambda: blocks.multiply_const_cc(1, 64),
    "smoother": lambda: so.smoother(WIFI, so.Optimal()),
    "burst_smoother": lambda: so.burst_smoother(WIFI, so.Optimal(), KEY),
    "modulator": lambda: so.modulator(WIFI, so.Optimal(), len_tag_key=KEY),
    "nc_precoder": lambda: so.nc_precoder(WIFI, len_tag_key=KEY),
    "ncsp_precoder": lambda: so.ncsp_precoder(WIFI, len_tag_key=KEY),
    "nc_receiver": lambda: so.nc_receiver(WIFI, QAM16, 3, 1, len_tag_key=KEY),
    "conditioner": lambda: so.conditioner(WIFI, len_tag_key=KEY),
    "cleaner": lambda: so.cleaner("usrp", numerology=WIFI),
    "level_limiter": lambda: so.level_limiter(52),
    "amplifier": lambda: so.amplifier(10),
}
# Each has the ports and the base class of another, which meets every setting.
ALIKE = "ncsp_precoder", "nc_receiver", "amplifier"
# Hierarchical blocks of stock ones, a stock source, and a sink, which has a test of its own.
OTHERS = {"qam_source", "qam_receiver", "spectrum_trace", "spectrum_meter"}


def size_of(signature):
    return signature.sizeof_stream_item(0)


@cache
def burst_of(symbols, as_samples):
    data = qam(WIFI, 10)
    unit = plain(data, WIFI) if as_samples else vectors(data, WIFI)
    burst = np.concatenate([unit] * (symbols // 10))
    return (np.pad(burst, (0, 16)) if as_samples else burst).ravel().tolist()


def bursts(block, symbols, count=3):
    """The blocks that give tagged bursts with room for a tail, as samples or as vectors."""
    size = size_of(block.input_signature())
    burst, vlen = burst_of(symbols, size == 8), size // 8
    items = len(burst) // vlen
    feed = blocks.vector_source_c(burst, True, vlen, length_tags([items]))
    return feed, blocks.head(size, count * items)


def deliver(make, setting):
    block, top = make(), gr.top_block()
    sizes = size_of(block.input_signature()), size_of(block.output_signature())
    before, after = (blocks.copy(size) for size in sizes)
    outer = gr.hier_block2("outer", *(gr.io_signature(1, 1, size) for size in sizes))
    outer.connect(outer, before, block, after, outer)
    sink = blocks.vector_sink_c(sizes[1] // 8)
    top.connect(*bursts(block, 110), outer, sink)
    if setting:
        who, method, value = setting.split()
        target = {"block": block, "before": before, "after": after, "outer": outer, "top": top}[who]
        getattr(target, method)(int(value))
    top.start(int(value) if setting and who == "top" else 10**7)
    finish(top)
    return samples_of(sink), block


SETTINGS = [
    *(
        f"{who} set_{bound}_output_buffer {items}"
        for who in ("block", "before", "after", "outer")
        for bound, items in (("min", 512), ("min", 300_032), ("max", 512), ("max", 8192))
    ),
    "block set_max_noutput_items 33",
    "before set_max_noutput_items 33",
    "top set_max_noutput_items 100",
]


def test_every_block_is_here():
    assert set(so.blocks.__all__) <= BLOCKS.keys() | OTHERS


@pytest.fixture(scope="module")
def stock_warnings():
    """How many GNU Radio logs for a stock block, by its name and the setting."""
    return {}


@pytest.mark.parametrize("name", [name for name in BLOCKS if "stock" not in name])
def test_buffer_settings_change_no_sample(name, stock_warnings, log):
    expected, block = deliver(BLOCKS[name], "")
    assert len(expected) >= 3 * 110 * 64
    peer = "stock vectors" if size_of(block.input_signature()) > 8 else "stock"
    for setting in SETTINGS[:: 3 if name in ALIKE else 1]:
        setting = setting if peer == "stock" else setting.replace("300032", "5120")
        if (peer, setting) not in stock_warnings:
            deliver(BLOCKS[peer], setting)
            stock_warnings[peer, setting] = len(log())
        assert np.array_equal(deliver(BLOCKS[name], setting)[0], expected), setting
        # The one difference (docs/reference/blocks.md): the buffer before ours stays large.
        bounds_input = setting.startswith(("before set_max_output", "outer set_max_output"))
        assert len(log()) <= stock_warnings[peer, setting] + bounds_input, setting


@pytest.mark.parametrize("trickle", [False, True])
@pytest.mark.parametrize(
    "name", [name for name in BLOCKS if name not in ("stock vectors", "nc_precoder", *ALIKE)]
)
def test_a_burst_that_nearly_fills_the_buffer_reaches_a_tagged_stream_block(name, trickle):
    block, top = BLOCKS[name](), gr.top_block()
    block.set_min_output_buffer(81920 if trickle else 480_256)
    pace = blocks.copy(size_of(block.input_signature()))
    pace.set_max_noutput_items(200 if trickle else 10**6)
    packer, store = pdu.tagged_stream_to_pdu(gr.types.complex_t, KEY), blocks.message_debug()
    top.connect(*bursts(block, 980 if trickle else 5750, 2), pace, block, packer)
    top.msg_connect(packer, "pdus", store, "store")
    top.start()
    wait_until(lambda: store.num_messages() == 2)
    top.stop()
    top.wait()


@pytest.mark.parametrize("setting", ["set_min_output_buffer", "set_max_output_buffer"])
def test_the_meter_reads_behind_any_buffer(setting):
    meter, copy, top = so.spectrum_meter(WIFI), blocks.copy(8), gr.top_block()
    outer = gr.hier_block2("outer", gr.io_signature(1, 1, 8), gr.io_signature(0, 0, 0))
    outer.connect(outer, copy, meter)
    getattr(copy, setting)(512)
    top.connect(source(plain(qam(WIFI, 500), WIFI)), outer)
    top.start()
    finish(top)
    assert meter.figures()["leakage_db"] == pytest.approx(29.4, abs=1)


def python(program, home):
    prelude = "from gnuradio import blocks, fft, gr, smoothofdm as so\n"
    prelude += "wifi = so.Numerology.preset('wifi')\n"
    command, environment = [sys.executable, "-c", prelude + program], {**os.environ, "HOME": home}
    result = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
    assert result.returncode == 0, result.stderr
    return result.stdout + result.stderr


def test_the_users_fftw_wisdom_survives(tmp_path):
    python("fft.fft_vcc(96, True, []); fft.fft_vcc(250, True, [])", tmp_path)
    (wisdom,) = (path for path in tmp_path.rglob("*wisdom") if path.is_file())
    plans = set(wisdom.read_text().splitlines())
    assert not python("so.modulator(wifi, so.Plain()); fft.fft_vcc(64, True, [])", tmp_path)
    assert plans <= set(wisdom.read_text().splitlines())


def test_a_warning_where_blocks_have_no_logger(tmp_path):
    program = """if True:
        import numpy as np
        if hasattr(gr.gr_python.block_gateway, "logger"):
            del gr.gr_python.block_gateway.logger
        noise, top = np.random.default_rng(0).normal(size=30000), gr.top_block()
        top.connect(blocks.vector_source_c(noise), so.smoother(wifi, so.NC()), blocks.null_sink(8))
        top.run()
    """
    assert "smoother :warning: passing the input through untouched" in python(program, tmp_path)


def test_a_batch_takes_the_gil_twice_however_many_bursts_it_holds():
    calls = []

    class Counting(so.burst_smoother):
        def handle_forecast(self, *arguments):
            calls.append("forecast")
            return super().handle_forecast(*arguments)

        def work(self, *arguments):
            calls.append("work")
            return super().work(*arguments)

    block, top, pace = Counting(WIFI, so.Optimal()), gr.top_block(), blocks.throttle(8, 4e6)
    top.connect(*bursts(block, 20, 300), pace, block, blocks.null_sink(8))
    top.run()
    # A forecast that finds no input is followed by a wait, and not by 17 more.
    assert calls.count("forecast") < 4 * calls.count("work")
