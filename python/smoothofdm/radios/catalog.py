"""The built-in radios, and finding one by its name or its bits."""

import re

from ..values import whole_number
from .value import Radio

# docs/reference/radios.md names the source of each.
_BUILT_IN = (
    Radio("hackrf", 127, min_rate=1e6, max_rate=20e6, rate_step=1e6),
    # It stops where sc8 would wrap, so that either wire format is safe.
    Radio("usrp", 127 * 256, 32767),
    Radio("usrp-sc8", 127, 32767 / 256),
    Radio("pluto", 2047, 2048, floors=True, min_rate=65105, max_rate=61.44e6),
    Radio("bladerf", 2047, 2048, min_rate=80e3, max_rate=61.44e6),
    # No float gives the same negative step on both of a LimeSDR's links, so each has its entry.
    Radio("lime", 2047, 32767 / 16, min_rate=100e3, max_rate=61.44e6),
    Radio("lime-cs12", 2047, min_rate=100e3, max_rate=61.44e6),
)
RADIOS = {radio.name: radio for radio in _BUILT_IN}
_SPELLINGS = {r"[_ ]": "-", r"^adalm-|-?sdr|-?one$": ""}

# The most that no driver of more than 8 bits wraps round: a bladeRF's does at 2048 / 2048.
SAFE_PEAK = 2047 / 2048

END_ZEROS = 8
"""The zeros that end each burst, since a bladeRF holds a burst's last sample."""


def load_radio(radio: Radio | str) -> Radio:
    """One of ``RADIOS`` by its name in any case, or the user's own as it is."""
    if isinstance(radio, Radio):
        return radio
    key = str(radio).strip().lower()
    for spelling, usual in _SPELLINGS.items():
        key = re.sub(spelling, usual, key)
    if key not in RADIOS:
        raise ValueError(f"there is no radio {radio!r}: use a Radio, or one of {', '.join(RADIOS)}")
    return RADIOS[key]


def converter_of(bits: int, radio: Radio | str | None = None) -> Radio | None:
    """The radio if one is named, else a converter of so many bits, or None for 0 bits."""
    if radio is not None:
        return load_radio(radio)
    if not bits:
        return None
    scale = 2 ** (whole_number("bits", bits, 2, 16) - 1) - 1
    return Radio(f"{bits} bits", int(scale * SAFE_PEAK) if bits > 8 else scale, scale)
