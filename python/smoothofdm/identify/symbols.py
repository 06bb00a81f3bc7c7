"""Decides whether runs of repeats are OFDM symbols, and measures their prefixes."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from ..numerology import MAX_FFT_LEN
from ..values import Array
from .activity import is_on
from .lags import SHORTEST, Autocorrelation
from .repeats import Runs, find_runs, totals

_TRIAL_SYMBOLS = 32
_MOST_SYMBOLS = 4096
_SILENT = 0.02  # of the power of the symbol beside it
_SHORTEST_SILENCE = 8


@dataclass(frozen=True)
class Symbols:
    """The symbols found in some samples, in order."""

    runs: Runs
    prefixes: Array
    follows: Array
    """Whether each begins where the one before it ends."""
    shaped: int
    """The samples at the start of a prefix that do not repeat: a window, or a smoother's work."""
    errors: Array
    """For each that follows another, how far from the usual place its run starts. Else zero."""

    @property
    def fft_len(self) -> int:
        return self.runs.lag

    @property
    def jitter(self) -> float:
        """How well a prefix is known, in samples."""
        return float(np.sqrt(np.sum(self.errors**2) / max(self.follows.sum(), 1)))

    @property
    def noiseless(self) -> bool:
        """Whether the prefixes repeat more closely than in any receiver's capture."""
        return self.runs.residual < 1e-5

    @property
    def exact(self) -> bool:
        """Whether they are a transmitter's own samples, or meet to the sample as those do."""
        met = np.count_nonzero(self.errors) < 0.2 * self.follows.sum()
        return self.noiseless or (self.runs.residual < 1e-3 and bool(met))

    @property
    def start(self) -> int:
        """Where the first begins. Among chains of symbols, a lone run before them is chance."""
        first = int(self.follows.argmax()) - 1 if self.follows.mean() > 0.5 else 0
        return int(self.runs.starts[first])

    def spectra(self, samples: Array) -> Array:
        """The bins of each symbol, as a row, without the offset and a converter's own DC."""
        starts = (self.runs.starts + self.runs.ends) // 2
        starts = starts[self.follows | np.r_[self.follows[1:], False] | (self.prefixes > 3)]
        bodies = np.lib.stride_tricks.sliding_window_view(samples, self.fft_len)[starts]
        unturn = np.exp(-2j * np.pi * self.runs.offset * np.arange(self.fft_len) / self.fft_len)
        spectra, steady = (
            np.fft.fft((bodies - bodies.mean()) * unturn),
            np.fft.fft(bodies.mean() * unturn),
        )
        powers = np.mean(abs(spectra) ** 2, axis=0)
        # A steady part as strong as a carrier is one: DVB-T's 8K mode has a pilot there.
        share = np.sum(abs(steady) ** 2) * powers.sum() / (np.sum(powers**2) + 1e-30)
        return spectra + steady if 0.5 < share < 10 and abs(self.runs.offset) < 1e-3 else spectra


def search_symbols(samples: Array, correlation: Autocorrelation | None = None) -> Symbols | None:
    """The symbols of any FFT length in samples at a power of 1."""
    if len(samples) < 3 * SHORTEST:
        return None
    tried = set()
    for guess in (correlation or Autocorrelation(samples)).possible_lags():
        if guess in tried:
            continue
        tried.add(guess)
        length = _TRIAL_SYMBOLS * guess + 4096
        # A recording may open with something else, such as a preamble or the radio settling.
        for start in dict.fromkeys((0, len(samples) // length // 2 * length)):
            trial = samples[start : start + length]
            if not (runs := find_runs(trial, guess)):
                continue
            lag = _closest(trial, runs).lag
            if found := find_symbols(trial, lag):
                whole = find_symbols(samples[: max(_MOST_SYMBOLS * lag, 2 * start)], lag)
                if whole or not start:
                    return whole or found
    return None


def _closest(samples: Array, runs: Runs) -> Runs:
    """A narrow signal nearly repeats at the lags beside its FFT length too. Go down to it."""
    for step in (-1, 1):
        while runs.residual > 1e-6 and SHORTEST <= runs.lag + step <= MAX_FFT_LEN:
            beside = find_runs(samples, runs.lag + step)
            if not beside or beside.residual >= runs.residual:
                break
            runs = beside
    return runs


def find_symbols(
    samples: Array, fft_len: int, expected: bool = False, offset: float | None = None
) -> Symbols | None:
    """The symbols of one FFT length, if they make up much of the signal.

    Less evidence is enough for a length that is ``expected`` than for one of many guesses.
    ``offset`` is for `find_runs`.
    """
    if not (runs := find_runs(samples, fft_len, offset)):
        return None
    lengths, steps = runs.ends - runs.starts, np.diff(runs.ends) - fft_len
    # Where one symbol follows another, the run falls short of the prefix by the same few samples.
    shortfalls = steps - lengths[1:]
    parted, alone = _silences(samples, runs)
    near = (steps > 0) & (steps <= fft_len) & ~parted
    if near.any():
        shaped, tolerance = _commonest(shortfalls[near], fft_len)
    else:
        shaped, tolerance = 0, 1
    follows = near & (abs(shortfalls - shaped) <= tolerance)
    prefixes = np.where(np.r_[False, follows], np.r_[0, steps], lengths + shaped)

    exact = runs.residual < 1e-3 and np.median(lengths) >= 8 and np.median(lengths) < fft_len / 2
    # In an idle LTE cell hardly a symbol follows another, but silence marks both ends of most.
    if not ((exact and expected) or alone.sum() >= max(len(alone) / 2, 4)):
        surprise = -np.log(
            bdtrc(follows.sum() - 1, near.sum(), (2 * tolerance + 1) / fft_len) + 1e-30
        )
        if follows.sum() < max(near.sum() / 2, 1) or surprise < (3 if expected or exact else 12):
            return None
    covered = np.minimum(prefixes + fft_len, 2 * fft_len).sum() + 2 * fft_len
    if covered < 0.4 * is_on(samples, 16).sum() or np.median(prefixes) < 1:
        return None
    errors = np.r_[0, (shortfalls - shaped) * follows]
    return Symbols(runs, prefixes, np.r_[False, follows], shaped, errors)


def _silences(samples: Array, runs: Runs) -> tuple[Array, Array]:
    """Whether silence parts each symbol from the next, and whether each is a burst by itself."""
    ends, width = runs.ends + runs.lag, runs.lag // 8
    inner = runs.ends + width * np.arange(8)[:, None]
    # The rows: before a symbol, after it, from there to the next, and each eighth of its body.
    starts = np.vstack([runs.starts - width, ends, ends, inner])
    stops = np.vstack([runs.starts, ends + width, np.r_[runs.starts[1:], 0], inner + width])
    starts, stops = np.clip([starts, stops], 0, len(samples))
    powers = totals(abs(samples) ** 2, starts, stops) / np.maximum(stops - starts, 1)
    before, after, between, *body = powers < _SILENT * powers[3:].mean(axis=0)
    parted = between & (stops[2] - starts[2] >= _SHORTEST_SILENCE)
    return parted[:-1], before & after & ~np.any(body, axis=0) & (width >= _SHORTEST_SILENCE)


def _commonest(shortfalls: Array, fft_len: int) -> tuple[int, int]:
    """Where most of them lie, and how far from there still counts as the same."""
    ordered, half = np.sort(shortfalls), len(shortfalls) // 2
    spans = ordered[half:] - ordered[: len(ordered) - half]
    centre = ordered[spans.argmin() + half // 2]
    return int(centre), int(min(3 * spans.min() + 2 + fft_len // 64, max(fft_len // 20, 2)))
