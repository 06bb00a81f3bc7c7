"""What makes a Python block safe and cheap to run, whatever it computes."""

import ctypes
import threading
import time
import traceback
from typing import Any

import numpy as np
from gnuradio import gr

from .._scheduler import BlockProbe, view
from . import lifetime

# A call costs tens of microseconds in Python, so it should move many samples.
BATCH_SAMPLES = 1 << 17

# When small calls follow each other this closely, the input is given up to so long to gather.
_CLOSE_SECONDS, _GATHERING_SECONDS = 3e-4, 1e-3

# The buffers on both sides hold four batches, which leaves 3 of 10 ms for what a stream holds.
_BRIEF_SECONDS = 1.75e-3
_ASSUMED_RATE, _LEAST_BATCH = 10e6, 4096

WORK_DONE = -1
_enter_python = ctypes.PYFUNCTYPE(ctypes.c_int)(("PyGILState_Ensure", ctypes.pythonapi))
_leave_python = ctypes.PYFUNCTYPE(None, ctypes.c_int)(("PyGILState_Release", ctypes.pythonapi))


def brief_batch(output_rate: float | None) -> int:
    """A batch whose full buffers delay the signal by 7 ms. An unknown rate is taken as 10 MS/s."""
    samples = int((output_rate or _ASSUMED_RATE) * _BRIEF_SECONDS)
    return min(max(samples, _LEAST_BATCH), BATCH_SAMPLES)


class Block(gr.gateway.gateway_block):
    """A block with one complex input and at most one complex output.

    It comes before ``gr.sync_block`` or ``gr.basic_block`` among a block's bases. Either way
    its ``work`` sees all the input there is, and consumes what it uses.

    Args:
        in_vlen, out_vlen: The samples in an item. No output has 0.
        batch: The output items (a sink's input items) that a call should have room for.
        rate: Output items over input items, as a numerator and a denominator.
    """

    def __init__(
        self, name: str, in_vlen: int, out_vlen: int, batch: int, rate: tuple[int, int] = (1, 1)
    ) -> None:
        lifetime.bury_orphans()
        outputs = [_item_type(out_vlen)] if out_vlen else None
        super().__init__(name=name, in_sig=[_item_type(in_vlen)], out_sig=outputs)
        self.probe = BlockProbe(self.symbol_name())
        self._in_vlen, self._out_vlen = in_vlen, out_vlen
        self._batch, self._rate = batch, rate
        self._max_output_buffer = -1
        self._last_call = 0.0
        self._said: set[str] = set()
        self._entered: dict[int, int] = {}
        # Blocks have a logger of their own only from GNU Radio 3.10.5.
        self.log = getattr(self.gateway, "logger", None) or gr.logger(name)
        if out_vlen:
            self.gateway.set_min_output_buffer(0, 2 * batch)
        self._ask_for_input_buffer()
        # The scheduler finds these before any subclass's, so it sees none of their exceptions.
        self._broken = False
        self.__dict__.update(start=self._handle_start, stop=self._handle_stop)

    def __del__(self) -> None:
        if "probe" in vars(self):
            lifetime.release(self)

    def set_max_output_buffer(self, *port_and_items: int) -> None:
        """Bound the output buffer, and so the batches and the latency, as on any block."""
        if port_and_items[-1] > 0:
            self._max_output_buffer = port_and_items[-1]
            self._batch = max(min(self._batch, port_and_items[-1] // 2 - 1), 1)
            self._ask_for_input_buffer()
        self.gateway.set_max_output_buffer(*port_and_items)

    def set_min_output_buffer(self, *port_and_items: int) -> None:
        """Enlarge the output buffer, and with it the batches and the buffer before the block."""
        if self._max_output_buffer < 0:
            self._batch = max(self._batch, port_and_items[-1] // 2)
            self._ask_for_input_buffer()
        self.gateway.set_min_output_buffer(*port_and_items)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1]

    def warn_once(self, topic: str, message: str) -> None:
        """Log the first message on each topic."""
        if topic not in self._said:
            self._said.add(topic)
            self.log.warn(message)

    def handle_forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        if self._out_vlen:
            # Short of input, the scheduler would ask again for every halving of the output,
            # and take the GIL each time. It never asks for less than the multiple.
            self.gateway.set_output_multiple(max(noutput_items, 1))
        try:
            if not (self._broken or lifetime.exiting):
                self._gather(noutput_items)
                return self.forecast(noutput_items, ninputs)
        except Exception:
            self._break()
        return [0]

    def handle_general_work(
        self, noutput_items: int, ninput_items: list[int], inputs: list[Any], outputs: list[Any]
    ) -> int:
        """The scheduler's entry. GNU Radio's own makes a new class for every buffer."""
        if self._broken or lifetime.exiting:
            return WORK_DONE
        self.gateway.set_output_multiple(1)
        try:
            # The scheduler counted the input before it gathered.
            sources = [view(inputs[0], self.probe.input_items(), self._in_vlen)]
            targets = [view(output, noutput_items, self._out_vlen) for output in outputs]
            produced = int(self.work(sources, targets))
            self._last_call = time.monotonic()
            return produced
        except Exception:
            self._break()
            return WORK_DONE

    def _handle_start(self) -> bool:
        self._broken = False
        lifetime.running.add(self)
        # Python would build and tear down this thread's state round every call, which takes
        # longer than the rest of the call. Entering once more keeps it until stop().
        self._entered[threading.get_ident()] = _enter_python()
        try:
            self.set_relative_rate(*self._rate)
            if self._out_vlen:
                # Behind a radio, wait for a fair amount of room, and not for every packet's.
                self.set_min_noutput_items(min(self._batch // 4, self.probe.spare_room()))
            type(self).start(self)
        except Exception:
            self._break()
        return not self._broken

    def _handle_stop(self) -> bool:
        try:
            self.set_output_multiple(1)
            self._ask_for_input_buffer()
            if self._out_vlen:
                # GNU Radio has put the size that it allocated there, which would cap the next.
                self.gateway.set_max_output_buffer(0, self._max_output_buffer)
            type(self).stop(self)
        except Exception:
            self._break()
        if (state := self._entered.pop(threading.get_ident(), None)) is not None:
            _leave_python(state)
        lifetime.running.discard(self)
        return True

    def _break(self) -> None:
        """An exception would kill this thread alone, and the flowgraph would wait for ever."""
        self._broken = True
        self.log.error(f"stopping after an unexpected error:\n{traceback.format_exc()}")

    def _gather(self, noutput_items: int) -> None:
        """Wait for more if a little input has come straight after the last, as from a stock block.

        The forecast is the place to wait: during `work`, GNU Radio may hold up the block before.
        """
        if time.monotonic() - self._last_call < _CLOSE_SECONDS:
            room = noutput_items if self._out_vlen else self._batch
            wanted = min(self._batch // 2, room) * self._rate[1] // self._rate[0]
            share = min(self._batch * (self._out_vlen or 1) / BATCH_SAMPLES, 1)
            self.probe.gather(wanted, share * _GATHERING_SECONDS)

    def _ask_for_input_buffer(self) -> None:
        """Pose as a decimator until `start`, so that the buffer before this block is large.

        A large output multiple would do that too, but it rounds a Min Output Buffer down, and
        aborts the flowgraph under a hierarchical block's Max Output Buffer.
        """
        self.set_relative_rate(1, max(self._batch * self._rate[1] // self._rate[0], 1))


def _item_type(vlen: int) -> Any:
    return np.complex64 if vlen == 1 else (np.complex64, vlen)
