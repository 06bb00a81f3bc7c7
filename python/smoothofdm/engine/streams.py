"""Makes the native streams, which carry the state for arrays, blocks and commands alike."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .. import _kernels
from ..identify.mismatch import evidence_len
from ..numerology import Numerology
from ..schemes import NC, CrossFade, Design, Plain, Scheme, requested_scheme
from ..schemes.spectrum import pulse_energy
from ..values import decibels
from .pieces import filter_weight, preamble_len
from .stop_band import bands_of, gap_to, meter, within
from .stretch import shortest_stretch


def design(numerology: Numerology, scheme: Scheme) -> Design:
    """A scheme's float64 design. The last few are remembered."""
    return _design(checked_numerology(numerology), requested_scheme(scheme))


def transition(numerology: Numerology, scheme: Scheme) -> _kernels.Transition:
    """A scheme in the form that the kernels run. The last few are remembered."""
    return _transition(checked_numerology(numerology), requested_scheme(scheme))


def gain_db(numerology: Numerology, scheme: Scheme) -> float:
    """How much it lowers plain OFDM's power in its own stop band. NaN if there is none."""
    return _gain_db(checked_numerology(numerology), requested_scheme(scheme))


def smoothing_stream(numerology: Numerology, scheme: Scheme) -> _kernels.Smoother:
    """A transmitter's samples in, smoothed samples out."""
    layout, mend = _layout(numerology), transition(numerology, scheme)
    return _kernels.Smoother(layout, mend, evidence_len(numerology), preamble_len(numerology))


def modulating_stream(numerology: Numerology, scheme: Scheme, shift: bool) -> _kernels.Modulator:
    """Vectors of fft_len bins in, smoothed samples out."""
    return _kernels.Modulator(_layout(numerology), transition(numerology, scheme), bool(shift))


def precoding_stream(numerology: Numerology, order: int, shift: bool) -> _kernels.NcPrecoder:
    """Vectors in, N-continuous vectors out."""
    return _kernels.NcPrecoder(_layout(numerology), _projection(numerology, order, shift))


def receiving_stream(
    numerology: Numerology, points: Sequence[complex], order: int, iterations: int, shift: bool
) -> _kernels.NcReceiver:
    """Equalised NC-OFDM vectors in, recovered soft symbols out."""
    projection = _projection(numerology, order, shift)
    return _kernels.NcReceiver(_layout(numerology), projection, points, iterations)


def checked_numerology(numerology: Numerology) -> Numerology:
    if not isinstance(numerology, Numerology):
        raise ValueError(
            f"{numerology!r} is not a numerology: use Numerology(fft_len, cp_len, carriers) "
            "or Numerology.preset(name)"
        )
    return numerology


def _layout(numerology: Numerology) -> _kernels.Layout:
    fft_len = checked_numerology(numerology).fft_len
    bandwidth = len(numerology.carriers) / fft_len
    return _kernels.Layout(fft_len, numerology.prefixes, numerology.offset, bandwidth)


@lru_cache(maxsize=32)
def _design(numerology: Numerology, scheme: Scheme) -> Design:
    return scheme.design(numerology)


@lru_cache(maxsize=32)
def _gain_db(numerology: Numerology, scheme: Scheme) -> float:
    if not (bands := bands_of(numerology, scheme)):
        return np.nan
    # The nearer the band lies to the carriers, the more of the power is at its very edge.
    size = numerology.fft_len * int(np.clip(32 / gap_to(bands, numerology), 2, 16))
    chosen, shortest = within(bands, size, numerology.fft_len), (min(numerology.prefixes),)
    if not chosen.any():
        return np.nan
    before, after = (
        decibels(pulse_energy(numerology, _design(numerology, one), shortest, size)[chosen].sum())
        for one in (Plain(), scheme)
    )
    return float(before - after)


@lru_cache(maxsize=32)
def _transition(numerology: Numerology, scheme: Scheme) -> _kernels.Transition:
    window, chosen = meter(bands_of(numerology, scheme), numerology)
    gain = _gain_db(numerology, scheme)
    return _mending(numerology, scheme).judged_by(window.tolist(), chosen.tolist(), gain)


def _mending(numerology: Numerology, scheme: Scheme) -> _kernels.Transition:
    factors = _design(numerology, scheme)
    # Without a tail, a symbol's end would click however clean the piece after it.
    tailless = not len(factors.fade) if isinstance(factors, CrossFade) else bool(factors.feedback)
    weight = [] if tailless else filter_weight(numerology, bands_of(numerology, scheme)).tolist()
    if isinstance(factors, CrossFade):
        return _kernels.Transition.cross_fade(list(factors.fade), weight)
    lead, timed = shortest_stretch(factors, numerology)
    head = next(iter(timed.synthesis.values()))[: factors.head] if factors.head else None
    synthesis = {prefix: matrix[factors.head :] for prefix, matrix in timed.synthesis.items()}
    return _kernels.Transition.low_rank(
        lead, timed.analysis, synthesis, timed.feedback, head, weight
    )


def _projection(numerology: Numerology, order: int, shift: bool) -> _kernels.Projection:
    ending = NC(order).design(checked_numerology(numerology)).analysis
    opening = {prefix: ending * numerology.phases(prefix) for prefix in set(numerology.prefixes)}
    synthesis = {prefix: matrix.conj().T for prefix, matrix in opening.items()}
    ending = ending * numerology.turn(numerology.fft_len)
    return _kernels.Projection(list(numerology.bins(bool(shift))), ending, opening, synthesis)
