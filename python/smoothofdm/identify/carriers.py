"""Which carriers are in use, and how that differs from what was declared."""

import numpy as np

from ..numerology import Numerology
from ..values import Array, decibels
from .pattern import cellular_patterns

# Against a typical carrier, in dB: a bin below the first is empty, and one above the second is not.
_EMPTY_DB, _USED_DB = -35, -10
_PILOT_REACH = 3  # symbols of pilots alone may use every sixth carrier, and all must be declared


def used_carriers(vectors: Array, shift: bool = False, noise: float = 0) -> Array:
    """The carriers with power in these rows of bins, signed and ascending.

    ``noise`` is the noise's share of the power. Shaping gathers it in the guard band, where it
    must not be taken for weak carriers.
    """
    powers = np.mean(abs(vectors) ** 2, axis=0)
    powers = powers if shift else np.fft.fftshift(powers)
    ordered = np.sort(powers)
    # The few strongest may be boosted pilots, or a mixer's leak.
    capped = np.cumsum(np.minimum(ordered, 4 * ordered[-min(3, len(ordered))]))
    typical = ordered[np.searchsorted(capped, capped[-1] / 3)]
    empty = np.clip(decibels(noise) + 12, _EMPTY_DB, _USED_DB - 8)
    levels = np.clip(decibels(np.r_[ordered, typical] / typical), empty, _USED_DB)
    # Noise and carriers part at the widest gap between levels.
    widest = np.diff(levels).argmax()
    threshold = ordered[widest] if levels[0] < _USED_DB - 3 else 0
    return np.flatnonzero(powers > threshold) - len(powers) // 2


def carrier_ranges(carriers: Array | tuple[int, ...], most: int | None = None) -> str:
    """Ascending carriers as the commands take them: ``-26..-1,1..26``."""
    runs = np.split(carriers, np.flatnonzero(np.diff(carriers) > 1) + 1)
    parts = [f"{run[0]}..{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
    if most and len(parts) > most:
        parts[most - 1 : -1] = ["..."]
    return ",".join(parts)


def stray_carriers(
    vectors: Array, numerology: Numerology, shift: bool = False, share: float = 0.05
) -> list[int]:
    """The undeclared carriers with this share of a carrier's power, in any of these vectors."""
    bins, half = numerology.bins(shift), numerology.fft_len // 2
    with np.errstate(all="ignore"):
        power = abs(vectors) ** 2
        loud = power > share * power.sum(axis=1, keepdims=True) / len(bins)
    loud[:, bins] = False
    found = np.flatnonzero(loud.any(axis=0)) - shift * half
    return sorted(map(int, (found + half) % numerology.fft_len - half))


def name_strays(strays: list[int]) -> str:
    """What `stray_carriers` found, for a message."""
    listed = ", ".join(map(str, strays[:8])) + (", ..." if len(strays) > 8 else "")
    return f"there is power on carriers outside the declared set ({listed})"


def carrier_mismatch(vectors: Array, numerology: Numerology, shift: bool = False) -> str | None:
    """A sentence, if rows of bins have undeclared carriers or leave most declared ones empty.

    The latter is no fault in LTE or NR, whose load changes from one subframe to the next.
    """
    with np.errstate(all="ignore"):
        totals = np.sum(abs(vectors) ** 2, axis=1)
    vectors = vectors[np.isfinite(totals) & (totals > 0)]
    if not len(vectors):
        return None
    if strays := stray_carriers(vectors, numerology, shift):
        return name_strays(strays)
    if tuple(sorted(numerology.prefixes, reverse=True)) in cellular_patterns(numerology.fft_len):
        return None
    used = used_carriers(vectors, shift)
    near = used[:, None] + np.arange(-_PILOT_REACH, _PILOT_REACH + 1)
    if np.isin(numerology.carriers, near).mean() > 0.65:
        return None
    return (
        f"far more carriers are declared than used: {len(numerology.carriers)}, where only "
        f"{len(used)} have power ({carrier_ranges(used, 8)}). If the transmitter never uses "
        "more, declare only those, so that the stop band begins beside them"
    )
