"""The simulated loop, with the gains of a B200."""

import time

import numpy as np

from ..analysis import Loopback
from ..values import Array
from .setup import SATURATING_GAIN, Capture, Limits

_PATH_DB = -26  # from the amplifier's saturation to full scale, at the receiver's lowest gain


class VirtualRadio:
    """See `Transceiver`."""

    def __init__(self) -> None:
        self._loop, self._receiver_gain = Loopback(-SATURATING_GAIN), 0.0
        self._samples: Array = np.zeros(1, np.complex64)

    def limits(self) -> Limits:
        return Limits((0, 89.75), (0, 76), None)

    def set_gain(self, gain: float) -> float:
        self._loop.drive_db = gain - SATURATING_GAIN
        return gain

    def set_receiver_gain(self, gain: float) -> float:
        self._receiver_gain = gain
        return gain

    def play(self, samples: Array) -> None:
        self._samples = samples

    def capture(self, count: int, marked: bool) -> Capture:
        air = self._loop.air(self._samples)
        samples = self._loop.receive(air, count, _PATH_DB + self._receiver_gain)
        return Capture(samples, marked, False)

    def wait(self, seconds: float) -> bool:
        time.sleep(seconds)
        return False

    def close(self) -> None:
        pass
