"""Finds the presets that describe a numerology."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..numerology import MAX_OVERSAMPLE, PRESETS, Numerology, guard_intervals

_SAME_OFFSET = 1e-4
_SAME_RATE = 1e-3
# Their packets open with the preset's prefix, and may go on with half of it.
_SHORT_GUARD = ("wifi-n-20", "wifi-n-40")


def matching_presets(numerology: Numerology) -> list[dict[str, Any]]:
    """The arguments of `Numerology.preset` for each preset that fits, the best first.

    A preset fits if its timing and offset are the same, and so is its sample rate if one is known.
    It must have every carrier in use, and those must span it: an idle LTE cell still is one.
    """
    found = []
    for arguments in _variants(numerology):
        preset = Numerology.preset(**arguments)
        halved = numerology.prefixes == (preset.prefixes[0] // 2,)
        short = halved and arguments["name"] in _SHORT_GUARD
        if (short or preset.prefixes == numerology.prefixes) and _fits(preset, numerology):
            found.append((len(preset.carriers), len(arguments), arguments))
    return [arguments for *_, arguments in sorted(found, key=lambda match: match[:2])]


def _variants(numerology: Numerology) -> Iterator[dict[str, Any]]:
    for name in PRESETS:
        fft_len, usual = PRESETS[name][:2]
        factor, rest = divmod(numerology.fft_len, fft_len)
        if rest or factor > MAX_OVERSAMPLE:
            continue
        arguments = {"name": name, **({"oversample": factor} if factor > 1 else {})}
        guards = {factor * cp: guard for guard, cp in guard_intervals(name).items() if cp != usual}
        if numerology.cp_len in guards:
            arguments["guard"] = guards[numerology.cp_len]
        yield arguments


def _fits(preset: Numerology, numerology: Numerology) -> bool:
    rate, used = numerology.sample_rate, numerology.carriers
    return (
        abs(preset.offset - numerology.offset) < _SAME_OFFSET
        and (not rate or not preset.sample_rate or abs(preset.sample_rate / rate - 1) < _SAME_RATE)
        and bool(np.isin(used, preset.carriers).all())
        and used[-1] - used[0] >= 0.97 * (preset.carriers[-1] - preset.carriers[0])
    )
