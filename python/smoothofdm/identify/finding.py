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
    prefixes: tuple[float, ...]
    """Their pattern, likewise."""
    snr_db: float
    """How closely the prefixes repeat. Echoes and a filter's spread count as noise."""
    resampled: dict[str, Any] | None = None
    """The same for a preset that was recorded at no multiple of its own rate."""
    whole: bool = True
    """Whether the FFT length and the prefixes are whole numbers of samples."""
    dc_offset_db: float | None = None
    """The power of a spike at DC, relative to the signal's."""
    spur_db: float | None = None
    """The same for tones that had to be taken out."""
    frequency_error: float = 0
    """How many spacings the carriers lie above the best preset's."""
    clock_error: float = 0
    """By what share the recording's clock is fast, if that shows."""
    neighbours: int = 0
    """How many bins outside the best preset's carriers are as strong as those."""
    start: int = 0
    """The sample at which it begins, if another signal comes first."""
    doubt: str | None = None
    """Why the numerology may be wrong."""

    @property
    def sure(self) -> bool:
        """Whether the evidence rules out every other numerology that was weighed."""
        return self.doubt is None

    @property
    def preset(self) -> dict[str, Any] | None:
        """The arguments of the best preset, at whatever rate."""
        return self.presets[0] if self.presets else self.resampled

    @property
    def misfit(self) -> str | None:
        """Why `numerology` is only near the truth, though the signal is known."""
        if self.whole:
            return None
        return f"its symbols are no whole number of samples: the FFT length is {self.span:.2f}"

    @property
    def standard(self) -> Numerology | None:
        """The best preset, with all its carriers, where the signal lies."""
        if not self.presets:
            return None
        preset = Numerology.preset(**self.presets[0])
        return replace(preset, offset=preset.offset + self.frequency_error)
