"""What can be wrong with a capture, in words that name the remedy."""

import numpy as np
from numpy.typing import ArrayLike

from ..values import Array

_SEGMENT = 256
_ABOVE_NOISE, _SIGNAL_SHARE = 3, 0.3
_HIGHEST_SHARE = 0.01
_SQUARE, _ALL_SQUARE = 0.3, 0.15  # the fourth moment: of the highest samples, and of all
_FEWEST_STEPS = 24


class BadCapture(ValueError):
    """Another capture may be better."""


def checked_capture(capture: ArrayLike, name: str = "the loop's capture") -> Array:
    """As complex128 samples in one dimension."""
    samples = np.asarray(capture)
    if samples.ndim != 1 or samples.dtype.kind not in "iufc":
        raise ValueError(f"{name} is not samples: give an array of complex ones, in one dimension")
    if not np.isfinite(samples).all():
        raise BadCapture(f"{name} has samples that are not finite: check their format")
    if samples.dtype.kind != "c" and samples.any():
        raise ValueError(f"{name} is real: give complex samples, I + jQ")
    return samples.astype(complex)


def not_found(capture: Array) -> BadCapture:
    """For a capture, free of DC, in which what was sent is not."""
    segments = capture[: len(capture) // _SEGMENT * _SEGMENT].reshape(-1, _SEGMENT)
    power = np.mean(abs(np.fft.fft(segments * np.hanning(_SEGMENT))) ** 2, 0)
    strong = power > _ABOVE_NOISE * np.quantile(power, 0.3)
    if power[strong].sum() <= _SIGNAL_SHARE * power.sum():
        return BadCapture(
            "there is no signal in the capture, only noise or silence: check the cable, that both "
            "radios are on one frequency, and that the gains are high enough"
        )
    return BadCapture(
        "the capture holds another signal than the one that was sent: check that both radios have "
        "one sample rate and frequency, and that nothing else is transmitting"
    )


def check_clipping(capture: Array, sent: Array) -> None:
    """A receiver clips I and Q apart, so its highest samples gather in four corners.

    That shows at any scale, and after a filter. An amplifier's compression is round.
    """
    if _is_square(capture) and not _is_square(sent):
        raise BadCapture("the receiver clips: lower its gain, or add attenuation before it")


def _is_square(samples: Array) -> bool:
    centred = (samples - samples.mean()) / np.std(samples)
    centred -= np.mean(centred**2) / 2 * centred.conj()  # an image would make it an ellipse
    height = abs(centred)
    if -np.mean(centred**4).real > max(_ALL_SQUARE, 20 / np.sqrt(len(samples))):
        return True
    if len(np.unique(samples[:4096].real)) < _FEWEST_STEPS:  # few steps have corners of their own
        return False
    turns = np.exp(1j * np.angle(centred[height >= np.quantile(height, 1 - _HIGHEST_SHARE)]))
    chance = max(4 / np.sqrt(len(turns)), abs(np.mean(turns**2)))
    return bool(-np.mean(turns**4).real > max(_SQUARE, chance))


def dropped() -> BadCapture:
    """For a capture that breaks off."""
    return BadCapture(
        "samples were dropped in every capture: lower the sample rate, close other programs, and "
        "make sure that the transmitter repeats the samples without a gap"
    )
