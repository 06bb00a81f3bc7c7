"""Frames as real transmitters send them, and what smoothing makes of them, in float64.

A frame is a list of parts: a `Symbol`, or a number of samples of silence.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import reference

_transition = cache(reference.transition)


@dataclass
class Symbol:
    data: np.ndarray
    prefix: int


def _placed(parts, numerology):
    """Each symbol with its first sample and the one past its last, and the frame's length."""
    placed, at = [], 0
    for part in parts:
        length = numerology.fft_len + part.prefix if isinstance(part, Symbol) else part
        if isinstance(part, Symbol):
            placed.append((part, at, at + length))
        at += length
    return placed, at


def bodies(parts, numerology):
    """The indices of every sample that a receiver transforms."""
    placed, _ = _placed(parts, numerology)
    return np.concatenate([np.arange(end - numerology.fft_len, end) for _, _, end in placed])


def transmit(parts, numerology, scheme):
    """Each symbol rises from silence and falls back to it, and they all add up."""
    k, M = reference.tones(numerology)
    placed, length = _placed(parts, numerology)
    T = _transition(numerology, scheme, min(numerology.prefixes))
    head, margin = reference.head(numerology, scheme), len(T)
    y = np.zeros(length + 2 * margin, complex)
    for part, start, end in placed:
        y[margin + start : margin + end] += reference.symbol(part.data, k, M, part.prefix)
        for at, jump in (
            (start, reference.jump(0 * part.data, part.data, k, M, part.prefix)),
            (end, reference.jump(part.data, 0 * part.data, k, M, 0)),
        ):
            y[margin + at - head :][: len(T)] += T @ jump
    return y[margin : margin + length]


def random_frame(rng, numerology, bursts=4, odd_prefixes=()):
    """Bursts that start anywhere in the pattern, with gaps of any length after each."""
    parts = [int(rng.integers(1, 300))] * int(rng.integers(2))
    for _ in range(bursts):
        first = rng.integers(len(numerology.prefixes))
        for index in range(rng.choice([1, 2, 5, 12])):
            prefix = reference.prefix_of(numerology, first + index)
            if len(odd_prefixes) and index and rng.random() < 0.3:
                prefix = int(rng.choice(odd_prefixes))
            data = rng.choice([-3, -1, 1, 3], (len(numerology.carriers), 2)) @ [1, 1j]
            parts.append(Symbol(data / np.sqrt(10), prefix))
        parts.append(int(rng.integers(1, rng.choice([8, 100, 5000]))))
    return parts
