"""Turns what is wrong with a block's input into messages that name the cause."""

import math
from collections.abc import Callable

import numpy as np

from .. import _kernels
from ..identify.diagnosis import (
    evidence_len,
    explain,
    locate,
    name_strays,
    sound_spectra,
    stray_carriers,
)
from ..numerology import Numerology
from ..values import Array

Warn = Callable[[str, str], None]

# The first symbols are all searched for stray carriers; later ones now and then.
_OPENING_SYMBOLS = 32
_SAMPLES_BETWEEN_SEARCHES = 1 << 23


class Watchdog:
    """Looks at the symbols that a kernel has taken, when it reports a fault or a look is `due`.

    Args:
        warn: Logs a message, once for each topic.
        shift: None if the input is samples; if it is vectors, whether DC is in their middle.
        strays: Whether to search for power outside the numerology's carriers.

    Attributes:
        resumed: The flowgraph was restarted, so the stream may go on anywhere in a symbol.
            That is no fault: ``pattern_start`` then tells where it was found.
    """

    def __init__(
        self, numerology: Numerology, warn: Warn, shift: bool | None, strays: bool
    ) -> None:
        self.due: float = 0
        self.resumed = False
        self.pattern_start: int | None = None
        self._numerology = numerology
        self._warn = warn
        self._shift = shift
        self._searched = 0 if strays else None
        self._evidence: list[Array] = []
        self._evidence_from = (0, 0)  # its position, and its place in the prefix pattern
        self._explained = False
        self._next_trial = 0

    def inspect(self, symbols: Array, place: int, position: int, faults: int) -> None:
        """Look at whole symbols, from ``place`` in the pattern and ``position`` in the output."""
        if faults & _kernels.NON_FINITE:
            self._warn("finite", "the input holds a NaN or an infinity; it stays in its own symbol")
        suspect = faults & _kernels.FOREIGN and not self._explained and position >= self._next_trial
        if (suspect or self._evidence) and self.pattern_start is None:
            self._gather(symbols, place, position)
        elif position >= self.due:
            self._search(symbols, place, position)

    def conclude(self) -> None:
        """Judge the evidence so far."""
        if not self._evidence:
            return
        samples, self._evidence = np.concatenate(self._evidence), []
        position, place = self._evidence_from
        resumed, self.resumed = self.resumed, False
        if resumed and (start := locate(samples, self._numerology)) is not None:
            self.pattern_start = position + start
        elif cause := explain(samples, self._numerology.rotated(place)):
            self._warn("foreign", f"passing the input through untouched: {cause}")
            self._explained = True
        else:
            # Only noise so far. Explaining is slow, so wait ever longer before trying again.
            self._next_trial = 2 * (position + len(samples))

    def _gather(self, symbols: Array, place: int, position: int) -> None:
        if not self._evidence:
            self._evidence_from = position, place
        self._evidence.append(symbols.copy())
        self.due = 0
        if sum(map(len, self._evidence)) >= evidence_len(self._numerology):
            self.conclude()

    def _search(self, symbols: Array, place: int, position: int) -> None:
        if self._searched is None:
            self.due = math.inf
            return
        numerology, count = self._numerology, max(_OPENING_SYMBOLS - self._searched, 2)
        if self._shift is None:
            numerology = numerology.rotated(place) if place else numerology
            vectors = sound_spectra(symbols[: numerology.span(count)], numerology)
        else:
            vectors = symbols.reshape(-1, numerology.fft_len)[:count]
        self._searched += max(len(vectors), 1)
        if self._searched >= _OPENING_SYMBOLS:
            self.due = position + _SAMPLES_BETWEEN_SEARCHES
        if strays := stray_carriers(vectors, numerology, bool(self._shift)):
            hint = "" if self._shift is None else ", and check shift"
            self._warn(
                "strays",
                f"{name_strays(strays)}, and it may not be smoothed: "
                f"add them to the numerology's carriers, pilots too{hint}",
            )
            self._searched = None
