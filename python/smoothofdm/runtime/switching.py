"""Changes a block's scheme while it runs."""

import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pmt

from .. import engine
from .._kernels import Joiner, Transition
from ..numerology import Numerology
from ..schemes import Scheme, requested_scheme
from .symbol_block import SymbolBlock

_PORT = pmt.intern("scheme")

# A message arrives on the streaming thread, which must not wait for a design.
_designer = ThreadPoolExecutor(1, "smoothofdm-design")


class SwitchingBlock(SymbolBlock):
    """A block with `set_scheme`, and a message port, ``scheme``, that does the same."""

    def __init__(
        self, name: str, kernel: Joiner, numerology: Numerology, scheme: Scheme, **options: Any
    ) -> None:
        super().__init__(name, kernel, numerology, **options)
        self._joiner = kernel
        self._scheme = requested_scheme(scheme)
        self._designing = threading.Lock()
        self._ready: deque[Transition] = deque(maxlen=1)
        self._requests: deque[Any] = deque(maxlen=64)
        self._last_refusal = ""
        self.message_port_register_in(_PORT)
        self.set_msg_handler(_PORT, self._on_message)

    def scheme(self) -> Scheme:
        """The scheme that was last accepted."""
        return self._scheme

    def set_scheme(self, scheme: Any) -> bool:
        """Change the scheme at the next symbol, or with a length key at the next burst.

        The design is done on the caller's thread. A bad request is logged, not raised: GRC
        calls this from Qt, which ends the program on any exception.

        Args:
            scheme: A scheme, or any request that `requested_scheme` reads.

        Returns:
            Whether it was accepted.
        """
        with self._designing:
            try:
                wanted = requested_scheme(scheme, self._scheme)
                self._ready.append(engine.transition(self.numerology, wanted))
            except (ValueError, TypeError, MemoryError) as error:
                self._refuse(error)
                return False
            self._scheme, self._last_refusal = wanted, ""
            return True

    def _refuse(self, error: Exception) -> None:
        if str(error) != self._last_refusal:
            self._last_refusal = str(error)
            self.logger.error(f"keeping {self._scheme!r}: {error}")

    def _on_message(self, message: Any) -> None:
        try:
            self._requests.append(_request(message))
            _designer.submit(self._serve)
        except Exception as error:  # whatever pmt makes of a stranger's message
            self._refuse(error)

    def _serve(self) -> None:
        while self._requests:
            self.set_scheme(self._requests.popleft())

    def _between_bursts(self) -> None:
        if self._ready:
            self._joiner.set_transition(self._ready.pop())


def _request(message: Any) -> Any:
    """A message as a request: a symbol, a dict, or a pair as GRC's control widgets send."""
    if pmt.is_pair(message) and pmt.is_symbol(pmt.car(message)):
        key, value = pmt.to_python(pmt.car(message)), pmt.to_python(pmt.cdr(message))
        return value if key in ("scheme", "name") else {key: value}
    return pmt.to_python(message)
