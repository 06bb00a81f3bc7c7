"""Runs a kernel, which knows only whole symbols, between buffers of any size."""

import numpy as np

from .._kernels import Kernel
from ..values import Array
from .watchdog import Watchdog

_NOTHING: Array = np.zeros(0, np.complex64)


class Pipe:
    """Whole symbols go straight from buffer to buffer.

    Input short of a symbol is *held* until the rest comes, and output that finds no room is
    *spilled* until the next call. Neither is ever more than about a symbol.
    """

    def __init__(self, kernel: Kernel, watchdog: Watchdog) -> None:
        self.kernel = kernel
        self.held = _NOTHING
        self.spilled = _NOTHING
        self.made = 0  # samples so far, spilled ones too
        self._watchdog = watchdog
        self._room = _NOTHING
        self._untouched = 0

    def open(self, room: Array) -> None:
        """Begin a call that may fill ``room``."""
        self._room, self._untouched = room, len(room)
        if len(self.spilled):
            spilled, self.spilled = self.spilled, _NOTHING
            self._deliver(spilled)

    def close(self) -> int:
        """End the call. Returns the samples that it delivered."""
        left, self._room = len(self._room), _NOTHING
        return self._untouched - left

    def feed(self, samples: Array) -> int:
        """Run the kernel on some of ``samples``. Returns how many; none if there is no room."""
        if not len(self._room):
            return 0
        if len(self.held):
            taken = min(len(samples), self.kernel.input_len - len(self.held))
            self.held = np.concatenate([self.held, samples[:taken]])
            if len(self.held) == self.kernel.input_len:
                symbol, self.held = self.held, _NOTHING
                self._run_aside(symbol)
            return taken

        taken, made = self._run(samples, self._room)
        if taken:
            self._wrote(made)
        elif len(samples) < self.kernel.input_len:
            self.held, taken = samples.copy(), len(samples)
        elif len(self._room) == self._untouched:
            taken = self._run_aside(samples)
        return taken

    def copy(self, samples: Array) -> int:
        """Pass some of ``samples`` as they are. Returns how many."""
        samples = samples[: len(self._room)]
        self._write(samples)
        return len(samples)

    def finish(self) -> None:
        """End a burst with its tail, and restart the kernel."""
        length = self.kernel.tail_len(0)
        if length <= len(self._room):
            self._wrote(self.kernel.finish(self._room))
        else:
            tail = np.empty(length, np.complex64)
            self.kernel.finish(tail)
            self._write(tail)

    def abandon(self) -> None:
        """Pass what is held as it is, and restart the kernel."""
        held, self.held = self.held, _NOTHING
        self._write(held)
        self.kernel.restart()

    def _run(self, samples: Array, room: Array) -> tuple[int, int]:
        place = self.kernel.place
        taken, made, faults = self.kernel.work(samples, room)
        if taken and (faults or self.made >= self._watchdog.due):
            self._watchdog.inspect(samples[:taken], place, self.made, faults)
        return taken, made

    def _run_aside(self, samples: Array) -> int:
        symbol = np.empty(self.kernel.output_len, np.complex64)
        taken, _ = self._run(samples, symbol)
        self._write(symbol)
        return taken

    def _wrote(self, count: int) -> None:
        self._room = self._room[count:]
        self.made += count

    def _write(self, samples: Array) -> None:
        self.made += len(samples)
        self._deliver(samples)

    def _deliver(self, samples: Array) -> None:
        count = min(len(samples), len(self._room))
        self._room[:count] = samples[:count]
        self._room = self._room[count:]
        if count < len(samples):
            self.spilled = np.concatenate([self.spilled, samples[count:]])
