"""Measures the EVM of a transmitter that sends the test source's data."""

import time

import numpy as np
import pmt
from gnuradio import gr

from ..analysis.simulating.channels import demodulate, evm_db
from ..numerology import Numerology
from ..runtime.block import BATCH_SAMPLES, Block
from ..values import Array, finite_number
from .qam_source import source_data

_POINTS = 16384
_SHOWN_POINTS = 2048
_FIGURES, _CONSTELLATION = pmt.intern("figures"), pmt.intern("points")


class qam_receiver(Block, gr.sync_block):
    """Demodulates a stretch of symbols now and then, and compares it with what `qam_source` sent.

    It does not synchronise: its first sample must be the transmitter's first. It allows for one
    complex gain, and has no other equaliser.

    The port ``figures`` sends the pair (evm . dict). There ``evm_db`` is for a receiver that
    takes the end of each symbol, and ``worst_evm_db`` for the worst of the numerology's FFT
    timings. The port ``points`` sends a PDU for a QT GUI Constellation Sink.

    Args:
        seed: The source's.
        interval: The least time between readings, in seconds.

    Attributes:
        reading_start: The item at which the last reading's stretch began, or -1.
    """

    def __init__(self, numerology: Numerology, seed: int = 0, interval: float = 0.25) -> None:
        self._numerology, self._data = numerology, source_data(numerology, seed)
        self._interval = finite_number("interval", interval)
        super().__init__("qam_receiver", 1, 0, BATCH_SAMPLES)
        patterns = -(-_POINTS // (len(numerology.carriers) * len(numerology.prefixes)))
        self._capture = np.empty(patterns * numerology.period, np.complex64)
        self.reading_start = -1
        self._figures: dict[str, float] = {}
        for port in (_FIGURES, _CONSTELLATION):
            self.message_port_register_out(port)

    def figures(self) -> dict[str, float]:
        """The last reading; empty before the first."""
        return dict(self._figures)

    def start(self) -> bool:
        self._received, self._start, self._due, self.reading_start = 0, 0, 0.0, -1
        return super().start()

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        samples, period = input_items[0], self._numerology.period
        first, self._received = self._received, self._received + len(samples)
        if time.monotonic() < self._due:
            self._start = -(-self._received // period) * period
        else:
            filled = max(first - self._start, 0)
            fresh = samples[max(self._start - first, 0) :][: len(self._capture) - filled]
            self._capture[filled : filled + len(fresh)] = fresh
            if filled + len(fresh) == len(self._capture):
                self._measure()
                self._start = -(-self._received // period) * period
                self._due = time.monotonic() + self._interval
        self.consume_each(len(samples))
        return len(samples)

    def _measure(self) -> None:
        if not (self._capture.any() and (abs(self._capture) < 1e15).all()):
            self.warn_once("reading", "no reading: the input is silent, or holds a NaN")
            return
        timings = self._numerology.timings
        usual, *others = (
            self._equalised(early)
            for early in (0, timings[0], timings[len(timings) // 2], timings[-1])
        )
        self._figures = {"evm_db": evm_db(*usual), "worst_evm_db": max(evm_db(*o) for o in others)}
        self.message_port_pub(_FIGURES, pmt.cons(pmt.intern("evm"), pmt.to_pmt(self._figures)))
        points = usual[0].ravel()[:_SHOWN_POINTS].tolist()
        pdu = pmt.cons(pmt.make_dict(), pmt.init_c32vector(len(points), points))
        self.message_port_pub(_CONSTELLATION, pdu)
        self.reading_start = self._start

    def _equalised(self, early: int) -> tuple[Array, Array]:
        """What was received at one FFT timing, at the scale of what was sent, and what was sent."""
        received = demodulate(self._capture.astype(complex), self._numerology, early)
        symbols = self._numerology.symbols_in(self._start) + np.arange(len(received))
        sent = self._data[symbols % len(self._data)].astype(complex)
        return received * np.vdot(sent, sent) / (np.vdot(sent, received) or 1), sent
