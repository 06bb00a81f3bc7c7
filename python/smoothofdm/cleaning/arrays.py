"""The cleaner on a signal that can be read beforehand: an array, or a file of any length."""

import logging
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..conditioning import fitted
from ..conditioning.fitting import Chunks
from ..engine.flow import checked_samples, flow
from ..engine.reporter import Note
from ..numerology import Numerology
from ..radios import Radio
from ..values import Array
from .follower import Follower
from .plan import Plan
from .planner import make_plan
from .request import Request
from .stages import Stages
from .survey import pieces, survey

_log = logging.getLogger("smoothofdm")
_Output = Iterator[tuple[Array, list[Note]]]
_FOLLOWED_LEN = 1 << 14  # a change takes effect up to so many samples early
_NOTHING = np.zeros(0, np.complex64)


def clean(
    samples: ArrayLike,
    radio: Radio | str,
    input_rate: float | None = None,
    output_rate: float | None = None,
    numerology: Numerology | None = None,
    scheme: Any = None,
    qam: int = 64,
    stopband: Any = None,
    lo_offset: float = 0,
    calibration: Any = None,
) -> Array:
    """A transmitter's samples, at any level, to complex64 samples that are ready for a radio.

    They are smoothed, resampled, levelled and rounded to the radio's steps, and keep their timing.
    What was found and chosen goes to the logger "smoothofdm", and what falls short is a warning.

    Args:
        radio: "hackrf", "usrp", "pluto", "bladerf", "lime", or a `Radio`.
        input_rate: In S/s. None takes the numerology's, or that of the preset that fits.
        output_rate: The radio's. None keeps the input's.
        numerology: None identifies it.
        scheme: None chooses the shortest that the radio's own floor hides.
        qam: The points of the densest constellation in use, from 4 to 1024. It sets the EVM.
        stopband: As for `Optimal`, from the signal's own centre.
        lo_offset: Shifts the signal up by so many hertz. Tune the radio that much lower.
        calibration: A `Calibration`, or the path of one.
    """
    request = Request(
        radio, input_rate, output_rate, numerology, scheme, qam, stopband, lo_offset, calibration
    )
    source = checked_samples(samples)
    if not len(source):
        return source.copy()
    cleaning = Cleaning(request, lambda: pieces(source))
    notes = [Note("plan", line, False) for line in cleaning.plan.lines()]
    result = np.concatenate(list(cleaning.run(notes.append)))
    for note in notes:
        if note.warning:
            warnings.warn(note.text, stacklevel=2)
        else:
            _log.info(note.text)
    return result


class Cleaning:
    """The plan for a whole recording.

    It has one gain that was measured over all of it, unless another signal takes over midway.
    """

    def __init__(self, request: Request, chunks: Chunks) -> None:
        self._chunks = chunks
        self._unfitted = make_plan(request, survey(chunks, request))
        self.plan = _fitted(self._unfitted, chunks)

    def run(
        self,
        on_note: Callable[[Note], object],
        chunks: Iterable[Array] | None = None,
        loop: tuple[int, int] | None = None,
    ) -> Iterator[Array]:
        """The output in pieces. The notes are all but the plan's `lines`.

        Args:
            chunks: Other input, of which the recording was the opening. Its level and its
                carriers are followed, unless it is a ``loop``.
            loop: The first output sample of the part that will be repeated, and its length.
        """
        said = {("plan", line) for line in self._unfitted.lines()}
        followed = (chunks is not None or self.plan.signal.strays) and loop is None
        source = self._chunks() if chunks is None else chunks
        for samples, notes in self._followed(source) if followed else self._fixed(source, loop):
            for note in notes:
                if (note.topic, note.text) not in said:
                    said.add((note.topic, note.text))
                    on_note(note)
            if len(samples):
                yield samples

    def _fixed(self, chunks: Iterable[Array], loop: tuple[int, int] | None) -> _Output:
        stages = Stages(self.plan)
        if loop:
            stages.conditioner.set_loop(*loop)
        yield _NOTHING, self.plan.warnings()
        for samples, faults in flow(stages.chain, chunks):
            yield samples, stages.notes(faults)
        yield _NOTHING, stages.notes(0, final=True)

    def _followed(self, chunks: Iterable[Array]) -> _Output:
        # Strays that the survey met are met again, and then given a plan of their own.
        signal = replace(self._unfitted.signal, strays=False)
        follower = Follower(replace(self._unfitted, signal=signal), live=False)

        def watched() -> Iterator[Array]:
            for chunk in chunks:
                for piece in pieces(chunk, _FOLLOWED_LEN):
                    follower.look(piece)
                    follower.settle()
                    yield piece

        for samples, faults in flow(follower.stream, watched()):
            yield samples, follower.notes(faults)
        yield _NOTHING, follower.notes(0, final=True)


def _fitted(plan: Plan, chunks: Chunks) -> Plan:
    def conditioners_input() -> Iterator[Array]:
        return (samples for samples, _ in flow(Stages(plan).front(), chunks()))

    return replace(plan, choice=fitted(conditioners_input, plan.choice))
