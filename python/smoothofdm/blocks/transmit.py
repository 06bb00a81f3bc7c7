"""The transmitter's blocks."""

from gnuradio import gr

from .. import engine
from ..numerology import Numerology
from ..schemes import NCSP, Scheme
from .switching import SwitchingBlock
from .symbol_block import SymbolBlock


class smoother(SwitchingBlock, gr.sync_block):
    """Smooths the joins of any CP-OFDM transmitter: samples in, as many samples out.

    The stream must start at the start of the prefix pattern, with the transmitter's own
    rolloff off. With `NC` this is TD-NC-OFDM.
    """

    def __init__(self, numerology: Numerology, scheme: Scheme) -> None:
        kernel = engine.smoothing_kernel(numerology, scheme)
        super().__init__("smoother", kernel, numerology, scheme)


class burst_smoother(SwitchingBlock, gr.basic_block):
    """The `smoother` for tagged bursts: each starts from silence and ends with a tail.

    Args:
        len_tag_key: The tag that holds a burst's length in samples. It is rewritten.
    """

    def __init__(
        self, numerology: Numerology, scheme: Scheme, len_tag_key: str = "packet_len"
    ) -> None:
        if not len_tag_key:
            raise ValueError("len_tag_key is empty: name the length tag, or use smoother")
        kernel = engine.smoothing_kernel(numerology, scheme)
        super().__init__("burst_smoother", kernel, numerology, scheme, len_tag_key=len_tag_key)


class modulator(SwitchingBlock, gr.basic_block):
    """An inverse FFT block, a Cyclic Prefixer and the `smoother` in one: vectors to samples.

    Args:
        shift: DC is in the middle of a vector, as on the FFT block.
        len_tag_key: The tag that holds a burst's length in symbols; empty for a stream.
    """

    def __init__(
        self, numerology: Numerology, scheme: Scheme, shift: bool = True, len_tag_key: str = ""
    ) -> None:
        kernel = engine.modulating_kernel(numerology, scheme, shift)
        options = {"len_tag_key": len_tag_key, "shift": bool(shift)}
        super().__init__("modulator", kernel, numerology, scheme, **options)


class nc_precoder(SymbolBlock, gr.sync_block):
    """NC-OFDM on the carriers: vectors to vectors, ahead of an inverse FFT and a prefixer.

    Args:
        order: The number of continuous derivatives.
        shift, len_tag_key: As on `modulator`.
    """

    def __init__(
        self, numerology: Numerology, order: int = 3, shift: bool = True, len_tag_key: str = ""
    ) -> None:
        kernel = engine.precoding_kernel(numerology, order, shift)
        super().__init__(
            "nc_precoder", kernel, numerology, len_tag_key, bool(shift), vectors_out=True
        )


class ncsp_precoder(SymbolBlock, gr.basic_block):
    """NCSP-OFDM: vectors to samples, in place of an inverse FFT and a prefixer.

    Args:
        order: The number of continuous derivatives.
        shift, len_tag_key: As on `modulator`.
    """

    def __init__(
        self, numerology: Numerology, order: int = 3, shift: bool = True, len_tag_key: str = ""
    ) -> None:
        kernel = engine.modulating_kernel(numerology, NCSP(order), shift)
        super().__init__("ncsp_precoder", kernel, numerology, len_tag_key, bool(shift))
