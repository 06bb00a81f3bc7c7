"""The cleaner on a recording, a chunk at a time."""

from collections.abc import Callable, Iterator

import numpy as np

from ..cleaning import Cleaning, Request
from ..cleaning.survey import LONGEST_EXCERPT, pieces
from ..conditioning.rounding import steps_of
from ..engine.reporter import Note
from ..identify.matching import AT_ANY_RATE
from ..numerology import Numerology
from ..recordings import Recording, retimed
from ..values import Array, rate_text
from . import files
from .looping import Loop


class RadioTransmitter:
    """Makes a recording ready for a radio, as `clean` does an array.

    Args:
        loop: Join its start onto its end.
        integers: Whether the output is stored as the radio's integers, and not as floats.
        say: Takes each note.

    Attributes:
        result: The recording as it will be: its length, its rate and its metadata.
    """

    def __init__(
        self,
        recording: Recording,
        request: Request,
        loop: bool,
        integers: bool,
        say: Callable[[Note], None],
    ) -> None:
        self._recording, self._integers, self._say = recording, integers, say
        if recording.length:
            self._cleaning = Cleaning(request, self._chunks)
        else:
            opening = recording.excerpt(LONGEST_EXCERPT)
            self._cleaning = Cleaning(request, lambda: pieces(opening))
        plan = self._plan = self._cleaning.plan
        period = plan.numerology.period if plan.numerology else 1
        self._loop = Loop(recording, period, plan.ratio) if loop else None
        self._count = 0
        if recording.sample_rate and not request.numerology:
            self._doubt_rate(recording.sample_rate)
        self.result = recording
        if plan.output_rate:
            length = plan.resampling.stream().plain_len(recording.length)
            ratio = float(plan.ratio)
            self.result = retimed(recording, ratio, plan.output_rate, length, plan.lo_offset)

    def settings(self) -> list[str]:
        """What was found and chosen, and how to tune."""
        return [line[0].upper() + line[1:] for line in self._plan.lines()]

    def output(self) -> Iterator[Array]:
        """With ``integers``, on the scale at which a `Writer` takes a converter's steps."""
        run, loop, radio = self._cleaning.run, self._loop, self._plan.request.radio
        if loop:
            chunks = loop.trimmed(run(self._say, loop.input(), loop.span))
        else:
            chunks = run(self._say, None if self._recording.length else self._chunks())
        scale = np.float32(radio.scale / steps_of(radio.bits) if self._integers else 1)
        for chunk in chunks:
            self._count += len(chunk)
            yield chunk * scale

    def summary(self) -> str:
        """What was written, once the output has ended."""
        return f"{self._count} samples for {self._plan.request.radio.name}"

    def _doubt_rate(self, rate: float) -> None:
        """Resampling trusts the rate that a file states, which may be only nominal."""
        name, found = self._plan.signal.preset, self._plan.signal.numerology
        if not (name and found) or name in AT_ANY_RATE:
            return
        usual = found.fft_len / Numerology.preset(name).in_carriers(1)
        if not usual / 2 <= rate <= 2 * usual:
            text = (
                f"the file says {rate_text(rate)}, where {name} would run at {rate_text(usual)}: "
                f"if that is only nominal, give --preset {name}"
            )
            self._say(Note("rate", text))

    def _chunks(self) -> Iterator[Array]:
        return self._recording.chunks(files.CHUNK_SAMPLES)
