"""What the cleaner does with one signal, and how it says so."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..analysis.measuring.welch import welch_spectrum
from ..conditioning import Choice
from ..engine.reporter import Note
from ..numerology import Numerology
from ..predistortion import Calibration
from ..resampling import Resampling
from ..schemes import Scheme
from ..values import decibels, rate_text
from .request import Request
from .scheme import GOOD_DB, Joins
from .survey import Signal

_SHALLOW_DB = 60
_AT_EDGE = Note(
    "edge",
    "the carriers reach the edge of the sampled band, so resampling distorts the outermost and "
    "the EVM may not be met: leave those empty, or oversample the transmitter",
)


@dataclass(frozen=True)
class Plan:
    """The three stages' settings. `make_plan` chooses them.

    Args:
        input_rate: In S/s, as ``output_rate`` is. Both are None if neither is known.
        choice: The conditioner's.
        joins: The smoother's. None if the signal is not smoothed.
        remarks: What falls short of the request, apart from the EVM.
    """

    request: Request
    signal: Signal
    input_rate: float | None
    output_rate: float | None
    resampling: Resampling
    choice: Choice
    joins: Joins | None = None
    remarks: tuple[str, ...] = ()

    @property
    def numerology(self) -> Numerology | None:
        """The one that the stages were designed on. None if the signal is only rounded."""
        return None if self.choice.plain else self.choice.design.band.numerology

    @property
    def scheme(self) -> Scheme | None:
        """None if the signal is not smoothed."""
        return self.joins.scheme if self.joins else None

    @property
    def ratio(self) -> Fraction:
        """Output samples for each input sample."""
        return self.resampling.ratio

    @property
    def lo_offset(self) -> float:
        """How much higher the output lies, in Hz."""
        return self.request.lo_offset

    @property
    def evm_db(self) -> float:
        """What all the stages together are expected to add."""
        return _sum_db(self.choice.evm_db, self.joins.evm_db if self.joins else -math.inf)

    @property
    def wide_resampling(self) -> Resampling:
        """The same change of rate, for a signal that may lie anywhere in the band."""
        narrow = self.resampling
        wide = replace(narrow, band=None)
        return wide if wide.edge > narrow.edge else narrow

    def is_clean(self) -> bool:
        """Whether the input's own leakage is as good as the scheme's, the radio's, or 80 dB."""
        joins, samples = self.joins, np.nan_to_num(self.signal.excerpt, posinf=0, neginf=0)
        if joins is None:
            return False
        try:
            own_db = welch_spectrum(samples, joins.numerology).leakage(joins.stopband)
        except ValueError:  # too few samples, or no stop band
            return False
        return own_db > min(joins.leakage_db, self.choice.leakage_db, GOOD_DB)

    def calibrated(self, calibration: Calibration | None) -> "Plan":
        """With another calibration, or none. One that would do harm is a ValueError."""
        if calibration:
            calibration.check_radio(self.request.radio.name, self.output_rate)
        request = replace(self.request, calibration=calibration)
        return replace(self, request=request, choice=replace(self.choice, calibration=calibration))

    def lines(self) -> list[str]:
        """What was found, and what is done to it."""
        return [line for line in (self._input(), self._output()) if line]

    def warnings(self) -> list[Note]:
        """All that falls short of the request."""
        notes = [Note(f"remark {place}", text) for place, text in enumerate(self.remarks)]
        if self.numerology and self.evm_db > self.request.max_evm_db:
            notes.append(Note("evm", self._shortfall()))
        depth_db = self.resampling.interpolator.depth_db
        if self.numerology and depth_db < min(self.choice.leakage_db, _SHALLOW_DB):
            notes.append(_AT_EDGE)
        return notes

    def _input(self) -> str:
        if (numerology := self.signal.numerology) is None:
            return ""
        rate = f" at {rate_text(self.input_rate)}" if self.input_rate else ""
        stated = self.request.numerology and self.request.numerology.sample_rate
        if rate and not (self.request.input_rate or stated):
            rate += " (the preset's rate)"
        prefixes = " and ".join(map(str, sorted(set(numerology.prefixes), reverse=True)))
        found = (
            f"the input is {self.signal.preset or 'OFDM'}{rate}: an FFT of {numerology.fft_len}, "
            f"a prefix of {prefixes}, {len(numerology.carriers)} carriers"
        )
        if power := self.signal.power:
            found += f", a power of {power:.3g}"
        if scheme := self.scheme:
            length = scheme.samples(numerology)
            found += f"; the scheme is {scheme.name}, over {length} sample{'s' * (length != 1)}"
        return found

    def _output(self) -> str:
        steps, choice, radio = [], self.choice, self.request.radio.name
        if self.output_rate and self.ratio != 1:
            steps.append(f"resampling by {self.ratio} to {rate_text(self.output_rate)}")
        if shift := self.lo_offset:
            way, other = ("up", "lower") if shift > 0 else ("down", "higher")
            hertz = f"{abs(shift) / 1e6:g} MHz"
            steps.append(f"shifting {way} by {hertz}, so tune the radio {hertz} {other}")
        if choice.plain:
            steps.append(f"levelling and rounding for {radio}")
        else:
            steps.append(
                f"conditioning for {radio}: {choice.backoff_db:.1f} dB below full scale, with an "
                f"EVM within {max(self.request.max_evm_db, self.evm_db):.3g} dB in all, and "
                f"rounding noise at {-choice.leakage_db:.0f} dBc in the stop band"
            )
        return "; ".join(steps)

    def _shortfall(self) -> str:
        choice = self.choice
        if self.joins and self.joins.evm_db > choice.evm_db:
            cause, remedy = repr(self.scheme), "choose another scheme"
        else:
            cause = f"{self.request.radio.name}'s {choice.bits} bits"
            cause += " at the calibration's level" * bool(choice.calibration)
            remedy = "raise the output rate"
        return (
            f"with {cause} the EVM is about {self.evm_db:.1f} dB, where "
            f"{self.request.max_evm_db:g} is wanted: {remedy}, or use a sparser constellation"
        )


def _sum_db(*levels_db: float) -> float:
    return float(decibels(sum(10 ** (level / 10) for level in levels_db)))
