"""A spectrum for display, deep enough to show what the schemes do."""

import numpy as np
from gnuradio import gr

from ..analysis.welch import KAISER_BETA
from ..values import finite_number, whole_number

_TRANSFORMS_PER_SECOND = 240
_AVERAGING = 1 / 24


class spectrum_trace(gr.hier_block2):
    """Samples in, averaged spectra in dB out, for a QT GUI Vector Sink. Made of stock blocks.

    The Frequency Sink's best window leaks at about -95 dB. This one's leaks below float32's
    rounding. White noise of unit power reads 0 dB.

    Args:
        sample_rate: The samples that arrive each second. Most are skipped.
        bins: The length of each spectrum.
        hold: Keep sending the same spectrum, as a reference.
    """

    def __init__(self, sample_rate: float, bins: int = 4096, hold: bool = False) -> None:
        from gnuradio import blocks, fft, filter

        rate = finite_number("sample_rate", sample_rate, positive=True)
        bins = whole_number("bins", bins, 16, 65536)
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
            blocks.nlog10_ff(10, bins),
            self,
        )
        self.set_hold(hold)

    def set_hold(self, hold: bool) -> None:
        """Freeze the trace, or let it follow the input again."""
        self._average.set_taps(0 if hold else _AVERAGING)
