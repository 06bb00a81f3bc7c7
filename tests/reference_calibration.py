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
