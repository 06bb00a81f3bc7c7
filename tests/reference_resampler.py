"""What resampling should give, in float64: a sum of tones, worked out at the new times."""

from fractions import Fraction

import numpy as np


class Tones:
    """Random tones of unit total power, spread evenly out to ``edge`` cycles per input sample."""

    def __init__(self, edge, count=60, seed=0):
        self.frequencies = edge * ((2 * np.arange(count) + 1) / count - 1)
        self.amplitudes = np.exp(2j * np.pi * np.random.default_rng(seed).random(count))
        self.amplitudes /= np.sqrt(count)

    def at(self, times):
        return np.exp(2j * np.pi * np.outer(times, self.frequencies)) @ self.amplitudes


def carrier(first, count, cycles_per_sample):
    """A complex tone from sample ``first`` on, with its phase in exact fractions."""
    turns = [float(Fraction(cycles_per_sample) * n % 1) for n in range(first, first + count)]
    return np.exp(2j * np.pi * np.array(turns))
