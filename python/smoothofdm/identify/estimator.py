"""Reads a numerology from a transmit waveform, or from a receiver's capture of one."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..numerology import MAX_FFT_LEN, Numerology
from ..values import Array, decibels
from .activity import BLOCK, normalised, other_kind, without_gaps
from .coherence import PrefixCoherence
from .evidence import read_symbols, read_track
from .finding import Finding
from .lags import CLOCK_ERROR, SHORTEST, USUAL_LAGS, Autocorrelation
from .onset import follows_another, loudest_power
from .spurs import without_tones
from .stretches import ENOUGH, Layer, layers, parts, stretches
from .symbols import Symbols, find_symbols, search_symbols
from .tracking import follow

_FEWEST = 64
_MOST_LAGS = 16
_FEW_SYMBOLS = 512
_SECOND_OPINIONS = 3
_LEAST_SHARE = 0.25  # of the energy. Chance makes short chains in signals that are not Gaussian.
_NO_SYMBOLS = (
    "no OFDM symbols were found: no cyclic prefix repeats at any FFT length. It may be noise, a "
    "single carrier, or OFDM that is too noisy or has fewer than four symbols"
)


def identify(samples: Any, sample_rate: float | None = None) -> Numerology:
    """The FFT length, prefix pattern, carriers and offset of a CP-OFDM signal.

    The samples may begin anywhere, at any level, and hold gaps, noise and other signals. The
    pattern is given from its longest prefix on, and the offset is above -0.5 and at most 0.5.
    A ValueError says why there is no answer, and a warning why the answer may be wrong.
    """
    return identify_chunks(_chunks(samples), sample_rate)


def identify_chunks(chunks: Iterable[Array], sample_rate: float | None = None) -> Numerology:
    """`identify` for a long recording in pieces, of which it reads only as many as it needs."""
    finding = examine_chunks(chunks, sample_rate)
    if doubt := finding.doubt or finding.misfit:
        warnings.warn(f"this numerology is uncertain: {doubt}", stacklevel=3)
    return finding.numerology


def examine(samples: Any, sample_rate: float | None = None) -> Finding:
    """`identify`, with the presets that fit, what else was seen, and how sure it is."""
    return examine_chunks(_chunks(samples), sample_rate)


def examine_chunks(chunks: Iterable[Array], sample_rate: float | None = None) -> Finding:
    """`examine` for a long recording in pieces. It reads them all before it refuses."""
    refusals, doubtful, before = [], [], 0.0
    for start, samples in stretches(chunks):
        try:
            finding = _in_stretch(samples, sample_rate)
        except ValueError as error:
            refusals.append(str(error))
            before = max(before, loudest_power(samples))
        else:
            late = follows_another(finding, samples, before)
            finding = replace(finding, start=start + finding.start if late else 0)
            if finding.sure:
                return finding
            doubtful.append(finding)
            if len(doubtful) > _SECOND_OPINIONS:
                break
    if doubtful:
        return max(doubtful, key=lambda finding: (bool(finding.preset), finding.snr_db))
    # Silence or a short tail says nothing of the rest.
    telling = [text for text in refusals if text not in ("it is silent", "it is too short")]
    reasons = set(telling or refusals or ["it is empty"])
    raise ValueError(reasons.pop() if len(reasons) == 1 else _NO_SYMBOLS)


def _chunks(samples: Any) -> Iterator[Array]:
    samples = np.asarray(samples)
    if samples.ndim != 1 or samples.dtype.kind != "c":
        raise ValueError(
            f"samples is {samples.dtype} of shape {samples.shape}: give complex samples in one row"
        )
    return (samples[start : start + ENOUGH] for start in range(0, len(samples), ENOUGH))


def _in_stretch(samples: Array, rate: float | None) -> Finding:
    samples = normalised(samples)
    finding = _in_parts(samples, rate)
    if not (finding and finding.sure) and (cleared := without_tones(samples)):
        other = _in_parts(cleared[0], rate)
        if other and (other.sure or not finding):
            return replace(other, spur_db=float(decibels(cleared[1])))
    if finding:
        return finding
    kept = without_gaps(samples)
    if len(kept) < _FEWEST:
        raise ValueError("it is too short" if len(kept) else "it is silent")
    raise ValueError(f"it is not OFDM: it is {kind}" if (kind := _kind(kept)) else _NO_SYMBOLS)


def _in_parts(samples: Array, rate: float | None) -> Finding | None:
    for start, part in parts(samples):
        for layer in layers(part):
            kept = layer.shortened()[0]
            if len(kept) < _FEWEST or _kind(kept):
                continue
            correlation = Autocorrelation(kept)
            if finding := _in_layer(layer, correlation, rate):
                finding = _with_dc(finding, layer.dc, correlation.cycle)
                return replace(finding, start=start + finding.start)
    return None


def _in_layer(layer: Layer, correlation: Autocorrelation, rate: float | None) -> Finding | None:
    """Single prefixes tell all of a transmitter's own samples. A capture takes their rhythm."""
    (kept, blocks), findings = layer.shortened(), []

    def singly(symbols: Symbols) -> Finding:
        return _in_place(read_symbols(symbols, kept + np.complex64(layer.dc), rate), blocks)

    if symbols := search_symbols(kept, correlation):
        finding = singly(symbols)
        if symbols.exact and finding.sure and finding.preset:
            return finding
        # Narrow signals, and bursts in a loop, may seem to have long prefixes.
        if symbols.exact or finding.preset or min(finding.numerology.prefixes) < finding.span / 4:
            findings.append(finding)
    if tracked := _by_tracking(layer, correlation, rate):
        first = tracked.whole and not (symbols and symbols.exact)
        findings.insert(0 if first else 1, tracked)
    if not any(finding.preset or finding.sure for finding in findings):
        # Short packets are mostly training fields. A preset vouches for the few symbols there are.
        for lag in correlation.usual_lags()[:3]:
            few = find_symbols(kept[: _FEW_SYMBOLS * lag], lag, expected=True)
            if few and (finding := singly(few)).preset:
                return finding
    return max(findings, key=lambda one: (bool(one.preset), one.sure), default=None)


def _in_place(finding: Finding, blocks: Array) -> Finding:
    """With its start counted in the layer, of which only these blocks were looked at."""
    block, within = divmod(finding.start, BLOCK)
    return replace(finding, start=int(blocks[block]) * BLOCK + within)


def _kind(samples: Array) -> str | None:
    """What they are instead of OFDM, if they are the same all through."""
    starts = range(0, max(len(samples) - (1 << 15), 1), 1 << 16)
    kind = other_kind(samples)
    return kind if kind and all(other_kind(samples[start:]) for start in starts[1:]) else None


def _by_tracking(layer: Layer, correlation: Autocorrelation, rate: float | None) -> Finding | None:
    best: Finding | None = None
    tried: set[int] = set()
    pending, lowest, highest = list(correlation.likely_lags())[::-1], 0.0, np.inf
    while pending and len(tried) < _MOST_LAGS:
        if (lag := pending.pop()) in tried or not lowest < lag < highest:
            continue
        tried.add(lag)
        samples, blocks = layer.shortened(8 * lag + 2 * BLOCK)
        if not (track := follow(samples, lag, correlation.cycle)):
            continue
        measured = PrefixCoherence.of(samples, track)
        span, error = measured.peak()
        slack = 0.6 + (3 * error + CLOCK_ERROR * lag if lag in USUAL_LAGS else 0)
        if abs(span - lag) > slack and round(span) not in tried:  # the flank of a wide peak
            pending += [round(span)] * (SHORTEST <= span <= MAX_FFT_LEN)
            continue
        finding = read_track(track, measured, samples, rate, correlation.cycle)
        if not finding.preset and (track.share < _LEAST_SHARE or finding.snr_db < 0):
            continue
        best = _in_place(finding, blocks)
        if best.preset:
            break
        # Symbols of pilots alone repeat at fractions of their FFT length too.
        lowest, highest = 1.1 * lag, track.period if best.sure else np.inf
    return best


def _with_dc(finding: Finding, dc: complex, cycle: float) -> Finding:
    numerology = finding.numerology
    # A pilot on a carrier at DC is steady too, and so is the mean of a few symbols in a loop.
    pilot = abs(numerology.offset) < 0.01 and 0 in numerology.carriers
    own = pilot or cycle < 16 * finding.span
    if abs(dc) ** 2 <= (3 / len(numerology.carriers) if own else 1e-5):
        return finding
    return replace(finding, dc_offset_db=float(decibels(abs(dc) ** 2)))
