"""The spectrum that a design gives to independent data of unit power.

Each carrier has one pulse: its symbol, less the transition at its front, plus the transition
after its end. The spectrum is the sum of their squared transforms.
"""

import numpy as np

from ..numerology import Numerology
from ..values import Array
from .base import CrossFade, Design, LowRank

_NEGLIGIBLE = 1e-10
_NC_DECAY = 1e-9
_NC_LONGEST_ECHO = 5000  # symbols


def pulse_energy(
    numerology: Numerology, design: Design, prefixes: tuple[int, ...], size: int
) -> Array:
    """The energy of one pattern of ``prefixes`` at ``size`` frequencies, in an FFT's order."""
    echoing = isinstance(design, LowRank) and design.feedback
    # Places in the pattern differ only by their own prefix and those that the pulse reaches.
    kinds: dict[tuple[int, ...], list[int]] = {}
    for place in range(len(prefixes)):
        ahead = prefixes[place:] + prefixes[: place + 1]
        kinds.setdefault(ahead if echoing else ahead[:2], []).append(place)

    energy = np.zeros(size)
    for ahead, places in kinds.items():
        fade = design.fade if isinstance(design, CrossFade) else np.zeros(0)
        energy += len(places) * _faded_pulses(numerology, ahead[0], fade, size)
        if isinstance(design, LowRank):
            energy += len(places) * _change(numerology, design, ahead, size)
    return energy.clip(0)


def _faded_pulses(numerology: Numerology, prefix: int, fade: Array, size: int) -> Array:
    """Every pulse is one window on its carrier, so the autocorrelations multiply."""
    window = np.r_[1 - fade, np.ones(numerology.fft_len + prefix - len(fade)), fade]
    lags = np.arange(1 - len(window), len(window))
    own = np.fft.irfft(abs(np.fft.rfft(window, 2 << len(window).bit_length())) ** 2)[lags]
    carriers = numerology.waves(np.ones((1, len(numerology.carriers))), lags)
    product = np.zeros((1, size), complex)
    _add_wrapped(product, lags[0], own * carriers)
    return np.fft.fft(product[0]).real


def _change(numerology: Numerology, design: LowRank, prefixes: tuple[int, ...], size: int) -> Array:
    """What the transitions add to the plain pulses' spectrum.

    Any orthonormal basis of the data serves as well as the carriers, and all but twice the
    rank of its vectors can be chosen to cause no jump at either end.
    """
    from scipy import fft

    fft_len, prefix = numerology.fft_len, prefixes[0]
    opening = design.analysis * numerology.phases(prefix)
    ending = design.analysis * numerology.turn(fft_len)
    jumps = np.vstack([opening, ending])
    # The rows of `jumps` span those vectors, and these combinations of them are orthonormal.
    strengths, mixes = np.linalg.eigh(jumps @ jumps.conj().T)
    kept = strengths > _NEGLIGIBLE * strengths[-1]
    data = jumps.conj().T @ (mixes[:, kept] / np.sqrt(strengths[kept]))
    pulses = np.zeros((data.shape[1], size), complex)
    _add_wrapped(pulses, 0, 2 * numerology.waves(data.T, np.arange(-prefix, fft_len)))

    added = np.zeros_like(pulses)
    jump, start = -opening @ data, 0
    for symbol in range(_NC_LONGEST_ECHO if design.feedback else 2):
        prefix = prefixes[symbol % (len(prefixes) - 1) if design.feedback else symbol]
        _add_wrapped(added, start - design.head, jump.T @ design.synthesis[prefix].T)
        jump = design.feedback[prefix] @ jump if design.feedback else 0 * jump
        jump, start = jump + (ending @ data if symbol == 0 else 0), start + fft_len + prefix
        if abs(jump).max() < _NC_DECAY:
            break
    pulses += added
    pulses, added = (fft.fft(rows, overwrite_x=True).view(float) for rows in (pulses, added))
    return np.einsum("rk,rk->k", pulses, added).reshape(size, 2).sum(axis=1)


def _add_wrapped(target: Array, start: int, rows: Array) -> None:
    """Wrapping a pulse round in time leaves its transform on the grid exact."""
    size = target.shape[1]
    while rows.shape[1]:
        start %= size
        count = min(rows.shape[1], size - start)
        target[:, start : start + count] += rows[:, :count]
        start, rows = start + count, rows[:, count:]
