"""Well-known signals, as a `Numerology`'s arguments. docs/reference/signals.md has the sources."""

import re
from typing import Any

_DVBT_GUARDS = ("1/32", "1/16", "1/8", "1/4")
_DVBT2_GUARDS = ("1/128", "1/32", "1/16", "19/256", "1/8", "19/128", "1/4")

# For each channel in MHz: the FFT length, the resource blocks, and the EVM window.
_LTE = {
    1.4: (128, 6, 5),
    3: (256, 15, 12),
    5: (512, 25, 32),
    10: (1024, 50, 66),
    15: (1536, 75, 102),
    20: (2048, 100, 136),
}
_SRSRAN = {5: (384, 25, 24), 10: (768, 50, 50), 15: (1024, 75, 68), 20: (1536, 100, 102)}


class StandardWindow(int):
    """A preset's EVM window. It lapses, with no error, if a user shortens the preset's prefix."""


def _around_dc(reach: int, first: int = 1) -> tuple[range, range]:
    return range(-reach, 1 - first), range(first, reach + 1)


def _lte(width: float, fft_len: int, blocks: int, window: int, uplink: bool) -> tuple[Any, ...]:
    prefixes = (fft_len * 160 // 2048, *[fft_len * 144 // 2048] * 6)
    carriers = range(-6 * blocks, 6 * blocks) if uplink else _around_dc(6 * blocks)
    rates = fft_len * 15e3, round(width * 1e6)
    return fft_len, prefixes, carriers, *rates, uplink / 2, StandardWindow(window)


def _nr(width: float, fft_len: int, blocks: int, window: int) -> tuple[Any, ...]:
    prefixes = (fft_len * 176 // 2048, *[fft_len * 144 // 2048] * 13)
    carriers = range(-6 * blocks, 6 * blocks)
    return fft_len, prefixes, carriers, fft_len * 30e3, width * 1e6, 0, StandardWindow(window)


def _dvb(fft_len: int, prefix: int, carriers: int) -> tuple[Any, ...]:
    return fft_len, prefix, range(-(carriers // 2), carriers // 2 + 1), 64e6 / 7, 8e6


# The paper gives no channel. This one ends 156 carriers from DC, 22 % past the last.
PRESETS: dict[str, tuple[Any, ...]] = {
    "paper": (2048, 144, range(-128, 128), 30.72e6, 4.68e6),
    "gr-ofdm": (64, 16, _around_dc(26), 1e6, 1e6),
    "wifi": (64, 16, _around_dc(26), 20e6, 20e6),
    "wifi-n-20": (64, 16, _around_dc(28), 20e6, 20e6),
    "wifi-n-40": (128, 32, _around_dc(58, 2), 40e6, 40e6),
    "wifi-ax-20": (256, 16, _around_dc(122, 2), 20e6, 20e6),
    **{
        f"{family}-{width:g}{'-ul' * uplink}": _lte(width, *shape, uplink)
        for family, shapes in (("lte", _LTE), ("srsran", _SRSRAN))
        for uplink in (False, True)
        for width, shape in shapes.items()
    },
    "nr-20": _nr(20, 1024, 51, 28),
    "nr-100": _nr(100, 4096, 273, 172),
    "dvbt-2k": _dvb(2048, 64, 1705),
    "dvbt-8k": _dvb(8192, 256, 6817),
    "dvbt2-1k": _dvb(1024, 64, 853),
    "dvbt2-2k": _dvb(2048, 64, 1705),
    "dvbt2-4k": _dvb(4096, 128, 3409),
    "dvbt2-8k": _dvb(8192, 256, 6817),
    "dvbt2-8k-ext": _dvb(8192, 256, 6913),
    "dvbt2-16k": _dvb(16384, 512, 13633),
    "dvbt2-16k-ext": _dvb(16384, 512, 13921),
    "dvbt2-32k": _dvb(32768, 256, 27265),
    "dvbt2-32k-ext": _dvb(32768, 256, 27841),
    "dab": (2048, 504, _around_dc(768), 2.048e6, 1.712e6),
}
_SPELLINGS = {
    r"[_ ]": "-",
    r"^dvb-t": "dvbt",
    r"^(wifi-?|802\.11)(a|g|a/g)$": "wifi",
    r"^(wifi-?|802\.11)(n|ac)-": "wifi-n-",
    r"^(wifi-?|802\.11)ax-": "wifi-ax-",
}


def preset_name(name: object) -> str:
    """The key in ``PRESETS`` for a name in any case, such as "LTE-10" or "802.11ac-40"."""
    key = name.strip().lower() if isinstance(name, str) else ""
    for spelling, usual in _SPELLINGS.items():
        key = re.sub(spelling, usual, key)
    if key not in PRESETS:
        raise ValueError(f"there is no preset {name!r}: use one of {', '.join(PRESETS)}")
    return key


def guard_intervals(name: str) -> dict[str, int]:
    """The prefix in samples for each guard interval of a preset. Only DVB's have a choice."""
    key = preset_name(name)
    guards = {"dvbt": _DVBT_GUARDS, "dvbt2": _DVBT2_GUARDS}.get(key.partition("-")[0], ())
    fractions = {guard: guard.partition("/") for guard in guards}
    return {
        g: PRESETS[key][0] * int(over) // int(under) for g, (over, _, under) in fractions.items()
    }


def guard_prefix(name: str, guard: object) -> int:
    """The prefix in samples for a guard interval such as "1/4" or 0.25."""
    prefixes, fft_len = guard_intervals(name), PRESETS[preset_name(name)][0]
    if not prefixes:
        raise ValueError(f"only the DVB presets take a guard interval: for {name}, change cp_len")
    for fraction, prefix in prefixes.items():
        if str(guard).replace(" ", "") in (fraction, str(prefix / fft_len)):
            return prefix
    raise ValueError(f"{name} has no guard interval {guard!r}: use one of {', '.join(prefixes)}")
