"""Puts into words what a native stream has met, for arrays, blocks and commands alike."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum

from .. import _kernels
from ..identify.declared import opening_snr_db
from ..identify.mismatch import ALREADY_SHAPED, diagnose, mismatch, name_strays, stray_carriers
from ..numerology import Numerology
from ..schemes import Scheme
from ..values import Array
from .flow import run_whole
from .stop_band import leakage_db
from .streams import smoothing_stream

Excerpt = tuple[Array, bool, bool]
"""Samples of the input; whether the first were left alone; whether symbols came before."""


@dataclass(frozen=True)
class Note:
    """A sentence for the user. One that is no ``warning`` only tells what was done."""

    topic: str
    text: str
    warning: bool = True


class Outcome(Enum):
    """What a smoother does with its input. Unless it is smoothed, it leaves bit for bit."""

    PENDING = "pending"
    SMOOTHED = "smoothed"
    SHAPED = "shaped"
    NO_GAIN = "no gain"
    FOREIGN = "foreign"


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
_PARTLY_UNTOUCHED = "passing a part of the input through untouched"
_RESUMED = Note("resumed", "the input has changed, and is smoothed from here on", False)
_SHORTEST_TELLING_PREFIX = 4
_NOISY_DB = 25  # the SNR from which the finder misses no symbol
_FILTERED_DB = 40  # a leakage that a lower SNR rules out

# Why a smoother leaves symbols as they are, the most telling reason first.
_REFUSALS = {
    _kernels.SHAPED: (Outcome.SHAPED, ALREADY_SHAPED),
    _kernels.NO_GAIN: (
        Outcome.NO_GAIN,
        "smoothing was tried, and did not lower the power in the stop band. The transmitter's own "
        "window or rolloff does as well as this scheme, or noise or distortion hides the joins",
    ),
    _kernels.NOISY: (
        Outcome.NO_GAIN,
        "it is too noisy or distorted: its prefixes repeat too roughly for every join to be "
        "found. Smoothing belongs before the filter, the noise or the amplifier",
    ),
}
_VERDICTS = _kernels.SMOOTHED | _kernels.UNRECOGNISED | sum(_REFUSALS)


class Reporter:
    """Gives the first note on each topic, and keeps what a smoother has done.

    Args:
        shift: None if the input is samples; if it is vectors, whether DC is in their middle.
        strays: Whether vectors with power outside the numerology's carriers are worth a note.

    Attributes:
        mismatch: What is wrong with the numerology of symbols that were found, if anything.
    """

    def __init__(
        self, numerology: Numerology, shift: bool | None = None, strays: bool = True
    ) -> None:
        self.mismatch: str | None = None
        self._numerology = numerology
        self._shift = shift
        self._strays = strays
        self._faults = self._verdicts = 0
        self._left_as = Outcome.PENDING
        self._said: set[str] = set()
        self._untouched = False  # the user has been told so

    @property
    def outcome(self) -> Outcome:
        """What became of the latest input. Why it was left alone is known from an excerpt."""
        return Outcome.SMOOTHED if self._verdicts & _kernels.SMOOTHED else self._left_as

    @property
    def found_symbols(self) -> bool:
        """Whether the input has held symbols of the numerology, smoothed or not."""
        found = self._left_as in (Outcome.SHAPED, Outcome.NO_GAIN)
        return found or bool(self._faults & _kernels.SMOOTHED)

    def on_faults(self, faults: int) -> list[Note]:
        """The notes on a call's faults. This is quick."""
        new, self._faults = faults & ~self._faults, faults | self._faults
        self._verdicts = faults & _VERDICTS or self._verdicts
        if not new:
            return []
        notes = [note for fault, note in _FAULTS.items() if new & fault]
        return [_RESUMED, *notes] if new & _kernels.SMOOTHED and self._untouched else notes

    def on_excerpts(self, excerpts: Iterable[Excerpt]) -> list[Note]:
        """The notes on excerpts of the input. Each takes some milliseconds."""
        notes = []
        for samples, left_alone, late in excerpts:
            notes += self._on_left_alone(samples, late) if left_alone else self._on_taken(samples)
        return notes

    def after(self, stream: _kernels.SymbolStream, faults: int) -> list[Note]:
        """Both, after a call of ``work``."""
        excerpts = stream.take_excerpts(False) if faults & _kernels.EXCERPT else []
        return self.on_faults(faults) + self.on_excerpts(excerpts)

    def at_end(self, stream: _kernels.SymbolStream) -> list[Note]:
        """What is left to say when the input has ended."""
        notes = self.on_faults(stream.take_faults()) + self.on_excerpts(stream.take_excerpts(True))
        unexplained = self.outcome is Outcome.PENDING and not self.found_symbols
        if unexplained and self._faults & _kernels.FOREIGN:
            notes += self._left(Outcome.FOREIGN, "it is too short or too near to silent")
        return notes

    def _on_taken(self, samples: Array) -> list[Note]:
        numerology = self._numerology
        if self.mismatch:
            return []
        if self._shift is None:
            telling = min(numerology.prefixes) >= _SHORTEST_TELLING_PREFIX
            return self._mismatched(mismatch(samples, numerology) if telling else None)
        vectors = samples.reshape(-1, numerology.fft_len)
        if not (self._strays and (strays := stray_carriers(vectors, numerology, self._shift))):
            return []
        return self._mismatched(
            f"{name_strays(strays)}, and it may not be smoothed: add them to the "
            "numerology's carriers, pilots too, and check shift"
        )

    def _on_left_alone(self, samples: Array, late: bool) -> list[Note]:
        found = diagnose(samples, self._numerology)
        if found.symbols and self._left_as is Outcome.SHAPED:
            return []  # more of the same, in which a filter can feign a slight offset
        noisy = self._is_noisy(samples)
        if found.other_signal and (found.symbols or not noisy):
            return self._left(Outcome.FOREIGN, found.other_signal)
        reason = next((fault for fault in _REFUSALS if fault & self._faults), None)
        if not reason and (found.symbols or noisy):  # the finder has missed them
            shaped = found.symbols and found.symbols.shaped and not noisy
            reason = _kernels.SHAPED if shaped else _kernels.NOISY
        if reason == _kernels.NOISY and leakage_db(samples, self._numerology) > _FILTERED_DB:
            reason = _kernels.SHAPED  # noise would show in the stop band
        if reason:
            # Wrong carriers may be why nothing is gained. Beside a filter they may be its ringing.
            carriers = found.other_carriers if reason == _kernels.NO_GAIN else None
            return self._left(*_REFUSALS[reason]) + self._mismatched(carriers)
        if late:
            return self._left(Outcome.FOREIGN, "it has no symbols, and is too long to be filtered")
        return []

    def _left(self, outcome: Outcome, cause: str) -> list[Note]:
        self._left_as, self._untouched = outcome, not self._faults & _kernels.SMOOTHED
        opening = UNTOUCHED if self._untouched else _PARTLY_UNTOUCHED
        notes = self._once(Note(outcome.value, f"{opening}: {cause}"))
        if outcome is not Outcome.FOREIGN:  # one reason for the same symbols is enough
            self._said |= {Outcome.SHAPED.value, Outcome.NO_GAIN.value}
        return notes

    def _is_noisy(self, samples: Array) -> bool:
        """Whether the symbols are there, though only an average over many shows them."""
        snr_db = opening_snr_db(samples, self._numerology)
        return snr_db is not None and snr_db < _NOISY_DB

    def _mismatched(self, text: str | None) -> list[Note]:
        self.mismatch = self.mismatch or text
        return self._once(Note("numerology", text)) if text else []

    def _once(self, note: Note) -> list[Note]:
        said = note.topic in self._said
        self._said.add(note.topic)
        return [] if said else [note]


def as_one_stage(note: Note) -> Note:
    """The note where more stages follow, so that nothing passes through untouched."""
    text = note.text.replace(UNTOUCHED, "not smoothing the input")
    return replace(note, text=text.replace(_PARTLY_UNTOUCHED, "not smoothing a part of the input"))


def try_smoothing(
    samples: Array, numerology: Numerology, scheme: Scheme, burst: bool = False
) -> tuple[Array, Reporter, list[Note]]:
    """All of a smoother's output for some samples, what it did with them, and its notes."""
    stream, reporter = smoothing_stream(numerology, scheme), Reporter(numerology)
    result, faults = run_whole(stream, samples, burst)
    return result, reporter, reporter.on_faults(faults) + reporter.at_end(stream)
