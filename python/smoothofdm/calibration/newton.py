"""One step of direct learning: the change of the predistorter that would cancel the error."""

from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..predistortion import Polynomial
from ..values import Array
from .linear import gram_of
from .probe import PERIOD
from .terms import Terms
from .trial import Trial

_RIDGE = 1e-5
_SURE = 4  # standard deviations of what noise alone would explain
_NOISE_DRAWS = 12
_LONGEST = 0.3  # the change of any one sample, over the level


class Step:
    """By Gauss and Newton, through the amplifier's slopes and the loop's frequency response.

    The slopes act on I and Q differently, so each complex weight is two real ones. The error's
    linear part is left out: the receiver's filter must not be undone in the transmitter.

    Attributes:
        promise: By how much the step should lower the trial's cost.
    """

    def __init__(self, trial: Trial) -> None:
        from scipy import linalg

        polynomial, reading = trial.polynomial, trial.reading
        self._terms = terms = Terms(polynomial, trial.input)
        self._level = np.float32(polynomial.level)
        mixer = np.array([np.full(PERIOD, self._level), trial.sent.conj()], np.complex64)
        rows = np.concatenate([mixer, terms.rows])
        effects = _effects(rows, trial)

        gram = gram_of(effects)
        ridge = _RIDGE * gram.diagonal() + 1e-20
        factor = linalg.cholesky(gram + np.diag(ridge), lower=True)
        error = (trial.weights * reading.error).astype(np.complex64)
        pull = ridge * np.r_[0, 0, terms.weights].view(float)
        explained = linalg.solve_triangular(factor, effects @ error.view("f") + pull, lower=True)
        noise = _noise() * (trial.weights * np.sqrt(reading.smooth_noise)).astype("f").repeat(2)
        chance = np.mean(linalg.solve_triangular(factor, effects @ noise.T, lower=True) ** 2, 1)

        # The carrier, the image, the curve and the memory: each is changed only if it shows.
        memoryless = len(polynomial.branches[0].coefficients) - 1
        for first, last in pairwise(2 * np.array([0, 1, 2, 2 + memoryless, len(rows)])):
            explained[first:last] *= _trust(explained[first:last], chance[first:last].sum())
        self.promise = float(explained @ explained) / reading.total
        self._weights = -linalg.solve_triangular(factor.T, explained).view(complex)
        self._weights[:2] *= (explained[:4].view(complex) != 0) & reading.tells_mixers_apart
        longest = abs(self._weights.astype(np.complex64) @ rows).max() / self._level
        self._weights *= _LONGEST / max(longest, _LONGEST)

    def taken(self, share: float) -> Polynomial:
        """The polynomial after so much of the step."""
        carrier, image, *weights = share * self._weights
        moved = self._terms.added(np.array(weights))
        return replace(
            moved, image=moved.image + image, carrier=moved.carrier + carrier * self._level
        )


def _effects(rows: Array, trial: Trial) -> Array:
    """What each row, and then j times it, would add to the weighted error's spectrum, as reals."""
    from scipy import fft

    direct, mirrored = trial.curve.slopes(trial.sent)
    seen = (trial.weights * trial.response).astype(np.complex64)
    linear = trial.reading.linear_part(trial.weights)
    effects = np.empty((len(rows), 2, PERIOD), np.complex64)
    plain, conjugate = np.array([direct, 1j * direct]), np.array([mirrored, -1j * mirrored])
    for row, pair in zip(rows, effects, strict=True):
        np.multiply(plain, row, out=pair)
        pair += conjugate * row.conj()
        np.multiply(fft.fft(pair, overwrite_x=True), seen, out=pair)
    effects = effects.reshape(-1, PERIOD)
    linear.remove_from(effects)
    if not trial.reading.tells_mixers_apart:
        effects[:4] = 0
    return effects.view(np.float32)


def _trust(explained: Array, chance: float) -> float:
    """The share of a group's step that is not noise, or 0 if all of it might be.

    The last step's noise shows in this one too, so twice the chance is no news.
    """
    energy = float(explained @ explained)
    return 1 - chance / energy if energy > chance * (2 + _SURE * (2 / len(explained)) ** 0.5) else 0


@lru_cache(maxsize=1)
def _noise() -> Array:
    """Spectra of unit power, as reals."""
    return np.random.default_rng(0).standard_normal((_NOISE_DRAWS, 2 * PERIOD), "f") * 0.5**0.5
