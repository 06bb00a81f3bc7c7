"""The transmitter's stages on a recording, a chunk at a time."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .. import _kernels, conditioning, engine
from ..analysis import Spectrum, welch_spectrum
from ..bands import Bands, clear_bands, folded
from ..engine.flow import flow, run_whole
from ..engine.reporter import Note, Reporter
from ..identify.carriers import name_strays
from ..numerology import Numerology
from ..recordings import Recording
from ..schemes import Scheme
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
        say: Takes each note, once.
    """

    def __init__(
        self,
        recording: Recording,
        numerology: Numerology,
        scheme: Scheme,
        loop: bool,
        say: Callable[[Note], None],
    ) -> None:
        self.choice: conditioning.Choice | None = None
        self._recording, self._numerology, self._scheme, self._say = (
            recording,
            numerology,
            scheme,
            say,
        )
        self._smoother = engine.smoothing_stream(numerology, scheme)
        self._opening = recording.excerpt(max(files.CHUNK_SAMPLES, 16 * numerology.fft_len))
        self._loop = Loop(recording, numerology.period) if loop else None
        self._entering_db = self._coarse_db = math.inf

    def fit(self, bits: int, max_evm_db: float, stopband: Any) -> conditioning.Choice:
        """Choose the conditioner's setting: from a file's samples, or from a pipe's opening."""
        recording = self._recording

        def smoothed() -> Iterator[Array]:
            stream = engine.smoothing_stream(self._numerology, self._scheme)
            chunks = recording.chunks(files.CHUNK_SAMPLES) if recording.length else [self._opening]
            return (samples for samples, _ in flow(stream, chunks))

        self.choice = conditioning.fit(smoothed, self._numerology, bits, max_evm_db, stopband)
        bands = clear_bands(stopband, self._numerology)
        share = sum(high - low for low, high in bands) / self._numerology.fft_len
        self._entering_db = self._leakage_db(bands)
        self._coarse_db = _EIGHT_BITS_DB - 10 * math.log10(share)
        return self.choice

    def _leakage_db(self, bands: Bands) -> float:
        """That of the smoothed opening, or infinite if it is too short to tell."""
        numerology = self._numerology
        stream = engine.smoothing_stream(numerology, self._scheme)
        spectrum = self._spectrum(run_whole(stream, self._opening)[0][numerology.span(2) :])
        return spectrum.leakage(bands) if spectrum else math.inf

    def _spectrum(self, samples: Array) -> Spectrum | None:
        samples = np.nan_to_num(samples, posinf=0, neginf=0)
        if len(samples) < 8 * self._numerology.fft_len or not samples.any():
            return None
        return welch_spectrum(samples, self._numerology)

    def settings(self) -> list[str]:
        """What was chosen."""
        return [f"Conditioned: {self.choice}"] if self.choice else []

    def output(self) -> Iterator[Array]:
        """As many samples as the recording has. A ValueError says why "it" will not do."""
        loop = self._loop
        chunks = self._smoothed(
            loop.input() if loop else self._recording.chunks(files.CHUNK_SAMPLES)
        )
        if self.choice:
            chunks = self._conditioned(chunks, self.choice)
        return loop.trimmed(chunks) if loop else chunks

    def summary(self) -> str:
        """What became of the symbols, once the output has ended."""
        stream, share = self._smoother, self._loop.share if self._loop else 1
        first = 0 if self._loop else stream.first_symbol
        count = round(stream.symbols * share)
        return f"{count} symbols from sample {first}, smoothed with {self._scheme!r}"

    def _smoothed(self, chunks: Iterable[Array]) -> Iterator[Array]:
        stream, reporter = self._smoother, Reporter(self._numerology)
        for samples, faults in flow(stream, chunks):
            self._judge(reporter.after(stream, faults), reporter.found_symbols)
            yield samples
        self._judge(reporter.at_end(stream), reporter.found_symbols)
        if not reporter.found_symbols:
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
            self._say(note)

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
        stream = conditioning.conditioning_stream(choice)
        if self._loop:
            stream.set_loop(*self._loop.span)
        full_to_mean = choice.full_to_mean if self._recording.length else None
        for samples, faults in flow(stream, chunks):
            if faults & _kernels.NON_FINITE:
                self._say(Note("zeroed", "samples that were not finite were replaced by 0"))
            if text := conditioning.complaint(stream, choice, False, full_to_mean):
                self._say(Note("level", text))
            if len(samples) and choice.bits and self._entering_db < choice.leakage_db - _HIDDEN_DB:
                self._say(self._hidden(choice))
            yield samples
        if text := conditioning.complaint(stream, choice, True, full_to_mean):
            self._say(Note("level", text))

    def _hidden(self, choice: conditioning.Choice) -> Note:
        """A warning if plain rounding to 8 bits would do nearly as well. Else it is no fault."""
        text = (
            f"the leakage is {self._entering_db:.1f} dB before the conditioner, which cannot "
            f"improve it: the input's own noise, or what the scheme leaves, hides the rounding "
            f"noise at {choice.leakage_db:.1f} dB"
        )
        return Note("hidden", text, self._entering_db < self._coarse_db + _WORTHWHILE_DB)
