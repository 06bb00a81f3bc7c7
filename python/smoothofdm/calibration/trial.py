"""Sends the probe through one predistorter, as the conditioner will, and reads what came of it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..conditioning import Choice, Occupancy
from ..predistortion import Calibration, Figure, Polynomial
from ..values import Array, decibels
from .curve import Curve
from .probe import conditioned, in_stopband, leak_of, on_carriers
from .reading import Reading
from .terms import at_level, with_unit_gain
from .unseen import curve_error, fine, folding_error, hidden_part

WIDEST = 1 / 3
"""Of the sampled band, for carriers whose third-order products all lie within it."""

PEAK_SLOPE = 1.5
"""How much faster than its input a predistorter's peaks usually rise, in dB."""

_MOST_WEIGHT, _LEAST_WEIGHT = 10, 2  # of the stop band's error, in amplitude
_LEAST_EVM_SHARE = 0.04  # of the bound, which the conditioner always leaves
_FITTINGS = 8
_AIMED, _FULL = 0.996, 0.98  # of the room


@dataclass(frozen=True, eq=False)
class Trial:
    """One predistorter at one level. Powers are shares of the received signal's.

    Args:
        input: The predistorter's.
        target: The leak that is wanted.
        response: The loop's gain at each frequency.
    """

    calibration: Calibration
    choice: Choice
    input: Array
    reading: Reading
    target: float
    response: Array

    @classmethod
    def of(
        cls, calibration: Calibration, asked: Choice, period: Array, target: float, response: Array
    ) -> "Trial":
        """Ready to be captured. The rounding noise is known, so it does not count as an error."""
        choice = replace(asked, calibration=calibration, best_effort=True)
        given, sent = conditioned(period, choice, peaks_only=True), conditioned(period, choice)
        expected = given + (sent - calibration.polynomial.cyclic(given))
        reading = Reading(sent, choice.design.band, expected)
        return cls(calibration, choice, given, reading, target, response)

    def successor(self, polynomial: Polynomial) -> Calibration:
        """With a mean gain of 1, at as much of its level as keeps its peaks within full scale."""
        shape, room = self.input / np.float32(self.limit), self.choice.division.room
        highest = float(abs(fine(shape)).max())
        for _ in range(_FITTINGS):
            polynomial = with_unit_gain(polynomial, shape)
            output = polynomial.cyclic(shape * np.float32(polynomial.level))
            peak = float(abs(fine(output)).max()) / highest
            if peak <= room:
                break
            lower = polynomial.level * (_AIMED * room / peak) ** (1 / PEAK_SLOPE)
            fitted, polynomial = polynomial, at_level(polynomial, lower)
        else:
            polynomial = fitted  # the conditioner lowers the rest
        return replace(self.calibration, polynomial=polynomial, peak=peak)

    @property
    def polynomial(self) -> Polynomial:
        """The predistorter."""
        return self.calibration.polynomial

    @property
    def sent(self) -> Array:
        """What the converter is given."""
        return self.reading.sent

    @property
    def band(self) -> Occupancy:
        """Where the carriers and the stop band lie."""
        return self.choice.design.band

    @property
    def share_of_band(self) -> float:
        """How much of the sampled band the carriers span."""
        return float((np.ptp(self.band.extent) + 1) / self.band.fft_len)

    @property
    def limit(self) -> float:
        """Of the input's peaks."""
        return self.choice.division.limit

    @property
    def level_db(self) -> float:
        """The input's mean power, from full scale."""
        return -self.choice.backoff_db

    @property
    def spare_db(self) -> float:
        """How far the peaks that are sent stay below full scale; 0 if they are close to it."""
        share = self.calibration.peak / self.choice.division.room
        return float(-2 * decibels(share)) if share < _FULL else 0

    @cached_property
    def curve(self) -> Curve:
        """The amplifier's."""
        polynomial = self.polynomial
        balanced = self.sent - polynomial.carrier - polynomial.image * self.sent.conj()
        return Curve(balanced, self.reading.equalised)

    @cached_property
    def floor(self) -> float:
        """The leak of the scheme, the peak canceller and the rounding, before any amplifier."""
        return leak_of(self.reading.expected, self.band)

    @property
    def regrowth(self) -> float:
        """What the amplifier adds to that, with what the receiver's noise and filter hide."""
        power, doubt = self.reading.distortion(in_stopband(self.band))
        return max(power, 0) + doubt + self._unseen_regrowth + 1e-20

    @cached_property
    def unseen(self) -> float:
        """The leak that the receiver's filter hides. It is computed, not measured."""
        power = abs(np.fft.fft(self.reading.expected)) ** 2
        return self._unseen_regrowth + float(self._hidden @ power / power.sum())

    @property
    def leakage(self) -> Figure:
        """On the air: the reading, and what is `unseen`."""
        return self.reading.figure(in_stopband(self.band), self.unseen)

    @cached_property
    def _unseen_regrowth(self) -> float:
        errors = [folding_error(self.polynomial, self.input, self.curve)]
        if self.share_of_band > WIDEST:
            errors.append(curve_error(self.sent, self.reading.expected, self.curve))
        return max(hidden_part(one, self._hidden) for one in errors) / 10 ** (self.level_db / 10)

    @property
    def _hidden(self) -> Array:
        """The share of each bin of the stop band that the receiver misses."""
        return in_stopband(self.band) * (1 - abs(self.response) ** 2).clip(0)

    @property
    def evm(self) -> float:
        """What the transmitter surely adds to the conditioner's error on the carriers."""
        power, doubt = self.reading.distortion(on_carriers(self.band))
        return max(power - 2 * doubt, 1e-20)

    @property
    def evm_room(self) -> float:
        """What the bound leaves for that."""
        bound, spent = (10 ** (db / 10) for db in (self.choice.max_evm_db, self.choice.evm_db))
        return max(bound - spent, _LEAST_EVM_SHARE * bound)

    @cached_property
    def has_the_bits(self) -> bool:
        """Whether the rounding noise at this level lets the conditioner keep to the bound."""
        try:
            replace(self.choice, best_effort=False)
        except ValueError:
            return False
        return True

    @cached_property
    def weights(self) -> Array:
        """Of the error at each frequency, in amplitude."""
        return np.where(in_stopband(self.band), self._weight, 1).astype(np.float32)

    @property
    def cost(self) -> tuple[float, float]:
        """The weighted error that learning lowers, and its standard deviation."""
        stop = in_stopband(self.band)
        outer, inner = (np.array(self.reading.distortion(bins)) for bins in (stop, ~stop))
        outer[0] += self._unseen_regrowth
        outer *= self._weight**2
        return float(outer[0] + inner[0]), float(np.hypot(outer[1], inner[1]))

    @property
    def _weight(self) -> float:
        bound = 10 ** (self.choice.max_evm_db / 10)
        return float(np.clip((0.1 * bound / self.target) ** 0.5, _LEAST_WEIGHT, _MOST_WEIGHT))
