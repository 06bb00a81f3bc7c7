"""Tells carriers from empty bins in noise, behind a filter or a channel."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from ..values import Array

CERTAIN = 6.0
"""The most evidence that one bin can give, since a spur or a notch may always be to blame."""
_MOST_SAMPLES = 1 << 19


@dataclass(frozen=True)
class Occupancy:
    """Each bin from the lowest frequency up."""

    evidence: Array
    """The log of the odds that it holds a carrier."""
    strong: Array
    """Whether it has about the power of one."""
    edges: Array
    """Whether just one of it and the bin below holds a carrier, beyond doubt."""

    @classmethod
    def of_carriers(cls, carriers: tuple[int, ...], fft_len: int) -> "Occupancy":
        """Carriers that are known for certain."""
        used = np.isin(np.arange(fft_len) - fft_len // 2, carriers)
        return cls(np.where(used, CERTAIN, -CERTAIN), used, used != np.roll(used, 1))

    @classmethod
    def of_powers(cls, powers: Array, count: int, noise: float, alike: bool) -> "Occupancy":
        """From the mean of ``count`` symbols, of which ``noise`` is the noise's share.

        If they are ``alike``, each carrier keeps the level of its one point in the constellation.
        """
        ordered = np.sort(powers)
        # A filter leaves less noise in the weakest bins, so the others hold more than the mean.
        covered = np.cumsum(ordered) + ordered * np.arange(len(ordered))[::-1]
        floor = np.interp(max(noise, 1e-6) * powers.sum(), np.r_[0, covered], np.r_[0, ordered])
        excess = np.cumsum(np.clip(ordered - floor, 0, 4 * ordered[-min(8, len(ordered))]))
        typical = ordered[np.searchsorted(excess, excess[-1] / 2)]
        floor = min(floor, typical / 1.2)
        # What lies beside the carriers may be a skirt, or an amplifier's regrowth.
        used = np.flatnonzero(powers > np.sqrt(floor * typical))
        beside = np.r_[powers[: used[0]][-12:], powers[used[-1] + 1 :][:12]]
        floor = max(floor, np.median(beside)) if len(beside) else floor
        margin = min(np.sqrt(typical / floor), 1.4 + 5 / np.sqrt(count))
        # Whatever spoils the prefix spreads each carrier over its neighbours.
        skirts = ndimage.maximum_filter1d(powers, 5, mode="wrap") * (0.01 if alike else 0.1)
        threshold = np.maximum(np.maximum(floor * margin, skirts), 5e-3 * typical)
        evidence = 2 * min(count, 100) * np.log(margin) * np.log(powers / threshold + 1e-9)
        strong = (powers > 0.25 * typical) & (evidence >= CERTAIN)
        steps = abs(np.log(powers / np.roll(powers, 1))) > 6 / np.sqrt(count)
        edges = steps & (evidence * np.roll(evidence, 1) < 0)
        return cls(evidence.clip(-CERTAIN, CERTAIN), strong, edges)

    @property
    def gains(self) -> Array:
        """What each bin is worth to a signal that claims it. An idle carrier is no great fault."""
        return np.maximum(self.evidence, -1)

    def carriers(self) -> Array:
        """Those that seem in use. An uncertain bin goes with its neighbours."""
        around = ndimage.uniform_filter1d(self.evidence, 9, mode="wrap")
        used = self.evidence + np.clip(2 * around, -0.7 * CERTAIN, 0.7 * CERTAIN) > 0
        return np.flatnonzero(used) - len(used) // 2


def bin_powers(samples: Array, starts: Array, span: float, offset: float) -> tuple[Array, int]:
    """The mean power on each carrier's frequency in symbols from these starts, and their number."""
    length = round(span)
    starts = starts[(starts >= 0) & (starts + length <= len(samples))]
    starts = starts[:: 1 + len(starts) * length // _MOST_SAMPLES]
    bodies = samples[starts[:, None] + np.arange(length)]
    bodies *= np.exp(-2j * np.pi * (offset - length // 2) * np.arange(length) / span)
    if abs(span - length) < 0.05:
        bins = fft.fft(bodies)
    else:  # Bluestein's chirp transform, whose bins may lie any distance apart
        chirp = np.exp(1j * np.pi * np.arange(1 - length, length) ** 2 / span).astype(np.complex64)
        size = fft.next_fast_len(2 * length)
        bins = fft.ifft(fft.fft(bodies * chirp[length - 1 :].conj(), size) * fft.fft(chirp, size))
        bins = bins[:, length - 1 : 2 * length - 1]
    return np.sum(abs(bins) ** 2, axis=0, dtype=float) / max(len(starts), 1) + 1e-30, len(starts)
