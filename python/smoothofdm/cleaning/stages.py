"""The native streams of a plan as one chain, and how another plan takes their place."""

from dataclasses import replace

from .. import engine
from .._kernels import NON_FINITE, OWN_WINDOW, Smoother, Stream
from .._streams import Chain
from .._watch import Holdback
from ..conditioning import conditioning_stream
from ..engine.reporter import UNTOUCHED, Note, Outcome, Reporter, as_one_stage
from ..resampling import Resampling
from .plan import Plan

_SMOOTHER = 1  # its place in the chain
_NOT_FINITE = Note("finite", "the input holds a NaN or an infinity, which is sent as 0")
# The stages' own words on another signal would tell the user to check a numerology.
_STRANGERS = {
    "carriers": "a part of the input is off the carriers that were found, and is rounded plainly",
    Outcome.FOREIGN.value: "a part of the input is some other signal, and is not smoothed",
}
_DECLINED = (Outcome.SHAPED.value, Outcome.NO_GAIN.value)
_KNOWN = ("choice", "numerology")  # the plan tells the one, and the survey the other


class Stages:
    """A `holdback` that keeps nothing until told, the smoother, any resampler, the conditioner.

    Args:
        least_share: The resampler keeps so much of the band, whatever the signal uses now.
    """

    def __init__(self, plan: Plan, least_share: float = 0) -> None:
        self.plan = plan
        self._plain = plan.choice.plain
        self._smoother: Smoother | None = None
        self._reporter: Reporter | None = None
        if joins := plan.joins:
            self._smoother = engine.smoothing_stream(joins.numerology, joins.scheme)
            self._reporter = Reporter(joins.numerology)
        self._least_share = least_share
        resampling = replace(plan.resampling, least_share=least_share)
        self._resampler = resampling.stream() if resampling.needed else None
        self.holdback = Holdback()
        self.conditioner = conditioning_stream(plan.choice)
        self.chain = Chain([self.holdback, *self._front(), self.conditioner])

    def front(self) -> Stream:
        """All but the conditioner. It shares its stages with `chain`, so only one may run."""
        return Chain(self._front())

    @property
    def puzzled(self) -> bool:
        """Whether a stage is being given another signal than it was designed for."""
        foreign = self._reporter is not None and self._reporter.outcome is Outcome.FOREIGN
        return foreign or (self.conditioner.choice.plain and not self._plain)

    def keep(self, least_share: float) -> None:
        """Widen the resampler to so much of the band, unless it keeps that already."""
        if self._resampler and least_share > self._least_share:
            self._least_share = least_share
            self._resampler.change(replace(self.plan.resampling, least_share=least_share).stream())

    def fall_back(self) -> None:
        """Only resample, keeping the whole band, and round plainly."""
        if self._resampler:  # first, for the sake of what the smoother still holds
            self._resampler.change(self.plan.wide_resampling.stream())
        self._smoother = self._reporter = None
        self._plain = True
        self.chain.replace(_SMOOTHER, _passage())
        self.conditioner.request(replace(self.plan.choice, plain=True))

    def take_over(self, old: "Stages") -> None:
        """Move into a chain of the same ratio and shift, whose timing and phase go on."""
        self.chain, self.holdback = old.chain, old.holdback
        self.chain.replace(_SMOOTHER, self._smoother or _passage())
        if self._resampler and old._resampler:
            old._resampler.change(self._resampler)
            self._resampler = old._resampler
        if self.plan.choice.design is old.plan.choice.design:  # then the level goes on too
            self.conditioner = old.conditioner
            self.conditioner.request(self.plan.choice)
        else:
            self.chain.replace(len(self.chain.stages) - 1, self.conditioner)

    def calibrate(self, plan: Plan) -> None:
        """Go over to a plan that differs only in its calibration."""
        self.plan = plan
        self.conditioner.request(replace(plan.choice, plain=self._plain))

    def notes(self, faults: int, final: bool = False) -> list[Note]:
        """What the stages have to say after a call, beyond the plan's own lines."""
        notes = [_NOT_FINITE] * bool(faults & NON_FINITE)
        if self._reporter and self._smoother:
            if faults & NON_FINITE:  # the prefix that it spoils looks windowed
                faults &= ~(NON_FINITE | OWN_WINDOW)
            notes += self._reporter.after(self._smoother, faults)
            notes += self._reporter.at_end(self._smoother) if final else []
        choice = self.plan.choice
        fitted = choice.measured and not choice.own_level
        notes += self.conditioner.notes(final, choice.full_to_mean if fitted else None)
        return [self._reworded(note) for note in notes if note.topic not in _KNOWN]

    def _reworded(self, note: Note) -> Note:
        if note.topic in _STRANGERS:
            return replace(note, text=_STRANGERS[note.topic])
        if note.topic in _DECLINED and note.text.startswith(UNTOUCHED) and self.plan.is_clean():
            return Note(note.topic, "not smoothing the input: it is clean already", False)
        note = as_one_stage(note)
        return replace(note, text=note.text.replace("Ask for a lower EVM", "Give a higher qam"))

    def _front(self) -> list[Stream]:
        return [self._smoother or _passage(), *filter(None, [self._resampler])]


def _passage() -> Stream:
    """A stream that changes nothing."""
    return Resampling(1, 1).stream()
