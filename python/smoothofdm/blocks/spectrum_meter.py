"""A sink that measures the spectrum of what it receives."""

import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .. import analysis
from ..masks import load_mask
from ..numerology import Numerology
from ..runtime.block import BATCH_SAMPLES, Block
from ..values import Array, finite_number

PORTS = (
    "leakage_db",
    "aclr_lower_db",
    "aclr_upper_db",
    "margin_db",
    "papr_db",
    "clipped",
    "floor_limited",
)
_LEAST_CAPTURE = 1 << 18
_NEAR_FULL_SCALE = 0.99  # an 8-bit converter's largest step is 127/128


class spectrum_meter(Block, gr.sync_block):
    """Measures a stretch of its input now and then, on a thread of its own, and skips the rest.

    Each figure goes out on the port of its name as a (name . value) pair. The port ``figures``
    sends them all, as the pair (figures . dict). ``clipped`` is a share of the samples;
    ``floor_limited`` is true when most of the power in the stop band is noise. The dict also has
    the other figures of ``smoothofdm measure --json``: ``estimated`` is true when the margin or
    the ACLR rests on an estimate of what the sample rate does not show. A tone or noise gives no
    reading.

    Args:
        stopband: Where leakage is counted, as for `Optimal`, and with the same default.
        mask: A mask's name or file, for ``margin_db``.
        interval: The least time between readings, in seconds.
        full_scale: The level of I or Q at which a sample counts as clipped.

    Attributes:
        reading_start: The item at which the last reading's stretch began, or -1.
    """

    def __init__(
        self,
        numerology: Numerology,
        stopband: Any = None,
        mask: Any = None,
        interval: float = 0.25,
        full_scale: float = 1.0,
    ) -> None:
        segment_len = analysis.Welch(numerology).segment_len
        self._numerology, self._stopband = numerology, stopband
        flat = analysis.Spectrum(numerology, np.ones(segment_len))
        flat.stopband(stopband)
        self._mask = load_mask(mask) if mask else None
        if self._mask:  # refuse now a mask that this numerology cannot be held to
            with suppress(analysis.OutOfView):
                flat.margin(self._mask)
        self._interval = finite_number("interval", interval)
        self._full_scale = finite_number("full_scale", full_scale, positive=True)
        super().__init__("spectrum_meter", 1, 0, BATCH_SAMPLES)

        self._capture = np.empty(max(_LEAST_CAPTURE, 8 * segment_len), np.complex64)
        self._figures: dict[str, float] = {}
        self.reading_start = -1
        for port in ("figures", *PORTS):
            self.message_port_register_out(pmt.intern(port))

    def figures(self) -> dict[str, float]:
        """The last reading; empty before the first."""
        return dict(self._figures)

    def start(self) -> bool:
        self._analyst = ThreadPoolExecutor(1, "smoothofdm-meter")
        self._job: Future[None] | None = None
        self._filled, self._due = 0, 0.0
        self._capture_start, self.reading_start = 0, -1
        return super().start()

    def stop(self) -> bool:
        self._analyst.shutdown()
        return super().stop()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        # One sample is always left unread, so that the end of the input brings a last call.
        return [2 if self.probe.final_items() < 0 else 1]

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        last = self.probe.final_items() == len(input_items[0])
        samples = input_items[0] if last else input_items[0][:-1]
        if (self._job is None or self._job.done()) and time.monotonic() >= self._due:
            self._collect(samples)
        if last and self._job:
            self._job.result()
        elif last:
            self._measure(self._capture[: self._filled])
        self.consume_each(len(samples))
        return len(samples)

    def _collect(self, samples: Array) -> None:
        self._capture_start = self.nitems_read(0) - self._filled
        samples = samples[: len(self._capture) - self._filled]
        self._capture[self._filled : self._filled + len(samples)] = samples
        self._filled += len(samples)
        if self._filled == len(self._capture):
            self._filled, self._due = 0, time.monotonic() + self._interval
            self._job = self._analyst.submit(self._measure, self._capture)

    def _measure(self, samples: Array) -> None:
        try:
            self._figures = self._read(samples)
        except ValueError as error:
            self.warn_once("reading", f"no reading: {error}")
            return
        each = {name: value for name, value in self._figures.items() if name in PORTS}
        for name, value in {**each, "figures": self._figures}.items():
            port = pmt.intern(name)
            self.message_port_pub(port, pmt.cons(port, pmt.to_pmt(value)))
        self.reading_start = self._capture_start

    def _read(self, samples: Array) -> dict[str, float]:
        if not np.isfinite(samples).all():
            raise ValueError("the input holds a NaN or an infinity")
        measured = analysis.measurement([samples], samples, self._numerology)
        found = measured.figures(self._stopband, self._mask)
        if self._mask and "margin_db" not in found:
            self.warn_once("margin", str(measured.spectrum.mask_view(self._mask)))
        peaks = np.maximum(abs(samples.real), abs(samples.imag))
        return {**found, "clipped": float(np.mean(peaks >= _NEAR_FULL_SCALE * self._full_scale))}
