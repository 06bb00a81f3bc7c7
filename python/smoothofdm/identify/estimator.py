"""Reads a numerology from a transmit waveform."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..numerology import Numerology
from ..values import Array, decibels
from .activity import QUIET, block_powers, level, other_kind, without_gaps
from .carriers import used_carriers
from .finding import Finding
from .matching import matching_presets
from .pattern import prefix_pattern
from .repeats import Runs
from .symbols import Symbols, find_symbols, search_symbols

_ENOUGH = 1 << 20  # 30 symbols of DVB-T2's longest, or four periods of NR's longest pattern
_FEWEST = 64


def identify(samples: Any, sample_rate: float | None = None) -> Numerology:
    """The FFT length, prefix pattern, carriers and offset of a CP-OFDM transmit waveform.

    The samples may begin anywhere, at any level, and hold gaps. The pattern is given from its
    longest prefix on, and the offset is above -0.5 and at most 0.5. A ValueError says why there
    is no answer.
    """
    samples = np.asarray(samples)
    if samples.ndim != 1 or samples.dtype.kind != "c":
        raise ValueError(
            f"samples is {samples.dtype} of shape {samples.shape}: give complex samples in one row"
        )
    chunks = (samples[start : start + _ENOUGH] for start in range(0, len(samples), _ENOUGH))
    return identify_chunks(chunks, sample_rate)


def examine(samples: Any, sample_rate: float | None = None) -> Finding:
    """`identify`, with the presets that fit and how sure it is."""
    numerology = identify(samples, sample_rate)
    presets = sorted(matching_presets(numerology), key=lambda preset: preset["name"] == "gr-ofdm")
    symbols = find_symbols(without_gaps(samples[:_ENOUGH]), numerology.fft_len, expected=True)
    residual = symbols.runs.residual if symbols else 1
    return Finding(numerology, presets, numerology.fft_len, -float(decibels(residual + 1e-12)))


def identify_chunks(chunks: Iterable[Array], sample_rate: float | None = None) -> Numerology:
    """`identify` for a long recording in pieces, of which it reads only as many as it needs."""
    refusal = "it is empty"
    for samples in _stretches(chunks):
        kept = without_gaps(samples)
        if len(kept) < _FEWEST:
            refusal = "it is too short" if len(kept) else "it is silent"
        elif kind := other_kind(kept):
            refusal = f"it is not OFDM: it is {kind}"
        elif symbols := search_symbols(kept):
            return numerology_of(symbols, kept, sample_rate)
        else:
            refusal = (
                "no OFDM symbols were found: no cyclic prefix repeats at any FFT length. It may be "
                "noise, a single carrier, or fewer than four symbols"
            )
    raise ValueError(refusal)


def numerology_of(symbols: Symbols, samples: Array, sample_rate: float | None = None) -> Numerology:
    """What the symbols found in these samples have in common."""
    offset, half = rounded_offset(symbols.runs), symbols.fft_len // 2
    # Just under -0.5 is 0.5 with every carrier one lower.
    carriers = used_carriers(symbols.spectra(samples), noise=symbols.runs.residual)
    carriers -= round(offset - symbols.runs.offset)
    carriers = (carriers + half) % symbols.fft_len - half
    pattern = np.clip(prefix_pattern(symbols), 1, symbols.fft_len)
    return Numerology(symbols.fft_len, pattern, carriers.tolist(), sample_rate, offset=offset)


def rounded_offset(runs: Runs) -> float:
    """The offset with no more digits than are known."""
    error = runs.offset_error + 3e-8
    for usual in (0.0, 0.5):
        if abs(abs(runs.offset) - usual) <= 6 * error:
            return usual
    roundings = (round(runs.offset, digits) for digits in range(1, 9))
    return next(value for value in roundings if abs(value - runs.offset) <= error)


def _stretches(chunks: Iterable[Array]) -> Iterable[Array]:
    """The first stretch with enough signal in it, then each one that is far louder.

    So the noise before a transmitter starts is passed over, however long it lasts.
    """
    held: list[Array] = []
    count, loudest, tried = 0, 0.0, 0.0
    for chunk in chunks:
        if not len(chunk):
            continue
        with np.errstate(all="ignore"):
            powers = block_powers(chunk)
        power = level(powers)
        if power * 0.1 > loudest:
            held, count = held[-1:], 0
        loudest = max(loudest, power)
        if (power > QUIET * loudest and power * 0.1 > tried) or not (held or tried):
            held.append(chunk)
            count += int(np.mean(powers > QUIET * loudest) * len(chunk))
        if count >= _ENOUGH or sum(map(len, held)) >= 8 * _ENOUGH:
            yield np.concatenate(held)
            held, count, tried = [], 0, loudest
    if held:
        yield np.concatenate(held)
