"""A loop through radios that is safe to run: it raises the gain with care, and checks captures."""

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np

from ..values import Array, decibels
from .process import DriverProcess
from .setup import Setup, Transceiver
from .virtual import VirtualRadio

_STEP_DB = 10
_MOMENT_SECONDS = 0.1  # the drivers' process notices between two of these that we have gone

# A signal that is under the noise this far below the last gain could not be measured there. It is
# more likely going into an antenna or an open port.
_HEARD_BY_DB = 20

_RMS, _RMS_TOLERANCE_DB = 0.16, 2  # of the receiver's full scale: room for plain OFDM's peaks
_CLIPPED = 0.95
_LARGEST_CHANGE_DB = 20
_MOST_CHANGES = 12

# The periods to ask for, try after try. A short capture may fit between two losses.
_TRIES = (8, 8, 4, 4, 2, 2, 2, 2)


class RadioLoop:
    """A loop for `calibrate`. The first samples that it is given must be about the loudest.

    Attributes:
        gain: The transmitter's, in dB, on its way up to ``last_gain``.
        receiver_gain: In dB. Its steps are measured where they can be, so powers compare.
    """

    def __init__(self, radios: Transceiver, setup: Setup) -> None:
        self._radios, self._setup = radios, setup
        (self.lowest_gain, highest), self._receiver_gains, self.bandwidth = radios.limits()
        self.frequency, self.sample_rate = setup.frequency, setup.sample_rate
        self.gain = self.lowest_gain
        self.last_gain = self.lowest_gain if setup.gain is None else setup.gain
        if not self.lowest_gain <= self.last_gain <= highest:
            raise ValueError(
                f"the gain of {setup.transmitter} runs from {self.lowest_gain:g} to {highest:g} "
                f"dB: give a --gain in that range, not {self.last_gain:g}"
            )
        self.receiver_gain = self._receiver_setting = self._receiver_gains[0]
        self._playing: Array | None = None
        self._heard = self._arrived = False

    def raise_gain(self, loudest: Array, gain: float | None = None) -> None:
        """Step up to a gain, by default the last, and set the receiver's for ``loudest``."""
        gain = self.last_gain if gain is None else min(gain, self.last_gain)
        below = max(math.ceil((gain - self.gain) / _STEP_DB), 0)
        steps = [gain - _STEP_DB * n for n in reversed(range(below))]
        if self._playing is None or not steps:
            steps.insert(0, self.gain)
        self._play(loudest)
        period = len(loudest)
        for step in steps:
            if self._heard:
                self._set_receiver_gain(period, room_db=step - self.gain)
            self.gain, self._arrived = self._radios.set_gain(step), False
            if not self._setup.receiver:
                self._radios.wait(_MOMENT_SECONDS)
            elif self._heard:
                continue
            elif step >= min(self.last_gain - _HEARD_BY_DB, gain):
                self._set_receiver_gain(period)
                self._heard = True  # from here on a capture without the signal is an error
            elif _clips(self._radios.capture(period, False).samples):
                raise self._too_strong()
        if self._heard:
            self._set_receiver_gain(period)

    def __call__(self, samples: Array) -> Array:
        """Send these samples again and again, and return a few periods as they were received."""
        self._send(samples)
        capture = self._capture(len(samples), _TRIES)
        if _clips(capture):
            raise ValueError(
                "the receiver clips, and did not when its gain was set: make sure that the cable "
                "is tight, and that nothing else is sending into it"
            )
        return capture

    def dwell(self, samples: Array, seconds: float) -> bool:
        """Send these samples for a while. Returns whether the driver reported an underrun."""
        self._send(samples)
        moments = math.ceil(seconds / _MOMENT_SECONDS)
        return sum(self._radios.wait(seconds / moments) for _ in range(moments)) > 0

    def _send(self, samples: Array) -> None:
        if self._playing is None:
            self.raise_gain(samples)
        self._play(samples)

    def _play(self, samples: Array) -> None:
        if self._playing is not None and np.array_equal(samples, self._playing):
            return
        self._playing, self._arrived = np.array(samples, np.complex64), False
        # Some drivers wrap round past full scale.
        if not abs(self._playing.view(np.float32)).max() <= 1:
            self._playing = None
            raise ValueError("the samples pass full scale, or are not finite: lower their level")
        self._radios.play(self._playing)

    def _capture(self, period: int, tries: tuple[int, ...]) -> Array:
        for periods in tries:
            marked = not self._arrived
            capture = self._radios.capture(periods * period + period // 4, marked)
            self._arrived |= capture.marked
            if not capture.broken:
                if not self._arrived:
                    raise self._not_heard()
                return capture.samples
        raise ValueError(
            f"the radios lost samples in {len(tries)} captures in a row: lower the sample rate, "
            "close other programs, or use a faster port"
        )

    def _set_receiver_gain(self, period: int, room_db: float = 0) -> None:
        """Leaves room for so much more. At first it brings up whatever is there, even noise."""
        low, high = self._receiver_gains
        before, step = None, 0.0
        for _ in range(_MOST_CHANGES):
            if self._heard:
                samples = self._capture(period, (2,) * len(_TRIES))[: 2 * period]
            else:
                samples = self._radios.capture(period, False).samples
            level, clips = float(decibels(np.var(samples) / _RMS**2)), _clips(samples)
            if self._heard and before is not None and not clips:
                self.receiver_gain += level - before - step
            if clips and self._receiver_setting <= low:
                raise self._too_strong()
            change = min(-level - room_db, -_STEP_DB if clips else _LARGEST_CHANGE_DB)
            wanted = min(max(round(self._receiver_setting + change), low), high)
            if abs(change) <= _RMS_TOLERANCE_DB or wanted == self._receiver_setting:
                return
            step = self._radios.set_receiver_gain(wanted) - self._receiver_setting
            self._receiver_setting += step
            self.receiver_gain += step
            before, self._arrived = None if clips else level, False

    def _not_heard(self) -> ValueError:
        stopped = ", so the gain was raised no further" if self.gain < self.last_gain else ""
        return ValueError(
            f"{self._setup.receiver} hears nothing of the signal at a gain of {self.gain:g} dB"
            f"{stopped}: check the cable and its ports, then raise --gain or use less attenuation"
            + ". A HackRF cannot hear itself, so there must be two"
            * self._setup.two_hackrfs
        )

    def _too_strong(self) -> ValueError:
        return ValueError(
            f"{self._setup.receiver} clips at its lowest gain, with the transmitter's at "
            f"{self.gain:g} dB: add attenuation, or lower --gain"
        )


@contextmanager
def open_loop(setup: Setup, verbose: bool = False) -> Iterator[RadioLoop]:
    """The radios, tuned and silent. However the block is left, the transmitter is stopped.

    Args:
        verbose: Let the drivers write to standard error.
    """
    radios: Any = VirtualRadio() if setup.simulated else DriverProcess(setup, verbose)
    with closing(radios):
        yield RadioLoop(radios, setup)


def _clips(samples: Array) -> bool:
    return bool(abs(samples.view(np.float32)).max() >= _CLIPPED)
