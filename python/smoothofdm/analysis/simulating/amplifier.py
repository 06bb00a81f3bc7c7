"""A power amplifier, and the envelope that drives it."""

import numpy as np
from numpy.typing import ArrayLike

from ...values import Array, decibels, finite_number, whole_number


def envelope(samples: ArrayLike, factor: int = 4) -> Array:
    """The signal at ``factor`` times the rate, as an ideal filter rebuilds it between silences."""
    from scipy import fft, signal

    given, factor = np.asarray(samples), whole_number("factor", factor, 1, 256)
    padded = np.zeros(fft.next_fast_len(len(given) + 1024), np.result_type(given, np.complex64))
    padded[: len(given)] = given
    return signal.resample(padded, factor * len(padded))[: factor * len(given)]


def crest_db(samples: ArrayLike) -> float:
    """The crest factor: the highest power of the envelope over the mean power."""
    return float(decibels(abs(envelope(samples)).max() ** 2 / mean_power(samples)))


def rapp(
    samples: ArrayLike, backoff_db: float, smoothness: float = 3, power: float | None = None
) -> Array:
    """Rapp's amplifier, y / (1 + |y|^2p)^(1/2p), with a gain of 1 for small signals.

    It makes frequencies beyond the sampled band, which fold back unless it is given an
    oversampled signal, such as the `envelope`.

    Args:
        backoff_db: How far the input's mean power is below saturation.
        smoothness: p. The higher it is, the nearer the amplifier is to an ideal limiter.
        power: The input's mean power. None measures it.
    """
    given, p = np.asarray(samples), finite_number("smoothness", smoothness, positive=True)
    power = mean_power(given) if power is None else finite_number("power", power, positive=True)
    drive = abs(given) ** 2 / (power * 10 ** (finite_number("backoff_db", backoff_db) / 10))
    larger = np.maximum(drive, 1)  # taken out of the bracket, so that no power overflows
    return given / (np.sqrt(larger) * (larger**-p + (drive / larger) ** p) ** (0.5 / p))


def mean_power(samples: ArrayLike) -> float:
    """The mean of |x|^2, for a signal that has one."""
    power = np.mean(np.abs(samples).astype(float) ** 2) if np.size(samples) else 0.0
    if not 0 < power < np.inf:
        raise ValueError("the signal has no level: it is silent, or not finite")
    return float(power)
