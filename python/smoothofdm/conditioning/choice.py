"""Chooses a conditioner's setting and makes its stream, for arrays, the block and the command."""

import math
import numbers
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import _conditioner
from ..bands import clear_bands
from ..engine.streams import checked_numerology
from ..numerology import Numerology
from ..values import Array, decibels, finite_number, settle, whole_number
from .budget import CRESTS_DB, Division
from .design import ConditionerDesign, conditioner_design, level_meter, oversampling, stretch_len
from .rounding import checked_bits, steps_of
from .weak import full_to_mean_ratio

Chunks = Callable[[], Iterable[Array]]
"""Gives a signal in pieces of complex64 samples, from its start, each time that it is called."""

MAX_PAD = 1 << 24
_POWERS = (1e-30, 1e30)  # beyond these, the square of a sample leaves float32

_DRY_RUNS = 8
_SAFETY_DB = 0.1
_MOST_EXCESS_DB = 12  # enough for any varying load; unscrambled symbols get a warning instead
_OUTLIER = 0.015  # of the opening's energy: no scrambled data lose this much to a fair limit

_EVIDENCE = 1 << 15  # independent samples for a verdict on the input
_LOUDER_DB, _QUIETER_DB = 0.5, 2.0  # tolerated, of which the first costs more EVM
_EVM_TOLERANCE = 2
_FULL_TO_MEAN_TOLERANCE = 1.1
_RARE_PEAK = 6  # the error energy of the highest peak that chance brings, in independent samples


@dataclass(frozen=True)
class Choice:
    """What the conditioner does for a request. As a string, it is a sentence that says so.

    Making one is a ValueError if the EVM cannot be met.
    """

    design: ConditionerDesign
    bits: int
    max_evm_db: float
    input_power: float
    measured: bool = False
    """Whether ``input_power`` was measured, and not declared."""
    excess_db: float = 0.0
    """How much higher the limit lies than a Gaussian signal would need."""
    full_to_mean: float = 1.0
    """``input_power`` over the mean with weak symbols counted, which get the same noise."""

    division: Division = field(init=False)
    """How the EVM is spent."""

    def __post_init__(self) -> None:
        division = self.design.divide(self.bits, self.max_evm_db, self.excess_db, self.full_to_mean)
        settle(self, division=division)

    @property
    def steps(self) -> int:
        """The output times this is the converter's integers. It is 0 without rounding."""
        return steps_of(self.bits)

    @property
    def crest_db(self) -> float:
        """The limit on the peaks, over the mean power."""
        return float(CRESTS_DB[self.division.crest]) + self.excess_db

    @property
    def gain(self) -> float:
        """The output is the input times this, plus the error."""
        return self.division.limit * 10 ** (-self.crest_db / 20) / math.sqrt(self.input_power)

    @property
    def backoff_db(self) -> float:
        """How far the output's mean power is below full scale."""
        return float(-decibels(self.division.power))

    @property
    def evm_db(self) -> float:
        """The EVM to expect. It lies a little under the bound, since the peaks are random."""
        return float(decibels(self.division.peak_evm + self.division.noise_evm))

    @property
    def leakage_db(self) -> float:
        """The signal over the rounding noise in the stop band. Without rounding it is infinite."""
        return float(-decibels(self.division.leak)) if self.bits else math.inf

    def figures(self) -> dict[str, float]:
        """The choice in numbers, all finite."""
        names = ("bits", "max_evm_db", "input_power", "gain", "backoff_db", "crest_db", "evm_db")
        return {name: getattr(self, name) for name in names + ("leakage_db",) * bool(self.bits)}

    def setting(self) -> _conditioner.Setting:
        """The choice in the form that the stream takes."""
        division = self.division
        gain, crest_db = self.gain / division.limit, float(CRESTS_DB[division.crest])
        return self.design.setting(gain, crest_db, division.limit, self.bits, division.shaping)

    def __str__(self) -> str:
        rounding = (
            f"the rounding noise of {self.bits} bits is shaped to lie {self.leakage_db:.1f} dB "
            "below the signal in the stop band"
            if self.bits
            else "nothing is rounded"
        )
        return (
            f"a gain of {20 * math.log10(self.gain):.1f} dB puts an input power of "
            f"{self.input_power:.4g} at {self.backoff_db:.1f} dB below full scale; peaks are "
            f"limited to {self.crest_db:.1f} dB above the mean; {rounding}; "
            f"the EVM is about {self.evm_db:.1f} dB"
        )


def choose(
    numerology: Numerology,
    bits: int = 0,
    max_evm_db: float = -30,
    stopband: Any = None,
    input_power: float | None = None,
) -> Choice:
    """The choice for a signal of a declared power: by default, the number of carriers."""
    bands = clear_bands(stopband, checked_numerology(numerology))
    given = checked_request(numerology, bits, max_evm_db, input_power)
    return Choice(conditioner_design(numerology, bands), **given)


def checked_request(
    numerology: Numerology, bits: Any, max_evm_db: Any, input_power: Any
) -> dict[str, Any]:
    """These fields of a `Choice`, each checked by itself."""
    if input_power is None:
        input_power = len(numerology.carriers)
    power = finite_number("input_power", input_power, positive=True)
    if not _POWERS[0] <= power <= _POWERS[1]:
        raise ValueError(f"the input's power is {power:g}: scale it to lie between 1e-30 and 1e30")
    if not isinstance(max_evm_db, numbers.Real) or not -math.inf < float(max_evm_db) < 0:
        raise ValueError(f"max_evm_db is {max_evm_db!r}: use a number of dB below 0, such as -30")
    return {"bits": checked_bits(bits), "max_evm_db": float(max_evm_db), "input_power": power}


def fit(
    chunks: Chunks,
    numerology: Numerology,
    bits: int = 0,
    max_evm_db: float = -30,
    stopband: Any = None,
) -> Choice:
    """The choice for a signal that can be read beforehand, in constant memory.

    Its power is measured while it is on, and the noise is planned for its weak symbols too. A
    dry run then shows what its own peaks cost. If that is too much, as when the load of its
    symbols varies, the level is lowered. Weak symbols for which the bits do not suffice are a
    ValueError, which gives the best EVM.
    """
    declared = choose(numerology, bits, max_evm_db, stopband)
    meter = level_meter(numerology)
    for chunk in chunks():
        meter.add(chunk)
    if not meter.samples:
        return declared
    first = replace(choose(numerology, bits, max_evm_db, stopband, meter.power), measured=True)
    if meter.full_to_mean > 1.01:
        try:
            first = replace(first, full_to_mean=full_to_mean_of(chunks(), first))
        except ValueError as refusal:
            raise ValueError(f"so much of the signal is weak that {refusal}") from None

    # A receiver skips the prefixes. In a short signal, the peaks may happen to miss them too.
    doubt = min(1 + 20 * math.sqrt(oversampling(numerology) / meter.samples), 1.4)
    choice = first
    for attempt in range(_DRY_RUNS):
        error = doubt * _peak_error(_dry_run(chunks, choice), choice)
        if _spent_db(error, choice) <= max_evm_db - _SAFETY_DB:
            return choice
        # The plan has a margin for chance, of about 0.1 dB, that a known signal does not need.
        met = choice.design.costs.crest_of(error)
        shortfall_db = CRESTS_DB[choice.division.crest] - CRESTS_DB[met]
        lower = _lowered(choice, float(max(shortfall_db - 0.1, 0.05)) * (1 + attempt / 2))
        if lower is None:
            break
        choice = lower
    return first  # No level meets the bound. This one is the cleanest, and `complaint` tells.


def full_to_mean_of(chunks: Iterable[Array], choice: Choice) -> float:
    """A signal's true `Choice.full_to_mean`. It matters only where there is rounding."""
    if not choice.bits:
        return 1
    numerology = choice.design.numerology
    return full_to_mean_ratio(chunks, numerology, choice.input_power, stretch_len(numerology))


def conditioning_stream(choice: Choice, pad_to: int = 0) -> _conditioner.Conditioner:
    """Samples in, and as many out for the converter. Bursts grow to a multiple of ``pad_to``."""
    padding = whole_number("pad_to", pad_to, 0, MAX_PAD)
    return choice.design.stream(choice.setting(), padding)


def complaint(
    stream: _conditioner.Conditioner,
    choice: Choice,
    final: bool = False,
    known_full_to_mean: float | None = None,
) -> str:
    """What is wrong with the input since the last verdict, or "" if nothing is known to be.

    It waits for enough samples, unless this is the ``final`` call. Without a ``known_full_to_mean``
    of the whole signal, it cannot tell weak symbols from noisy gaps.
    """
    independent = stream.meter.samples / oversampling(choice.design.numerology)
    if not independent or (independent < _EVIDENCE and not final):
        return ""
    power, peak_error = stream.meter.power, _peak_error(stream, choice, final)
    spent_db = _spent_db(peak_error, choice)
    load = known_full_to_mean or stream.meter.full_to_mean * choice.input_power / power
    loaded_db = _spent_db(peak_error, choice, load / choice.full_to_mean)
    weak = (
        known_full_to_mean or stream.meter.full_to_mean
    ) > _FULL_TO_MEAN_TOLERANCE * choice.full_to_mean
    if not choice.measured:
        stream.forget()
    off_db = float(decibels(power / choice.input_power))
    # A measured power is the mean of a longer signal, which may well begin quietly.
    too_early = choice.measured and off_db < 0 and not final
    tolerated_db = (_LOUDER_DB if off_db > 0 else _QUIETER_DB) + choice.excess_db
    if abs(off_db) > tolerated_db + decibels(1 + 4 / math.sqrt(independent)) and not too_early:
        result = "the EVM suffers" if off_db > 0 else "the output is weaker than it could be"
        if off_db < 0 and loaded_db > choice.max_evm_db:
            result += f", and its EVM is about {loaded_db:.1f} dB"
        source = "measured at first" if choice.measured else "declared as input_power"
        return (
            f"the input's power is {power:.4g}, {abs(off_db):.1f} dB "
            f"{'above' if off_db > 0 else 'below'} the {choice.input_power:.4g} that was "
            f"{source}. Full scale is never passed, but {result}"
        )
    tolerated = _EVM_TOLERANCE * 10 ** (choice.max_evm_db / 10) + _RARE_PEAK / independent
    if spent_db > decibels(tolerated):
        return (
            f"the input, of power {power:.4g}, has higher peaks than random data: limiting them "
            f"leaves an EVM of about {spent_db:.0f} dB, not {choice.max_evm_db:g}. Scramble the "
            "data, or declare a higher input_power"
        )
    if weak and choice.bits and loaded_db > max(choice.max_evm_db, spent_db) + _SAFETY_DB:
        return (
            "parts of the input are far weaker than the rest, and get the same rounding noise: "
            f"{'' if known_full_to_mean else 'unless they are only gaps, '}the EVM over all of "
            f"it is about {loaded_db:.1f} dB, not {choice.max_evm_db:g}. Ask for a lower EVM"
        )
    return ""


def _lowered(choice: Choice, room_db: float) -> Choice | None:
    """With so much more room for peaks, or as much of it as the rounding noise allows."""
    room_db = min(room_db, _MOST_EXCESS_DB - choice.excess_db)
    while room_db > 0.01:
        with suppress(ValueError):
            return replace(choice, excess_db=choice.excess_db + room_db)
        room_db *= 0.7
    return None


def _dry_run(chunks: Chunks, choice: Choice) -> _conditioner.Conditioner:
    stream, waste = conditioning_stream(choice), np.empty(1 << 14, np.complex64)
    for chunk in chunks():
        while len(chunk):
            chunk = chunk[stream.work(chunk, waste)[0] :]
    stream.flush()
    return stream


def _peak_error(stream: _conditioner.Conditioner, choice: Choice, final: bool = True) -> float:
    """What limiting the peaks has changed, over the signal. An outlying opening is forgiven."""
    opening, opening_error, rest, rest_error = stream.energies
    outlier = opening_error > opening * (_OUTLIER + 2 * 10 ** (choice.max_evm_db / 10))
    forgiven = outlier and (rest > 2 * opening or not final)
    return (rest_error + opening_error * (not forgiven)) / (opening + rest or 1)


def _spent_db(peak_error: float, choice: Choice, noise: float = 1) -> float:
    """The EVM that goes with that, and with so many times the planned share of ``noise``."""
    costs = choice.design.costs
    seen = (costs.evm / costs.error)[costs.crest_of(peak_error)]
    return float(decibels(seen * peak_error + noise * choice.division.noise_evm))
