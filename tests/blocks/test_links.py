"""GNU Radio's own transmitters and receivers, unchanged, with the smoother between them."""

import numpy as np
import pytest
import reference
from gnuradio import blocks, channels, digital, dtv, fft, gr
from gnuradio import filter as filters
from gnuradio import smoothofdm as so
from reference_radios import converted, leakage_db
from support import finish, samples_of

MODE = (dtv.MOD_16QAM, dtv.NH)
FRAME = (*MODE, dtv.C2_3, dtv.C2_3, dtv.GI_1_32, dtv.T2k, 1, 0)
REED_SOLOMON = (2, 8, 0x11D, 255, 239, 8, 51, 8)


def ofdm_rx(samples, noise_voltage, scrambled=True):
    """The bytes that the stock receiver gets. The silence lets it finish the last packet."""
    air = blocks.vector_source_c(np.r_[np.zeros(500), samples, np.zeros(3000)])
    channel = channels.channel_model(noise_voltage, frequency_offset=1e-3, noise_seed=1)
    received, top = blocks.vector_sink_b(), gr.top_block()
    top.connect(air, channel, digital.ofdm_rx(bps_payload=2, scramble_bits=scrambled), received)
    top.start()
    finish(top)
    return list(received.data())


def dvbt_transmitter():
    return (
        dtv.dvbt_energy_dispersal(1),
        dtv.dvbt_reed_solomon_enc(*REED_SOLOMON),
        dtv.dvbt_convolutional_interleaver(136, 12, 17),
        dtv.dvbt_inner_coder(1, 1512, *MODE, dtv.C2_3),
        dtv.dvbt_bit_inner_interleaver(1512, *MODE, dtv.T2k),
        dtv.dvbt_symbol_inner_interleaver(1512, dtv.T2k, 1),
        dtv.dvbt_map(1512, *MODE, dtv.T2k, 1),
        dtv.dvbt_reference_signals(gr.sizeof_gr_complex, 1512, 2048, *FRAME),
        digital.ofdm_cyclic_prefixer(2048, 2048 + 64, 0, ""),
    )


def dvbt_receiver():
    return (
        dtv.dvbt_ofdm_sym_acquisition(1, 2048, 1705, 64, 30),
        fft.fft_vcc(2048, True, [], True),
        dtv.dvbt_demod_reference_signals(gr.sizeof_gr_complex, 2048, 1512, *FRAME),
        dtv.dvbt_demap(1512, *MODE, dtv.T2k, 1),
        dtv.dvbt_symbol_inner_interleaver(1512, dtv.T2k, 0),
        dtv.dvbt_bit_inner_deinterleaver(1512, *MODE, dtv.T2k),
        blocks.vector_to_stream(1, 1512),
        dtv.dvbt_viterbi_decoder(*MODE, dtv.C2_3, 768),
        dtv.dvbt_convolutional_deinterleaver(136, 12, 17),
        dtv.dvbt_reed_solomon_dec(*REED_SOLOMON),
        dtv.dvbt_energy_descramble(8),
    )


@pytest.mark.parametrize(
    ("scheme", "least", "most"),
    [(so.LowInterference(3, 16), 56.9, 57.9), (so.Optimal(16, 941), 110.5, 120)],
    ids=repr,
)
def test_dvbt_returns_the_transport_stream(scheme, least, most, log):
    packets = np.random.default_rng(0).integers(256, size=(4000, 188), dtype=np.uint8)
    packets[:, 0] = 0x47
    smoother = so.smoother(so.Numerology.preset("dvbt-2k"), scheme)
    transmitter, received = dvbt_transmitter(), blocks.vector_sink_b()
    before, after, top = blocks.vector_sink_c(), blocks.vector_sink_c(), gr.top_block()
    top.connect(blocks.vector_source_b(packets.ravel()), *transmitter, smoother, after)
    top.connect(transmitter[-1], before)
    top.connect(smoother, *dvbt_receiver(), received)
    top.start()
    finish(top)

    # The receiver needs up to a superframe, 672 packets, to lock.
    decoded = np.array(received.data(), np.uint8).reshape(-1, 188)
    (first,) = np.flatnonzero((packets == decoded[0]).all(axis=1))
    assert len(decoded) > 3000
    assert np.array_equal(decoded, packets[first : first + len(decoded)])
    assert reference.leakage_db(samples_of(before), 2048, 941) == pytest.approx(42.3, abs=0.5)
    assert least < reference.leakage_db(samples_of(after), 2048, 941) < most
    assert not [line for line in log() if line.startswith("smoother")]


@pytest.mark.parametrize("scheme", [so.LowInterference(), so.NCSP(), so.Optimal()], ids=repr)
def test_ofdm_rx_delivers_every_packet(scheme, log):
    payload = np.random.default_rng(0).integers(256, size=100 * 96).tolist()
    smoothed, top = blocks.vector_sink_c(), gr.top_block()
    top.connect(
        blocks.vector_source_b(payload),
        blocks.stream_to_tagged_stream(1, 1, 96, "packet_length"),
        digital.ofdm_tx(bps_payload=2, scramble_bits=True),
        so.burst_smoother(so.Numerology.preset("gr-ofdm"), scheme, "packet_length"),
        smoothed,
    )
    top.start()
    finish(top)

    assert ofdm_rx(samples_of(smoothed), noise_voltage=0.3) == payload
    assert not log()


def test_dvbt_crosses_the_cleaner_and_a_hackrf(log):
    packets = np.random.default_rng(0).integers(256, size=(1900, 188), dtype=np.uint8)
    packets[:, 0] = 0x47
    cleaner, back = so.cleaner("hackrf", output_rate=10e6), filters.rational_resampler_ccc(32, 35)
    sent, received, top = blocks.vector_sink_c(), blocks.vector_sink_b(), gr.top_block()
    top.connect(blocks.vector_source_b(packets.ravel()), *dvbt_transmitter(), cleaner, sent)
    top.connect(cleaner, back, *dvbt_receiver(), received)
    top.start()
    finish(top)

    decoded = np.array(received.data(), np.uint8).reshape(-1, 188)
    (first,) = np.flatnonzero((packets == decoded[0]).all(axis=1))
    assert len(decoded) > 900
    assert np.array_equal(decoded, packets[first : first + len(decoded)])
    assert leakage_db(converted(samples_of(sent), "hackrf"), 10e6, 4e6) > 78
    assert not [line for line in log() if line.startswith("cleaner")]


def test_ofdm_rx_delivers_every_packet_from_the_cleaner(log):
    payload = np.random.default_rng(0).integers(256, size=100 * 96).tolist()
    received, top = blocks.vector_sink_c(), gr.top_block()
    top.connect(
        blocks.vector_source_b(payload),
        blocks.stream_to_tagged_stream(1, 1, 96, "packet_length"),
        digital.ofdm_tx(bps_payload=2, scramble_bits=True),
        so.cleaner("hackrf", 1e6, 4e6),
        filters.rational_resampler_ccc(1, 4, filters.firdes.low_pass(1, 4, 0.5, 0.1)),
        received,
    )
    top.start()
    finish(top)

    assert ofdm_rx(samples_of(received), noise_voltage=0.003) == payload
    assert not log()
