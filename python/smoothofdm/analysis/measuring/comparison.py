"""The error in a recording's carriers, against a reference that holds the same symbols."""

from dataclasses import replace

import numpy as np

from ...identify.activity import block_powers, level
from ...identify.repeats import Runs
from ...identify.spurs import dc_offset
from ...identify.symbols import find_symbols
from ...numerology import Numerology
from ...values import Array, decibels
from ..simulating.channels import evm_db, on_carriers

_TIMINGS = 9
_LEAST_LIKENESS = 0.5
_LEAST_TURNS = 2e-3


def evm_against(
    samples: Array, reference: Array, numerology: Numerology, start: int = 0, spike: bool = False
) -> dict[str, float]:
    """The EVM after one complex gain: at the worst of the numerology's timings, and for a receiver
    that transforms the last fft_len samples of each symbol. The reference's own is the floor.

    A delay and a frequency shift between the two are taken out first.

    Args:
        numerology: That of ``samples``.
        start: The sample of the reference at or near which ``samples`` begin.
        spike: Whether they have a DC offset to take out.
    """
    dc = np.complex64(dc_offset(samples) if spike else 0)
    start = _best_start(samples - dc, reference, start)
    samples, reference = samples[max(-start, 0) :], reference[max(start, 0) :]
    samples, reference = samples[: len(reference)].astype(complex), reference[: len(samples)]
    if spike:
        samples, reference = (one - dc_offset(one.astype(complex)) for one in (samples, reference))
    shift = _frequency(samples * reference.conj())
    samples *= np.exp(-2j * np.pi * shift * np.arange(len(samples)))
    norms = np.linalg.norm(samples) * np.linalg.norm(reference.astype(complex))
    if abs(np.vdot(samples, reference)) <= _LEAST_LIKENESS * norms:
        raise ValueError("it does not hold the reference's signal at about the same time")
    offset = numerology.offset - shift * numerology.fft_len
    return _errors(samples, reference, replace(numerology, offset=offset))


def _best_start(samples: Array, reference: Array, expected: int) -> int:
    """Where the envelopes fit best, which a frequency shift does not change."""
    from scipy.signal import correlate, find_peaks

    envelopes = (abs(one).astype(float) for one in (reference, samples))
    likeness = correlate(*(one - one.mean() for one in envelopes), method="fft")
    peaks = np.r_[likeness.argmax(), find_peaks(likeness, 0.999 * likeness.max())[0]]
    starts = peaks - (len(samples) - 1)  # a signal that repeats fits in several places
    return int(starts[np.argmin(abs(starts - expected))])


def _frequency(products: Array) -> float:
    """How fast they turn, in cycles a sample; 0 if that is too slow to matter."""
    from scipy import fft

    if not products.any():
        return 0
    size, weights = fft.next_fast_len(2 * len(products)), abs(products)
    cycles = fft.fftfreq(size)[np.argmax(abs(fft.fft(products.astype(np.complex64), size)))]
    times = np.arange(len(products)) - np.average(np.arange(len(products)), weights=weights)
    for _ in range(4):  # Newton's method, on the slope of the phase
        rest = products * np.exp(-2j * np.pi * cycles * times)
        slope = (rest * np.exp(-1j * np.angle(rest.sum()))).imag @ times
        cycles += slope / (2 * np.pi * (weights @ times**2 + 1e-300))
    return float(cycles) if abs(cycles) * len(products) > _LEAST_TURNS else 0


def _errors(samples: Array, reference: Array, numerology: Numerology) -> dict[str, float]:
    fft_len = numerology.fft_len
    scale = np.float32(np.sqrt(level(block_powers(reference))))
    if not (symbols := find_symbols(reference / scale, fft_len, expected=True)):
        raise ValueError("the reference is too noisy, or not this numerology: it shows no symbols")
    runs = symbols.runs
    numerology = replace(numerology, offset=runs.offset + round(numerology.offset - runs.offset))
    ends, noise = _exact_ends(reference, runs)
    whole = ends >= min(numerology.prefixes)  # the first may have lost its early timings
    # Where a prefix is not a declared one, chance has more likely moved that end.
    declared = whole & np.isin(symbols.prefixes, numerology.prefixes)
    whole = declared if declared.mean() > 0.5 else whole
    bodies, prefixes = ends[whole], symbols.prefixes[whole]

    def carriers(signal: Array, early: Array) -> Array:
        rows = np.lib.stride_tricks.sliding_window_view(signal, fft_len)[bodies - early]
        lengths, which = np.unique(early, return_inverse=True)
        delays = np.array([numerology.phases(length) for length in lengths])
        return on_carriers(rows, numerology) / delays[which]

    # The middle of what repeats is clear of any window that the reference has itself.
    middles = (ends - runs.starts)[whole] // 2
    sent = carriers(reference, middles)
    undelay = _undelay(carriers(samples, middles), sent, numerology)

    def errors(early: int) -> tuple[float, float]:
        """That of the samples, and the reference's own. What they share is not the samples'."""
        received, own = (carriers(one, np.minimum(early, prefixes)) for one in (samples, reference))
        return min(_evm_db(received * undelay, ideal) for ideal in (sent, own)), _evm_db(own, sent)

    timings = numerology.timings
    tried = np.unique(np.linspace(timings[0], timings[-1], _TIMINGS).round()).astype(int)
    found = {int(early): errors(early) for early in tried}
    worst = max(found, key=found.__getitem__)
    white = float(decibels(noise / fft_len / np.mean(abs(sent) ** 2)))
    return {
        "evm_db": found[worst][0],
        "evm_timing": worst,
        "evm_body_db": errors(0)[0],
        "evm_floor_db": max(white, *(floor for _, floor in found.values())),
    }


def _evm_db(received: Array, sent: Array) -> float:
    return evm_db(received * (np.vdot(sent, sent) / np.vdot(sent, received)), sent)


def _undelay(received: Array, sent: Array, numerology: Numerology) -> Array:
    """The phases that undo a delay by part of a sample, if that is a clear part of the error."""
    gains = np.sum(received * sent.conj(), axis=0)
    angles = (
        2 * np.pi * (numerology.frequencies - numerology.frequencies.mean()) / numerology.fft_len
    )
    delay = 0.0
    for _ in range(4):
        rest = gains * np.exp(1j * angles * delay)
        slope = (rest * np.exp(-1j * np.angle(rest.sum()))).imag @ angles
        delay -= slope / (abs(gains) @ angles**2 + 1e-300)
    phases = np.exp(1j * angles * delay)
    better = _evm_db(received * phases, sent) < _evm_db(received, sent) - 1
    return phases if better and abs(delay) < 1 else np.ones(len(angles))


def _exact_ends(reference: Array, runs: Runs) -> tuple[Array, float]:
    """Where each prefix ends, and the noise's power. A run may take in a sample or two more."""
    turn = np.exp(2j * np.pi * runs.offset)

    def mismatch(places: Array) -> Array:
        return abs(reference[places + runs.lag] - reference[places] * turn) ** 2

    middles, ends = (runs.starts + runs.ends) // 2, runs.ends.copy()
    noise = float(mismatch(middles).mean()) / 2
    most = 40 * noise + 1e-12 * np.mean(abs(reference[middles]) ** 2)
    while (late := (ends > middles + 1) & (mismatch(ends - 1) > most)).any():
        ends -= late
    return ends, noise
