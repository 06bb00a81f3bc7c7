"""The terms of a generalised memory polynomial, as rows to regress on."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.polynomial import chebyshev

from ..predistortion import Branch, Polynomial
from ..values import Array


def blank(
    level: float, degree: int, delays: Iterable[int], lags: Iterable[int], memory_degree: int
) -> Polynomial:
    """One that changes nothing. Its first branch has no memory, and ``degree`` is that one's.

    Each of the ``delays`` has a branch for each of the ``lags``, by which the envelope follows it.
    """
    pairs = sorted((delay, delay + lag) for lag in lags for delay in delays)
    memory = [Branch(*pair, (0j,) * (memory_degree + 1)) for pair in pairs if pair != (0, 0)]
    return Polynomial(level, (Branch(0, 0, (0j,) * (degree + 1)), *memory))


class Terms:
    """A polynomial's terms of degree 1 and up, for one period of a signal.

    Each is rid of its mean gain, so that it distorts and does not filter.
    """

    def __init__(self, polynomial: Polynomial, samples: Array) -> None:
        self._polynomial, power = polynomial, abs(samples) ** 2
        place = 2 * np.minimum(abs(samples) / np.float32(polynomial.level), 1) - 1
        degrees = [len(branch.coefficients) - 1 for branch in polynomial.branches]
        series = chebyshev.chebvander(place, max(degrees)).T[1:].astype(np.float32)
        self.rows = np.empty((sum(degrees), len(samples)), np.complex64)
        self._ends, self._means = np.cumsum(degrees)[:-1], []
        for branch, rows in zip(polynomial.branches, np.split(self.rows, self._ends), strict=True):
            gains = np.roll(series[: len(rows)], branch.envelope_delay, 1)
            self._means.append(gains @ np.roll(power, branch.delay) / power.sum())
            np.multiply(gains - self._means[-1][:, None], np.roll(samples, branch.delay), out=rows)

    @property
    def weights(self) -> Array:
        """The polynomial's own, for each row."""
        return np.concatenate([branch.coefficients[1:] for branch in self._polynomial.branches])

    def added(self, weights: Array) -> Polynomial:
        """The polynomial, with so much more of each row."""
        parts = self._polynomial.branches, np.split(weights, self._ends), self._means
        branches = [
            replace(branch, coefficients=tuple(branch.coefficients + np.r_[-means @ more, more]))
            for branch, more, means in zip(*parts, strict=True)
        ]
        return replace(self._polynomial, branches=tuple(branches))


def at_level(polynomial: Polynomial, level: float) -> Polynomial:
    """The same gains for a lower level. They are stretched to a higher one, of which none tell."""
    span = min(level / polynomial.level, 1)
    branches = []
    for branch in polynomial.branches:
        series = chebyshev.Chebyshev(branch.coefficients, (0, 1))
        fitted = chebyshev.Chebyshev.interpolate(series, series.degree(), (0, span))
        branches.append(replace(branch, coefficients=tuple(fitted.coef)))
    return replace(polynomial, level=level, branches=tuple(branches))


def with_unit_gain(polynomial: Polynomial, shape: Array) -> Polynomial:
    """Its mean gain moved into its level, for a period whose peaks reach 1."""
    samples = shape * np.float32(polynomial.level)
    output = replace(polynomial, image=0, carrier=0).cyclic(samples)
    gain = complex(np.vdot(samples, output) / np.vdot(samples, samples))
    rows = [np.divide(branch.coefficients, gain) for branch in polynomial.branches]
    rows[0][0] += 1 / gain - 1
    branches = [
        replace(branch, coefficients=tuple(row))
        for branch, row in zip(polynomial.branches, rows, strict=True)
    ]
    return replace(polynomial, level=min(polynomial.level * abs(gain), 1), branches=tuple(branches))
