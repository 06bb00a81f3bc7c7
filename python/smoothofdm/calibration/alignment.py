"""Brings a capture onto the timing, frequency and phase of what was sent."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..values import Array
from . import faults
from .linear import linear_part

_BLOCK_LENS = (512, 8192)  # a block is the stretch over which one delay is measured
_INDEPENDENT = 400  # samples in a block, at least
_SEARCH_BLOCKS = 4
_FOUND = 0.15  # the share of the power that is the sent signal
_JUMP = 0.35  # samples from one block's delay to the next, beyond the drift

_HALF_TAPS, _PHASES, _KAISER = 12, 8192, 6.5
_PHASE_STEP, _PHASE_SMOOTHING = 128, 17
_IMAGE_DELAYS = (-1, 0, 1)
_TURNING = 0.15  # the most that remains of a turning phasor's mean

_EXACT = 1e-6
_EDGE = 128
_GLITCH_LEN, _GLITCH, _SMALLEST_GLITCH = 256, 10, 3e-3


@dataclass(frozen=True)
class Aligned:
    """An unbroken stretch of a capture. Its sample n is the answer to ``sent[first + n]``.

    The sent samples are counted round and round.
    """

    samples: Array
    """With a mean gain of 1, and without the receiver's DC and image."""
    first: int
    scale: float
    """The capture's, over that of the samples."""
    start: float
    """Where the stretch begins in the capture."""
    tells_mixers_apart: bool
    """If not, the transmitter's carrier and image were taken out with the receiver's."""


def align(capture: Array, sent: Array) -> Aligned:
    """For any delay and frequency error, two clocks, and phase noise.

    Raises:
        BadCapture: If the sent signal is not in the capture, or the receiver clips.
    """
    centred = capture - capture.mean()
    rms = float(np.std(centred))
    received = (centred / (rms or 1)).astype(np.complex64)
    spacing = _spacing(sent)
    block = int(np.clip(1 << (_INDEPENDENT * spacing).bit_length(), *_BLOCK_LENS))
    block = min(block, min(len(sent), len(received)) // _SEARCH_BLOCKS)
    anchor = _anchor(received, block)

    found = _search(received, sent, anchor, _SEARCH_BLOCKS * block, spacing)
    if found is None:
        if _search(received.conj(), sent, anchor, _SEARCH_BLOCKS * block, spacing):
            raise ValueError("the capture's spectrum is mirrored: swap its I and Q")
        raise faults.not_found(received)
    faults.check_clipping(received[max(anchor - len(sent), 0) : anchor + len(sent)], sent)
    offset, frequency = found
    received *= _phasor(-2 * np.pi * frequency * np.arange(len(received)))

    places, times = _timing(received, _cycled(sent, offset, len(received)), block, anchor)
    samples = _interpolated(received, times)
    wanted = _cycled(sent, offset + places[0], len(times))
    phase = _phase(samples, wanted)
    # A filter's ripple looks like phase noise, until the reference has it too.
    linear = linear_part(samples * _phasor(-phase), wanted)
    phase = _phase(samples, linear)
    samples *= _phasor(-phase)

    turning = _phasor(-phase - 2 * np.pi * frequency * times)
    samples -= _receivers_own(samples - linear, linear, turning)
    gain = np.vdot(wanted, samples) / np.vdot(wanted, wanted)
    detuned = max(abs(turning.mean()), abs(np.mean(turning**2))) < _TURNING
    first = int(offset + places[0]) % len(sent)
    return Aligned(samples / gain, first, rms * float(abs(gain)), float(times[0]), bool(detuned))


def align_exact(capture: Array, sent: Array) -> Aligned | None:
    """For a capture that repeats exactly, as a model's does: no receiver has added to it."""
    from scipy import fft

    period = capture[-len(sent) :]
    if abs(period - capture[-2 * len(sent) : -len(sent)]).max() >= _EXACT * abs(period).max():
        return None
    spectrum, wanted = fft.fft(period), fft.fft(sent)
    correlation = fft.ifft(spectrum * wanted.conj())
    whole = int(abs(correlation).argmax()) - 2 * _HALF_TAPS
    near = np.roll(correlation / abs(correlation).max(), -whole)[: 4 * _HALF_TAPS]
    delay = whole + _peaks(near[None].astype(np.complex64))[0][0]
    samples = fft.ifft(spectrum * np.exp(2j * np.pi * delay * fft.fftfreq(len(sent))))
    gain = np.vdot(sent, samples) / np.vdot(sent, sent)
    if not abs(gain) ** 2 * np.var(sent) > _FOUND * np.var(samples) > 0:
        return None
    faults.check_clipping(period, sent)
    return Aligned(np.tile(samples / gain, 2), 0, float(abs(gain)), float(delay), True)


def periods_of(aligned: Aligned, sent: Array) -> Array:
    """The whole periods as rows, each of which begins where ``sent`` does.

    Raises:
        BadCapture: If there are not two, or they differ as only a loss of samples makes them.
    """
    period = len(sent)
    count = (len(aligned.samples) + 2 * _EDGE) // period
    if count < 2:
        raise faults.dropped()
    if np.array_equal(aligned.samples[:period], aligned.samples[period:]):
        return aligned.samples.reshape(2, period)
    skipped = max(len(aligned.samples) - count * period, 0) // 2
    used, first = aligned.samples[skipped : skipped + count * period], aligned.first + skipped
    wanted = np.roll(sent, -first)
    rows = np.r_[used, wanted[len(used) - (count - 1) * period :]].reshape(count, period)

    # Of a capture of exactly two periods, the interpolator has cost a few samples.
    linear = linear_part(rows.mean(0), wanted)
    errors = (rows - linear).ravel()
    ramp = np.hanning(2 * _EDGE)[:_EDGE]
    errors[:_EDGE] *= ramp
    errors[len(used) - _EDGE : len(used)] *= ramp[::-1]
    errors[len(used) :] = 0
    rows = errors.reshape(count, period)

    scatter = np.mean(abs(rows - rows.mean(0)).reshape(-1, _GLITCH_LEN) ** 2, 1)
    # The faded ends scatter too, by as much as the distortion.
    usual = _GLITCH * np.median(scatter) + 2 * np.mean(abs(rows) ** 2)
    if scatter.max() > max(usual, _SMALLEST_GLITCH * np.mean(abs(sent) ** 2)):
        raise faults.dropped()
    return np.roll(rows + linear, first, 1)


def _spacing(sent: Array) -> int:
    """The samples from one to the next that is nearly independent of it."""
    likeness = [abs(np.vdot(sent[lag:], sent[:-lag])) for lag in range(1, 65)]
    return 1 + int(np.argmax([*np.less(likeness, 0.4 * np.vdot(sent, sent).real), True]))


def _anchor(received: Array, block: int) -> int:
    """The middle of the loud part."""
    power = np.mean(abs(_blocks(received, block)) ** 2, 1)
    loud = np.flatnonzero(power >= np.quantile(power, 0.95) / 4)
    return int(loud[len(loud) // 2]) * block + block // 2


def _search(
    received: Array, sent: Array, anchor: int, length: int, spacing: int
) -> tuple[int, float] | None:
    """The offset and the frequency at which ``received[n]`` is like ``sent[n + offset]``.

    A frequency error turns all products ``y[n] conj(y[n - spacing])`` alike, so they correlate.
    """
    from scipy import fft

    def products(samples: Array) -> Array:
        turns = samples * np.roll(samples, spacing).conj()
        return np.asarray(fft.fft(turns - turns.mean(), len(sent)))

    start = int(np.clip(anchor - length // 2, 0, len(received) - length))
    piece = received[start : start + length]
    place = int(np.argmax(abs(fft.ifft(products(sent) * products(piece).conj()))))
    wanted = _cycled(sent, place, length)
    beat = abs(fft.fft(piece * wanted.conj(), 16 * length)) ** 2
    if not beat.max() > _FOUND * np.vdot(piece, piece).real * np.vdot(wanted, wanted).real:
        return None
    return place - start, float(fft.fftfreq(len(beat))[beat.argmax()])


def _timing(received: Array, wanted: Array, block: int, anchor: int) -> tuple[Array, Array]:
    """Places in ``wanted``, and the times at which they were received, as far as nothing jumps."""
    from scipy import fft

    ours, theirs = _blocks(wanted, block), _blocks(received, block)
    energy = np.sum(abs(ours) ** 2, 1)
    loud = np.flatnonzero(energy >= energy.max() / 10)
    ours, theirs = ours[loud], theirs[loud]
    correlation = fft.fftshift(fft.ifft(fft.fft(theirs) * fft.fft(ours).conj()), 1)
    delays, heights = _peaks(correlation)
    coherence = heights**2 / (energy[loud] * np.sum(abs(theirs) ** 2, 1) + 1e-20)

    middle = int(np.argmin(abs((loud + 0.5) * block - anchor)))
    good = coherence > max(np.quantile(coherence, 0.9) / 3, _FOUND / 2)
    paired = good[1:] & good[:-1]
    if not paired.any() or not good[middle]:
        raise faults.dropped()
    steps = np.diff(delays)
    steps -= np.median((steps / np.diff(loud))[paired]) * np.diff(loud)
    joined = paired & (abs(steps) < max(_JUMP, 8 * np.median(abs(steps[paired]))))
    runs = np.r_[0, np.cumsum(~joined)]
    run = np.flatnonzero(runs == runs[middle])
    # A block beside a break may hold a part of it.
    early, late = run[0] > 0, run[-1] < len(loud) - 1
    run = run[int(early) : len(run) - int(late)]
    if len(run) < 2:
        raise faults.dropped()

    drift, delay = np.polyfit((loud[run] + 0.5) * block, delays[run] - block // 2, 1)
    first = loud[run[0]] * block if early else 0
    last = (loud[run[-1]] + 1) * block if late else len(received)
    low, high = (time * (1 - drift) - delay for time in (first + _HALF_TAPS, last - _HALF_TAPS - 2))
    places = np.arange(int(np.ceil(low)), int(high))
    return places, (places + delay) / (1 - drift)


def _peaks(rows: Array) -> tuple[Array, Array]:
    """Where the magnitude of each row is highest, between its samples, and how high."""
    fine, starts = np.linspace(-1, 1, 17), np.arange(len(rows)) * rows.shape[1]
    rough = abs(rows).argmax(1).clip(_HALF_TAPS + 1, rows.shape[1] - _HALF_TAPS - 3)
    times = np.add.outer(starts + rough, fine)
    heights = abs(_interpolated(rows.ravel(), times.ravel())).reshape(times.shape)
    best = heights.argmax(1).clip(1, len(fine) - 2)
    before, top, after = (heights[np.arange(len(rows)), best + side] for side in (-1, 0, 1))
    vertex = (after - before) / np.maximum(4 * top - 2 * before - 2 * after, 1e-20)
    return rough + fine[best] + vertex.clip(-1, 1) * (fine[1] - fine[0]), top


def _phase(samples: Array, wanted: Array) -> Array:
    """Of the samples against the wanted ones, smoothed, for each."""
    beat = _blocks(samples * wanted.conj(), _PHASE_STEP).sum(1)
    places, lag = np.arange(len(beat)), min(_PHASE_SMOOTHING, len(beat) // 2)
    slope = np.angle(np.vdot(beat[:-lag], beat[lag:])) / lag
    window = np.hanning(min(_PHASE_SMOOTHING, len(beat)))
    smooth = np.convolve(beat * np.exp(-1j * slope * places), window, "same")
    times = (np.arange(len(samples)) + 0.5) / _PHASE_STEP - 0.5
    return np.asarray(np.interp(times, places, np.unwrap(np.angle(smooth))) + slope * times)


def _receivers_own(error: Array, linear: Array, turning: Array) -> Array:
    """Its DC and its image, which turn once and twice as fast as its tuning is off."""
    mirrored, twice = linear.conj(), turning**2
    terms = np.array([turning, *(np.roll(mirrored, delay) * twice for delay in _IMAGE_DELAYS)])
    adjoint = terms.conj()
    gram = (adjoint @ terms.T).astype(complex)
    weights = np.linalg.solve(gram + 1e-5 * np.diag(gram.diagonal()), adjoint @ error)
    return np.asarray(weights.astype(np.complex64) @ terms)


def _interpolated(samples: Array, times: Array) -> Array:
    """By a windowed sinc, which reads `_HALF_TAPS` samples on each side."""
    whole = times.astype(int)
    phases = np.rint((times - whole) * _PHASES).astype(int)
    windows = sliding_window_view(samples, 2 * _HALF_TAPS)
    result = np.empty(len(times), np.complex64)
    for first in range(0, len(times), 4096):
        part = slice(first, first + 4096)
        taken = windows[whole[part] - _HALF_TAPS + 1]
        result[part] = np.einsum("nk,nk->n", taken, _taps()[phases[part]])
    return result


@lru_cache(maxsize=1)
def _taps() -> Array:
    away = np.add.outer(
        np.arange(_PHASES + 1) / _PHASES, -np.arange(1 - _HALF_TAPS, _HALF_TAPS + 1)
    )
    taps = np.sinc(away) * np.i0(_KAISER * np.sqrt(1 - (away / _HALF_TAPS) ** 2))
    return np.asarray(taps / taps.sum(1, keepdims=True), np.complex64)


def _phasor(angles: Array) -> Array:
    turns = angles / (2 * np.pi)
    reduced = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    return np.stack([np.cos(reduced), np.sin(reduced)], 1).view(np.complex64).ravel()


def _cycled(sent: Array, first: int, count: int) -> Array:
    return np.resize(np.roll(sent, -first), count)


def _blocks(samples: Array, length: int) -> Array:
    return samples[: len(samples) // length * length].reshape(-1, length)
