"""Judges each piece that a stream's watch holds: the level to set, and whether to shape at all."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from .. import _conditioner
from ..values import Array, rate_text
from .choice import POWERS, Choice
from .inspection import Inspection, Level
from .occupancy import Occupancy

# A hold lasts so many symbols or samples at first. It doubles while the verdict is in doubt.
_FIRST_HOLD, _LONGEST_HOLD = (8, 2048), (24, 1 << 16)
_THOROUGH = (16, 8192)  # symbols and independent samples that settle a level
_SHORTEST = 2  # symbols, for any verdict on the carriers

# A power between these, over the one expected, meets the EVM as it is. Peaks cost 6 dB for each dB.
_QUIETER, _LOUDER = 0.85, 1.012
_PLAIN_LOUDER = 1.25
_DEVIATIONS = 2.5
_WEAKEST_PLANNED = 2  # of `Level.full_to_mean`
_QUIET = 0.1  # of the level: what is weaker, and shows no symbols, may be a gap
_TURNED_DOWN, _PATIENCE = 0.63, 1 << 20  # a full load so much weaker for so many samples

_ALARM_DEVIATIONS, _FALSE_ALARM = 6, 1.25
_REVIEWS = (1 << 16, 1 << 21)  # samples between two, which double while nothing changes
_GLANCES = 7  # reviews in a row that need only find the usual power


def first_hold(band: Occupancy) -> int:
    """The samples of a first look."""
    return _hold_len(band, _FIRST_HOLD)


class Supervisor:
    """Follows the power of the fullest symbols, and whether they lie on the carriers.

    Attributes:
        asked: The request.
        choice: What is in force: the request at the level found, or plain rounding.
        level: That power. It is followed beside a fixed gain too, for the warnings.
        recognised: Whether the declared signal has been seen.
        light: Whether it has only had a light load so far.
        leakage_db: That of its opening.
        stranger: What was seen in its place, in words, or "".
        faint: Whether that is so weak and shapeless that it may be the noise in a gap.
    """

    def __init__(self, asked: Choice) -> None:
        self.asked = self.choice = asked
        self.level = self._start = asked.input_power * 10 ** (asked.excess_db / 10)
        self.recognised = self.light = self.faint = False
        self.leakage_db: float | None = None
        self.stranger = ""
        self._band = asked.design.band
        self._settled = asked.measured
        self._weakness = 1.0
        self._plain_level: float | None = None  # while the input is off the carriers
        self._tolerance, self._review = 1.0, _REVIEWS[0]
        self._turned_down = False
        self._glances, self._alarms = 0, [0.0] * len(_conditioner.WATCHED_SPANS)

    def request(self, asked: Choice) -> Choice:
        """The choice in force from now on. What is known of the input stays."""
        if asked.measured or not self._settled:
            self.level = asked.input_power * 10 ** (asked.excess_db / 10)
        self.asked, self._start = asked, asked.input_power * 10 ** (asked.excess_db / 10)
        self.choice = self._planned()
        return self.choice

    def judge(self, held: Array, loudest: float, alarm: bool, last: bool) -> _conditioner.Verdict:
        """See ``Judge`` in conditioner/conditioner.h."""
        if not alarm and self._as_usual(held):
            self._glances -= 1
            return _conditioner.Verdict(limits=self._alarms, review=self._review)
        seen = Inspection(held, self._band)
        if not last and self._in_doubt(seen, len(held)):
            return _conditioner.Verdict(wanted=2 * len(held))
        before = self.level, self._plain_level
        afresh = not self._settled and not self._loud_stranger
        if self.asked.plain:
            self._follow_anything(seen.envelope_level)
        elif seen.sounding <= self._band.span(_SHORTEST) and not seen.has_symbols:
            self._fall(seen.envelope_level)
        elif self._is_declared(seen):
            self._follow(seen, loudest)
        else:
            self._meet_stranger(seen)

        changed = before != (self.level, self._plain_level)
        if changed or not self._settled:
            self._tolerance, self._review = 1, _REVIEWS[0]
        elif alarm and self._tolerance < POWERS[1]:
            self._tolerance *= _FALSE_ALARM
        else:
            self._tolerance = max(self._tolerance / _FALSE_ALARM, 1)
            self._review = min(2 * self._review, _REVIEWS[1])
        self._glances = _GLANCES * (self._review == _REVIEWS[1])
        self._alarms = self._limits(seen)
        former, self.choice = self.choice, self._planned() if changed else self.choice
        return _conditioner.Verdict(
            limits=self._alarms,
            review=_PATIENCE if self._turned_down else self._review,
            setting=None if self.choice == former else self.choice.setting(),
            afresh=afresh,
        )

    @property
    def _loud_stranger(self) -> bool:
        return bool(self.stranger) and not self.faint

    def _as_usual(self, held: Array) -> bool:
        """Spares most inspections of a steady signal: each costs as much as 400,000 samples do."""
        if not self._glances or self._turned_down:
            return False
        power = np.vdot(held, held).real / len(held)
        return bool(power > _QUIETER * (self._plain_level or self.level))

    def _is_declared(self, seen: Inspection) -> bool:
        """Without its symbols, a fit to the carriers is weak evidence: filtered noise fits too."""
        if not seen.on_carriers or not seen.lacks_symbols:
            return seen.on_carriers
        quiet = seen.envelope_level.power < _QUIET * self.level
        return not self._loud_stranger and (not quiet or seen.repeats)

    def _in_doubt(self, seen: Inspection, held: int) -> bool:
        """Whether more samples could change the verdict."""
        band, longest = self._band, _hold_len(self._band, _LONGEST_HOLD)
        thorough = max(band.span(_THOROUGH[0]), _THOROUGH[1] * band.oversampling)
        if seen.ended or held >= 2 * longest:
            return False
        if self.asked.plain or self._is_declared(seen):
            level = seen.envelope_level if self.asked.plain else seen.level
            power = level.power if self._settled else level.at_full_load
            high = power * (1 + 2 * level.doubt) > self.level * (_LOUDER + 0.02)
            low = not self._settled and power < self.level * _QUIETER
            unproven = not self._settled and not self.asked.plain and seen.lacks_symbols
            return (high or low or unproven) and seen.sounding < min(thorough, longest)
        gap = seen.envelope_level.power < _QUIET * self.level and (self._settled or seen.white)
        return held < longest and not gap and not self._loud_stranger

    def _follow(self, seen: Inspection, loudest: float) -> None:
        level = seen.level
        if not self.recognised:
            self.leakage_db = seen.leakage_db
        self.light = level.light and (self.light or not self.recognised)
        self.recognised, self.stranger, self._plain_level = True, "", None
        if not self._settled:
            self._settle(replace(level, power=level.at_full_load))
        elif not self._fall(level) and not level.light:
            self._rise(level, loudest)
        elif level.light:
            self._turned_down = False

    def _follow_anything(self, level: Level) -> None:
        if not self._settled:
            self._settle(level)
        elif level.power > _PLAIN_LOUDER * self.level:
            self._fall(level)

    def _settle(self, level: Level) -> None:
        """Keeps the power that was expected, if that will do."""
        margin = 1 + _DEVIATIONS * level.doubt
        self._settled, self._turned_down = True, False
        if _QUIETER / margin <= level.power / self._start <= _LOUDER * margin:
            self.level, self._weakness = self._start, 1
        else:
            self._take(level)

    def _fall(self, level: Level) -> bool:
        """Lowers the gain if the input is surely louder. Returns whether it is."""
        louder = level.power > self.level * _LOUDER * (1 + _DEVIATIONS * level.doubt)
        if louder:
            self._take(level)
        return louder

    def _rise(self, level: Level, loudest: float) -> None:
        """Raises it if two reviews find a weaker full load, and nothing louder came between."""
        weaker = level.power < _TURNED_DOWN * self.level
        for_a_step, for_several = self._chance()[:2]
        steady = loudest < min(1.2 * level.power * for_a_step, self.level * for_several)
        if weaker and steady and self._turned_down:
            self._settle(replace(level, power=level.at_full_load))
        else:
            self._turned_down = weaker

    def _take(self, level: Level) -> None:
        self.level = float(np.clip(level.power * (1 + level.doubt), *POWERS))
        self._weakness = min(level.full_to_mean * (1 + 2 * level.doubt), _WEAKEST_PLANNED)
        self._turned_down = False

    def _meet_stranger(self, seen: Inspection) -> None:
        """It is rounded plainly. Only OFDM raises the gain, and only before any other was seen."""
        power = float(np.clip(seen.envelope_level.power, *POWERS))
        self._turned_down = False
        if self._loud_stranger and self._plain_level:
            if power > _PLAIN_LOUDER * self._plain_level:
                self._plain_level = power
            return
        quiet = power < _QUIET * self.level
        if quiet and self.recognised:
            return
        ofdm = not self.recognised and not seen.white and seen.repeats
        self.stranger, self.faint = _description(seen, self._band), quiet and not ofdm
        if not (quiet and seen.white):
            self._plain_level = power if ofdm else max(power, self.level)

    def _planned(self) -> Choice:
        asked = self.asked
        if self._plain_level and not asked.plain:
            power = self._plain_level if asked.own_level else asked.input_power
            return replace(asked, plain=True, input_power=power)
        if not asked.own_level or self.level == self._start:
            return asked
        levelled = replace(asked, input_power=self.level, excess_db=0)
        with suppress(ValueError):
            return replace(levelled, full_to_mean=max(self._weakness, asked.full_to_mean))
        return levelled

    def _limits(self, seen: Inspection) -> list[float]:
        """The powers that raise the alarm. Until a level is known, anything new does."""
        if self._loud_stranger or self.asked.plain:
            expected = _PLAIN_LOUDER * (self._plain_level or self.level)
        elif self._settled and not self.stranger:
            expected = _LOUDER * self.level
        else:
            expected = 2 * seen.envelope_level.power if self.stranger else 0
        return list(np.minimum(expected * self._tolerance * self._chance(), 1e38))

    def _chance(self) -> Array:
        """How far each of the watch's averages can lie above the mean of a Gaussian signal."""
        steps = 2 * np.array(_conditioner.WATCHED_SPANS) - 1
        independent = steps * _conditioner.STEP_LEN * self._band.carriers / self._band.fft_len
        return np.asarray((1 + _ALARM_DEVIATIONS / (3 * np.sqrt(independent.clip(1)))) ** 3)


def _hold_len(band: Occupancy, hold: tuple[int, int]) -> int:
    return max(band.span(hold[0]), hold[1])


def _description(seen: Inspection, band: Occupancy) -> str:
    """What a signal that is off the carriers looks like, and the likely remedy."""
    rate = band.sample_rate

    def between(low: float, high: float) -> str:
        scale, unit = (rate / 1e6, "MHz") if rate else (1, "of the sample rate")
        low, high = np.array([low - 0.5, high + 0.5]) * scale / band.fft_len
        return f"from {low:.3g} to {high:.3g} {unit}"

    power = f"{seen.envelope_level.power:.3g}"
    if seen.white:
        return f"it fills the whole band as noise does, at a power of {power}"
    declared = band.extent
    found = f"it lies {between(*seen.extent)} at a power of {power}, and they {between(*declared)}"
    moved = np.subtract(seen.extent, declared)
    if ratio := seen.stretch:
        remedy = "here and in the numerology"
        if rate:
            remedy = "to " + rate_text(_round_rate(rate * ratio, 0.6 * rate / band.fft_len))
        return f"{found}, as after a resampler by {ratio:.3g}: set sample_rate {remedy}"
    if abs(shift := moved.mean()) > max(np.ptp(moved), 1):
        return f"{found}, as after a shift: move the numerology's offset by about {round(shift)}"
    return f"{found}{', and it lacks their prefixes' * (not seen.spills)}: check the numerology"


def _round_rate(rate: float, slack: float) -> float:
    """The one with the fewest digits that lies within ``slack``."""
    rounded = (float(f"{rate:.{digits}g}") for digits in range(1, 18))
    return next(near for near in rounded if abs(near - rate) <= slack)
