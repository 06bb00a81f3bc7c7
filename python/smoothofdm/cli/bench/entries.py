"""The signals that are compared: the same data through each scheme, at any level that fits."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ...calibration import conditioned, probe, rounded
from ...conditioning import Choice, choose
from ...hardware import VIRTUAL
from ...predistortion import Calibration
from ...radios import Radio, converter_of
from ...schemes import NC, NCSP, LowInterference, Optimal, Plain, RaisedCosine, Scheme, TwoSided
from ...values import Array, decibels
from ..cable import Signal

CONDITIONED, CALIBRATED = "conditioned", "calibrated"

_FINE_BITS = 16
_LONGEST_DEFAULT = 96
_LABELS = {
    "plain": "Plain OFDM",
    "raised-cosine": "Stock rolloff",
    "low-interference": "Low interference",
    "nc": "NC",
    "ncsp": "NCSP",
    "optimal": "Optimal",
    "two-sided": "Two-sided",
    CONDITIONED: "Conditioned",
    CALIBRATED: "Calibrated",
}


@dataclass(frozen=True, eq=False)
class Entry:
    """One period of unit power, and how it reaches the converter. Levels are in dB of full scale.

    Args:
        choice: The conditioner's. With None the period is only scaled and rounded.
    """

    name: str
    scheme: Scheme
    period: Array
    converter: Radio
    choice: Choice | None = None

    @property
    def label(self) -> str:
        """Its name in a table."""
        return _LABELS[self.name]

    @property
    def loudest_db(self) -> float:
        """The highest level at which nothing clips."""
        if self.choice:
            return -self.choice.backoff_db
        room = self.converter.steps / self.converter.scale
        return float(-decibels((abs(self.period).max() / room) ** 2))

    def at(self, level_db: float) -> Array:
        """The samples to send, at this level or at its loudest."""
        if self.choice:
            return conditioned(self.period, self._lowered(self.choice, level_db))
        return rounded(self.period * 10 ** (min(level_db, self.loudest_db) / 20), self.converter)

    def _lowered(self, choice: Choice, level_db: float) -> Choice:
        """Scaling its output would undo its rounding, so it is given fewer of the steps."""

        def with_steps(steps: int) -> Choice:
            return replace(choice, radio=replace(self.converter, steps=steps), best_effort=True)

        if level_db >= self.loudest_db:
            return choice
        counts = range(self.converter.steps)
        return with_steps(bisect_left(counts, level_db, 8, key=lambda n: -with_steps(n).backoff_db))


def entries(
    signal: Signal,
    length: int | None,
    order: int,
    calibration: Calibration | None,
    say: Callable[[str], None],
) -> list[Entry]:
    """In the order of the table. A scheme that cannot serve this signal is left out, and said."""
    band = signal.band
    converter = signal.radio or converter_of(signal.bits or _FINE_BITS)
    assert converter
    converter = signal.radio or replace(converter, name=VIRTUAL)
    if length is None:
        length = min(max(min(band.numerology.prefixes) // 2, 1), _LONGEST_DEFAULT)
    optimal = Optimal(length, band.bands)
    rivals = RaisedCosine(length), LowInterference(order, length), NC(order), NCSP(order)
    best = Entry(optimal.name, optimal, probe(band, optimal), converter)
    request: dict[str, Any] = signal.request | {"radio": converter, "input_power": 1}
    last = [replace(best, name=CONDITIONED, choice=choose(**request))]
    if calibration:
        choice = choose(**request, calibration=calibration)
        last.append(replace(best, name=CALIBRATED, choice=choice))

    first = []
    for scheme in (Plain(), *rivals, optimal, TwoSided(length, band.bands)):
        try:
            period = best.period if scheme is optimal else probe(band, scheme)
            first.append(Entry(scheme.name, scheme, period, converter))
        except ValueError as error:
            say(f"{_LABELS[scheme.name]} is left out: {error}")
    return first + last
