"""Makes the native kernels, which carry the state for arrays and blocks alike."""

from collections.abc import Sequence
from functools import lru_cache

from .. import _kernels
from ..numerology import Numerology
from ..schemes import NC, CrossFade, Design, Scheme, requested_scheme
from .stretch import shortest_stretch


def design(numerology: Numerology, scheme: Scheme) -> Design:
    """A scheme's float64 design. The last few are remembered."""
    return _design(_checked(numerology), requested_scheme(scheme))


def transition(numerology: Numerology, scheme: Scheme) -> _kernels.Transition:
    """A scheme in the form that the kernels run. The last few are remembered."""
    return _transition(_checked(numerology), requested_scheme(scheme))


def smoothing_kernel(numerology: Numerology, scheme: Scheme) -> _kernels.Smoother:
    """Plain CP-OFDM samples in, smoothed samples out."""
    return _kernels.Smoother(_layout(numerology), transition(numerology, scheme))


def modulating_kernel(numerology: Numerology, scheme: Scheme, shift: bool) -> _kernels.Modulator:
    """Vectors of fft_len bins in, smoothed samples out."""
    return _kernels.Modulator(_layout(numerology), transition(numerology, scheme), bool(shift))


def precoding_kernel(numerology: Numerology, order: int, shift: bool) -> _kernels.NcPrecoder:
    """Vectors in, N-continuous vectors out."""
    return _kernels.NcPrecoder(_layout(numerology), _projection(numerology, order, shift))


def receiving_kernel(
    numerology: Numerology, points: Sequence[complex], order: int, iterations: int, shift: bool
) -> _kernels.NcReceiver:
    """Equalised NC-OFDM vectors in, recovered soft symbols out."""
    projection = _projection(numerology, order, shift)
    return _kernels.NcReceiver(_layout(numerology), projection, points, iterations)


def _checked(numerology: Numerology) -> Numerology:
    if not isinstance(numerology, Numerology):
        raise ValueError(
            f"{numerology!r} is not a numerology: use Numerology(fft_len, cp_len, carriers) "
            "or Numerology.preset(name)"
        )
    return numerology


def _layout(numerology: Numerology) -> _kernels.Layout:
    return _kernels.Layout(_checked(numerology).fft_len, numerology.prefixes)


@lru_cache(maxsize=16)
def _design(numerology: Numerology, scheme: Scheme) -> Design:
    return scheme.design(numerology)


@lru_cache(maxsize=16)
def _transition(numerology: Numerology, scheme: Scheme) -> _kernels.Transition:
    factors = _design(numerology, scheme)
    if isinstance(factors, CrossFade):
        return _kernels.Transition.cross_fade(list(factors.fade))
    lead, timed = shortest_stretch(factors, numerology)
    return _kernels.Transition.low_rank(lead, timed.analysis, timed.synthesis, timed.feedback)


def _projection(numerology: Numerology, order: int, shift: bool) -> _kernels.Projection:
    ending = NC(order).design(_checked(numerology)).analysis
    opening = {prefix: ending * numerology.phases(prefix) for prefix in set(numerology.prefixes)}
    synthesis = {prefix: matrix.conj().T for prefix, matrix in opening.items()}
    return _kernels.Projection(list(numerology.bins(bool(shift))), ending, opening, synthesis)
