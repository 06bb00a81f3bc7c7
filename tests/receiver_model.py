"""A seeded model of what a receiver records of a preset's signal. It shares no code with the
product, of which it takes only the presets' numbers."""

from dataclasses import dataclass

import numpy as np
from gnuradio import smoothofdm as so
from scipy import fft, signal


@dataclass(frozen=True)
class Capture:
    samples: np.ndarray
    numerology: so.Numerology
    frequency_error: float
    """In carrier spacings."""
    dc_offset_db: float
    start: int
    """Where the signal begins, after another one."""
    idle: bool


def noise(rng, count):
    return rng.standard_normal(2 * count, np.float32).view(np.complex64) / np.float32(2**0.5)


def transmit(numerology, loads, rng):
    """A symbol of 16-QAM for each row of ``loads``, which says which carriers it uses."""
    size, prefixes = numerology.fft_len, np.resize(numerology.prefixes, len(loads))
    bins = np.zeros((len(loads), size), np.complex64)
    points = (2 * rng.integers(4, size=(*np.shape(loads), 2)) - 3) @ [1, 1j]
    bins[:, list(numerology.carriers)] = points * loads
    times = np.arange(-max(prefixes), size)
    symbols = fft.ifft(bins)[:, times] * np.exp(2j * np.pi * numerology.offset * times / size)
    return np.concatenate([row[-size - cp :] for row, cp in zip(symbols, prefixes, strict=True)])


def idle_loads(name, count, rng):
    """A light load, as that kind of signal has it."""
    carriers = np.array(so.Numerology.preset(name).carriers)
    loads = np.zeros((count, len(carriers)), bool)
    if name.endswith("-ul"):  # a grant in most subframes, and the control channel at both edges
        for first in range(0, count, 14):
            low, high = 12 * np.sort(rng.choice(len(carriers) // 12 + 1, 2, replace=False))
            loads[first : first + 14, low:high] = rng.random() < 0.7
        loads[:, :12] = loads[:, -12:] = np.arange(count)[:, None] % 42 < 28
    elif name.startswith(("lte", "srsran")):  # reference and sync signals, and some data
        loads[0::7, 0::6] = loads[4::7, 3::6] = True
        for symbol in (5, 6, 7, 8, 9, 10, 75, 76):
            loads[symbol::140] |= abs(carriers) <= 36
        loads |= rng.random((count // 14 + 1, 1)).repeat(14, 0)[:count] < 0.15
    elif name.startswith("nr"):  # time division
        loads[np.arange(count) % 70 < 48] = True
    elif name.startswith(("dvb", "dab")):  # a broadcast never rests, but for DAB's null symbol
        loads[np.arange(count) % 77 > 0] = True
    else:  # packets
        loads[:] = np.repeat(np.arange(count) % 2 == 0, rng.integers(8, 60, count))[:count, None]
    return loads


def other_signal(rng, count):
    """FSK, a single carrier with QPSK, or a tone, at a power of 1."""
    kind = rng.integers(3)
    if kind == 0:
        return np.exp(1j * np.cumsum(rng.choice([-0.2, 0.2], count // 10 + 1).repeat(10)))[:count]
    if kind == 1:
        points = rng.choice([1, 1j, -1, -1j], count // 4 + 1)
        return 4 * signal.upfirdn(signal.firwin(45, 0.25), points, 4)[:count]
    return np.exp(1j * rng.uniform(-2, 2) * np.arange(count))


def capture(name, snr_db, seed, symbols=None):
    """At the preset's own rate. The SNR is the mean power of the symbols that are not empty over
    that of the noise in the whole sampled band."""
    rng, numerology = np.random.default_rng(seed), so.Numerology.preset(name)
    size = numerology.fft_len
    count = symbols or int(np.clip(150_000 // size, 16, 1000))
    idle = bool(rng.integers(2))
    loads = idle_loads(name, count, rng) if idle else np.ones((count, len(numerology.carriers)))
    samples = transmit(numerology, loads, rng)
    samples = samples[rng.integers(size) :] / samples.std() * loads.any(axis=1).mean() ** 0.5

    # A delay by part of a sample, and an echo 15 dB down within half the prefix.
    cycles = fft.fftfreq(fft.next_fast_len(len(samples)))
    delay, late = rng.random(), rng.uniform(0, min(numerology.prefixes) / 2)
    echo = 0.18 * np.exp(2j * np.pi * (rng.random() - cycles * late))
    channel = (1 + echo) * np.exp(-2j * np.pi * cycles * delay)
    samples = fft.ifft(fft.fft(samples, len(cycles)) * channel)[: len(samples)]
    error = rng.uniform(-2, 2)
    samples *= np.exp(2j * np.pi * error / size * np.arange(len(samples)))

    start = int(rng.integers(2) * rng.integers(20_000, 60_000))
    before = other_signal(rng, start) * 10 ** rng.uniform(-0.5, 0.5) if start else []
    samples = np.r_[before, samples].astype(np.complex64)
    samples += noise(rng, len(samples)) * 10 ** (-snr_db / 20)
    edge = (2 * numerology.reach + 5) / size
    samples = signal.oaconvolve(samples, signal.firwin(31, min(edge + 0.08, 0.99)), "same")
    dc_offset_db = rng.uniform(-30, -5)
    samples += 10 ** (dc_offset_db / 20) * np.exp(2j * np.pi * rng.random())
    samples = np.round(samples * 100) / 2048  # a converter of 12 bits
    return Capture(samples.astype("c8"), numerology, error, dc_offset_db, start, idle)


def is_right(finding, sent):
    """Whether its preset has the timing and the carriers of what was sent, at their frequency."""
    found, wanted = finding.standard, sent.numerology
    return (
        found is not None
        and (found.fft_len, found.cp_len) == (wanted.fft_len, wanted.cp_len)
        and found.carriers == wanted.carriers
        and abs(found.offset - wanted.offset - sent.frequency_error) < 0.1
    )
