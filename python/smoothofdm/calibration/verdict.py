"""What a run of learning tells: the figures before and after, and what limited them."""

import numpy as np

from ..predistortion import Report
from ..values import decibels, rate_text
from .amplifier import Amplifier
from .level import meets_evm, meets_leakage
from .trial import WIDEST, Trial

_OVERDRIVEN_DB = 2.5
_ROOM_TO_SPARE_DB = 4
_NOTABLE_DB = 1
_MIXERS = (
    "the image and the carrier were left, as they cannot be told from the receiver's: tune that "
    "1 % of the sample rate aside"
)
_UNFINISHED = "the learning had not finished: calibrate again, for a better result"
_SMALL = 0.3  # of the level: amplitudes that an amplifier does not compress


def report_of(
    before: Trial, after: Trial, fixed_gain: bool, model: Amplifier | None, finished: bool
) -> Report:
    """Without a ``fixed_gain``, the receiver levels its captures, so their scale says nothing.

    What limits the result is not known until the run has ``finished``.
    """
    if fixed_gain:
        powers = [trial.reading.power for trial in (before, after)]
    else:
        powers = [_power_by_small_signals(trial, _SMALL * after.limit) for trial in (before, after)]
    old, new = before.reading, after.reading
    notes = (*warnings_of(after, model), *_limits(after, model)) if finished else (_UNFINISHED,)
    change_db = float(decibels(powers[1] / powers[0]))
    if not new.tells_mixers_apart or (model and not model.mixer):
        return Report(before.leakage, after.leakage, change_db, notes=(*notes, _MIXERS))
    return Report(
        before.leakage,
        after.leakage,
        change_db,
        old.image,
        new.image,
        old.carrier,
        new.carrier,
        notes,
    )


def warnings_of(trial: Trial, model: Amplifier | None) -> list[str]:
    """What the user should change."""
    found = []
    if trial.spare_db - _unrecorded_db(model) > _OVERDRIVEN_DB:
        found.append(
            f"the amplifier is overdriven, so the peaks were lowered to {trial.spare_db:.1f} dB "
            f"below full scale: turn the gain down by {trial.spare_db:.0f} dB and calibrate again, "
            "for the same power from more of the converter's range"
        )
    if not trial.has_the_bits:
        found.append(
            f"at this level {trial.choice.bits} bits cannot meet an EVM of "
            f"{trial.choice.max_evm_db:g} dB, so the conditioner will refuse it"
        )
    if (share := trial.share_of_band) > WIDEST:
        rate = trial.band.sample_rate
        needed = rate_text(rate * share / WIDEST) if rate else f"{share / WIDEST:.2g} times this"
        found.append(
            f"the carriers fill {share:.0%} of the sampled band, so a part of the distortion can "
            f"be neither seen nor undone: a higher sample rate would do more, from {needed} up"
        )
    return found


def _limits(trial: Trial, model: Amplifier | None) -> list[str]:
    target_db, reading, found = -decibels(trial.target), trial.reading, []
    if not meets_leakage(trial) and trial.leakage.db < target_db:
        found.append(f"the target of {target_db:.4g} dB {_why_it_missed(trial)}")
    elif not trial.spare_db and trial.leakage.db > target_db + _ROOM_TO_SPARE_DB:
        found.append("full scale limits the power: a higher gain would give more of it")
    if (unknown_db := _unrecorded_db(model)) > _NOTABLE_DB:
        found.append(
            f"the recording's peaks lay {unknown_db:.1f} dB below full scale, and the model knows "
            "nothing of higher ones: record at full scale for more power"
        )
    if reading.leakage.db > trial.leakage.db + _NOTABLE_DB and not trial.leakage.at_least:
        found.append(
            f"the {'model shows' if model else 'captures show'} {reading.leakage}: the rest of the "
            "leakage lies beyond the band that was received, and was computed"
        )
    if not meets_evm(trial):
        evm_db = decibels(10 ** (trial.choice.evm_db / 10) + trial.evm)
        if evm_db > trial.choice.max_evm_db:
            found.append(f"the EVM on the air is about {evm_db:.1f} dB: ask for a lower one")
    return found


def _unrecorded_db(model: Amplifier | None) -> float:
    return float(-2 * decibels(min(model.saturation, 1))) if model else 0


def _why_it_missed(trial: Trial) -> str:
    if trial.leakage.at_least:
        return "lies under the receiver's noise: give it a stronger signal, to see and learn more"
    if trial.floor < trial.regrowth:
        return "was missed: no level that was tried traded power for leakage better"
    if 10 ** (-trial.choice.leakage_db / 10) > trial.floor / 3:
        return f"is beyond what {trial.choice.bits} bits can give at this EVM"
    return f"was missed, as the signal's own leakage is {-decibels(trial.floor):.1f} dB"


def _power_by_small_signals(trial: Trial, below: float) -> float:
    """The output's, over the gain at amplitudes so small that it is the same in every trial."""
    sent, output = trial.sent, trial.reading.equalised
    small = abs(sent) <= max(below, float(np.quantile(abs(sent), 0.005)))
    gain = np.vdot(sent[small], output[small]) / np.vdot(sent[small], sent[small])
    return float(np.mean(abs(output) ** 2) / abs(gain) ** 2)
