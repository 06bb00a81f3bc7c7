"""The stream tags that mean something to the blocks."""

from typing import Any

import pmt

START_OF_BURST = pmt.intern("tx_sob")
END_OF_BURST = pmt.intern("tx_eob")
SCHEME = pmt.intern("smoothofdm_scheme")

_LONGEST_BURST = 1 << 40


def burst_length(value: Any) -> int | None:
    """The value of a length tag, if it is a usable one."""
    if pmt.is_integer(value):
        length = pmt.to_long(value)
    else:
        length = pmt.to_uint64(value) if pmt.is_uint64(value) else 0
    return length if 0 < length <= _LONGEST_BURST else None


def leads_burst(key: Any) -> bool:
    """Whether a radio wants this tag on a burst's very first sample, as it does ``tx_time``."""
    return str(key).startswith("tx_")
