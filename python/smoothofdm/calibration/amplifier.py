"""A model of a real amplifier, fitted to one pair of recordings."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..engine.flow import checked_samples
from ..predistortion import Polynomial, files
from ..predistortion.polynomial import number_within
from ..values import Array, decibels, settle
from . import faults
from .alignment import align
from .linear import gram_of, linear_part
from .terms import Terms, blank

_BLANK = blank(1, degree=8, delays=range(-2, 5), lags=(-1, 0, 1), memory_degree=4)
_REACH = 64  # the ripple that a cable's echo leaves takes a long filter

_FEWEST, _MOST = 4096, 1 << 17  # samples
_RIDGES = 10.0 ** np.arange(-2, -7.1, -0.5)
_AS_GOOD_DB = 0.15
_HELD_OUT = 5  # one part in so many
_WORST_ERROR_DB = -10
_LARGEST_TAP = 10
_MIXER_PASSES = 2


@dataclass(frozen=True, repr=False)
class Amplifier:
    """A transmitter's output for any input, at the rate and the scales of its recordings.

    It is a loop for `calibrate`. Nothing is known of higher amplitudes than were recorded, so it
    saturates there, and a calibration never asks for them.

    Args:
        polynomial: Of the input over ``saturation``.
        taps: A filter beside the polynomial, whose middle tap has no delay.
        saturation: The highest amplitude that was sent.
        gain: The mean, from what was sent to what was received.
        power: The mean of what was sent.
        error_db: On samples that were held out of the fit, over their power.
        mixer: The image and the carrier before the amplifier. None if the recording cannot tell
            them from the receiver's. Then those of both are in the polynomial.
    """

    polynomial: Polynomial
    taps: tuple[complex, ...]
    saturation: float
    gain: complex
    power: float
    error_db: float
    mixer: Polynomial | None = None

    def __post_init__(self) -> None:
        saturation = number_within("saturation", self.saturation, 1e-15, 1e15)
        number_within("the gain's magnitude", abs(self.gain), 1e-15, 1e15)
        if len(self.taps) != 2 * _REACH + 1:
            raise ValueError(f"there are {len(self.taps)} taps: give {2 * _REACH + 1}")
        number_within("the largest tap", float(np.abs(self.taps).max()), 0, _LARGEST_TAP)
        settle(
            self,
            taps=tuple(map(complex, self.taps)),
            saturation=saturation,
            gain=complex(self.gain),
            power=number_within("power", self.power, 1e-9 * saturation**2, 1.01 * saturation**2),
            error_db=number_within("error_db", self.error_db, -400, 0),
        )

    @classmethod
    def fit(cls, sent: ArrayLike, received: ArrayLike) -> "Amplifier":
        """From what a transmitter was given, once or in a loop, and a recording of its output.

        They must have one sample rate. Any delay, gain, detuning and drift are taken out.
        """
        given, output, known = _paired(_checked(sent, "sent"), _checked(received, "received"))
        saturation = float(abs(given).max())
        gain = complex(np.vdot(given, output) / np.vdot(given, given))
        x, y = (given / saturation).astype(np.complex64), output / (gain * saturation)

        # The transmitter's image and carrier come before the amplifier. A fit finds them after it.
        mixer = Polynomial(1)
        for _ in range(_MIXER_PASSES if known else 1):
            polynomial, taps, error_db = _fitted(mixer(x), y)
            if known:
                image, carrier = mixer.image + polynomial.image, mixer.carrier + polynomial.carrier
                mixer, polynomial = Polynomial(1, (), image, carrier), _unmixed(polynomial)
        power = float(np.mean(abs(given) ** 2))
        return cls(polynomial, taps, saturation, gain, power, error_db, mixer if known else None)

    @classmethod
    def load(cls, path: files.FilePath) -> "Amplifier":
        """From a file that `save` wrote. Any other, or none, is a ValueError."""
        return files.load(cls, path)

    def save(self, path: files.FilePath) -> None:
        """As JSON, whole or not at all."""
        files.save(self, path)

    @property
    def reach(self) -> int:
        """The samples that it reads on each side."""
        return _REACH

    def transmitter(self) -> "Amplifier":
        """Without an image and a DC that may be the receiver's."""
        return replace(self, polynomial=_unmixed(self.polynomial))

    def amplify(self, samples: ArrayLike) -> Array:
        """As many complex64 samples, for a signal between silences."""
        return self._output(np.pad(checked_samples(samples), _REACH))

    def __call__(self, samples: ArrayLike) -> Array:
        """Two periods of the output, in step with the input, while the samples repeat."""
        return np.tile(self._output(np.pad(checked_samples(samples), _REACH, "wrap")), 2)

    def _output(self, padded: Array) -> Array:
        x = padded / np.maximum(abs(padded), np.float32(self.saturation))
        x = self.mixer(x) if self.mixer else x
        filtered = np.convolve(x, np.array(self.taps, np.complex64), "full")[_REACH:-_REACH]
        return ((self.polynomial(x) + filtered) * (self.gain * self.saturation))[_REACH:-_REACH]

    def __repr__(self) -> str:
        return f"<Amplifier with an error of {self.error_db:.1f} dB>"


def _checked(samples: ArrayLike, name: str) -> Array:
    checked = faults.checked_capture(samples, name)
    if len(checked) < _FEWEST:
        raise ValueError(f"{name} is too short, at {len(checked)} samples: give {_FEWEST} or more")
    if name == "sent" and not np.std(checked):
        raise ValueError("sent is silent: give the samples that the transmitter played")
    return checked


def _paired(sent: Array, received: Array) -> tuple[Array, Array, bool]:
    """The samples that answer each other, and whether their image and DC are the transmitter's."""
    unit = (sent / np.std(sent)).astype(np.complex64)
    try:
        aligned = align(received, unit)
    except faults.BadCapture as fault:
        raise ValueError(str(fault)) from None
    count = min(len(aligned.samples), _MOST)
    if count < _FEWEST // 2:
        raise ValueError(str(faults.dropped()))
    given = np.resize(np.roll(sent, -aligned.first), count)
    output = aligned.samples[:count] * aligned.scale

    # A pair that was aligned already keeps its own phase and timing.
    if abs(aligned.start - aligned.first) < 1:
        pair = sent[: min(len(received), _MOST)], received[: min(len(sent), _MOST)]
        if _unlikeness(*pair) < 1.5 * _unlikeness(given, output) + 1e-4:
            return *pair, False
    return given, output, aligned.tells_mixers_apart


def _unlikeness(given: Array, output: Array) -> float:
    return float(np.var(output - linear_part(output, given)) / np.var(output))


def _fitted(x: Array, y: Array) -> tuple[Polynomial, tuple[complex, ...], float]:
    """A polynomial and a filter beside it, with their error in dB."""
    terms, rms = Terms(_BLANK, x), np.std(x)
    delayed = [np.roll(x, delay) for delay in range(-_REACH, _REACH + 1)]
    rows = np.concatenate([terms.rows, delayed, [x.conj(), np.full_like(x, rms)]])
    inner = slice(_REACH, -_REACH)
    weights, error_db = _regressed(rows[:, inner], x[inner], y[inner])
    *taps, image, carrier = weights[len(terms.rows) :]
    if error_db > _WORST_ERROR_DB:
        raise ValueError(
            f"received is too little like sent, with an error of {error_db:.0f} dB: record a "
            "stronger signal, with nothing else transmitting"
        )
    branches = terms.added(weights[: len(terms.rows)]).branches
    return Polynomial(1, branches, image, carrier * rms), tuple(taps), error_db


def _unmixed(polynomial: Polynomial) -> Polynomial:
    return replace(polynomial, image=0, carrier=0)


def _regressed(rows: Array, x: Array, y: Array) -> tuple[Array, float]:
    """The weights that take ``x`` to ``y``, and their error on the last part, had it been unseen.

    A narrow signal says nothing of the response beside it, which is just where a correction goes.
    So the weights are shrunk toward a plain gain, as hard as that last part allows.
    """
    split = len(x) - len(x) // _HELD_OUT
    both = np.concatenate([rows, [(y - x).astype(np.complex64)]])
    early, late = gram_of(both[:, :split]), gram_of(both[:, split:])

    def solved(gram: Array, ridge: float) -> Array:
        penalty = ridge * np.vdot(x, x).real * np.eye(len(rows))
        return np.linalg.solve(gram[:-1, :-1] + penalty, gram[:-1, -1])

    residuals = (y[split:] - x[split:] - solved(early, r) @ rows[:, split:] for r in _RIDGES)
    errors_db = decibels([np.mean(abs(one) ** 2) / np.mean(abs(y) ** 2) for one in residuals])
    chosen = int(np.argmax(errors_db <= errors_db.min() + _AS_GOOD_DB))
    return solved(early + late, _RIDGES[chosen]), float(min(errors_db[chosen], 0))
