"""A power amplifier, and the envelope that drives it."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...values import Array, decibels, finite_number, whole_number

# Arguments of `rapp` that distort as a real amplifier does. Its defaults flatter: they leave no
# third-order term, so the shoulders fall far faster with back-off than a real one's.
TYPICAL_AMPLIFIER: dict[str, Any] = {"smoothness": 2.0, "am_pm": 0.4}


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
    samples: ArrayLike,
    backoff_db: float,
    smoothness: float = 3,
    power: float | None = None,
    am_pm: float = 0,
) -> Array:
    """Rapp's amplifier, y / (1 + |y|^2p)^(1/2p), with a gain of 1 for small signals.

    It makes frequencies beyond the sampled band, which fold back unless it is given an
    oversampled signal, such as the `envelope`.

    Args:
        backoff_db: How far the input's mean power is below saturation.
        smoothness: p. The higher it is, the nearer the amplifier is to an ideal limiter.
        power: The input's mean power. None measures it.
        am_pm: The phase distortion. The output turns by am_pm |y|^2 / (1 + |y|^2) radians.
    """
    if not (isinstance(am_pm, numbers.Real) and abs(am_pm) <= np.pi):
        raise ValueError(f"am_pm is {am_pm!r}: use an angle in radians, from -pi to pi")
    given, p = np.asarray(samples), finite_number("smoothness", smoothness, positive=True)
    power = mean_power(given) if power is None else finite_number("power", power, positive=True)
    drive = abs(given) ** 2 / (power * 10 ** (finite_number("backoff_db", backoff_db) / 10))
    larger = np.maximum(drive, 1)  # taken out of the bracket, so that no power overflows
    gain = 1 / (np.sqrt(larger) * (1 + (np.minimum(drive, 1) / larger) ** p) ** (0.5 / p))
    if not am_pm:
        return np.asarray(given * gain)
    turn = am_pm * drive / (1 + drive)
    return np.asarray(given * (gain * np.cos(turn) + 1j * (gain * np.sin(turn))))


def mean_power(samples: ArrayLike) -> float:
    """The mean of |x|^2, for a signal that has one."""
    power = np.mean(np.abs(samples).astype(float) ** 2) if np.size(samples) else 0.0
    if not 0 < power < np.inf:
        raise ValueError("the signal has no level: it is silent, or not finite")
    return float(power)
