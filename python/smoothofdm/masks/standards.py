"""The built-in masks, and finding a mask by its name or its file."""

import os
import re
from pathlib import Path

from .file import read_mask_file
from .value import AclrLimit, EmissionMask, Mask


def _wifi(name: str, megahertz: int, floor: float = -40) -> EmissionMask:
    offsets = (megahertz / 2 - 1, megahertz / 2 + 1, megahertz, 1.5 * megahertz)
    points = zip((1e6 * offset for offset in offsets), (0, -20, -28, floor), strict=True)
    return EmissionMask(name, tuple(points), resolution=100e3, reference="highest")


def _dvbt(name: str, *levels: float) -> EmissionMask:
    # The levels are published as the power in 4 kHz over the total: 4 kHz of 7.62 MHz is -32.8 dB.
    offsets, published = (3.81e6, 4.2e6, 6e6, 12e6), (-32.8, *levels)
    points = zip(offsets, (level + 32.8 for level in published), strict=True)
    return EmissionMask(name, tuple(points), resolution=4e3, reference="total")


# docs/reference/masks.md names the source of each.
_BUILT_IN: tuple[Mask, ...] = (
    _wifi("wifi", 20),
    *(_wifi(f"wifi-n-{width}", width, floor=-45) for width in (20, 40)),
    *(_wifi(f"wifi-ac-{width}", width) for width in (20, 40, 80, 160)),
    AclrLimit("lte", 45),
    _dvbt("dvbt", -73, -85, -110),
    _dvbt("dvbt-critical", -83, -95, -120),
)
MASKS = {mask.name: mask for mask in _BUILT_IN}
_SPELLINGS = {
    r"[_ ]": "-",
    r"^dvb-t": "dvbt",
    r"^(wifi-?|802\.11)(a|g|a/g)$": "wifi",
    r"^(?:wifi-?|802\.11)(n|ac)$": r"wifi-\1-20",
    r"^(?:wifi-?|802\.11)(n|ac)-?(\d+)$": r"wifi-\1-\2",
}


def load_mask(mask: Mask | str | os.PathLike[str]) -> Mask:
    """One of ``MASKS`` by its name in any case, or the user's own from a CSV file."""
    if isinstance(mask, EmissionMask | AclrLimit):
        return mask
    name = str(mask)
    key = name.strip().lower()
    for spelling, usual in _SPELLINGS.items():
        key = re.sub(spelling, usual, key)
    if key in MASKS:
        return MASKS[key]
    if not os.path.isfile(name):
        raise ValueError(f"there is no mask {name!r}: use a CSV file, or one of {', '.join(MASKS)}")
    return EmissionMask(name, *read_mask_file(Path(name)))
