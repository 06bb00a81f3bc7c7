"""A recording that will repeat: its ending is run before it, and its opening after it."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain

import numpy as np

from ..recordings import Recording
from ..values import Array
from . import files

_LEAST_MARGIN = 1 << 19  # for every stage to settle


class Loop:
    """Puts margins round a recording, and cuts them off what the stages make of it.

    Args:
        period: The samples of a pattern of symbols.
        ratio: Output samples for each input sample.
    """

    def __init__(self, recording: Recording, period: int, ratio: Fraction = Fraction(1)) -> None:
        recording.read(0, 1)  # refuses a pipe
        if recording.length % ratio.denominator:
            raise ValueError(
                f"its {recording.length} samples become {float(recording.length * ratio):.2f} at "
                f"the output rate, which cannot loop: give it a multiple of {ratio.denominator}"
            )
        self._recording = recording
        margin = min(recording.length, _LEAST_MARGIN) + 20 * period
        self._margin = margin + -margin % ratio.denominator
        self.span = int(self._margin * ratio), int(recording.length * ratio)
        """Where the recording starts in the output, and its length there."""
        self.share = recording.length / (recording.length + 2 * self._margin)
        """Of the input, that is no margin."""

    def input(self) -> Iterator[Array]:
        """The recording with its margins."""
        recording, margin = self._recording, self._margin
        ending = recording.read(max(recording.length - margin, 0), margin)
        before = np.resize(ending[::-1], margin)[::-1].copy()
        after = np.resize(recording.read(0, margin), margin)
        return chain([before], recording.chunks(files.CHUNK_SAMPLES), [after])

    def trimmed(self, output: Iterable[Array]) -> Iterator[Array]:
        """The output without them."""
        start, length = self.span
        for chunk in output:
            yield chunk[max(start, 0) : max(start + length, 0)]
            start -= len(chunk)
