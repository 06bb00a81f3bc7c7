"""The choice for a signal that can be read beforehand: an array or a file."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .. import _conditioner
from ..values import Array, decibels
from .budget import CRESTS_DB
from .choice import Choice, checked_power
from .design import level_meter, stretch_len
from .stream import SAFETY_DB, peak_error, peaks_stream, spent_db
from .weak import full_to_mean_ratio

Chunks = Callable[[], Iterable[Array]]
"""Gives a signal in pieces of complex64 samples, from its start, each time that it is called."""

_DRY_RUNS = 8
_BETWEEN_DB = 1  # room for the envelope between the samples
_HIGHEST_CREST_DB = 20  # what lies higher is a glitch
_MOST_EXCESS_DB = 12  # enough for any varying load; unscrambled symbols get a warning instead


def fitted(chunks: Chunks, choice: Choice) -> Choice:
    """The same request with a fixed gain that suits this signal, found in constant memory.

    The power is measured while the signal is on, and the noise is planned for its weak symbols
    too. A dry run then shows what its own peaks cost. If that is too much, as when the load of its
    symbols varies, the level is lowered. Weak symbols for which the bits do not suffice are a
    ValueError, which gives the best EVM. Plain rounding leaves room for the highest sample.
    """
    assumed = replace(choice, own_level=False)
    band = assumed.design.band
    meter = level_meter(band)
    for chunk in chunks():
        meter.add(chunk)
    if not meter.samples:
        return assumed
    first = replace(assumed, input_power=checked_power(meter.power), measured=True)
    if first.plain:
        highest = max(np.abs(chunk[np.isfinite(chunk)]).max(initial=0) for chunk in chunks())
        crest_db = 2 * decibels(float(highest)) - decibels(meter.power)
        return replace(first, plain_backoff_db=min(crest_db + _BETWEEN_DB, _HIGHEST_CREST_DB))
    if meter.full_to_mean > 1.01:
        try:
            first = replace(first, full_to_mean=full_to_mean_of(chunks(), first))
        except ValueError as refusal:
            raise ValueError(f"so much of the signal is weak that {refusal}") from None

    # A receiver skips the prefixes. In a short signal, the peaks may happen to miss them too.
    doubt = min(1 + 20 * math.sqrt(band.oversampling / meter.samples), 1.4)
    choice, bound_db = first, max(first.max_evm_db, first.evm_db + 2 * SAFETY_DB)
    for attempt in range(_DRY_RUNS):
        error = doubt * peak_error(_dry_run(chunks, choice), choice)
        if spent_db(error, choice) <= bound_db - SAFETY_DB:
            return choice
        # The plan has a margin for chance, of about 0.1 dB, that a known signal does not need.
        shortfall_db = choice.division.crest_db - CRESTS_DB[choice.design.costs.crest_of(error)]
        lower = _lowered(choice, float(max(shortfall_db - 0.1, 0.05)) * (1 + attempt / 2))
        if lower is None:
            break
        choice = lower
    return first  # No level meets the bound. This one is the cleanest, and the stream's notes tell.


def full_to_mean_of(chunks: Iterable[Array], choice: Choice) -> float:
    """A signal's true `Choice.full_to_mean`. It matters only where there is rounding."""
    if not choice.bits:
        return 1
    band = choice.design.band
    return full_to_mean_ratio(chunks, band, choice.input_power, stretch_len(band))


def _lowered(choice: Choice, room_db: float) -> Choice | None:
    """With so much more room for peaks, or as much of it as the rounding noise allows."""
    room_db = min(room_db, _MOST_EXCESS_DB - choice.excess_db)
    while room_db > 0.01:
        with suppress(ValueError):
            return replace(choice, excess_db=choice.excess_db + room_db)
        room_db *= 0.7
    return None


def _dry_run(chunks: Chunks, choice: Choice) -> _conditioner.Conditioner:
    stream, waste = peaks_stream(choice), np.empty(1 << 14, np.complex64)
    for chunk in chunks():
        while len(chunk):
            chunk = chunk[stream.work(chunk, waste)[0] :]
    stream.flush()
    return stream
