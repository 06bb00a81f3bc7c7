"""Tells a user that a scheme can do little on a numerology, and what would do more."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields
from functools import lru_cache
from typing import Any

from ..numerology import Numerology
from ..schemes import NC, Optimal, Plain, Scheme, TwoSided, requested_scheme
from .reporter import Note
from .streams import gain_db

_LITTLE_DB = 6
_WORTH_NAMING_DB = 15
_LONGEST_TRIED = 256  # samples: a longer transition takes seconds to design


def gain_note(numerology: Numerology, scheme: Scheme) -> Note | None:
    """A note if it gains under 6 dB. It is no warning if the user chose so weak a setting."""
    return _note(numerology, requested_scheme(scheme))


@lru_cache(maxsize=32)
def _note(numerology: Numerology, scheme: Scheme) -> Note | None:
    if isinstance(scheme, Plain) or not (gain := gain_db(numerology, scheme)) < _LITTLE_DB:
        return None
    gains = _gains(numerology, scheme)
    best = max(gains, key=gains.__getitem__, default=None)
    advice = "oversample, or move the stop band away from the carriers"
    if best and gains[best] >= _LITTLE_DB:
        spends = "" if isinstance(best, Optimal) else ", at some cost in EVM"
        advice = f"{best!r} gains {gains[best]:.0f} dB{spends}"
    untuned = all(getattr(scheme, field.name) == field.default for field in fields(scheme))
    narrow = next(iter(gains.values()), 0) < _LITTLE_DB
    text = f"{scheme!r} can gain only {gain:.1f} dB on this numerology: {advice}"
    return Note("gain", text, untuned or narrow)


def _gains(numerology: Numerology, scheme: Scheme) -> dict[Scheme, float]:
    """Those of other schemes, up to the first that is worth naming."""
    gains = {}
    for other in _others(numerology, scheme):
        with suppress(ValueError):  # it does not fit this numerology
            gains[other] = gain_db(numerology, other)
            if gains[other] >= _WORTH_NAMING_DB:
                break
    return gains


def _others(numerology: Numerology, scheme: Scheme) -> Iterator[Scheme]:
    """With the same aim, and those that cost the least first."""
    aim: dict[str, Any] = {name: getattr(scheme, name, None) for name in ("stopband", "mask")}
    yield Optimal(**aim)
    if prefix := min(numerology.prefixes):
        yield Optimal(min(prefix, _LONGEST_TRIED), **aim)
    for max_evm_db in (-30, -24, -18):
        yield TwoSided(min(numerology.fft_len // 2, _LONGEST_TRIED), max_evm_db=max_evm_db, **aim)
    if not any(aim.values()):
        yield NC()
