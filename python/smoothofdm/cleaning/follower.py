"""Keeps a running chain true to a signal that may change."""

import threading
import time
from collections import deque
from dataclasses import replace
from functools import partial

import numpy as np

from .._kernels import Stream
from .._watch import CarrierWatch
from ..engine.reporter import Note
from ..predistortion import Calibration
from ..values import Array
from .plan import Plan
from .planner import ONLY_ROUNDED, make_plan
from .request import Request, at_rate
from .stages import Stages
from .survey import EXCERPT_LEN, LONGEST_EXCERPT, Signal, pieces, survey
from .watch import watch_for

# Nothing can change within a packet, so the resampler is ready for carriers that fill so much of
# the band. Those a little beyond it lose next to nothing. That can double its filter, which a
# standard's stream is spared: its carriers are known, and the watch can step in at any sample.
_KEPT_SHARE = 0.8

_LEAD_IN = 512  # samples of a silent opening, kept for the first symbol to rise from
_GATHERING_SECONDS = 0.25
# A look that changes nothing doubles the pause before the next, and takes at most a tenth of it.
_PAUSES_SECONDS, _REST_OVER_WORK = (0.125, 4.0), 10
_NOMINAL_RATE = 1e6  # at which a recording's samples stand for time
_CHANGED = "the input has left its carriers: rounding it plainly until it is identified again"


class Follower:
    """Stages, and the watch on their input.

    Give `look` each input sample before the stream takes it. Call `settle` wherever the stream may
    change, and `notes` after it has worked. All three belong to one thread.

    Args:
        live: Whether the input will not wait, so that designs are made on a thread of their own.
            A recording has one rate whatever comes later, and its output depends on no clock.
    """

    def __init__(self, plan: Plan, live: bool) -> None:
        self.request = plan.request
        self._live = live
        self._packets = False
        self._stages, self._watch = self._running(plan)
        self._plain = plan.signal.numerology is None  # it waits for a design
        self._explained = self._plain and bool(plan.signal.power)  # why it is no OFDM
        self._heard = not self._plain or self._explained
        self._falling = self._alarmed = self._busy = False
        self._designed: deque[tuple[Stages, CarrierWatch | None]] = deque()
        self._notes = deque(_introduction(plan))
        self._said: set[str] = set()
        self._excerpt: list[Array] = []
        self._seen = self._gathered = 0
        self._wanted, self._began = EXCERPT_LEN, 0.0
        self._pause, self._not_before = _PAUSES_SECONDS[0], 0.0
        self._hold_back()

    @property
    def plan(self) -> Plan:
        """The last one that came into force."""
        return self._stages.plan

    @property
    def stream(self) -> Stream:
        """The chain. `settle` makes another only if the input's rate turns out to be another."""
        return self._stages.chain

    @property
    def heard(self) -> bool:
        """Whether it has had more than silence. The first look at more designs at once."""
        return self._heard

    def ask(self, request: Request) -> None:
        """Change the calibration, from any thread. One that does not suit is a ValueError."""
        self.plan.calibrated(request.calibration)
        self.request = request

    def expect_packets(self) -> None:
        """From now on, changes may have to wait for the end of a packet."""
        self._packets = True

    def look(self, samples: Array) -> None:
        """Watch the next samples, and gather them if the signal must be identified again."""
        self._seen += len(samples)
        if not self._heard and samples.any():
            self._heard = self._busy = True
            self._design(samples.copy())
        else:
            samples = self._watched(samples)
            if (self._plain or self._alarmed or self._stages.puzzled) and not self._busy:
                self._gather(samples)
        self._hold_back()

    def settle(self) -> None:
        """Make the changes that are waiting."""
        if self._falling:
            self._falling = False
            self._stages.fall_back()
        if self._designed:
            self._adopt(*self._designed.popleft())
        if self._packets and not self._plain:
            self._stages.keep(_KEPT_SHARE)
        if self.request.calibration is not self.plan.request.calibration:
            self._calibrate(self.request.calibration)

    def notes(self, faults: int, final: bool = False) -> list[Note]:
        """What is new to say."""
        notes = [self._notes.popleft() for _ in range(len(self._notes))]
        notes += self._stages.notes(faults, final)
        notes = [note for note in notes if not (note.warning and note.text in self._said)]
        self._said.update(note.text for note in notes)
        return notes

    def _watched(self, samples: Array) -> Array:
        """The samples, or those after the place where they leave the carriers."""
        if not self._watch or self._plain or (end := self._watch.scan(samples)) is None:
            return samples
        self._alarmed = True
        if not self.plan.signal.strays:
            self._plain = self._falling = True
            self._notes.append(Note("changed", _CHANGED))
            self._excerpt, self._gathered, self._not_before = [], 0, 0
        return samples[end:]

    def _hold_back(self) -> None:
        doubt = self._watch.doubt if self._watch and not self._plain else 0
        self._stages.holdback.keep(doubt if self._heard else _LEAD_IN)

    def _now(self) -> float:
        return time.monotonic() if self._live else self._seen / _NOMINAL_RATE

    def _calibrate(self, calibration: Calibration | None) -> None:
        try:
            self._stages.calibrate(self.plan.calibrated(calibration))
            self._notes.extend(self.plan.warnings())
        except ValueError as refusal:  # it was accepted for the signal before this one
            self.request = self.plan.request
            self._notes.append(Note("calibration", f"keeping the calibration: {refusal}"))

    def _gather(self, samples: Array) -> None:
        now = self._now()
        if now < self._not_before or not samples.any():
            return
        if not self._excerpt:
            self._began = now
        self._excerpt.append(samples[: self._wanted - self._gathered].copy())
        self._gathered += len(self._excerpt[-1])
        late = self._live and now > self._began + _GATHERING_SECONDS
        if self._gathered >= self._wanted or late:
            excerpt, self._excerpt, self._gathered = np.concatenate(self._excerpt), [], 0
            self._busy, self._alarmed = True, False
            if not self._live:
                self._design(excerpt)
            elif threading.main_thread().is_alive():
                # It would inherit being a daemon from the scheduler's thread, and abort an exit.
                design = partial(self._design, excerpt)
                threading.Thread(target=design, name="smoothofdm-design", daemon=False).start()

    def _design(self, excerpt: Array) -> None:
        old, request, found, began = self.plan, self.request, Signal(None), self._now()
        try:
            found = survey(lambda: pieces(excerpt), replace(request, numerology=None), len(excerpt))
            if signal := self._successor(old.signal, found):
                known_rate = old.input_rate if old.signal.numerology else None
                if signal.numerology and not self._live:
                    signal = replace(signal, numerology=at_rate(signal.numerology, old.input_rate))
                self._designed.append(self._running(make_plan(request, signal, known_rate)))
                return
            if self._plain and not self._explained:
                self._explained = True
                self._notes.append(Note("plain", f"{ONLY_ROUNDED}: {found.remark}"))
        except ValueError as refusal:
            self._notes.append(Note("design", f"the input cannot be cleaned: {refusal}"))
        self._wanted = min(self._wanted * (1 if found.sure else 2), LONGEST_EXCERPT)
        self._rest(_REST_OVER_WORK * (self._now() - began))

    def _successor(self, old: Signal, found: Signal) -> Signal | None:
        """What to design for, or None to go on as before."""
        if found.numerology is None:
            return None
        signal = old.joined(found)
        if signal is not old:
            return signal
        # Whatever set off the watch has gone, or is no carrier. It must not be cut if it returns.
        return replace(old, strays=True, excerpt=found.excerpt) if self._plain else None

    def _adopt(self, stages: Stages, watch: CarrierWatch | None) -> None:
        new, old = stages.plan, self.plan
        if new.ratio == old.ratio and (new.output_rate == old.output_rate or not new.lo_offset):
            stages.take_over(self._stages)
        self._stages, self._watch = stages, watch
        self._plain = self._explained = False
        self._notes.extend(_introduction(stages.plan))
        self._said.discard(_CHANGED)
        self._pause = _PAUSES_SECONDS[0]
        self._rest()

    def _rest(self, least_seconds: float = 0) -> None:
        self._not_before = self._now() + max(self._pause, least_seconds)
        self._pause = min(2 * self._pause, _PAUSES_SECONDS[1])
        self._busy = False

    def _running(self, plan: Plan) -> tuple[Stages, CarrierWatch | None]:
        signal = plan.signal
        watch = watch_for(plan.numerology, signal.excerpt) if plan.numerology else None
        spared = signal.preset and signal.is_continuous and not self._packets
        return Stages(plan, 0 if spared else _KEPT_SHARE), watch


def _introduction(plan: Plan) -> list[Note]:
    return [*(Note("plan", line, False) for line in plan.lines()), *plan.warnings()]
