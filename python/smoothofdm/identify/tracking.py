"""Follows the prefixes of a signal through noise, by the rhythm in which they come.

`repeats` judges each prefix alone and to the sample, which takes a strong signal. Here a prefix
counts by its correlation with the symbol's end, and weak ones add up along a chain of symbols.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from ..values import Array
from .repeats import totals

_BINS = 256  # at least so many to an FFT length, which is two to DVB-T2's shortest prefix
_TEETH = 32
_MOST_ROWS = 1 << 14
_MOST_SYMBOLS = 1024
# Scores are logs of likelihood ratios: what a symbol must beat, and what a step aside costs.
_BIAS, _SLIP = 0.6, 3.0
_LEAST_GAIN = 6.0


@dataclass(frozen=True)
class Track:
    """The prefixes that stand out at one lag, in order."""

    lag: int
    period: float
    """Roughly the mean length of a symbol."""
    centres: Array
    """The middle of each prefix, to a sample or so."""
    chains: Array
    """Which unbroken chain of symbols each belongs to."""
    start: int
    """Where the first chain begins."""
    share: float
    """The share of the samples' energy that lies in chains."""

    @property
    def width(self) -> int:
        """The usual prefix, in whole samples."""
        return max(round(self.period - self.lag), 1)


def follow(samples: Array, lag: int, cycle: float = np.inf) -> Track | None:
    """The chains of symbols with a prefix of up to half the lag, in samples at a power of 1.

    Samples that come round again after ``cycle`` are no new evidence.
    """
    samples, size = samples[: _MOST_ROWS * lag], max(lag // _BINS, 1)
    if len(samples) < 3 * lag:
        return None
    powers = samples.real**2 + samples.imag**2
    products = _binned(samples[lag:] * samples[:-lag].conj(), size)
    energies = _binned(powers[lag:] + powers[:-lag], size) / 2
    if not (period := _period(products, energies, lag / size)):
        return None
    width = max(round(period - lag / size), 1)
    coherence = _mean(products, width) / (_mean(energies, width) + 1e-4)
    pulses = coherence - _mean(coherence, round(period))
    turn = np.exp(1j * np.angle(np.vdot(abs(pulses) ** 2, pulses)))
    scores = _scores(coherence * np.complex64(turn).conj(), width, width * size, round(period))

    columns = np.linspace(0, period, int(period / max(width / 6, 1)), endpoint=False)
    places = np.rint(period * np.arange(len(scores) / period)[:, None] + columns).astype(int)
    table = np.r_[scores, 0].take(places, mode="clip")
    entry = np.log(table.size) + 2
    gain, chains = 0.0, []
    for rows, path in _best_paths(table - _BIAS, entry):
        fresh = min(max(cycle / (period * size), 1) / len(rows), 1)
        # One cycle's chance is met again in every other, so only its own score can count.
        if (surplus := (table[rows, path] - _BIAS).sum() * fresh - entry * (0.4 + 0.6 * fresh)) > 0:
            gain += surplus
            chains.append(places[rows, path])
    if gain < _LEAST_GAIN * min(cycle / len(samples), 1):
        return None

    found = np.minimum(np.concatenate(chains), len(scores) - 1)
    numbers = np.repeat(np.arange(len(chains)), [len(chain) for chain in chains])
    strong = np.flatnonzero(scores[found] > max(0.4 * np.quantile(scores[found], 0.8), 1))
    if len(strong) < 2:
        return None
    strong = strong[:_MOST_SYMBOLS]
    period *= size
    centres = _centres(samples, lag, found[strong] * size + size // 2, round(period - lag), turn)
    ends = np.array([(chain[0] * size, chain[-1] * size + period) for chain in chains])
    share = totals(powers, *np.clip(ends.T, 0, len(powers)).astype(int)).sum() / powers.sum()
    start = max(int(centres[0] - (period - lag) / 2), 0)
    return Track(lag, period, centres, numbers[strong], start, float(share))


def _binned(values: Array, size: int) -> Array:
    return values if size == 1 else values[: len(values) // size * size].reshape(-1, size).mean(1)


def _mean(values: Array, span: int) -> Array:
    return np.asarray(ndimage.uniform_filter1d(values, span, mode="constant"))


def _period(products: Array, energies: Array, lag: float) -> float | None:
    """The distance at which the products' pulses recur, and at its multiples.

    In an idle LTE cell no symbol follows another, so that only the multiples show.
    """
    pulses = products / (_mean(energies, max(round(lag / 4), 8)) + 1e-3)
    pulses = _mean(pulses - _mean(pulses, round(2 * lag)), max(round(lag / 64), 2))
    teeth = np.arange(1, int(np.clip(len(pulses) / lag / 1.5, 1, _TEETH)) + 1)
    longest = int(1.5 * lag * teeth[-1]) + 2
    spectrum = fft.fft(pulses, fft.next_fast_len(len(pulses) + longest))
    correlation = fft.ifft(spectrum.real**2 + spectrum.imag**2)[:longest].real
    periods = np.arange(lag + max(lag / 200, 1), 1.5 * lag, 0.5 / len(teeth))
    combs = np.interp(np.outer(periods, teeth), np.arange(longest), correlation) @ teeth**-0.5
    return float(periods[combs.argmax()]) if combs.max() > 0 else None


def _scores(coherence: Array, width: int, samples: int, period: int) -> Array:
    """In standard deviations, how far a window round each place repeats, and it alone."""
    # A narrow signal has few independent samples in a window, which shows as a wide scatter.
    scatter = np.maximum(*(_mean(part**2, 6 * period) for part in (coherence.real, coherence.imag)))
    scatter /= _mean((coherence != 0).astype(np.float32), 6 * period) + 1e-3
    independent = np.clip(0.5 / (scatter + 1e-6) - 0.5, 0, samples)
    likeness = np.clip(coherence.real, -0.999, 0.999)
    scores = np.sign(likeness) * np.sqrt(-2 * independent * np.log1p(-(likeness**2)))
    # Training fields, combs of pilots and tones repeat for longer than a prefix.
    aside = np.pad(scores, reach := 3 * width // 2 + 1)
    spill = np.maximum(aside[: -2 * reach], aside[2 * reach :]) - 2
    return np.asarray(scores - np.maximum(_mean(scores, period) - 0.2, 0) - np.maximum(spill, 0))


def _best_paths(table: Array, entry: float) -> list[tuple[Array, Array]]:
    """Viterbi's algorithm: the rows and columns of the paths down the table that gain the most.

    A path may begin anywhere at the cost of ``entry``, and slip by a column from row to row.
    """
    count, columns = table.shape
    sums, best = np.full((count + 1, columns + 2), -np.inf), np.zeros(count + 1)
    for row in range(count):
        before, now = sums[row], sums[row + 1]
        aside = np.maximum(before[:-2], before[2:]) - _SLIP
        now[1:-1] = np.maximum(np.maximum(before[1:-1], aside), best[row] - entry) + table[row]
        now[0], now[-1] = now[-2], now[1]
        best[row + 1] = max(best[row], now.max())

    paths, row = [], count
    while best[row] > 0:
        last = row = int(np.searchsorted(best, best[row]))
        path = [int(sums[row, 1:-1].argmax())]
        while True:
            row -= 1
            left, same, right = sums[row, path[-1] : path[-1] + 3].tolist()
            value, step = max((same, 0), (left - _SLIP, -1), (right - _SLIP, 1))
            if value < best[row] - entry:
                break
            path.append((path[-1] + step) % columns)
        paths.append((np.arange(row, last), np.array(path[::-1])))
    return paths[::-1]


def _centres(samples: Array, lag: int, near: Array, width: int, turn: complex) -> Array:
    """The middle of the window that repeats best, within half a prefix of each place."""
    width, reach = max(width, 1), width // 2 + 1
    first = near - width // 2 - reach
    places = first[:, None] + np.arange(width + 2 * reach)
    inside = (places >= 0) & (places < len(samples) - lag)
    early, late = (samples.take(places + shift, mode="clip") * inside for shift in (0, lag))
    parts = (late * np.conj(early * turn)).real, (abs(early) ** 2 + abs(late) ** 2) / 2 + ~inside
    sums = np.pad(np.cumsum(parts, axis=2, dtype=float), ((0, 0), (0, 0), (1, 0)))
    alike, energy = sums[..., width:] - sums[..., :-width]
    return np.asarray(first + (alike / (energy + 1e-9)).argmax(axis=1) + width / 2)
