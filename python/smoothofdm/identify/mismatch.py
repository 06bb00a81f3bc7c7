"""Says in one sentence how a stretch of samples differs from the numerology declared for it."""

from dataclasses import dataclass

import numpy as np

from ..numerology import Numerology
from ..values import Array
from .activity import other_kind, without_gaps
from .carriers import carrier_mismatch, carrier_ranges, name_strays, stray_carriers, used_carriers
from .evidence import numerology_of, rounded_offset
from .pattern import prefix_pattern
from .symbols import Symbols, find_symbols, search_symbols

__all__ = [
    "ALREADY_SHAPED",
    "Diagnosis",
    "carrier_mismatch",
    "diagnose",
    "evidence_len",
    "mismatch",
    "name_offset",
    "name_strays",
    "stray_carriers",
]

ALREADY_SHAPED = (
    "its joins are already shaped, by a filter, a long rolloff or a smoother. Smoothing belongs "
    "before the filter, or is not needed: smooth a signal only once"
)

# A few steps of an 8-bit converter are silence: by their number, or at a full scale of 1.
_SILENT_STEPS = 10
_SILENCE = 4e-4
_CLEAN = 1e-5  # with more noise or shaping, a single symbol may show power anywhere
_HARMLESS_OFFSET = 1e-4  # in spacings: the jump that it leaves is 64 dB below the signal


def evidence_len(numerology: Numerology) -> int:
    """Enough samples for `mismatch` to be sure."""
    return int(max(numerology.span(12), 2 * numerology.period + numerology.span(2), 8192))


@dataclass(frozen=True)
class Diagnosis:
    """How samples differ from a numerology. It is empty if they are silence, or too few to tell."""

    symbols: Symbols | None = None
    """Those of the declared FFT length, if there are any."""
    other_signal: str | None = None
    """A sentence, if the FFT length, the prefix or the offset is wrong, or this is no OFDM."""
    other_carriers: str | None = None
    """A sentence, if only the carriers in use are."""


def diagnose(samples: Array, numerology: Numerology) -> Diagnosis:
    """The samples may begin anywhere, and hold gaps, NaNs and a few other prefixes."""
    loud = without_gaps(samples)
    if not max(numerology.prefixes):  # with no prefix, nothing marks a symbol
        return Diagnosis()
    if np.count_nonzero(loud) < numerology.span(3) or _is_converter_noise(samples):
        return Diagnosis()
    kind = other_kind(loud)
    if not kind and (symbols := _declared_symbols(loud, numerology)):
        if wrong := _wrong_prefix(symbols, loud, numerology):
            return Diagnosis(symbols, wrong)
        return _on_carriers(symbols, loud, numerology)
    if not kind and (symbols := search_symbols(loud)):
        return Diagnosis(None, _name_other("FFT length", numerology_of(symbols, loud), numerology))
    return Diagnosis(
        None,
        f"no cyclic prefix of {_pattern_text(numerology)} repeats after {numerology.fft_len} "
        f"samples: {f'the signal is {kind}' if kind else 'no OFDM symbols were found'}. "
        "Check the FFT length and the prefix length (fft_len, cp_len)",
    )


def mismatch(
    samples: Array, numerology: Numerology, longest_window: int | None = None
) -> str | None:
    """What `diagnose` finds wrong, if anything.

    If more than ``longest_window`` samples of each prefix are shaped, that is reported too.
    """
    found = diagnose(samples, numerology)
    shaped = found.symbols and longest_window is not None and found.symbols.shaped > longest_window
    return found.other_signal or found.other_carriers or (ALREADY_SHAPED if shaped else None)


def name_offset(offset: float, numerology: Numerology) -> str:
    """The message for carriers that lie ``offset`` spacings high, where another was declared."""
    error, rate = offset - numerology.offset, numerology.sample_rate
    hertz = f" ({abs(error) * rate / numerology.fft_len:.4g} Hz)" if rate else ""
    return (
        f"the carriers lie {abs(error):.4g} spacings{hertz} {'above' if error > 0 else 'below'} "
        f"where they are declared: declare offset={offset:.7g} in the numerology"
    )


def _is_converter_noise(samples: Array) -> bool:
    """Whether they are quiet and white. OFDM with any empty bins has neighbours that are alike."""
    samples = samples[abs(samples) < 1e15].astype(complex)
    if not len(samples):
        return False
    if len(np.unique(samples.real)) >= _SILENT_STEPS and np.mean(abs(samples) ** 2) >= _SILENCE:
        return False
    samples = samples[samples != 0] if np.mean(samples == 0) > 0.9 else samples
    samples = samples - samples.sum() / max(len(samples), 1)
    alike = max(abs(np.vdot(samples[:-lag], samples[lag:])) for lag in (1, 2, 3))
    return bool(alike <= 4 * np.vdot(samples, samples).real / np.sqrt(len(samples) + 1))


def _declared_symbols(samples: Array, numerology: Numerology) -> Symbols | None:
    """A few narrow symbols may hide their offset among chance repeats: then try the declared."""
    return find_symbols(samples, numerology.fft_len, expected=True) or find_symbols(
        samples, numerology.fft_len, expected=True, offset=numerology.offset
    )


def _wrong_prefix(symbols: Symbols, samples: Array, numerology: Numerology) -> str | None:
    def misses(pattern: tuple[int, ...]) -> Array:
        return abs(symbols.prefixes[symbols.follows, None] - np.unique(pattern)).min(axis=1)

    declared, doubt = misses(numerology.prefixes), 2 * symbols.jitter
    if len(declared) < 2 or np.mean(declared <= doubt) >= 0.3:
        return None
    seen = prefix_pattern(symbols)
    # A packet may have the declared prefix only in its preamble, as 802.11n's does.
    preamble = (declared <= 1 + doubt) & (misses(seen) > 2 + doubt) & (misses(seen) > 3 * declared)
    if set(seen) <= set(numerology.prefixes) or np.any(preamble[1:] & preamble[:-1]):
        return None
    return _name_other("prefix length", numerology_of(symbols, samples), numerology)


def _on_carriers(symbols: Symbols, samples: Array, numerology: Numerology) -> Diagnosis:
    """The phase gives the offset but for whole spacings, and the carriers in use give those."""
    offset, spectra = rounded_offset(symbols.runs), symbols.spectra(samples)
    spectra = np.roll(spectra, -round(offset - symbols.runs.offset), axis=1)
    used, declared = used_carriers(spectra, noise=symbols.runs.residual), numerology.carriers
    nearest = round(numerology.offset - offset)
    by_edges = [int(used[0] - declared[0]), int(used[-1] - declared[-1])]
    whole = nearest
    if by_edges[0] == by_edges[1] and np.isin(used - by_edges[0], declared).all():
        whole = by_edges[0]
    if abs(offset + whole - numerology.offset) > _HARMLESS_OFFSET + 6 * symbols.runs.offset_error:
        sentence = name_offset(offset + whole, numerology)
        strays = stray_carriers(np.roll(spectra, -nearest, axis=1), numerology)
        if strays and whole != nearest:
            sentence = f"{name_strays(strays)}, as {sentence}"
        return Diagnosis(symbols, sentence)
    if symbols.runs.residual > _CLEAN and np.isin(used - whole, declared).all():
        spectra = spectra * np.isin(np.arange(symbols.fft_len), used % symbols.fft_len)
    return Diagnosis(symbols, None, carrier_mismatch(np.roll(spectra, -whole, axis=1), numerology))


def _name_other(wrong: str, seen: Numerology, declared: Numerology) -> str:
    offset = f", offset={seen.offset:.7g}" if seen.offset else ""
    return (
        f"wrong {wrong}: the signal looks like fft_len={seen.fft_len}, "
        f"cp_len={_pattern_text(seen)}, carriers {carrier_ranges(seen.carriers, 8)}{offset}, "
        f"not {declared.fft_len} and {_pattern_text(declared)}"
    )


def _pattern_text(numerology: Numerology) -> str:
    first, *rest = numerology.prefixes
    if len(rest) > 6 and len(set(rest)) == 1:
        return f"[{first}] + {len(rest)} * [{rest[0]}]"
    return str(numerology.cp_len)
