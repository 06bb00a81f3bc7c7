"""Finds the symbols in a stretch of samples, or says why they are not there."""

from collections.abc import Iterator

import numpy as np

from .. import _kernels, engine
from ..numerology import PRESETS, Numerology
from ..schemes import Plain
from ..values import Array

# A few steps of an 8-bit converter are silence: by their number, or at a full scale of 1.
_SILENT_STEPS = 10
_SILENCE = 4e-4
_MISMATCH = 0.02  # a prefix this far from the end of its symbol is no copy of it


def evidence_len(numerology: Numerology) -> int:
    """Enough samples for `locate` and `explain` to be sure."""
    return int(max(numerology.span(12), 2 * numerology.period, 8192))


def locate(samples: Array, numerology: Numerology) -> int | None:
    """A sample at which the prefix pattern starts, below its period. None if there is none."""
    samples = _recent(samples, numerology)
    mismatch, power = _folded(samples, numerology)
    # Each sample of a prefix gains a little if it repeats, and loses much if it does not.
    gains = np.r_[0, np.cumsum(np.tile(0.2 * power - mismatch, 2))]
    offsets = np.arange(numerology.period)
    scores = sum(
        gains[offsets + start + prefix] - gains[offsets + start]
        for start, prefix in zip(numerology.starts, numerology.prefixes, strict=False)
    )
    start = int(np.argmax(scores))
    skip, place = first_symbol(start, numerology)
    return start if _foreign_share(samples[skip:], numerology.rotated(place)) <= 0.1 else None


def first_symbol(start: int, numerology: Numerology) -> tuple[int, int]:
    """The first symbol boundary and its place in the pattern, if that starts at ``start``."""
    boundaries = (start + np.array(numerology.starts[:-1])) % numerology.period
    return int(boundaries.min()), int(boundaries.argmin())


def explain(samples: Array, numerology: Numerology) -> str | None:
    """The likely reason why samples, taken to start the pattern, are not this numerology.

    None if they are only silence.
    """
    start = locate(samples, numerology)
    if start == 0:
        altered = "the prefix of some symbols is not a copy of their end; were samples altered?"
        return altered if _foreign_share(_tamed(samples), numerology) else None
    samples = _recent(samples, numerology)
    if start is not None:
        skip, place = first_symbol(start, numerology)
        if skip == 0:
            return f"the stream starts at symbol {place} of the prefix pattern: start it at 0"
        return f"the stream does not start on a symbol boundary: the first is {skip} samples in"
    quiet = len(np.unique(samples.real)) < _SILENT_STEPS or np.mean(abs(samples) ** 2) < _SILENCE
    if quiet and _is_white(samples):
        return None
    for other in _look_alikes(numerology):
        if locate(samples, other) is not None:
            wrong = "prefix length" if other.fft_len == numerology.fft_len else "FFT length"
            return (
                f"wrong {wrong}: the signal looks like fft_len={other.fft_len}, "
                f"cp_len={other.cp_len}, not {numerology.fft_len} and {numerology.cp_len}"
            )
    if _has_rolloff(samples, numerology):
        return (
            "the start of each prefix is already shaped: set the transmitter's own rolloff to 0, "
            "and smooth a signal only once"
        )
    return (
        f"no cyclic prefix of {numerology.cp_len} repeats after {numerology.fft_len} samples: "
        "check the FFT length and the prefix length (fft_len, cp_len)"
    )


def sound_spectra(samples: Array, numerology: Numerology) -> Array:
    """The bins of those whole symbols whose prefix is a copy of their end."""
    symbols = np.arange(numerology.symbols_in(len(samples)))
    starts = numerology.span(symbols)[:, None] + np.arange(min(numerology.prefixes))
    with np.errstate(all="ignore"):
        mismatch = abs(samples[starts] - samples[starts + numerology.fft_len]) ** 2
        sound = mismatch.sum(axis=1) <= _MISMATCH * (abs(samples[starts]) ** 2).sum(axis=1)
        return np.fft.fft(numerology.bodies(samples)[sound])


def stray_carriers(
    vectors: Array, numerology: Numerology, shift: bool = False, share: float = 0.05
) -> list[int]:
    """The undeclared carriers with this share of a carrier's power, in any of these vectors."""
    bins, half = numerology.bins(shift), numerology.fft_len // 2
    with np.errstate(all="ignore"):
        power = abs(vectors) ** 2
        loud = power > share * power.sum(axis=1, keepdims=True) / len(bins)
    loud[:, bins] = False
    found = np.flatnonzero(loud.any(axis=0)) - shift * half
    return sorted(map(int, (found + half) % numerology.fft_len - half))


def name_strays(strays: list[int]) -> str:
    """What `stray_carriers` found, for a message."""
    listed = ", ".join(map(str, strays[:8])) + (", ..." if len(strays) > 8 else "")
    return f"there is power on carriers outside the declared set ({listed})"


def _is_white(samples: Array) -> bool:
    """Whether no near neighbours are alike, as they are in OFDM with any empty bins."""
    samples = samples - samples.sum() / max(len(samples), 1)
    alike = max(abs(np.vdot(samples[:-lag], samples[lag:])) for lag in (1, 2, 3))
    return bool(alike <= 4 * np.vdot(samples, samples).real / np.sqrt(len(samples) + 1))


def _recent(samples: Array, numerology: Numerology) -> Array:
    """Enough of the last samples, from the same place in the pattern as the first."""
    surplus = max(len(samples) - evidence_len(numerology), 0)
    return _tamed(samples[surplus - surplus % numerology.period :])


def _tamed(samples: Array) -> Array:
    return np.where(abs(samples) < 1e15, samples, 0).astype(np.complex64)


def _folded(samples: Array, numerology: Numerology) -> tuple[Array, Array]:
    """How far samples are from those one FFT later, and their power, summed over patterns."""
    early, late = samples[: -numerology.fft_len], samples[numerology.fft_len :]
    places = np.arange(len(early)) % numerology.period
    mismatch = np.bincount(places, abs(early - late) ** 2, numerology.period)
    return mismatch, np.bincount(places, abs(early) ** 2, numerology.period)


def _foreign_share(samples: Array, numerology: Numerology) -> float:
    """Of the symbols that are not silent, those that the smoother's own check refuses."""
    bounds = numerology.span(np.arange(numerology.symbols_in(len(samples)) + 1))
    symbols = np.split(samples, bounds)[1:-1]
    levels = np.array([np.vdot(symbol, symbol).real for symbol in symbols])
    kernel = engine.smoothing_kernel(numerology, Plain())
    faults = np.array([kernel.work(symbol, np.empty_like(symbol))[2] for symbol in symbols])
    loud = faults[levels > 0.01 * levels.max(initial=0)]
    return float(np.mean(loud == _kernels.FOREIGN)) if len(loud) else 1


def _look_alikes(numerology: Numerology) -> Iterator[Numerology]:
    """Common shapes of symbol, the likeliest first. Only their timing matters."""
    usual = {(shape[0], shape[1]) for shape in PRESETS.values()}
    for fft_len in {numerology.fft_len, *(2**power for power in range(4, 16))}:
        usual |= {(fft_len, fft_len * part // 256) for part in (2, 8, 16, 18, 19, 20, 32, 38, 64)}
    shapes = [Numerology(fft_len, cp_len, [0]) for fft_len, cp_len in usual if cp_len]
    shapes.sort(key=lambda shape: (abs(np.log(shape.fft_len / numerology.fft_len)), -shape.period))
    for shape in shapes:
        if shape.fft_len <= 4 * numerology.fft_len and min(shape.prefixes) > 1:
            yield shape


def _has_rolloff(samples: Array, numerology: Numerology) -> bool:
    """Whether the prefix repeats at its end, though not at its start."""
    mismatch, power = _folded(samples, numerology)
    prefix = numerology.prefixes[0]
    end = slice(prefix - max(prefix // 4, 1), prefix)
    return bool(mismatch[end].sum() < _MISMATCH * power[end].sum() and mismatch[0] > 0)
