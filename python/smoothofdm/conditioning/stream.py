"""The conditioner's stream, and what it has to tell of its input."""

import math

from .. import _conditioner
from ..engine.reporter import Note
from ..predistortion import Calibration
from ..values import decibels
from .choice import POWERS, Choice
from .supervisor import Supervisor, first_hold

SAFETY_DB = 0.1

_OUTLIER = 0.015  # of the opening's energy: no scrambled data lose this much to a fair limit
_EVIDENCE = (1 << 15, 1 << 19)  # independent samples for a verdict on the input: first, and later
_LONGEST_GAP = 1 << 20  # samples of noise before the first signal
_LOUDER_DB, _QUIETER_DB = 0.5, 2.0  # tolerated, of which the first costs more EVM
_EVM_TOLERANCE = 2
_GAP = 0.1  # of the power
_FULL_TO_MEAN_TOLERANCE = 1.1
_RARE_PEAK = 6  # the error energy of the highest peak that chance brings, in independent samples


class ConditionerStream(_conditioner.Conditioner):
    """Samples in, and as many out for the converter."""

    def __init__(self, choice: Choice) -> None:
        super().__init__(*choice.design.parts(choice.setting()))
        self._supervisor = Supervisor(choice)
        self.set_judge(self._supervisor.judge, first_hold(choice.design.band))
        self._told: Choice | None = None
        self._calibration: Calibration | None = None
        self._said: set[str] = set()
        self._evidence = _EVIDENCE[0]

    @property
    def choice(self) -> Choice:
        """The one in force, at the level that the stream has reached."""
        return self._supervisor.choice

    def request(self, choice: Choice) -> None:
        """Glide to another choice of the same design, from the next sample on."""
        self.end_hold()
        self.change(self._supervisor.request(choice).setting())

    def notes(self, final: bool = False, known_full_to_mean: float | None = None) -> list[Note]:
        """Each new choice in force, and the first warning on each topic.

        It waits for enough samples, unless this is the ``final`` call. Without a
        ``known_full_to_mean`` of the whole signal, it cannot tell weak symbols from noisy gaps.
        """
        supervisor, choice, notes = self._supervisor, self.choice, []
        if choice.calibration is not self._calibration:
            self._calibration = choice.calibration
            notes.append(Note("calibration", str(choice.calibration or "no calibration"), False))
            notes += [Note("calibration", text) for text in supervisor.asked.mismatches]
        if supervisor.level in POWERS and supervisor.level != supervisor.asked.input_power:
            topic, fault = "range", "the input's power must lie between 1e-30 and 1e30: scale it"
        elif supervisor.stranger:
            topic, fault = "carriers", self._off_carriers(final)
        else:
            topic, fault = "input", "" if choice.plain else self._fault(final, known_full_to_mean)
        if fault and topic not in self._said:
            self._said.add(topic)
            notes.append(Note(topic, fault))
        if choice is not self._told and (supervisor.recognised or choice.plain):
            self._told = choice
            notes.append(Note("choice", choice.sentence(supervisor.leakage_db), False))
        return notes

    def _off_carriers(self, final: bool) -> str:
        supervisor = self._supervisor
        if supervisor.faint and not final and self.meter.samples < _LONGEST_GAP:
            return ""
        result = "it is only levelled and rounded plainly" if self.choice.plain else ""
        if supervisor.faint and self.choice.own_level:
            result = "the gain does not rise for it, unless you set Input Power to its power"
        return (
            f"the input is not on the declared carriers: {supervisor.stranger}"
            f"{'. Meanwhile ' * bool(result)}{result}"
        )

    def _fault(self, final: bool, known_full_to_mean: float | None) -> str:
        """What is wrong with the input since the last verdict, or "" if nothing is known to be."""
        choice, meter = self.choice, self.meter
        independent = meter.samples / choice.design.band.oversampling
        if not independent or (independent < self._evidence and not final):
            return ""
        power, bound_db = meter.power, max(choice.max_evm_db, choice.evm_db)
        full_to_mean = known_full_to_mean or meter.full_to_mean
        load = known_full_to_mean or full_to_mean * choice.input_power / power
        error = peak_error(self, choice, final)
        peaks_db = spent_db(error, choice)
        loaded_db = spent_db(error, choice, load / choice.full_to_mean)
        short_rest = independent < _EVIDENCE[0] < self._evidence
        fixed_measure = choice.measured and not choice.own_level
        if not fixed_measure:
            self.forget()
            self._evidence = min(2 * self._evidence, _EVIDENCE[1])

        if fixed_measure:
            if fault := _drift(power, choice, 4 / math.sqrt(independent), final, loaded_db):
                return fault
        elif not choice.own_level and (fault := _wrong_power(self._supervisor.level, choice)):
            return fault
        if peaks_db > decibels(_EVM_TOLERANCE * 10 ** (bound_db / 10) + _RARE_PEAK / independent):
            return (
                f"the input, of power {power:.4g}, has higher peaks than random data: limiting "
                f"them leaves an EVM of about {peaks_db:.0f} dB, not {choice.max_evm_db:g}. "
                "Scramble the data"
            )
        # An idle carrier has no EVM, so a light load has no weak parts.
        weak = full_to_mean > _FULL_TO_MEAN_TOLERANCE * choice.full_to_mean
        weak &= bool(choice.bits) and not self._supervisor.light
        # A stretch that is all gap, or the short rest of a stream, says nothing of the whole.
        telling = not short_rest and power > _GAP * choice.input_power
        weak &= telling or bool(known_full_to_mean)
        if weak and loaded_db > max(bound_db, peaks_db) + SAFETY_DB:
            return (
                "parts of the input are far weaker than the rest, and get the same rounding noise: "
                f"{'' if known_full_to_mean else 'unless they are only gaps, '}the EVM over all of "
                f"it is about {loaded_db:.1f} dB, not {choice.max_evm_db:g}. Ask for a lower EVM"
            )
        return ""


def conditioning_stream(choice: Choice) -> ConditionerStream:
    """A new stream for a choice."""
    return ConditionerStream(choice)


def peaks_stream(choice: Choice) -> _conditioner.Conditioner:
    """Gives what the predistorter would be given, at a fixed gain."""
    return choice.design.stream(choice.setting(peaks_only=True))


def peak_error(stream: _conditioner.Conditioner, choice: Choice, final: bool = True) -> float:
    """What limiting the peaks has changed, over the signal. An outlying opening is forgiven."""
    opening, opening_error, rest, rest_error = stream.energies
    outlier = opening_error > opening * (_OUTLIER + 2 * 10 ** (choice.max_evm_db / 10))
    forgiven = outlier and (rest > 2 * opening or not final)
    return (rest_error + opening_error * (not forgiven)) / (opening + rest or 1)


def spent_db(error: float, choice: Choice, noise: float = 1) -> float:
    """The EVM that goes with a `peak_error`, and with so many times the planned ``noise``."""
    costs = choice.design.costs
    seen = (costs.evm / costs.error)[costs.crest_of(error)]
    return float(decibels(seen * error + noise * choice.division.noise_evm))


def _wrong_power(fullest: float, choice: Choice) -> str:
    if -_QUIETER_DB <= decibels(fullest / choice.input_power) <= _LOUDER_DB:
        return ""
    mismatch = _mismatch(fullest, choice, "declared as input_power")
    return f"{mismatch}: set Input Power to {fullest:.4g} or leave it at None"


def _drift(power: float, choice: Choice, doubt: float, final: bool, evm_db: float) -> str:
    """A measured power is the mean of a longer signal, which may well begin quietly."""
    off_db, slack_db = decibels(power / choice.input_power), choice.excess_db + decibels(1 + doubt)
    if off_db > _LOUDER_DB + slack_db:
        return _mismatch(power, choice, "measured at first")
    if off_db < -_QUIETER_DB - slack_db and final:
        result = f", and its EVM is about {evm_db:.1f} dB" * (evm_db > choice.max_evm_db)
        return _mismatch(power, choice, "measured at first") + result
    return ""


def _mismatch(power: float, choice: Choice, source: str) -> str:
    off_db = decibels(power / choice.input_power)
    result = "the EVM suffers" if off_db > 0 else "the output is weaker than it could be"
    return (
        f"the input's power is {power:.4g}, {abs(off_db):.1f} dB "
        f"{'above' if off_db > 0 else 'below'} the {choice.input_power:.4g} that was {source}. "
        f"Full scale is never passed, but {result}"
    )
