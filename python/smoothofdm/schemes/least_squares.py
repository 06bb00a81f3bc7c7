"""Designs the optimal transition.

A carrier k that stops at t = 0 has the spectrum ``H[f, k] = 1 / (exp(j 2 pi (k - f) / M) - 1)``.
The transition T adds ``F T`` to it, where F is the Fourier transform of its samples, so the
leakage is ``|H + F T|^2`` over the stop band: linear least squares. A ridge on T bounds the
overshoot. It is reshaped from round to round, so that it weighs only on the samples that
need it; for a mask, the frequencies are reweighted towards the worst (Lawson's method).

The ridge pulls T towards zero, which keeps its rank low and its echoes weak. Under a very tight
bound that fails, so a ridge towards the middle of a cross-fade, where the power is least, is
tried too. It is taken only if it gains 10 dB.

H has a low rank whatever the number of carriers, so all of this is done on a few combinations
of them.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..bands import Bands, carrier_distance, distance_to, folded
from ..numerology import Numerology
from ..values import Array
from .base import synthesize, transition_power

_FLOAT32_FLOOR = 1e-14  # leakage that the samples' own rounding would hide
_RANK_TOLERANCE = 1.02  # what cutting the rank may cost: 0.1 dB
_WORTH_A_FADE = 10
_LOG_RIDGES = np.arange(-24, 12, 0.5)


def least_leakage(
    numerology: Numerology,
    length: int,
    bands: Bands,
    max_power: float,
    limit: Callable[[Array], Array] | None = None,
) -> tuple[Array, Array]:
    """The analysis and the synthesis of the best transition.

    Args:
        max_power: The bound on the mean power at each sample, over that of plain OFDM.
        limit: A mask, as a power density at given frequencies. With one, the aim is the
            widest margin to it rather than the least power in the bands.
    """
    frequencies, widths = _quadrature(bands, length, numerology)
    stopped, combinations = _stopped_carriers(frequencies, bands, numerology)
    mean_symbol = numerology.period / len(numerology.prefixes)
    problem = _Problem(
        stopped=stopped,
        fourier=np.exp(-2j * np.pi * np.outer(frequencies, np.arange(length)) / numerology.fft_len),
        combinations=combinations,
        waves=synthesize(combinations.conj().T, length, numerology),
        shares=2 * widths / (numerology.fft_len * mean_symbol * len(numerology.carriers)),
        limits=limit(frequencies) if limit else None,
        max_power=max_power,
    )
    best = min(problem.candidates(0 * problem.waves), key=problem.cost)
    if problem.leakage(best) > _FLOAT32_FLOOR:
        faded = min(problem.candidates(problem.waves / 2), key=problem.cost)
        if _WORTH_A_FADE * problem.cost(faded) < problem.cost(best):
            best = faded
    return problem.cut_rank(best)


@dataclass(frozen=True)
class _Problem:
    """The design on combinations of carriers: the whole T is ``transition @ combinations``."""

    stopped: Array  # H
    fourier: Array  # F
    combinations: Array
    waves: Array  # each combination's own samples
    shares: Array  # takes the density at each frequency to its share of the total power
    limits: Array | None
    max_power: float

    def density(self, transition: Array) -> Array:
        return (abs(self.stopped + self.fourier @ transition) ** 2).sum(axis=1)

    def leakage(self, transition: Array) -> float:
        return float(self.shares @ self.density(transition))

    def cost(self, transition: Array) -> float:
        if self.limits is None:
            return self.leakage(transition)
        return float(max(self.density(transition) / self.limits))

    def power(self, transition: Array) -> Array:
        return transition_power(self.combinations, transition, self.waves)

    def candidates(self, centre: Array) -> Iterator[Array]:
        """Transitions within the overshoot bound, one for each round."""
        length = self.fourier.shape[1]
        shape = np.ones(length)
        emphasis = np.ones(len(self.shares)) if self.limits is None else 1 / self.limits
        for _ in range(12 if length <= 256 else 3):
            transition = self.solve(self.shares * emphasis / emphasis.max(), shape, centre)
            yield transition
            if self.leakage(transition) <= _FLOAT32_FLOOR:
                return
            # The power at a sample is at least 1/2, which it has half-way through a fade.
            shape *= np.maximum((self.power(transition) - 0.5) / (self.max_power - 0.5), 0.1) ** 0.7
            shape = np.maximum(shape / shape.max(), 1e-3)
            if self.limits is not None:
                strain = self.density(transition) / self.limits
                emphasis *= np.maximum(strain / strain.max(), 1e-2) ** 0.7

    def solve(self, weights: Array, shape: Array, centre: Array) -> Array:
        """The transition for the least useful ridge about ``centre`` that bounds the overshoot."""
        root = np.sqrt(weights)[:, None]
        left, singular, right = np.linalg.svd(root * self.fourier / shape, full_matrices=False)
        target = left.conj().T @ (root * (self.stopped + self.fourier @ centre))
        directions = -right.conj().T / shape[:, None]
        unit = self.shares.sum()

        def transition(log_ridge: float) -> Array:
            gains = singular / (singular**2 + unit * 10**log_ridge)
            return centre + directions @ (gains[:, None] * target)

        def bounded(log_ridge: float) -> bool:
            # A hundredth of the room is kept for cutting the rank.
            return self.power(transition(log_ridge)).max() <= 0.99 * self.max_power + 0.01 + 1e-9

        ridges = unit * 10 ** _LOG_RIDGES[:, None]
        price = (ridges / (singular**2 + ridges)) ** 2 @ (abs(target) ** 2).sum(axis=1)
        useful = _LOG_RIDGES[max(np.searchsorted(price, _FLOAT32_FLOOR / 2) - 1, 0) :]
        # The overshoot is not monotonic in the ridge: scan, and only then bisect.
        high = next((ridge for ridge in useful if bounded(ridge)), useful[-1])
        low = max(high - 0.5, useful[0])
        while high - low > 0.005:
            middle = (low + high) / 2
            low, high = (low, middle) if bounded(middle) else (middle, high)
        return transition(high)

    def cut_rank(self, transition: Array) -> tuple[Array, Array]:
        """The thinnest factors that are as good."""
        left, singular, right = np.linalg.svd(transition, full_matrices=False)
        allowed = _RANK_TOLERANCE * self.cost(transition)
        for rank in range(1, len(singular) + 1):
            synthesis = left[:, :rank] * singular[:rank]
            thin = synthesis @ right[:rank]
            if self.cost(thin) <= allowed and self.power(thin).max() <= self.max_power + 1e-9:
                break
        return right[:rank] @ self.combinations, synthesis


def _quadrature(bands: Bands, length: int, numerology: Numerology) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights, on panels that shrink towards the carriers."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    widest = numerology.fft_len * min(2 / length, 1 / 32)

    def halve(low: float, high: float, low_gap: float, high_gap: float) -> list[Any]:
        half = (high - low) / 2
        if 2 * half <= min(low_gap, high_gap, widest):
            return [(low + half, half)]
        gap = min(low_gap, high_gap) + half
        return halve(low, low + half, low_gap, gap) + halve(low + half, high, gap, high_gap)

    panels = [p for b in bands for p in halve(*b, *carrier_distance(np.array(b), numerology))]
    centres, halves = np.array(panels).T[:, :, None]
    return (centres + halves * nodes).ravel(), (halves * weights).ravel()


def _stopped_carriers(
    frequencies: Array, bands: Bands, numerology: Numerology
) -> tuple[Array, Array]:
    """H as a thin product, whose right factor has orthonormal rows."""
    fft_len, indices = numerology.fft_len, np.array(numerology.carriers)
    carriers = folded(numerology.frequencies, fft_len)
    turns = np.exp(2j * np.pi * frequencies / fft_len)[:, None]

    def columns(some: Array) -> Array:
        return turns / (np.exp(2j * np.pi * some / fft_len) - turns)

    # H changes on the scale of a carrier's distance from the stop band. A sample of carriers
    # that thins out with that distance spans all of its columns.
    edges = np.sort(np.add.outer([-fft_len, 0, fft_len], np.ravel(bands)), axis=None)
    progress = np.cumsum(
        np.gradient(np.r_[indices, indices[-1] + 1])[:-1] / distance_to(edges, carriers)
    )
    _, picks = np.unique(np.floor(32 * progress), return_index=True)
    sample = carriers if len(carriers) <= 256 else carriers[np.r_[picks, -1]]
    space, singular, _ = np.linalg.svd(columns(sample), full_matrices=False)
    space = space[:, singular > 1e-11 * singular[0]]

    chunks = np.array_split(carriers, 1 + len(carriers) * len(frequencies) // 2**20)
    mixed = np.hstack([space.conj().T @ columns(chunk) for chunk in chunks])
    combinations, triangle = np.linalg.qr(mixed.conj().T)
    return space @ triangle.conj().T, combinations.conj().T
