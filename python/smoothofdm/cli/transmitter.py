"""The transmitter's stages on a recording, a chunk at a time."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from .. import _kernels, conditioning, engine
from ..analysis import Spectrum, welch_spectrum
from ..bands import folded
from ..engine.flow import flow, run_whole
from ..engine.gain import gain_note
from ..engine.reporter import Note, Outcome, Reporter, as_one_stage
from ..identify.carriers import name_strays
from ..numerology import Numerology
from ..recordings import Recording
from ..schemes import Plain, Scheme
from ..values import Array
from . import files
from .looping import Loop

_IN_USE = 0.25  # of the power of a declared carrier that is in use
_HIDDEN_DB = 3  # so far above the shaped noise, what the input brings sets the leakage
_EIGHT_BITS_DB = 10 * math.log10(6 * 127**2) - 12  # a signal at 12 dB of back-off over their noise
_WORTHWHILE_DB = 6


class Transmitter:
    """Smooths a recording and, if given a ``choice``, conditions it.

    Args:
        loop: Join its start onto its end.
        say: Takes each note.
    """

    def __init__(
        self,
        recording: Recording,
        numerology: Numerology,
        scheme: Scheme,
        choice: conditioning.Choice | None,
        loop: bool,
        say: Callable[[Note], None],
    ) -> None:
        self._recording, self._numerology, self._scheme = recording, numerology, scheme
        self._say = say
        self._smoother = engine.smoothing_stream(numerology, scheme)
        self._opening = recording.excerpt(max(files.CHUNK_SAMPLES, 16 * numerology.fft_len))
        self._loop = Loop(recording, numerology.period) if loop else None
        self._choice = choice and self._fitted(choice)

    def _fitted(self, choice: conditioning.Choice) -> conditioning.Choice:
        """With the gain that suits a file. A pipe starts from its opening's, and may lower it."""
        recording = self._recording

        def smoothed() -> Iterator[Array]:
            stream = engine.smoothing_stream(self._numerology, self._scheme)
            chunks = recording.chunks(files.CHUNK_SAMPLES) if recording.length else [self._opening]
            return (samples for samples, _ in flow(stream, chunks))

        return replace(conditioning.fitted(smoothed, choice), own_level=not recording.length)

    def _spectrum(self, samples: Array) -> Spectrum | None:
        samples = np.nan_to_num(samples, posinf=0, neginf=0)
        if len(samples) < 8 * self._numerology.fft_len or not samples.any():
            return None
        return welch_spectrum(samples, self._numerology)

    def settings(self) -> list[str]:
        """What was chosen."""
        return [f"Conditioned: {self._choice}"] if self._choice else []

    def output(self) -> Iterator[Array]:
        """As many samples as the recording has. A ValueError says why "it" will not do."""
        loop = self._loop
        chunks = self._smoothed(
            loop.input() if loop else self._recording.chunks(files.CHUNK_SAMPLES)
        )
        if self._choice:
            chunks = self._conditioned(chunks, self._choice)
        return loop.trimmed(chunks) if loop else chunks

    def summary(self) -> str:
        """What became of the symbols, once the output has ended."""
        stream, share = self._smoother, self._loop.share if self._loop else 1
        if not stream.smoothed and not isinstance(self._scheme, Plain):
            return "not smoothed"
        first = 0 if self._loop else stream.first_symbol
        count, smoothed = (round(one * share) for one in (stream.symbols, stream.smoothed))
        some = f"{smoothed} of them " * (smoothed < count)
        return f"{count} symbols from sample {first}, {some}smoothed with {self._scheme!r}"

    def _smoothed(self, chunks: Iterable[Array]) -> Iterator[Array]:
        stream, reporter = self._smoother, Reporter(self._numerology)
        for samples, faults in flow(stream, chunks):
            self._judge(reporter.after(stream, faults), reporter.found_symbols)
            if stream.symbols and (note := gain_note(self._numerology, self._scheme)):
                self._say(note)
            yield samples
        self._judge(reporter.at_end(stream), reporter.found_symbols)
        if not reporter.found_symbols and reporter.outcome is Outcome.PENDING:
            raise ValueError("it is not this numerology: it is all but silent")

    def _judge(self, notes: list[Note], found_symbols: bool) -> None:
        """Refuses another signal, where a block would pass it on."""
        for note in notes:
            cause = note.text.split("untouched: ")[-1]
            if note.topic == "foreign" and (not found_symbols or cause.startswith("wrong")):
                raise ValueError(f"it is not this numerology: {cause}")
            if note.topic == "numerology" and (strays := self._strays()):
                cause = cause if "declare offset" in cause else name_strays(strays)
                raise ValueError(f"it is not this numerology: {cause}")
            self._say(as_one_stage(note) if self._choice else note)

    def _strays(self) -> list[int]:
        """Undeclared carriers that are in use: no skirts, no splatter and no offset at DC."""
        numerology, spectrum = self._numerology, self._spectrum(self._opening)
        if not spectrum:
            return []
        bins = np.arange(numerology.fft_len) - numerology.fft_len // 2
        centres = folded(bins + numerology.offset, numerology.fft_len)
        powers = np.interp(centres, spectrum.frequencies, spectrum.power) * (abs(centres) > 0.9)
        declared = np.isin(bins, numerology.carriers)
        own = powers * declared
        if not own.any():
            return []
        # Weighted by their power, idle carriers do not count. A strong one has strong skirts.
        beside = np.maximum(np.roll(own, 1), np.roll(own, -1))
        in_use = np.maximum(own @ own / own.sum(), beside)
        return bins[~declared & (powers > _IN_USE * in_use)].tolist()

    def _conditioned(self, chunks: Iterable[Array], choice: conditioning.Choice) -> Iterator[Array]:
        stream, hidden = conditioning.conditioning_stream(choice), self._hidden(choice)
        if self._loop:
            stream.set_loop(*self._loop.span)
        full_to_mean = choice.full_to_mean if self._recording.length else None

        def tell(notes: list[Note]) -> None:
            for note in notes:
                if note.topic != "choice":  # `settings` has it
                    self._say(note)

        for samples, faults in flow(stream, chunks):
            if faults & _kernels.NON_FINITE:
                self._say(Note("zeroed", "samples that were not finite were replaced by 0"))
            if len(samples):
                tell(stream.notes(False, full_to_mean) + hidden)
            yield samples
        tell(stream.notes(True, full_to_mean))

    def _hidden(self, choice: conditioning.Choice) -> list[Note]:
        """A note if the conditioner's input leaks more than its rounding does.

        It is a warning if plain rounding to 8 bits would do nearly as well.
        """
        numerology, bands = self._numerology, choice.design.band.bands
        stream = engine.smoothing_stream(numerology, self._scheme)
        spectrum = self._spectrum(run_whole(stream, self._opening)[0][numerology.span(2) :])
        entering_db = spectrum.leakage(bands) if spectrum else math.inf
        if not choice.bits or entering_db >= choice.leakage_db - _HIDDEN_DB:
            return []
        share = sum(high - low for low, high in bands) / numerology.fft_len
        coarse_db = _EIGHT_BITS_DB - 10 * math.log10(share)
        text = (
            f"the leakage is {entering_db:.1f} dB before the conditioner, which cannot "
            f"improve it: the input's own noise, or what the scheme leaves, hides the rounding "
            f"noise at {choice.leakage_db:.1f} dB"
        )
        return [Note("hidden", text, entering_db < coarse_db + _WORTHWHILE_DB)]
