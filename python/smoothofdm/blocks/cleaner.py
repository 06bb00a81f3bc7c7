"""One block from any transmitter to a named radio."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
from gnuradio import gr

from .._kernels import Stream
from ..cleaning import Plan, Request
from ..cleaning.follower import Follower
from ..cleaning.planner import make_plan
from ..cleaning.survey import Signal, could_be_ofdm, declared, pieces, survey
from ..numerology import Numerology
from ..radios import END_ZEROS, Radio
from ..runtime.block import WORK_DONE, brief_batch
from ..runtime.packets import is_whole_packet
from ..runtime.stream_block import Framing, StreamBlock
from ..values import Array

# The second is for a signal that the first leaves in doubt. It holds 15 of the longest symbols.
_OPENING_LENS = 1 << 16, 1 << 19
_LONGEST_SILENCE = 1 << 22  # that is held, in the hope of a signal
_WAKING_SECONDS = 0.02  # for which a signal gathers, if it comes only after that
# Asking the stages for news after every call would take a sixth of a fast stream's time.
_FULL_CALL, _MOST_UNTOLD = 1 << 13, 1 << 22


class _RefusalError(Exception):
    """The request cannot be met for the signal that came."""


class cleaner(StreamBlock, gr.basic_block):
    """Smooths, resamples and conditions a stream or tagged bursts. The arguments are `clean`'s.

    It holds its opening once, to identify the signal. If that shows that the request cannot be
    met, it logs why and ends without sending anything.
    """

    def __init__(
        self,
        radio: Radio | str,
        input_rate: float | None = None,
        output_rate: float | None = None,
        numerology: Numerology | None = None,
        scheme: Any = None,
        qam: int = 64,
        stopband: Any = None,
        lo_offset: float = 0,
        calibration: Any = None,
    ) -> None:
        self._request = request = Request(
            radio,
            input_rate,
            output_rate,
            numerology,
            scheme,
            qam,
            stopband,
            lo_offset,
            calibration,
        )
        self._follower: Follower | None = None
        self._signal: Signal | None = None  # what the opening has shown so far
        self._woke: float | None = None
        self._faults = self._untold = 0
        source, sink = request.input_rate, request.output_rate
        if request.numerology:  # what is wrong with it can be said now
            plan = make_plan(request, declared(request.numerology, request))
            source, sink = plan.input_rate, plan.output_rate
        ratio = (sink / source if source else 2) if sink else 1
        super().__init__(
            "cleaner",
            None,
            Framing(flags=True, end_zeros=END_ZEROS),
            batch=brief_batch(sink or source),
            rate=(max(round(64 * ratio), 1), 64),
            opening=_OPENING_LENS[0],
        )

    def plan(self) -> Plan | None:
        """What was found and chosen. It is None until the opening has been identified."""
        return self._follower.plan if self._follower else None

    def set_calibration(self, calibration: Any) -> bool:
        """Use a `Calibration` or the path of one, or none, from the next burst on. It glides.

        One that does not suit the signal is logged, not raised.

        Returns:
            Whether it was accepted.
        """
        try:
            request = replace(self._request, calibration=calibration)
            if self._follower:
                self._follower.ask(request)
        except ValueError as error:
            self.log.error(f"keeping the calibration: {error}")
            return False
        self._request = request
        return True

    def on_opening(self, samples: Array, last: bool) -> Stream | int:
        silence = int(np.argmax(samples != 0)) if samples.any() else len(samples)
        heard, last = len(samples) - silence, last or silence >= _LONGEST_SILENCE
        if heard < _OPENING_LENS[0] and not last:
            return silence + _OPENING_LENS[0] if heard else 2 * silence
        try:
            # A single carrier would take seconds to search again, and for nothing.
            if not self._signal or self._signal.numerology or could_be_ofdm(samples):
                self._signal = survey(lambda: pieces(samples), self._request, len(samples))
            if not (self._signal.sure or last or heard >= _OPENING_LENS[1]):
                return silence + _OPENING_LENS[1]
            plan = make_plan(self._request, self._signal)
        except ValueError as error:
            raise _RefusalError(error) from None
        self._follower = Follower(plan, live=True)
        self._follower.request = self._request  # its calibration may have changed meanwhile
        self.set_output_rate(plan.output_rate)
        self._tell(final=False)
        return self._follower.stream

    def on_input(self, samples: Array) -> None:
        if self._follower:
            self._follower.look(samples)

    def on_key(self, key: str, packet: Array) -> bool:
        if self._follower:
            self._follower.expect_packets()
        # A burst gains samples, which a signal that is only cut into packets must not.
        signal = self._follower.plan.signal if self._follower else None
        numerology = signal.numerology if signal and not signal.is_continuous else None
        bursts = bool(numerology and is_whole_packet(packet, numerology))
        how = "each is a burst" if bursts else "those that follow at once keep their timing"
        self.log.info(f"the input comes in packets with the length tag '{key}': {how}")
        return bursts

    def between_bursts(self) -> None:
        if follower := self._follower:
            follower.settle()
            if follower.stream is not self._stream:
                self.swap(follower.stream)
                self.set_output_rate(follower.plan.output_rate)

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if self._waking(input_items[0]):
            time.sleep(_WAKING_SECONDS / 10)
            return 0
        try:
            produced = super().work(input_items, output_items)
        except _RefusalError as error:
            self.log.error(f"sending nothing: {error}")
            return WORK_DONE
        self._untold += produced
        if produced < _FULL_CALL or self._untold > _MOST_UNTOLD:
            self._tell(final=False)
        return produced

    def _waking(self, samples: Array) -> bool:
        """Whether the first signal after a silent opening has only just come."""
        if not self._follower or self._follower.heard or not samples.any():
            return False
        self._woke = self._woke or time.monotonic()
        return time.monotonic() < self._woke + _WAKING_SECONDS

    def _after_work(self, faults: int) -> None:
        self._faults |= faults

    def _conclude(self) -> None:
        self._tell(final=True)

    def _tell(self, final: bool) -> None:
        faults, self._faults, self._untold = self._faults, 0, 0
        for note in self._follower.notes(faults, final) if self._follower else ():
            (self.log.warn if note.warning else self.log.info)(note.text)
