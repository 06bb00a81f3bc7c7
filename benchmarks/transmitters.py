"""Complete transmitters, whose blocks before ours are stock ones with default buffers."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from flowgraphs import KEY
from gnuradio import blocks, digital, dtv, fft, filter, gr
from gnuradio import smoothofdm as so
from scipy import signal

_PACKET_BYTES = 192  # 20 symbols, with the preamble and the header
_RADIO_PACKET = 2048  # samples that a paced sink takes at a time


@dataclass(frozen=True)
class Transmitter:
    """``front`` makes the blocks up to the prefixer's input, or the inverse FFT's if ``ifft``."""

    name: str
    numerology: Any
    scheme: Any
    radio_rate: float
    front: Callable[[], list[Any]]
    ifft: bool = True
    key: str = ""

    def stock(self, rolloff: int = 0) -> list[Any]:
        """All stock, with the Cyclic Prefixer's rolloff."""
        size, prefixes = self.numerology.fft_len, self.numerology.prefixes
        transform = [fft.fft_vcc(size, False, [], True)] if self.ifft else []
        prefixer = digital.ofdm_cyclic_prefixer(size, prefixes, rolloff, self.key)
        return [*self.front(), *transform, prefixer]

    def chains(self) -> dict[str, Callable[[], list[Any]]]:
        """Each way to finish it, by its name. The first is the peer of the others."""
        system, scheme, key = self.numerology, self.scheme, self.key
        taps = self.equal_filter()

        def smoother() -> Any:
            return so.burst_smoother(system, scheme, key) if key else so.smoother(system, scheme)

        chains = {
            "stock rolloff": lambda: self.stock(scheme.samples(system)),
            "`multiply_const_cc`": lambda: [*self.stock(), blocks.multiply_const_cc(1)],
            f"FFT filter, {len(taps)} taps": lambda: [
                *self.stock(),
                filter.fft_filter_ccc(1, taps),
            ],
            "`burst_smoother`" if key else "`smoother`": lambda: [*self.stock(), smoother()],
        }
        if self.ifft:
            chains["`modulator`"] = lambda: [*self.front(), so.modulator(system, scheme, True, key)]
        return chains

    def leakage(self, chain: list[Any]) -> float:
        """Of the samples that a chain really gives."""
        top, sink = gr.top_block(), blocks.vector_sink_c()
        top.connect(*chain, blocks.head(gr.sizeof_gr_complex, 1 << 20), sink)
        top.run()
        spectrum = so.analysis.welch_spectrum(np.array(sink.data()), self.numerology)
        return float(spectrum.leakage(self.scheme.bands(self.numerology)))

    def equal_filter(self) -> Any:
        """The shortest least-squares filter that leaks as little, with carriers within 0.5 dB."""
        system, bands = self.numerology, self.scheme.bands(self.numerology)
        wanted = so.analysis.exact_spectrum(system, self.scheme).leakage(bands)
        plain = so.analysis.exact_spectrum(system, so.Plain(), 4)
        edges = [0, system.reach, bands[-1][0], system.fft_len / 2]
        for count in range(9, 1000, 6):
            for weight in 10.0 ** np.arange(8):
                taps = signal.firls(
                    count, edges, [1, 1, 0, 0], weight=[1, weight], fs=system.fft_len
                )
                gain = abs(np.fft.fftshift(np.fft.fft(taps, len(plain.power)))) ** 2
                ripple = np.ptp(10 * np.log10(gain[abs(plain.frequencies) <= system.reach]))
                left = so.analysis.Spectrum(system, plain.power * gain).leakage(bands)
                if ripple <= 1 and left >= wanted:
                    return taps
        raise ValueError(f"no filter reaches {wanted:.0f} dB")


def paced_cost(make: Callable[[], list[Any]], rate: float) -> float:
    """The whole process's CPU seconds for each sample, behind a sink that takes them at a rate."""
    top, pace = gr.top_block(), blocks.throttle(gr.sizeof_gr_complex, rate)
    pace.set_max_noutput_items(_RADIO_PACKET)
    top.connect(*make(), pace, blocks.null_sink(gr.sizeof_gr_complex))
    top.start()
    time.sleep(0.2)
    first, start = pace.nitems_written(0), time.process_time()
    time.sleep(0.5)
    count, seconds = pace.nitems_written(0) - first, time.process_time() - start
    top.stop()
    top.wait()
    return float(seconds / count)


@cache
def _random_bytes(count: int) -> list[int]:
    return np.random.default_rng(0).integers(256, size=count).tolist()


def _packets() -> list[Any]:
    """`digital.ofdm_tx`, as far as its carrier allocator: it offers no output there."""
    defaults = digital.ofdm_txrx
    header = digital.packet_header_ofdm(defaults._def_occupied_carriers, 1, KEY, "", "", 1, 2, True)
    sizes = gr.io_signature(1, 1, 1), gr.io_signature(1, 1, 64 * gr.sizeof_gr_complex)
    mapper = gr.hier_block2("ofdm_tx_front", *sizes)
    carriers = defaults._def_occupied_carriers, defaults._def_pilot_carriers
    words = [word(64, *carriers) for word in (defaults._make_sync_word1, defaults._make_sync_word2)]
    crc, mux = digital.crc32_bb(False, KEY), blocks.tagged_stream_mux(gr.sizeof_gr_complex, KEY, 1)
    mapper.connect(
        mapper,
        crc,
        digital.packet_headergenerator_bb(header.base(), KEY),
        digital.chunks_to_symbols_bc(digital.constellation_bpsk().points()),
        mux,
        digital.ofdm_carrier_allocator_cvc(64, *carriers, defaults._def_pilot_symbols, words, KEY),
        mapper,
    )
    mapper.connect(
        crc,
        digital.additive_scrambler_bb(0x8A, 0x7F, 7, 0, 8, KEY),
        blocks.repack_bits_bb(8, 2, KEY),
        digital.chunks_to_symbols_bc(digital.constellation_qpsk().points()),
        (mux, 1),
    )
    tagger = blocks.stream_to_tagged_stream(1, 1, _PACKET_BYTES, KEY)
    return [blocks.vector_source_b(_random_bytes(1 << 16), True), tagger, mapper]


def _dvbt() -> list[Any]:
    """gr-dtv's, 2k and 16-QAM. Its pilot block does the inverse FFT itself."""
    mode, stream = (dtv.MOD_16QAM, dtv.NH), np.array(_random_bytes(188 * 256)).reshape(-1, 188)
    stream[:, 0] = 0x47
    frame = *mode, dtv.C2_3, dtv.C2_3, dtv.GI_1_32, dtv.T2k, 1, 0
    return [
        blocks.vector_source_b(stream.ravel().tolist(), True),
        dtv.dvbt_energy_dispersal(1),
        dtv.dvbt_reed_solomon_enc(2, 8, 0x11D, 255, 239, 8, 51, 8),
        dtv.dvbt_convolutional_interleaver(136, 12, 17),
        dtv.dvbt_inner_coder(1, 1512, *mode, dtv.C2_3),
        dtv.dvbt_bit_inner_interleaver(1512, *mode, dtv.T2k),
        dtv.dvbt_symbol_inner_interleaver(1512, dtv.T2k, 1),
        dtv.dvbt_map(1512, *mode, dtv.T2k, 1),
        dtv.dvbt_reference_signals(gr.sizeof_gr_complex, 1512, 2048, *frame),
    ]


def _lte() -> list[Any]:
    """Bytes, mapped to 16-QAM, gathered into vectors and masked to the carriers."""
    lte = so.Numerology.preset("lte-20")
    return [
        blocks.vector_source_b([byte % 16 for byte in _random_bytes(1 << 18)], True),
        digital.chunks_to_symbols_bc(so.analysis.QAM16.tolist()),
        blocks.stream_to_vector(gr.sizeof_gr_complex, 2048),
        blocks.multiply_const_vcc(lte.vectors(np.ones((1, 1200)), shift=True)[0].tolist()),
    ]


TRANSMITTERS = (
    Transmitter(
        "`digital.ofdm_tx`", so.Numerology.preset("gr-ofdm"), so.Optimal(), 10e6, _packets, key=KEY
    ),
    Transmitter(
        "gr-dtv's DVB-T", so.Numerology.preset("dvbt-2k"), so.Optimal(), 64e6 / 7, _dvbt, ifft=False
    ),
    Transmitter("LTE 20", so.Numerology.preset("lte-20"), so.Optimal(), 30.72e6, _lte),
)
