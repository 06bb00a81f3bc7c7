"""Sends the entries through a loop, all at one power."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...calibration import measure
from ...conditioning import Occupancy
from ...hardware import RadioLoop
from ...values import Array, decibels
from .entries import CALIBRATED, Entry
from .results import Result, result_of

LOWER_LEVELS_DB = (4, 8)

_SWEEP_DB = range(20, 0, -4)  # below the last gain
_CLEANEST_DB, _CLEANEST_IN_A_SWEEP_DB = 80, 65  # the leakage that is worth more captures
_SAME_POWER_DB = 0.1
_MOST_ADJUSTMENTS = 4
_LEAST_SLOPE = 0.2  # of an amplifier's output against its input, in dB


def common_level_db(entries: Sequence[Entry]) -> float:
    """The highest at which each of them can be sent."""
    return min(entry.loudest_db for entry in entries)


def sweep_gains(loop: RadioLoop) -> list[float]:
    """The gains before the last one."""
    return sorted(
        {max(loop.last_gain - db, loop.lowest_gain) for db in _SWEEP_DB} - {loop.last_gain}
    )


def at_a_lower_gain(
    loop: RadioLoop, entries: Sequence[Entry], band: Occupancy, gain: float
) -> Iterator[Result]:
    """For a sweep, which plots each at its own power."""
    level_db = common_level_db(entries)
    loop.raise_gain(entries[0].at(level_db), gain)
    for entry in entries:
        if entry.name != CALIBRATED:
            yield _result(
                loop, entry, entry.at(level_db), entries[0], band, _CLEANEST_IN_A_SWEEP_DB
            )


def calibrated_at_lower_levels(
    loop: RadioLoop, entries: Sequence[Entry], band: Occupancy
) -> Iterator[Result]:
    """A calibration holds for one gain, so a sweep turns its samples down instead."""
    for below_db in LOWER_LEVELS_DB * (entries[-1].name == CALIBRATED):
        samples = entries[-1].at(common_level_db(entries) - below_db)
        yield _result(loop, entries[-1], samples, entries[0], band, _CLEANEST_DB)


def _result(
    loop: RadioLoop, entry: Entry, samples: Array, plain: Entry, band: Occupancy, cleanest_db: float
) -> Result:
    reading = measure(loop, samples, band, cleanest_db)
    return result_of(entry, reading, plain.period, band, loop.gain, loop.receiver_gain)


def at_the_last_gain(
    loop: RadioLoop, entries: Sequence[Entry], band: Occupancy
) -> Iterator[Result]:
    """An amplifier compresses some more than others, so the louder ones are turned down."""
    level_db = common_level_db(entries)
    periods = [entry.at(level_db) for entry in entries]
    loop.raise_gain(periods[0])
    powers_db = [_power_db(loop, samples) for samples in periods]
    for entry, samples, power_db in zip(entries, periods, powers_db, strict=True):
        if power_db > min(powers_db) + _SAME_POWER_DB:
            samples = _turned_down(loop, entry, level_db, power_db, min(powers_db))
        yield _result(loop, entry, samples, entries[0], band, _CLEANEST_DB)


def _turned_down(
    loop: RadioLoop, entry: Entry, level_db: float, power_db: float, wanted_db: float
) -> Array:
    """By the secant method."""
    slope = 1.0
    for _ in range(_MOST_ADJUSTMENTS):
        step_db = (wanted_db - power_db) / slope
        level_db += step_db
        samples = entry.at(level_db)
        before_db, power_db = power_db, _power_db(loop, samples)
        if abs(power_db - wanted_db) <= _SAME_POWER_DB:
            break
        slope = min(max((power_db - before_db) / step_db, _LEAST_SLOPE), 1)
    return samples


def _power_db(loop: RadioLoop, samples: Array) -> float:
    return float(decibels(np.var(loop(samples)[: 2 * len(samples)])))
