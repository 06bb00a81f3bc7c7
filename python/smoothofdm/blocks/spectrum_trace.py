"""A spectrum for display, deep enough to show what the schemes do."""

from typing import Any

import numpy as np
from gnuradio import gr

from ..analysis.measuring.welch import KAISER_BETA
from ..numerology import Numerology
from ..values import finite_number, whole_number

_TRANSFORMS_PER_SECOND = 240
_AVERAGING = 1 / 24
_LEAST_POWER = 1e-30  # so that silence is not divided by zero


class spectrum_trace(gr.hier_block2):
    """Samples in, averaged spectra in dB out, for a QT GUI Vector Sink. Made of stock blocks.

    The Frequency Sink's best window leaks at about -95 dB. This one's leaks below float32's
    rounding. White noise of unit power reads 0 dB, unless a numerology is given.

    Args:
        sample_rate: The samples that arrive each second. Most are skipped.
        bins: The length of each spectrum.
        hold: Keep sending the same spectrum, as a reference.
        numerology: If given, the mean on its carriers reads 0 dB, as it does on a mask.
    """

    def __init__(
        self,
        sample_rate: float,
        bins: int = 4096,
        hold: bool = False,
        numerology: Numerology | None = None,
    ) -> None:
        from gnuradio import blocks, fft, filter

        rate, bins = checked_trace(sample_rate, bins)
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("spectrum_trace", samples, gr.io_signature(1, 1, gr.sizeof_float * bins))
        window = np.kaiser(bins, KAISER_BETA)
        skip = max(round(rate / bins / _TRANSFORMS_PER_SECOND), 1)
        self._average = filter.single_pole_iir_filter_ff(_AVERAGING, bins)
        self.connect(
            self,
            blocks.stream_to_vector(gr.sizeof_gr_complex, bins),
            blocks.keep_one_in_n(gr.sizeof_gr_complex * bins, skip),
            fft.fft_vcc(bins, True, window / np.linalg.norm(window), True),
            blocks.complex_to_mag_squared(bins),
            self._average,
        )
        powers = self._over_carriers(numerology, bins) if numerology else self._average
        self.connect(powers, blocks.nlog10_ff(10, bins), self)
        self.set_hold(hold)

    def set_hold(self, hold: bool) -> None:
        """Freeze the trace, or let it follow the input again."""
        self._average.set_taps(0 if hold else _AVERAGING)

    def _over_carriers(self, numerology: Numerology, bins: int) -> Any:
        """The block that puts out each averaged spectrum over its mean on the carriers."""
        from gnuradio import blocks

        places = np.rint(numerology.frequencies * bins / numerology.fft_len).astype(int)
        weights = np.bincount((places + bins // 2) % bins, minlength=bins) / len(places)
        divide = blocks.divide_ff(bins)
        self.connect(self._average, divide)
        self.connect(
            self._average,
            blocks.multiply_const_vff(weights.tolist()),
            blocks.vector_to_stream(gr.sizeof_float, bins),
            blocks.integrate_ff(bins),
            blocks.add_const_ff(_LEAST_POWER),
            blocks.repeat(gr.sizeof_float, bins),
            blocks.stream_to_vector(gr.sizeof_float, bins),
            (divide, 1),
        )
        return divide


def checked_trace(sample_rate: object, bins: object) -> tuple[float, int]:
    """A trace's sample rate and bins."""
    return finite_number("sample_rate", sample_rate, positive=True), whole_number(
        "bins", bins, 16, 65536
    )
