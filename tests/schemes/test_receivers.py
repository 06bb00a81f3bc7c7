"""GNU Radio's own receivers, unchanged, behind a transition that enters their FFT."""

import numpy as np
import pytest
import reference
from blocks.test_links import dvbt_receiver, dvbt_transmitter, ofdm_rx
from gnuradio import blocks, digital, gr
from gnuradio import smoothofdm as so
from support import finish, samples_of


def flow(*chain):
    """Runs a chain from its source to its sink, and returns the sink."""
    top = gr.top_block()
    top.connect(*chain)
    top.start()
    finish(top)
    return chain[-1]


def test_dvbt_returns_every_packet():
    packets = np.random.default_rng(1).integers(256, size=(3000, 188), dtype=np.uint8)
    packets[:, 0] = 0x47
    smoother = so.smoother(so.Numerology.preset("dvbt-2k"), so.TwoSided())
    source = blocks.vector_source_b(packets.ravel())
    sent = samples_of(flow(source, *dvbt_transmitter(), smoother, blocks.vector_sink_c()))
    assert reference.leakage_db(sent[2112:-2112], 2048, 896) > 125

    received = flow(blocks.vector_source_c(sent), *dvbt_receiver(), blocks.vector_sink_b())
    decoded = bytes(received.data())
    assert len(decoded) > 2000 * 188  # the receiver needs up to 672 packets to lock
    assert decoded in packets.tobytes()


@pytest.mark.parametrize(
    "scheme", [so.TwoSided(), so.TwoSided(max_evm_db=-32), so.TwoSided(40)], ids=repr
)
def test_ofdm_rx_delivers_every_packet(scheme, log):
    payload = np.random.default_rng(1).integers(256, size=100 * 96).tolist()
    sink = flow(
        blocks.vector_source_b(payload),
        blocks.stream_to_tagged_stream(1, 1, 96, "packet_length"),
        digital.ofdm_tx(bps_payload=2, scramble_bits=True),
        so.burst_smoother(so.Numerology.preset("gr-ofdm"), scheme, "packet_length"),
        blocks.vector_sink_c(),
    )
    sent = samples_of(sink)
    assert reference.leakage_db(np.pad(sent, (500, 3000)), 64, 30, resolution=64) > 50
    assert ofdm_rx(sent, noise_voltage=0.3) == payload
    assert not log()
