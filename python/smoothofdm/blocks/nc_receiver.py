"""The receiver that NC-OFDM needs."""

from typing import Any

from gnuradio import gr

from .. import engine
from ..numerology import Numerology
from ..runtime.symbol_block import SymbolBlock
from ..values import whole_number


class nc_receiver(SymbolBlock, gr.sync_block):
    """Undoes NC-OFDM's distortion: equalised vectors in, recovered soft symbols out.

    Each round decides on the nearest points, and takes from those decisions the part of the
    symbol that the transmitter overwrote.

    Args:
        constellation: A GNU Radio constellation object, at the scale of the vectors.
        order: The transmitter's order.
        iterations: The most rounds for a symbol.
        shift, len_tag_key: As on `modulator`. A burst restarts the prefix pattern.
    """

    def __init__(
        self,
        numerology: Numerology,
        constellation: Any,
        order: int = 3,
        iterations: int = 8,
        shift: bool = True,
        len_tag_key: str = "",
    ) -> None:
        if not hasattr(constellation, "points") or constellation.dimensionality() != 1:
            raise ValueError(
                f"{constellation!r} is not a constellation of one dimension: "
                "use one such as digital.constellation_16qam()"
            )
        rounds = whole_number("iterations", iterations, 0, 1000)
        stream = engine.receiving_stream(numerology, constellation.points(), order, rounds, shift)
        super().__init__(
            "nc_receiver",
            stream,
            numerology,
            len_tag_key,
            bool(shift),
            vectors_out=True,
            strays=False,
        )
