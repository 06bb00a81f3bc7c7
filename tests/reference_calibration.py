"""A predistorter in float64. It shares no code with the product."""

import numpy as np


def predistort(x, polynomial):
    """For a signal between silences."""
    padded = np.pad(np.asarray(x, complex), 32)
    angle = np.arccos(2 * np.minimum(abs(padded) / polynomial.level, 1) - 1)
    u = padded.copy()
    for branch in polynomial.branches:
        gain = sum(value * np.cos(k * angle) for k, value in enumerate(branch.coefficients))
        u += np.roll(padded, branch.delay) * np.roll(gain, branch.envelope_delay)
    return (u + polynomial.image * u.conj() + polynomial.carrier)[32:-32]


def rapp(u, p=2, am_pm=0.4):
    """An amplifier that saturates at 1."""
    power = abs(u) ** 2
    return u / (1 + power**p) ** (0.5 / p) * np.exp(1j * am_pm * power / (1 + power))


def between_echoes(u):
    """The same with memory, at three times the rate."""
    v = rapp(u + 0.12j * np.roll(u, 3) - 0.04 * np.roll(u, 6))
    return v - 0.1 * np.roll(v, 3) + 0.05j * np.roll(v, 6)
