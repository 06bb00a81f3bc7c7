"""Designs the transition that leaks least.

A carrier k that stops at t = 0 has the spectrum ``H[f, k] = 1 / (exp(j 2 pi (k - f) / M) - 1)``.
The transition T adds ``F T`` to it, where F is the Fourier transform of its samples, so the
leakage is ``|H + F T|^2`` over the stop band: linear least squares. A ridge on T holds its
bounds, and is reshaped from round to round; for a mask, the frequencies are reweighted towards
the worst (Lawson's method).

The ridge pulls T towards zero, which keeps its rank low and its echoes weak. Under a very tight
bound on the overshoot that fails, so a ridge towards the middle of a cross-fade, where the power
is least, is tried too. It is taken only if it gains 10 dB.

H has a low rank whatever the number of carriers, so all of this is done on a few combinations
of them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import linalg

from ..bands import Bands, carrier_distance, distance_to, folded
from ..numerology import Numerology
from ..values import Array
from .base import rising_waves
from .bounds import Overshoot, OvershootAndEvm

Limit = Callable[[Array], Array]

_FLOAT32_FLOOR = 1e-14  # leakage that the samples' own rounding would hide
_RANK_TOLERANCE = 1.02  # what cutting the rank may cost: 0.1 dB
_ROOM = 0.99  # of each bound; the rest is kept for cutting the rank
_WORTH_A_FADE = 10
_LOG_RIDGES = np.arange(-24, 12, 0.5)


def least_leakage(
    numerology: Numerology, length: int, bands: Bands, max_power: float, limit: Limit | None
) -> tuple[Array, Array]:
    """The analysis and the synthesis of the best transition that follows the join.

    Args:
        max_power: The bound on the mean power at each sample, over that of plain OFDM.
        limit: A mask, as a power density at given frequencies. With one, the aim is the
            widest margin to it rather than the least power in the bands.
    """
    problem = _Problem.of(numerology, np.arange(length), bands, limit)
    waves = rising_waves(problem.combinations, 0, length, numerology)

    def bounds() -> Overshoot:
        return Overshoot(problem.combinations, waves, max_power)

    rounds = 12 if length <= 256 else 3
    best = problem.best(bounds(), 0 * waves, rounds)
    if problem.leakage(best) > _FLOAT32_FLOOR:
        faded = problem.best(bounds(), waves / 2, rounds)
        if _WORTH_A_FADE * problem.cost(faded) < problem.cost(best):
            best = faded
    return problem.cut_rank(best, bounds())


def least_leakage_on_both_sides(
    numerology: Numerology,
    length: int,
    bands: Bands,
    max_power: float,
    max_evm: float,
    limit: Limit | None,
) -> tuple[Array, Array]:
    """The same for rows t = -length .. length - 1, with a bound on the squared EVM too."""
    problem = _Problem.of(numerology, np.arange(-length, length), bands, limit).compressed()
    bounds = OvershootAndEvm(numerology, problem.combinations, length, max_power, max_evm)
    rounds = 12 if length <= 64 else 6 if length <= 112 else 4
    zero = np.zeros((2 * length, len(problem.combinations)), complex)
    return problem.cut_rank(problem.best(bounds, zero, rounds), bounds, _FLOAT32_FLOOR)


@dataclass(frozen=True)
class _Problem:
    """The design on combinations of carriers: the whole T is ``transition @ combinations``."""

    stopped: Array  # H
    fourier: Array  # F
    combinations: Array
    shares: Array  # takes the density at each frequency to its share of the total power
    limits: Array | None

    @classmethod
    def of(
        cls, numerology: Numerology, times: Array, bands: Bands, limit: Limit | None
    ) -> _Problem:
        # Rows on both sides of the join fade away from it, and need fewer frequencies.
        frequencies, widths = _quadrature(bands, len(times) + 0.6 * times[0], numerology)
        stopped, combinations = _stopped_carriers(frequencies, bands, numerology)
        mean_symbol = numerology.period / len(numerology.prefixes)
        return cls(
            stopped=stopped,
            fourier=np.exp(-2j * np.pi * np.outer(frequencies, times) / numerology.fft_len),
            combinations=combinations,
            shares=2 * widths / (numerology.fft_len * mean_symbol * len(numerology.carriers)),
            limits=limit(frequencies) if limit else None,
        )

    def compressed(self) -> _Problem:
        """The same leakage from fewer rows. A mask needs its frequencies kept apart."""
        if self.limits is not None:
            return self
        system = np.sqrt(self.shares)[:, None] * np.hstack([self.fourier, self.stopped])
        _, singular, right = _svd(np.asarray(np.linalg.qr(system, mode="r")))
        rows = (singular[:, None] * right)[singular > 1e-12 * singular[0]]
        shares = np.full(len(rows), self.shares.sum() / len(rows))
        fourier, stopped = np.hsplit(rows / np.sqrt(shares[0]), [self.fourier.shape[1]])
        return replace(self, stopped=stopped, fourier=fourier, shares=shares)

    def density(self, transition: Array) -> Array:
        return (abs(self.stopped + self.fourier @ transition) ** 2).sum(axis=1)

    def leakage(self, transition: Array) -> float:
        return float(self.shares @ self.density(transition))

    def cost(self, transition: Array) -> float:
        if self.limits is None:
            return self.leakage(transition)
        return float(max(self.density(transition) / self.limits))

    def best(self, bounds: Overshoot, centre: Array, rounds: int) -> Array:
        return min(self.candidates(bounds, centre, rounds), key=self.cost)

    def candidates(self, bounds: Overshoot, centre: Array, rounds: int) -> Iterator[Array]:
        """Transitions within the bounds, one for each round."""
        emphasis = np.ones(len(self.shares)) if self.limits is None else 1 / self.limits
        for _ in range(rounds):
            transition = self.solve(self.shares * emphasis / emphasis.max(), bounds, centre)
            yield transition
            if self.leakage(transition) <= _FLOAT32_FLOOR:
                return
            bounds.reshape(transition)
            if self.limits is not None:
                strain = self.density(transition) / self.limits
                emphasis *= np.maximum(strain / strain.max(), 1e-2) ** 0.7

    def solve(self, weights: Array, bounds: Overshoot, centre: Array) -> Array:
        """The transition for the least useful ridge about ``centre`` that holds the bounds."""
        root = np.sqrt(weights)[:, None]
        system = bounds.whitened(root * self.fourier)
        left, singular, right = _svd(system)
        target = left.conj().T @ (root * (self.stopped + self.fourier @ centre))
        directions = bounds.restored(-right.conj().T)
        unit = self.shares.sum()

        def transition(log_ridge: float) -> Array:
            gains = singular / (singular**2 + unit * 10**log_ridge)
            return centre + directions @ (gains[:, None] * target)

        def bounded(log_ridge: float) -> bool:
            return bounds.holds(transition(log_ridge), _ROOM)

        ridges = unit * 10 ** _LOG_RIDGES[:, None]
        price = (ridges / (singular**2 + ridges)) ** 2 @ (abs(target) ** 2).sum(axis=1)
        useful = _LOG_RIDGES[max(np.searchsorted(price, _FLOAT32_FLOOR / 2) - 1, 0) :]
        # The overshoot is not monotonic in the ridge: scan, and only then bisect.
        high = next((ridge for ridge in useful[:: bounds.stride] if bounded(ridge)), useful[-1])
        low = max(high - bounds.stride / 2, useful[0])
        while high - low > 0.005:
            middle = (low + high) / 2
            low, high = (low, middle) if bounded(middle) else (middle, high)
        return transition(high)

    def cut_rank(
        self, transition: Array, bounds: Overshoot, enough: float = 0
    ) -> tuple[Array, Array]:
        """The thinnest factors that are as good, or that leak no more than ``enough``."""
        left, singular, right = _svd(transition)
        allowed = _RANK_TOLERANCE * self.cost(transition)
        for rank in range(1, len(singular) + 1):
            synthesis = left[:, :rank] * singular[:rank]
            thin = synthesis @ right[:rank]
            if (self.cost(thin) <= allowed or self.leakage(thin) <= enough) and bounds.holds(thin):
                break
        return right[:rank] @ self.combinations, synthesis


def _quadrature(bands: Bands, length: float, numerology: Numerology) -> tuple[Array, Array]:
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
    space, singular, _ = _svd(columns(sample))
    space = space[:, singular > 1e-11 * singular[0]]

    chunks = np.array_split(carriers, 1 + len(carriers) * len(frequencies) // 2**20)
    mixed = np.hstack([space.conj().T @ columns(chunk) for chunk in chunks])
    combinations, triangle = np.linalg.qr(mixed.conj().T)
    return space @ triangle.conj().T, combinations.conj().T


def _svd(matrix: Array) -> tuple[Array, Array, Array]:
    """LAPACK's quick method now and then fails on a matrix of very low rank."""
    try:
        left, singular, right = np.linalg.svd(matrix, full_matrices=False)
    except np.linalg.LinAlgError:
        left, singular, right = linalg.svd(matrix, full_matrices=False, lapack_driver="gesvd")
    return left, singular, right
