"""A block around a kernel: the scheduling that every block but the meter shares."""

from gnuradio import gr

from .._kernels import Kernel
from ..identify.diagnosis import evidence_len
from ..numerology import Numerology
from ..values import Array
from .block import BATCH_SAMPLES, Block
from .framer import Framer
from .pipe import Pipe
from .watchdog import Watchdog

# Short symbols tend to come at low rates, where a whole batch would be a long delay.
_MOST_SYMBOLS = 512


class SymbolBlock(Block):
    """Runs a kernel on a stream or on tagged bursts.

    Args:
        shift: None if the input is samples; if it is vectors, whether DC is in their middle.
        vectors_out: Whether the output is vectors too.
        strays: Whether power outside the numerology's carriers is worth a warning.
    """

    def __init__(
        self,
        name: str,
        kernel: Kernel,
        numerology: Numerology,
        len_tag_key: str = "",
        shift: bool | None = None,
        vectors_out: bool = False,
        strays: bool = True,
    ) -> None:
        if not isinstance(len_tag_key, str):
            raise ValueError(f"len_tag_key is {len_tag_key!r}: use a string such as 'packet_len'")
        in_vlen = 1 if shift is None else numerology.fft_len
        out_vlen = numerology.fft_len if vectors_out else 1
        self._longest_symbol = numerology.fft_len + max(numerology.prefixes)
        batch = min(
            max(BATCH_SAMPLES, 2 * self._longest_symbol), _MOST_SYMBOLS * self._longest_symbol
        )
        super().__init__(name, in_vlen, out_vlen, batch // out_vlen)
        self.numerology = numerology
        self._kernel = kernel
        self._len_tag_key = len_tag_key
        self._shift = shift
        self._strays = strays
        self._detail = None
        self.set_tag_propagation_policy(gr.TPP_DONT)
        if in_vlen != out_vlen:
            self.set_relative_rate(numerology.period, len(numerology.prefixes))

    def start(self) -> bool:
        # After stop() and start() the buffers are new, and so is the stream. After unlock() it
        # goes on, but GNU Radio has emptied them: either way it may resume within a symbol.
        detail = self.detail()
        if detail is not self._detail:
            self._begin_stream()
        self._watchdog.resumed = self._detail is not None and not self._len_tag_key
        self._detail = detail
        # Short calls at first, so that finding the symbols again costs few of them.
        evidence = evidence_len(self.numerology) if self._watchdog.resumed else 0
        self._gentle_until = self._framer.position + 2 * evidence // self._in_vlen
        return super().start()

    def stop(self) -> bool:
        self._watchdog.conclude()
        return super().stop()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        # The scheduler ends a block whose forecast the last input cannot meet.
        return [0 if len(self._pipe.spilled) or self._ends_within_symbol() else 1]

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        gateway, pipe, framer = self.gateway, self._pipe, self._framer
        room = output_items[0].ravel()
        # Tags cost time, so ask for none on items that there is no room for.
        usable = (len(room) + self._longest_symbol) // self._in_vlen
        if framer.position < self._gentle_until:
            usable = min(usable, self._gentle_until - framer.position)
        source = input_items[0][:usable]
        read, position = gateway.nitems_read(0), framer.position
        delivered = (pipe.made - len(pipe.spilled)) // self._out_vlen

        pipe.open(room)
        if not framer.in_burst:
            self._between_bursts()
        if len(source):
            tags = gateway.get_tags_in_range(0, read, read + len(source))
            out_shift = gateway.nitems_written(0) - delivered
            for tag in framer.route(source.ravel(), tags, read - position, out_shift):
                gateway.add_item_tag(0, tag)
            gateway.consume_each(framer.position - position)
        elif self._ends_within_symbol():
            self.logger.info(f"the last {len(pipe.held)} samples are no whole symbol: untouched")
            pipe.abandon()
        if self._watchdog.pattern_start is not None:
            framer.realign(self._watchdog.pattern_start)
            self._watchdog.pattern_start = None
        return pipe.close() // self._out_vlen

    def _ends_within_symbol(self) -> bool:
        return len(self._pipe.held) > 0 and self.probe.final_items() == 0

    def _begin_stream(self) -> None:
        numerology, warn = self.numerology, self.warn_once
        self._kernel.restart()
        self._watchdog = Watchdog(numerology, warn, self._shift, self._strays)
        self._pipe = Pipe(self._kernel, self._watchdog)
        vlens = self._in_vlen, self._out_vlen
        self._framer = Framer(
            self._pipe, numerology, self._len_tag_key, *vlens, warn, self._between_bursts
        )

    def _between_bursts(self) -> None:
        """Called between symbols, wherever no promised burst length stands in the way."""
