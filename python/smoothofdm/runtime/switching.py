"""Changes a block's scheme while it runs."""

import threading
from collections import deque
from collections.abc import Iterable
from typing import Any

import pmt

from .. import engine
from .._kernels import Joiner, Transition
from ..analysis.predicting.conformance import conformance_note
from ..engine.gain import gain_note
from ..numerology import Numerology
from ..schemes import Scheme, requested_scheme
from .symbol_block import SymbolBlock

_PORT = pmt.intern("scheme")
_REFUSALS = (ValueError, TypeError, MemoryError)


class SwitchingBlock(SymbolBlock):
    """A block whose scheme a call, a message on the port ``scheme``, or a tag can change."""

    def __init__(
        self, name: str, stream: Joiner, numerology: Numerology, scheme: Scheme, **options: Any
    ) -> None:
        super().__init__(name, stream, numerology, **options)
        self._joiner = stream
        self._scheme = requested_scheme(scheme)
        self._designing, self._asking = threading.Lock(), threading.Lock()
        self._ready: deque[Transition] = deque(maxlen=1)
        self._requests: deque[Any] = deque(maxlen=64)
        self._serving = False
        self._last_refusal = ""
        self.message_port_register_in(_PORT)
        self.set_msg_handler(_PORT, self._on_message)
        self._noted: set[str] = set()
        self._note_scheme()

    def scheme(self) -> Scheme:
        """The scheme that was last accepted."""
        return self._scheme

    def designing(self) -> bool:
        """Whether a `request_scheme` has yet to be accepted or refused."""
        return self._serving

    def set_scheme(self, scheme: Any) -> bool:
        """Change the scheme at the next symbol or, within a burst, at the next burst.

        The design is done on the caller's thread. A bad request is logged, not raised: Qt
        ends the program on any exception.

        Args:
            scheme: A scheme, or any request that `requested_scheme` reads.

        Returns:
            Whether it was accepted.
        """
        with self._designing:
            return self._adopt([*self._take_requests(), scheme])

    def request_scheme(self, scheme: Any) -> None:
        """As `set_scheme`, but it returns at once and designs on a thread of its own.

        Of the requests that come meanwhile, as from a slider, only the last is designed.
        """
        with self._asking:
            self._requests.append(scheme)
            idle, self._serving = not self._serving, True
        if idle:
            # The scheduler's threads would make it a daemon, which aborts a program that exits.
            threading.Thread(target=self._serve, name="smoothofdm-design", daemon=False).start()

    def between_bursts(self) -> None:
        if self._ready:
            self._joiner.set_transition(self._ready.pop())

    def on_scheme(self, request: bytes) -> None:
        # The stream waits for the design, so that the change falls on the tag's very item.
        self._on_message(pmt.deserialize_str(request), self.set_scheme)

    def _take_requests(self) -> list[Any]:
        with self._asking:
            requests = list(self._requests)
            self._requests.clear()
        return requests

    def _serve(self) -> None:
        while True:
            with self._designing:
                self._adopt(self._take_requests())
            with self._asking:
                self._serving = bool(self._requests)
                if not self._serving:
                    return

    def _adopt(self, requests: Iterable[Any]) -> bool:
        """Design the last request that will do. Returns whether that is the very last."""
        candidates, accepted = [self._scheme], False
        for request in requests:
            try:
                candidates.append(requested_scheme(request, candidates[-1]))
                accepted = True
            except _REFUSALS as error:
                self._refuse(error)
                accepted = False
        for wanted in candidates[:0:-1]:
            try:
                self._ready.append(engine.transition(self.numerology, wanted))
            except _REFUSALS as error:
                self._refuse(error)
                accepted = False
                continue
            self._scheme, self._last_refusal = wanted, ""
            self._note_scheme()
            break
        return accepted

    def _note_scheme(self) -> None:
        numerology, scheme, noted = self.numerology, self._scheme, self._noted
        if "conformance" not in noted and (text := conformance_note(numerology, scheme)):
            noted.add("conformance")
            self.log.info(text)
        if "gain" not in noted and (note := gain_note(numerology, scheme)):
            noted.add("gain")
            self._say([note])

    def _refuse(self, error: Exception) -> None:
        if str(error) != self._last_refusal:
            self._last_refusal = str(error)
            self.log.error(f"keeping {self._scheme!r}: {error}")

    def _on_message(self, message: Any, change: Any = None) -> None:
        try:
            (change or self.request_scheme)(_request(message))
        except Exception as error:  # whatever pmt makes of a stranger's message
            self._refuse(error)


def _request(message: Any) -> Any:
    """A message as a request: a symbol, a dict, or a pair as GRC's control widgets send."""
    if pmt.is_pair(message) and pmt.is_symbol(pmt.car(message)):
        key, value = pmt.to_python(pmt.car(message)), pmt.to_python(pmt.cdr(message))
        return value if key in ("scheme", "name") else {key: value}
    return pmt.to_python(message)
