"""Puts the evidence on one signal together: its timing, its carriers, its preset, the doubts."""

from dataclasses import replace
from itertools import chain

import numpy as np

from ..numerology import Numerology
from ..values import Array
from .carriers import used_carriers
from .coherence import PrefixCoherence, snr_db
from .finding import Finding
from .lags import CLOCK_ERROR, USUAL_LAGS
from .matching import DRIFT, Match, exact_matches, matches, wider_presets
from .occupancy import CERTAIN, Occupancy, bin_powers
from .pattern import DECISIVE, prefix_pattern, prefix_patterns
from .repeats import Runs
from .symbols import Symbols, find_symbols
from .timing import Timing, timings
from .tracking import Track

_RUNS_FROM_DB = 18  # of SNR: below that, single prefixes add nothing to a track
_CLEAR_EDGES_DB = 10  # of SNR: below that, a rarely used carrier may not show
_ENOUGH_SYMBOLS = 12  # in noise, to be sure of a preset from single prefixes
_MOST_SYMBOLS = 1024
_BLURRED = "noise or a filter blurs where its symbols begin, so the prefixes may be others"


def numerology_of(symbols: Symbols, samples: Array, sample_rate: float | None = None) -> Numerology:
    """What the symbols found in these samples have in common."""
    return _with_pattern(prefix_pattern(symbols), symbols, samples, sample_rate)


def _with_pattern(
    pattern: tuple[int, ...], symbols: Symbols, samples: Array, rate: float | None
) -> Numerology:
    offset, half = rounded_offset(symbols.runs), symbols.fft_len // 2
    # Just under -0.5 is 0.5 with every carrier one lower.
    carriers = used_carriers(symbols.spectra(samples), noise=symbols.runs.residual)
    carriers -= round(offset - symbols.runs.offset)
    carriers = (carriers + half) % symbols.fft_len - half
    return Numerology(symbols.fft_len, pattern, carriers.tolist(), rate, offset=offset)


def rounded_offset(runs: Runs) -> float:
    """The offset with no more digits than are known."""
    return _rounded(runs.offset, runs.offset_error, 6)


def _rounded(offset: float, error: float, deviations: float) -> float:
    error += 3e-8
    for usual in (0.0, 0.5):
        if abs(abs(offset) - usual) <= deviations * error:
            return usual
    roundings = (round(offset, digits) for digits in range(1, 9))
    return next(value for value in roundings if abs(value - offset) <= error)


def read_symbols(symbols: Symbols, samples: Array, rate: float | None) -> Finding:
    """From single prefixes, which takes a strong signal, but only a few symbols in any pattern."""
    simplest, *rivals = prefix_patterns(symbols)
    numerology = _with_pattern(simplest, symbols, samples, rate)
    others = (replace(numerology, cp_len=one) for one in rivals if _is_standard(numerology, one))
    fitting = ((one, exact_matches(one)) for one in chain([numerology], others))
    numerology, found = next((pair for pair in fitting if pair[1]), (numerology, []))

    count, doubt = int(symbols.follows.sum()), None
    if found:
        firm = symbols.exact or len(symbols.prefixes) >= _ENOUGH_SYMBOLS
    elif _is_standard(numerology, numerology.prefixes):
        firm = symbols.exact
    else:
        firm = symbols.exact and count >= 2 * len(numerology.prefixes)
    if not firm:
        doubt = f"it rests on only {len(symbols.prefixes)} symbols" if symbols.exact else _BLURRED
    finding = _finding(numerology, found, numerology.fft_len, symbols.runs.residual, doubt)
    return replace(finding, start=symbols.start)


def _is_standard(numerology: Numerology, pattern: tuple[int, ...]) -> bool:
    return Timing(numerology.fft_len, pattern, 0).is_standard


def read_track(
    track: Track, measured: PrefixCoherence, samples: Array, rate: float | None, cycle: float
) -> Finding:
    """From the rhythm of many prefixes, and from single ones too where they are strong enough."""
    span, error = measured.peak()
    symbols = _single_prefixes(track, measured, samples)
    seen = prefix_pattern(symbols) if symbols else None
    exact = bool(symbols and symbols.exact and symbols.follows.mean() > 0.9)
    ranked = [Timing(track.lag, seen, 0)] if seen and exact else timings(track, span, error, seen)
    tied = [timing for timing in ranked if timing.cost < ranked[0].cost + DECISIVE]

    timing = tied[0]
    span = timing.span if abs(timing.span - track.lag) > 0.02 else track.lag
    coherence = complex(measured.at(span))
    noise = max(1 - abs(coherence), 1e-12)
    spread = np.sqrt(noise / (abs(coherence) ** 2 * measured.count)) / (2 * np.pi)
    offset = _rounded(float(np.angle(coherence) / (2 * np.pi)), 1.5 * spread, 2.5)
    powers, count = bin_powers(samples, measured.starts + measured.width // 2, span, offset)
    occupancy = Occupancy.of_powers(powers, max(count, 1), noise, cycle < 8 * track.period)

    # Where the timing leaves a choice, the carriers make it.
    fitting = ((one, matches(one, occupancy, offset, rate)) for one in tied if one.is_standard)
    timing, found = next((pair for pair in fitting if pair[1]), (timing, []))
    if not (found or exact) and (mixed := _with_short_guard(timing)):
        found = [one for one in matches(mixed, occupancy, offset, rate) if one.has_short_guard]
        timing, tied = (mixed, [mixed]) if found else (timing, tied)
    others = found[0].others if found else 0
    if others and symbols and symbols.noiseless:  # they are the transmitter's own
        found = []
    carriers = _in_use(occupancy, found[0]) if found else occupancy.carriers()
    if not len(carriers):
        carriers = np.arange(len(powers)) - len(powers) // 2

    doubt = _timing_doubt(timing, tied, bool(found), 0 if exact else error)
    if not (found or doubt):
        # Only a standard's pattern, or one that single prefixes bear out, is known in full.
        known = timing.is_standard and timing.fft_len in USUAL_LAGS and not timing.jumps
        if not (exact or known or (symbols and _bear_out(symbols, timing))):
            doubt = _BLURRED
        elif np.mean(abs(occupancy.evidence) < CERTAIN / 2) > 0.02:
            doubt = "some carriers are too near the noise to tell whether they are in use"
    fft_len = round(timing.fft_len)
    prefixes = np.clip(np.rint(timing.prefixes), 1, fft_len).astype(int)
    carriers = (carriers + fft_len // 2) % fft_len - fft_len // 2
    numerology = Numerology(fft_len, prefixes, carriers.tolist(), rate, offset=offset)
    finding = _finding(numerology, found, fft_len if timing.whole else timing.span, noise, doubt)
    long_enough = timing.whole and len(track.centres) * track.lag > 1e5
    return replace(
        finding,
        prefixes=finding.prefixes if timing.whole else tuple(round(n, 2) for n in timing.prefixes),
        whole=timing.whole,
        start=track.start,
        neighbours=others * bool(found),
        clock_error=timing.clock_error * (long_enough and abs(timing.clock_error) > 5e-6),
    )


def _single_prefixes(track: Track, measured: PrefixCoherence, samples: Array) -> Symbols | None:
    if 1 - abs(measured.at(track.lag)) > 10 ** (-_RUNS_FROM_DB / 10):
        return None
    own = samples[max(track.start - 8 * track.lag, 0) :][: _MOST_SYMBOLS * track.lag]
    return find_symbols(own, track.lag, expected=True)


def _with_short_guard(timing: Timing) -> Timing | None:
    """That of 802.11n's short guard interval, if this may be a mean of it and the usual one."""
    fft_len = round(timing.fft_len)
    between = fft_len / 8 < timing.period - timing.fft_len < fft_len / 4
    return Timing(fft_len, (fft_len // 8,), 0) if between and not timing.is_standard else None


def _bear_out(symbols: Symbols, timing: Timing) -> bool:
    """Whether each has this timing's one prefix, but for what blurs the joins."""
    misses = abs(symbols.prefixes[symbols.follows] - timing.prefixes[0])
    if len(timing.prefixes) > 1 or timing.jumps or len(misses) < _ENOUGH_SYMBOLS:
        return False
    return bool(np.median(misses) <= 1 and misses.max() <= 2 + 2 * np.quantile(misses, 0.9))


def _in_use(occupancy: Occupancy, match: Match) -> Array:
    """A preset's carriers, less the idle ones. A few that seem so have more likely faded."""
    used = occupancy.evidence[match.carriers + len(occupancy.evidence) // 2] > -CERTAIN / 2
    return match.carriers if used.mean() > 0.85 else match.carriers[used]


def _timing_doubt(timing: Timing, tied: list[Timing], preset: bool, error: float) -> str | None:
    if not timing.whole and not preset:
        return (
            f"its FFT length is about {timing.span:.1f} samples and its mean prefix "
            f"{timing.period - timing.fft_len:.1f}: it was resampled, or its prefixes are irregular"
        )
    # A preset's carriers vouch for its pattern, but not against symbols of another length.
    slack = max(1, 2 * CLOCK_ERROR * timing.period) if preset else -1
    for rival in tied:
        if rival != timing and rival.whole and abs(rival.period - timing.period) > slack:
            prefixes = ",".join(map(str, rival.prefixes[:3])) + ",..." * (len(rival.prefixes) > 3)
            return f"a prefix of {prefixes} fits nearly as well: there is too little signal"
    if error > 0.25 and not timing.is_standard:
        return f"the signal is so narrow that its FFT length may be {3 * error:.0f} samples off"
    return None


def _finding(
    numerology: Numerology, found: list[Match], span: float, noise: float, doubt: str | None
) -> Finding:
    in_place = found and abs(found[0].frequency_error) <= DRIFT
    if snr_db(noise) < _CLEAR_EDGES_DB and not in_place and (wider := wider_presets(numerology)):
        doubt = doubt or f"the noise may hide carriers, so it may be a part of {wider[0]['name']}"
    finding = Finding(numerology, [], span, numerology.prefixes, snr_db(noise), doubt=doubt)
    if not found:
        # Training fields and combs of pilots repeat at other lags than the FFT length too.
        step = int(np.gcd.reduce(np.diff(numerology.carriers)))
        if step > 1 and numerology.fft_len % step == 0:
            doubt = doubt or f"only one carrier in {step} is in use, as in a preamble"
        return replace(finding, doubt=doubt)
    best = found[0]
    return replace(
        finding,
        presets=[] if best.resampled else [match.arguments for match in found],
        resampled=best.arguments if best.resampled else None,
        frequency_error=best.frequency_error,
        doubt=doubt or best.doubt,
    )
