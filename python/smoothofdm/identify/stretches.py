"""Cuts a recording into the parts that might each hold one signal."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..values import Array
from .activity import BLOCK, QUIET, block_powers, level
from .spurs import dc_offset

ENOUGH = 1 << 20
"""30 symbols of DVB-T2's longest, or four periods of NR's longest pattern."""
_WEAKER_LAYERS = 2
_BURST = 2  # times the usual power
_CUTS = 3
_LEAST_CHANGE = 40
_STEADY_BLOCKS = 64  # even one resource block's envelope varies over so many


@dataclass(frozen=True)
class Layer:
    """A stretch without its DC offset, at a power of 1, with some other signals set to zero."""

    samples: Array
    on: Array
    """For each block of samples, whether it is more than a gap."""
    dc: complex

    def shortened(self, longest_gap: int = 2 * BLOCK) -> tuple[Array, Array]:
        """The samples with longer gaps cut down to that, and the blocks that are kept."""
        kept = ndimage.maximum_filter1d(self.on, longest_gap // BLOCK | 1)
        mask = slice(None) if kept.all() else np.repeat(kept, BLOCK)[: len(self.samples)]
        return self.samples[mask], np.flatnonzero(kept)


def stretches(chunks: Iterable[Array]) -> Iterator[tuple[int, Array]]:
    """The whole recording in stretches with enough signal in each, and where each begins."""
    held: list[Array] = []
    start = count = 0
    for chunk in filter(len, chunks):
        with np.errstate(all="ignore"):
            powers = block_powers(chunk)
        held.append(chunk)
        count += int(np.mean(powers > QUIET * level(powers)) * len(chunk))
        if count >= ENOUGH or sum(map(len, held)) >= 4 * ENOUGH:
            yield start, np.concatenate(held)
            start, held, count = start + sum(map(len, held)), [], 0
    if held:
        yield start, np.concatenate(held)


def parts(samples: Array) -> Iterator[tuple[int, Array]]:
    """The whole, then each side of where the signal changes most, and so on. With their starts."""
    yield 0, samples
    rows = samples[: len(samples) // BLOCK * BLOCK].reshape(-1, BLOCK)
    rows = rows - rows.mean(axis=1, keepdims=True)
    powers = np.mean(abs(rows) ** 2, axis=1, dtype=float) + 1e-12
    # How alike neighbouring samples are tells the middle and the width of the spectrum.
    alike = np.mean(rows[:, 1:] * rows[:, :-1].conj(), axis=1) / powers
    features = np.array([np.log(powers), alike.real, alike.imag])
    spans = [(0, len(rows))]
    for _ in range(_CUTS):
        changes = [(*_change(features[:, first:last]), first, last) for first, last in spans]
        size, cut, first, last = max(changes)
        if size < _LEAST_CHANGE:
            return
        spans.remove((first, last))
        spans += (sides := [(first + cut, last), (first, first + cut)])
        yield from ((low * BLOCK, samples[low * BLOCK : high * BLOCK]) for low, high in sides)


def _change(features: Array) -> tuple[float, int]:
    """The greatest step between the means on two sides, in variances, and the column after it."""
    count = features.shape[1]
    if count < 8:
        return 0, 0
    sums = np.cumsum(features - features.mean(axis=1, keepdims=True), axis=1)[:, :-1]
    before = np.arange(1, count)
    steps = np.sum(sums**2 / (features.var(axis=1, keepdims=True) + 1e-6), axis=0)
    steps *= count / (before * (count - before))
    return float(steps.max()), int(steps.argmax()) + 1


def layers(samples: Array) -> Iterator[Layer]:
    """All but what has a constant envelope; then only the bursts, if those are rare; then, again
    and again, all but the loudest."""
    if dc := dc_offset(samples):
        samples = np.where(samples != 0, samples - np.complex64(dc), samples)
    powers = block_powers(samples)
    left = ~_is_steady(samples, powers)
    choices = [left]
    bursts = left & (powers > _BURST * np.median(powers))
    if 0 < bursts.mean() < 0.1 and level(powers * bursts) > _BURST * level(powers * left):
        choices.append(ndimage.maximum_filter1d(bursts, 3))
    for _ in range(_WEAKER_LAYERS):
        left = left & ~ndimage.maximum_filter1d(powers > level(powers * left) / 3, 3)
        choices.append(left)
    for chosen in choices:
        if (power := level(powers * chosen)) > 1e-10:
            scale = np.repeat((chosen / np.sqrt(power)).astype(np.float32), BLOCK)[: len(samples)]
            yield Layer(samples * scale, chosen & (powers > QUIET * power), dc / np.sqrt(power))


def _is_steady(samples: Array, powers: Array) -> Array:
    """For each block, whether it is part of a tone or of FSK."""
    means = np.add.reduceat(abs(samples), np.arange(0, len(samples), BLOCK), dtype=float) / BLOCK
    mean, power = (ndimage.uniform_filter1d(part, _STEADY_BLOCKS) for part in (means, powers))
    steady = (mean**2 > 0.95 * power) & (power > 1e-12)
    return np.asarray(ndimage.maximum_filter1d(steady, _STEADY_BLOCKS))
