"""Puts into words what a native stream has met, for arrays, blocks and commands alike."""

from collections.abc import Iterable
from dataclasses import dataclass

from .. import _kernels
from ..identify.mismatch import mismatch, name_strays, stray_carriers
from ..numerology import Numerology
from ..values import Array

Excerpt = tuple[Array, bool, bool]
"""Samples of the input; whether the first are no symbols; whether symbols came before."""


@dataclass(frozen=True)
class Note:
    """A sentence for the user. One that is no ``warning`` only tells what was done."""

    topic: str
    text: str
    warning: bool = True


_FAULTS = {
    _kernels.NON_FINITE: Note(
        "finite", "the input holds a NaN or an infinity; it stays in its own symbol"
    ),
    _kernels.SHORT_PREFIX: Note(
        "prefix",
        "some symbols have a prefix that the transition does not fit, so their joins stay as "
        "they are: use a shorter length",
    ),
    _kernels.OWN_WINDOW: Note("window", "undoing the transmitter's own window or rolloff", False),
    _kernels.FILTERED: Note("piece", "filtering a short piece that is no symbol", False),
}
UNTOUCHED = "passing the input through untouched"
_SHORTEST_TELLING_PREFIX = 4


class Reporter:
    """Gives the first note on each topic.

    Args:
        shift: None if the input is samples; if it is vectors, whether DC is in their middle.
        strays: Whether vectors with power outside the numerology's carriers are worth a note.
    """

    def __init__(
        self, numerology: Numerology, shift: bool | None = None, strays: bool = True
    ) -> None:
        self._numerology = numerology
        self._shift = shift
        self._strays = strays
        self._faults = 0
        self._said: set[str] = set()

    @property
    def found_symbols(self) -> bool:
        """Whether a smoother has found any."""
        return bool(self._faults & _kernels.FOUND_SYMBOL)

    def on_faults(self, faults: int) -> list[Note]:
        """The notes on a call's faults. This is quick."""
        new, self._faults = faults & ~self._faults, faults | self._faults
        return [note for fault, note in _FAULTS.items() if new & fault] if new else []

    def on_excerpts(self, excerpts: Iterable[Excerpt]) -> list[Note]:
        """The notes on excerpts of the input. Each takes some milliseconds."""
        notes = []
        for samples, foreign, late in excerpts:
            topic = "foreign" if foreign else "numerology"
            if topic not in self._said and (text := self._judge(samples, foreign, late)):
                self._said.add(topic)
                notes.append(Note(topic, text))
        return notes

    def after(self, stream: _kernels.SymbolStream, faults: int) -> list[Note]:
        """Both, after a call of ``work``."""
        excerpts = stream.take_excerpts(False) if faults & _kernels.EXCERPT else []
        return self.on_faults(faults) + self.on_excerpts(excerpts)

    def at_end(self, stream: _kernels.SymbolStream) -> list[Note]:
        """What is left to say when the input has ended."""
        notes = self.on_faults(stream.take_faults()) + self.on_excerpts(stream.take_excerpts(True))
        if self._faults & _kernels.FOREIGN and not (self.found_symbols or "foreign" in self._said):
            self._said.add("foreign")
            notes.append(Note("foreign", f"{UNTOUCHED}: it is too short or too near to silent"))
        return notes

    def _judge(self, samples: Array, foreign: bool, late: bool) -> str | None:
        numerology = self._numerology
        if self._shift is not None:
            vectors = samples.reshape(-1, numerology.fft_len)
            if not (self._strays and (strays := stray_carriers(vectors, numerology, self._shift))):
                return None
            return (
                f"{name_strays(strays)}, and it may not be smoothed: add them to the "
                "numerology's carriers, pilots too, and check shift"
            )
        if not foreign:
            telling = min(numerology.prefixes) >= _SHORTEST_TELLING_PREFIX
            return mismatch(samples, numerology) if telling else None
        if cause := mismatch(samples, numerology, longest_window=0):
            return f"{UNTOUCHED}: {cause}"
        return f"{UNTOUCHED} for a stretch that is too long to be filtered" if late else None
