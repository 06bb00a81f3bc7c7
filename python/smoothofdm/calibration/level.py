"""Chooses the level: the most power that meets the target, or else the least back-off that pays."""

from collections.abc import Sequence

import numpy as np

from ..values import decibels
from .trial import PEAK_SLOPE, Trial

_PAYS = 0.5  # dB of leakage that a dB of back-off must bring
_SAFE_DB, _AIM_DB, _ENOUGH_DB = 0.1, 0.6, 1.3  # past the target
_WORTH_REMOVING = 0.25  # regrowth, over a floor that back-off cannot lower
_USUAL_SLOPE, _SLOPES = 4, (1.5, 20)  # dB of regrowth for each dB of level
_MOST_UP_DB, _MOST_DOWN_DB = 1.5, 4
_FINEST_DB, _FINEST_OFF_TARGET_DB = 0.1, 0.8


def meets_leakage(trial: Trial) -> bool:
    """Whether its leakage is known to reach the target."""
    return _margin_db(trial) >= _SAFE_DB


def meets_evm(trial: Trial) -> bool:
    """Whether the bound on the EVM holds on the air."""
    return trial.evm <= trial.evm_room


def best_of(trials: Sequence[Trial]) -> Trial:
    """Of predistorters that were each learnt at their own level."""

    def merit(trial: Trial) -> tuple[bool, bool, float]:
        missed_db = max(_SAFE_DB - _margin_db(trial), 0) + max(_evm_excess_db(trial), 0)
        return trial.has_the_bits, not missed_db, _PAYS * trial.level_db - missed_db

    return max(trials, key=merit)


def next_move_db(trials: Sequence[Trial]) -> float:
    """How far from the best one's level to try next. 0 ends the search."""
    best = best_of(trials)
    met = meets_leakage(best) and meets_evm(best)
    if met and _excess_db(best) > _AIM_DB - _ENOUGH_DB:
        return 0
    if met and trials[-1] is not best and trials[-1].level_db <= best.level_db:
        return 0  # it was raised, and full scale pushed it back
    if best.leakage.at_least and not meets_leakage(best) and meets_evm(best):
        return 0
    others = sorted(set(trials) - {best}, key=lambda one: abs(one.level_db - best.level_db))
    slope = float(_USUAL_SLOPE)
    if others and (apart_db := others[0].level_db - best.level_db):
        slope = np.clip((_excess_db(others[0]) - _excess_db(best)) / apart_db, *_SLOPES)
    most_db = min(_MOST_UP_DB, best.spare_db / PEAK_SLOPE)
    if not (move_db := float(np.clip(-_excess_db(best) / slope, -_MOST_DOWN_DB, most_db))):
        return 0
    if met:
        return _short_of_the_next(move_db, best, others, _FINEST_DB, 0.8)

    # The target may be out of reach. Then the best lies between its neighbours, on either side.
    move_db = np.copysign(max(abs(move_db), _FINEST_DB), move_db)
    if _reachable(best) or abs(move_db) > _FINEST_OFF_TARGET_DB / 2:
        move_db = _short_of_the_next(move_db, best, others, _FINEST_OFF_TARGET_DB, 0.5)
        if move_db or not any(one.level_db > best.level_db for one in others):
            return move_db
        return _short_of_the_next(_MOST_DOWN_DB, best, others, _FINEST_OFF_TARGET_DB, 0.5)
    return 0


def _short_of_the_next(
    move_db: float, best: Trial, others: Sequence[Trial], finest_db: float, share: float
) -> float:
    """At most a share of the way to the nearest level that was tried, or 0 if that is close."""
    gaps = [gap for one in others if (gap := (one.level_db - best.level_db) / move_db) > 0]
    if not gaps:
        return move_db
    return move_db * min(share * min(gaps), 1) * (min(gaps) * abs(move_db) > 1.5 * finest_db)


def _margin_db(trial: Trial) -> float:
    leak = max(trial.reading.leak, 0) + trial.reading.doubt + trial.unseen
    return float(decibels(trial.target) - decibels(leak))


def _evm_excess_db(trial: Trial) -> float:
    return float(decibels(trial.evm / trial.evm_room))


def _room(trial: Trial) -> float:
    """For regrowth, between the floor and the target."""
    return trial.target * 10 ** (-_AIM_DB / 10) - trial.floor


def _reachable(trial: Trial) -> bool:
    return _room(trial) > _WORTH_REMOVING * trial.floor


def _excess_db(trial: Trial) -> float:
    """How much too much the amplifier distorts. Below 0 it could be driven harder."""
    wanted = _room(trial) if _reachable(trial) else _WORTH_REMOVING * trial.floor
    return max(float(decibels(trial.regrowth / wanted)), _evm_excess_db(trial) + _AIM_DB)
