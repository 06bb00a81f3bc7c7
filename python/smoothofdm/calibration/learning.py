"""Learns a predistorter through a loop, and checks every round by measuring."""

import numbers
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..analysis import Loopback
from ..conditioning import Choice, choose
from ..numerology import Numerology
from ..predistortion import Calibration, band_of
from ..radios import Radio
from ..schemes import Scheme
from ..values import Array, decibels
from .amplifier import Amplifier
from .level import best_of, next_move_db
from .linear import response
from .newton import Step
from .probe import PERIOD, probe, rounded, with_faint_noise
from .reading import Loop, Reading
from .terms import at_level, blank
from .trial import Trial
from .verdict import report_of, warnings_of

_BLANK = blank(1, degree=8, delays=(-1, 0, 1, 2), lags=(-1, 0, 1), memory_degree=4)

_MOST_RETREATS, _MOST_ROUNDS = 6, 6
_BUDGET, _TRIAL_COST = 360, 12  # of computing, in the time that a captured period takes
_USUAL_TRIALS = 8
_NEAR_THE_KNEE = 0.7
_SAME_POWER_DB = 0.5
_WORTH_A_ROUND = 0.08  # of the cost
# The doubt that is accepted, over the leak, and the most periods that are spent on it.
_ROUGHLY, _CLOSELY = (0.5, 8), (0.1, 24)
_SOUNDING_SIGNAL, _SOUNDING_NOISE = 0.7, 0.04  # of the level


@dataclass(frozen=True)
class Progress:
    """How far `calibrate` has come: a share from 0 to 1, a few words, and its best so far."""

    share: float
    text: str
    best: Calibration | None


def calibrate(
    loop: Loop,
    numerology: Numerology,
    bits: int = 0,
    max_evm_db: float = -30,
    stopband: Any = None,
    sample_rate: float | None = None,
    radio: Radio | str | None = None,
    target_db: float = 60,
    *,
    lo_offset: float = 0,
    scheme: Scheme | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Calibration:
    """Learn to undo a transmitter's amplifier, image and carrier leak, and choose its level.

    Give `condition` the result, with the same arguments. Its ``report`` tells what was measured.

    Args:
        loop: Sends the samples that it is given again and again, and returns a capture of at least
            two periods. Its receiver should be tuned about 1 % of the sample rate aside.
        max_evm_db: The bound on the air, after an equaliser for each carrier.
        target_db: The level is the highest at which the leakage reaches this.
        lo_offset: How far the signal is shifted up, in Hz.
        scheme: The one in use, if its own leakage is near the target. The default is a clean one.
        progress: Is called before each capture. An exception from it ends the run.

    Raises:
        ValueError: For no signal, another signal, a receiver that clips, or short captures.
    """
    if not callable(loop):
        raise ValueError(f"loop is {loop!r:.40}: give a function from samples to a capture")
    if not (isinstance(target_db, numbers.Real) and 0 < float(target_db) <= 200):
        raise ValueError(f"target_db is {target_db!r}: use a leakage in dB above 0, such as 60")
    asked = choose(
        numerology, bits, max_evm_db, stopband, 1, None, sample_rate, radio, lo_offset=lo_offset
    )
    start = Calibration(
        _BLANK,
        peak=1,
        band=band_of(numerology, sample_rate, lo_offset),
        sample_rate=asked.design.band.sample_rate,
        radio=asked.radio and asked.radio.name,
        simulated=isinstance(loop, Loopback),
    )
    learner = _Learner(loop, asked, probe(asked.design.band, scheme), target_db, progress)
    best = learner.run(start)
    for warning in warnings_of(best, learner.model):
        warnings.warn(warning, stacklevel=2)
    return learner.result(best, finished=True)


class _Learner:
    """One run: the conditioner alone, then rounds of learning at each of a few levels."""

    def __init__(
        self,
        loop: Loop,
        asked: Choice,
        period: Array,
        target_db: float,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        self.model = loop if isinstance(loop, Amplifier) else None
        self._loop = self.model.transmitter() if self.model else loop
        self._asked, self._period = asked, period
        self._target, self._progress = 10 ** (-target_db / 10), progress
        self._trials = self._periods = 0
        self._powers: list[float] = []
        self._response: Array = np.ones(PERIOD)
        self._text = "listening"
        self._best: Calibration | None = None

    def run(self, start: Calibration) -> Trial:
        """The best of all that was tried."""
        trial = self._before = self._refined(self._tried(start), _CLOSELY)
        self._best = self.result(trial)
        trial = self._below_saturation(trial)
        self._response = self._sounded(trial)
        self._before, trial = (replace(t, response=self._response) for t in (self._before, trial))
        settled: list[Trial] = []
        while True:
            settled.append(self._refined(self._settled(trial, first=not settled), _CLOSELY))
            best, move_db = best_of(settled), next_move_db(settled)
            self._best = self.result(best)
            if not move_db or self._spent:
                return best
            trial = self._moved(best, 10 ** (move_db / 20))

    def result(self, trial: Trial, finished: bool = False) -> Calibration:
        """A trial's calibration, with its level and its report."""
        report = report_of(self._before, trial, self._fixed_gain, self.model, finished)
        return replace(trial.calibration, backoff_db=trial.choice.backoff_db, report=report)

    @property
    def _spent(self) -> bool:
        return self._periods + _TRIAL_COST * self._trials > _BUDGET

    @property
    def _fixed_gain(self) -> bool:
        """A receiver that levels its captures gives each the same power, whatever was sent."""
        return bool(np.ptp(decibels(self._powers)) > _SAME_POWER_DB)

    def _below_saturation(self, trial: Trial) -> Trial:
        """No predistorter can ask an amplifier for more than it has."""
        for _ in range(_MOST_RETREATS):
            if (share := trial.curve.usable_share()) < 1:
                trial = self._moved(trial, share)
            if share > _NEAR_THE_KNEE:
                break
        return trial

    def _sounded(self, trial: Trial) -> Array:
        """The loop's frequency response, which faint noise shows beyond the carriers too."""
        from scipy import fft

        signal = trial.input * np.float32(_SOUNDING_SIGNAL)
        noisy = with_faint_noise(signal, _SOUNDING_NOISE * trial.limit)
        sent = rounded(noisy, self._asked.converter)
        reading = Reading(sent, self._asked.design.band, signal)
        reading.capture(self._capture)
        self._powers.append(reading.power)
        return response(reading.mean, fft.fft(sent))

    def _settled(self, best: Trial, first: bool) -> Trial:
        """Steps at one level. One that does not help is taken back, and tried at half the size."""
        step, share = None, 1.0
        for _ in range(_MOST_ROUNDS):
            if self._spent:
                break
            step = step or Step(best)
            cost, doubt = best.cost
            if share * step.promise <= _WORTH_A_ROUND * max(cost, doubt, 1e-3 * self._target):
                break
            trial = self._after(best, step, share)
            if trial and trial.cost[0] < cost + 2 * min(doubt, trial.cost[1]):
                best, step, share = trial, None, 1.0
                self._best = self.result(best) if first else self._best
            else:
                share /= 2
        return best

    def _after(self, trial: Trial, step: Step, share: float) -> Trial | None:
        """None for a step to coefficients that no transmitter needs."""
        try:
            calibration = trial.successor(step.taken(share))
        except ValueError:
            return None
        return self._tried(calibration)

    def _moved(self, trial: Trial, factor: float) -> Trial:
        polynomial = at_level(trial.polynomial, min(trial.limit * factor, 1))
        return self._tried(trial.successor(polynomial))

    def _tried(self, calibration: Calibration) -> Trial:
        trial = Trial.of(calibration, self._asked, self._period, self._target, self._response)
        self._refined(trial, _ROUGHLY)
        self._trials += 1
        self._powers.append(trial.reading.power)
        self._text = f"round {self._trials}, leakage {trial.leakage}"
        return trial

    def _refined(self, trial: Trial, care: tuple[float, int]) -> Trial:
        known = trial.reading.periods
        trial.reading.refine(self._capture, self._target, *care)
        self._periods += trial.reading.periods - known
        return trial

    def _capture(self, samples: Array) -> Any:
        if self._progress:
            share = 1 - float(np.exp(-self._trials / _USUAL_TRIALS))
            self._progress(Progress(share, self._text, self._best))
        return self._loop(samples)
