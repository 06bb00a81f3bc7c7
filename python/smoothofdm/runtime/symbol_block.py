"""A block round a stream of symbols, which logs what that stream meets."""

import threading
from collections.abc import Iterable
from typing import Any

from .. import _kernels
from ..engine.reporter import Excerpt, Note, Reporter
from ..numerology import Numerology
from .block import BATCH_SAMPLES
from .stream_block import Framing, StreamBlock

# Short vectors tend to come at low rates, where a whole batch would be a long delay.
_MOST_VECTORS = 512


class SymbolBlock(StreamBlock):
    """Runs a smoother, a modulator or a precoder.

    Args:
        shift: None if the input is samples; if it is vectors, whether DC is in their middle.
        vectors_out: Whether the output is vectors too.
        strays: Whether power outside the numerology's carriers is worth a warning.
        framing: The other fields of its `Framing`.
    """

    def __init__(
        self,
        name: str,
        stream: _kernels.SymbolStream,
        numerology: Numerology,
        len_tag_key: str = "",
        shift: bool | None = None,
        vectors_out: bool = False,
        strays: bool = True,
        **framing: Any,
    ) -> None:
        in_vlen = 1 if shift is None else numerology.fft_len
        out_vlen = numerology.fft_len if vectors_out else 1
        longest = numerology.fft_len + max(numerology.prefixes)
        batch = max(BATCH_SAMPLES, 2 * longest)
        if shift is not None:
            batch = min(batch, _MOST_VECTORS * longest)
        rate = (1, 1) if in_vlen == out_vlen else (numerology.period, len(numerology.prefixes))
        # The receiver, which alone minds no strays, is too slow to keep the GIL.
        division = Framing(in_vlen, out_vlen, len_tag_key, keep_gil=strays, **framing)
        super().__init__(name, stream, division, batch, rate)
        self.numerology = numerology
        self._symbols = stream
        self._reporter = Reporter(numerology, shift, strays)
        self._reader: threading.Thread | None = None

    def _after_work(self, faults: int) -> None:
        self._say(self._reporter.on_faults(faults))
        if faults & _kernels.EXCERPT and not (self._reader and self._reader.is_alive()):
            # Reading takes too long for the streaming thread.
            excerpts = self._symbols.take_excerpts(False)
            self._reader = threading.Thread(target=self._read, args=[excerpts], daemon=False)
            self._reader.start()

    def _conclude(self) -> None:
        if self._reader:
            self._reader.join()
        self._say(self._reporter.at_end(self._symbols))

    def _read(self, excerpts: list[Excerpt]) -> None:
        self._say(self._reporter.on_excerpts(excerpts))

    def _say(self, notes: Iterable[Note]) -> None:
        for note in notes:
            (self.log.warn if note.warning else self.log.info)(note.text)
