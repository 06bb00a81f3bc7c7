"""One way to read a recording: its signal's numerology, and where in the recording that lies."""

from contextlib import suppress
from dataclasses import dataclass, replace

from ..analysis.measuring.measurement import measurement
from ..analysis.measuring.recognition import check_carriers
from ..identify import Finding, examine
from ..identify.declared import opening_snr_db
from ..numerology import Numerology
from ..recordings import Recording
from ..values import Array

_PLAIN_DB = 10  # of SNR: above that, the spectrum alone tells where a signal lies
_SEARCHED = 1 << 22


@dataclass(frozen=True)
class Reading:
    """A numerology, and where its signal lies in a recording."""

    numerology: Numerology
    span: float
    """The recording's sample rate in its carrier spacings."""
    start: int = 0
    """The sample from which it is there, if another signal comes first."""
    centre: float | None = None
    """How many spacings it lies above the numerology's carriers, if that is known."""
    identified: bool = False
    """Whether the samples have been seen to be this signal."""
    doubt: str | None = None
    """Why the numerology may be wrong, if it was not given."""

    def excerpt(self, recording: Recording, count: int = 0) -> Array:
        """Samples of the signal in a row; by default, enough to tell what it is."""
        count = count or max(1 << 19, round(16 * self.span))
        if not self.start:
            return recording.excerpt(count)
        if recording.length:
            return recording.read(self.start, count)
        skipped = self.start - recording.signal_start(1)
        return recording.excerpt(skipped + count)[skipped:]

    def fits(self, recording: Recording) -> bool:
        """Whether the recording's spectrum could be this signal's."""
        excerpt = self.excerpt(recording)
        try:
            check_carriers(measurement([excerpt], excerpt, self.numerology, self.span).spectrum)
        except ValueError:
            return False
        return True

    def snr_db(self, recording: Recording) -> float | None:
        """That of its prefixes, if the recording's signal opens with such symbols."""
        return opening_snr_db(self.excerpt(recording), self.numerology, self.span)

    def located(self, recording: Recording) -> "Reading":
        """With where the signal lies, if noise or another signal hides that."""
        if self.centre is not None or self.start:
            return self
        first = 0 if recording.length else recording.signal_start(1)
        read = (lambda count: recording.read(0, count)) if recording.length else recording.excerpt
        snr_db = opening_snr_db(
            read(max(1 << 18, round(16 * self.span))), self.numerology, self.span
        )
        if snr_db is None or snr_db < _PLAIN_DB:
            with suppress(ValueError):
                return self.placed(examine(read(_SEARCHED)), first)
        return self

    def placed(self, finding: Finding, first: int = 0) -> "Reading":
        """With where the signal lies, if it is what was found in the samples from ``first`` on."""
        if abs(finding.span - self.span) > max(1, 1e-3 * self.span):
            return self
        placed = replace(self, start=finding.start and first + finding.start)
        found = Numerology.preset(**finding.preset) if finding.preset else finding.numerology
        if found.carriers != self.numerology.carriers:
            return placed
        centre = found.offset + finding.frequency_error - self.numerology.offset
        return replace(placed, centre=centre, identified=bool(finding.preset) or finding.sure)
