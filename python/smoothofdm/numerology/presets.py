"""Well-known signals, as the arguments of a `Numerology`."""

from typing import Any


def _around_dc(reach: int) -> tuple[range, range]:
    return range(-reach, 0), range(1, reach + 1)


def _lte(fft_len: int, blocks: int, width: float) -> tuple[Any, ...]:
    prefixes = (fft_len * 160 // 2048, *[fft_len * 144 // 2048] * 6)
    return fft_len, prefixes, _around_dc(6 * blocks), fft_len * 15e3, width


def _nr(fft_len: int, blocks: int, width: float) -> tuple[Any, ...]:
    prefixes = (fft_len * 176 // 2048, *[fft_len * 144 // 2048] * 13)
    return fft_len, prefixes, range(-6 * blocks, 6 * blocks), fft_len * 30e3, width


# The paper gives no channel. This one ends 156 carriers from DC, 22 % past the last.
PRESETS: dict[str, tuple[Any, ...]] = {
    "paper": (2048, 144, range(-128, 128), 30.72e6, 4.68e6),
    "gr-ofdm": (64, 16, _around_dc(26), 1e6, 1e6),
    "wifi": (64, 16, _around_dc(26), 20e6, 20e6),
    "lte-1.4": _lte(128, 6, 1.4e6),
    "lte-3": _lte(256, 15, 3e6),
    "lte-5": _lte(512, 25, 5e6),
    "lte-10": _lte(1024, 50, 10e6),
    "lte-15": _lte(1536, 75, 15e6),
    "lte-20": _lte(2048, 100, 20e6),
    "nr-20": _nr(1024, 51, 20e6),
    "nr-100": _nr(4096, 273, 100e6),
    "dvbt-2k": (2048, 64, range(-852, 853), 64e6 / 7, 8e6),
    "dvbt-8k": (8192, 256, range(-3408, 3409), 64e6 / 7, 8e6),
    "dvbt2-32k": (32768, 256, range(-13632, 13633), 64e6 / 7, 8e6),
}
