"""The built-in masks, and finding a mask by its name or its file."""

import os
from pathlib import Path

from .file import read_mask_file
from .value import AclrLimit, EmissionMask, Mask


def _dvbt(name: str, *levels: float) -> EmissionMask:
    # The levels are published as the power in 4 kHz over the total; the carriers read -32.8.
    points = zip((3.81e6, 4.2e6, 6e6, 12e6), (-32.8, *levels), strict=True)
    return EmissionMask(name, tuple((offset, level + 32.8) for offset, level in points))


# docs/commands.md names the source of each.
MASKS: dict[str, Mask] = {
    "wifi": EmissionMask("wifi", ((9e6, 0), (11e6, -20), (20e6, -28), (30e6, -40))),
    "lte": AclrLimit("lte", 45),
    "dvbt": _dvbt("dvbt", -73, -85, -110),
    "dvbt-critical": _dvbt("dvbt-critical", -83, -95, -120),
}
_ALIASES = {"802.11a": "wifi", "802.11g": "wifi", "802.11a/g": "wifi", "dvb-t": "dvbt"}


def load_mask(mask: Mask | str | os.PathLike[str]) -> Mask:
    """One of ``MASKS`` by its name, or the user's own from a CSV file of offset and dB."""
    if isinstance(mask, EmissionMask | AclrLimit):
        return mask
    name = str(mask)
    if known := MASKS.get(_ALIASES.get(name.lower(), name.lower())):
        return known
    if not Path(name).is_file():
        raise ValueError(f"there is no mask {name!r}: use a CSV file, or one of {', '.join(MASKS)}")
    return EmissionMask(name, *read_mask_file(Path(name)))
