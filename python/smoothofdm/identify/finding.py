"""What was found in a recording, and how sure that is."""

from dataclasses import dataclass, replace
from typing import Any

from ..numerology import Numerology


@dataclass(frozen=True)
class Finding:
    """An OFDM signal as a recording shows it."""

    numerology: Numerology
    """The carriers are those that had power, and the offset is the measured one."""
    presets: list[dict[str, Any]]
    """The arguments of `Numerology.preset` for each preset that fits, the best first."""
    span: float
    """The FFT length in samples. It is a fraction if the signal was resampled."""
    snr_db: float
    """How closely the prefixes repeat. Echoes and a filter's spread count as noise."""
    frequency_error: float = 0
    """How many spacings the carriers lie above the best preset's."""
    start: int = 0
    """The sample at which it begins, if another signal comes first."""
    doubt: str | None = None
    """Why the numerology may be wrong."""
    notes: tuple[str, ...] = ()
    """What else was seen."""

    @property
    def sure(self) -> bool:
        """Whether the evidence rules out every other numerology that was weighed."""
        return self.doubt is None

    @property
    def standard(self) -> Numerology | None:
        """The best preset, with all its carriers, where the signal lies."""
        if not self.presets:
            return None
        preset = Numerology.preset(**self.presets[0])
        return replace(preset, offset=preset.offset + self.frequency_error)
