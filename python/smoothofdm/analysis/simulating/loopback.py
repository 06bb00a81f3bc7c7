"""A simulated transmitter, amplifier, cable and receiver, with the usual faults of each."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ...values import Array
from .amplifier import TYPICAL_AMPLIFIER, rapp

# A receiver is tuned this share of the sample rate aside, which tells its own image and DC from
# the transmitter's.
DETUNING = 0.01

OVERSAMPLE = 3  # of the analog side, so that the amplifier's products do not fold back

_IMAGE, _CARRIER = 10 ** (-35 / 20) * np.exp(0.7j), 10 ** (-45 / 20) * np.exp(2j)
_RECEIVER_IMAGE, _RECEIVER_DC = 10 ** (-40 / 20), 10 ** (-26 / 20)
_FILTER_EDGE = 0.42  # of the sample rate
_CLOCK_ERROR = 15e-6
_CARRIER_CYCLES = 245  # a sample, as at 2.45 GHz and 10 MS/s: the receiver's clock tunes it too
_PHASE_NOISE, _PHASE_NOISE_LEN = np.radians(0.5), 2000
_SNR_DB = 42
_STEPS = 2048
_GAIN_DB = -8  # from the amplifier's saturation to the receiver's full scale


class Loopback:
    """A loop for `calibrate` that needs no radio.

    The transmitter has an image and a carrier leak. The receiver has its own image, DC, filter and
    clock, phase noise, 12 bits, and noise 42 dB below the signal.

    Args:
        drive_db: How far the transmitter's full scale lies above the amplifier's saturation.
        amplifier: Takes one period at three times the rate, and saturates at 1. The default is
            `rapp` with ``TYPICAL_AMPLIFIER``.
    """

    def __init__(
        self, drive_db: float = 0, amplifier: Callable[[Array], Array] | None = None, seed: int = 0
    ) -> None:
        self.drive_db = drive_db
        self._amplifier = amplifier or _typical
        self._random = np.random.default_rng(seed)

    def __call__(self, samples: ArrayLike) -> Array:
        """A little over four periods, from an unknown place."""
        return self.receive(self.air(samples), round(4.25 * np.size(samples)))

    def air(self, samples: ArrayLike) -> Array:
        """One period as it leaves the amplifier, at three times the rate."""
        from scipy import signal

        sent = np.asarray(samples)
        mixed = (sent + _IMAGE * sent.conj() + _CARRIER).astype(np.complex64)
        analog = signal.resample(mixed, OVERSAMPLE * len(mixed))
        return self._amplifier(analog * 10 ** (self.drive_db / 20))

    def receive(self, air: Array, count: int, gain_db: float = _GAIN_DB) -> Array:
        """So many samples of a period of `air` that repeats."""
        ticks = np.arange(count)
        times = OVERSAMPLE * (1 + _CLOCK_ERROR) * ticks + self._random.uniform(0, len(air))
        samples = _interpolated(_filtered(air), times)

        turns = (DETUNING + _CLOCK_ERROR * _CARRIER_CYCLES) * ticks + self._random.random()
        phase = (2 * np.pi * (turns % 1) + self._phase_noise(count)).astype(np.float32)
        samples *= 10 ** (gain_db / 20) * (np.cos(phase) + 1j * np.sin(phase))

        rms = float(np.std(samples))
        samples += _RECEIVER_IMAGE * samples.conj() + _RECEIVER_DC * rms
        parts = samples.view(np.float32)
        noise = self._random.standard_normal(len(parts), np.float32)
        parts += rms * 10 ** (-_SNR_DB / 20) / 2**0.5 * noise
        parts[:] = np.rint(parts * _STEPS).clip(-_STEPS, _STEPS - 1) / _STEPS
        return samples

    def _phase_noise(self, count: int) -> Array:
        """A random walk that a phase-locked loop pulls back."""
        from scipy import signal

        steps = self._random.standard_normal(count) * _PHASE_NOISE * np.sqrt(2 / _PHASE_NOISE_LEN)
        return signal.lfilter([1], [1, 1 / _PHASE_NOISE_LEN - 1], steps)


def _typical(analog: Array) -> Array:
    return rapp(analog, 0, power=1, **TYPICAL_AMPLIFIER)


def _filtered(air: Array) -> Array:
    """A steep low-pass whose phase is curved."""
    from scipy import fft

    f = (OVERSAMPLE * fft.fftfreq(len(air))).astype(np.float32)
    response = np.exp(2j * f * f * f) / np.sqrt(1 + (abs(f) / _FILTER_EDGE).clip(0.1) ** 24)
    return fft.ifft(fft.fft(air.astype(np.complex64)) * response)


def _interpolated(period: Array, times: Array) -> Array:
    """Lagrange's cubic. Its error drifts so slowly that it stays on the signal's frequencies."""
    whole = times.astype(int)
    t = (times - whole).astype(np.float32)
    places, padded = whole % len(period), np.pad(period, (1, 2), "wrap")
    a, b, c, d = (padded[first:][places] for first in range(4))
    outer, inner = t * (t - 1) / 6, (t + 1) * (t - 2) / 2
    return outer * ((t + 1) * d - (t - 2) * a) + inner * ((t - 1) * b - t * c)
