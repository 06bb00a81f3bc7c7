"""Bit errors of uncoded Gray 16-QAM over Rayleigh fading."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ... import engine
from ...numerology import Numerology
from ...schemes import NC, Scheme
from ...values import Array
from ...waveform import modulate
from .channels import DelayProfile, on_carriers
from .qam import QAM16, qam_bits, random_qam

_ONES = np.array([bits.bit_count() for bits in range(16)], np.uint8)


@dataclass(frozen=True)
class Link:
    """A transmitter's scheme, and the rounds of NC's iterative receiver; 0 is a stock one."""

    scheme: Scheme
    iterations: int = 0


def rayleigh_ber(ebn0_db: Array) -> Array:
    """The closed form, with a known channel."""

    def crossing(distance: int) -> Array:
        snr = 0.4 * distance**2 * 10 ** (ebn0_db / 10)
        return (1 - np.sqrt(snr / (1 + snr))) / 2

    return (3 * crossing(1) + 2 * crossing(3) - crossing(5)) / 4


def bit_errors(
    numerology: Numerology,
    links: Sequence[Link],
    profile: DelayProfile,
    ebn0_db: Sequence[float],
    symbols: int,
    seed: int,
) -> Array:
    """The share of wrong bits for each link, Eb/N0 and symbol.

    The paths delay the samples themselves, and fade anew for each symbol. The receiver knows
    the channel. Eb/N0 counts the carriers only. Every link meets the same data, fades and noise.
    """
    rng = np.random.default_rng([seed, 1])

    def gaussian(*shape: int) -> Array:
        return (rng.standard_normal((*shape, 2), np.float32) * 0.5**0.5).view(np.complex64)[..., 0]

    # A first symbol has nothing before it to join, so it is sent and not counted.
    sent = random_qam((symbols + 1, len(numerology.carriers)), seed)
    delays, powers = profile.paths(numerology)
    fades = gaussian(len(sent), len(delays)) * np.sqrt(powers, dtype=np.float32)
    response = fades @ np.array([numerology.phases(delay) for delay in delays], np.complex64)
    noise, bits = gaussian(*sent.shape) / response, qam_bits(sent)

    errors = np.empty((len(links), len(ebn0_db), symbols))
    for row, link in zip(errors, links, strict=True):
        samples = modulate(sent, numerology, link.scheme)
        equalised = _through_paths(samples, delays, fades, numerology) / response
        for shares, level in zip(row, ebn0_db, strict=True):
            received = _recover(equalised + noise * 10 ** (-level / 20) / 2, numerology, link)
            shares[:] = _ONES[qam_bits(received) ^ bits][1:].mean(axis=1) / 4
    return errors


def _through_paths(samples: Array, delays: Array, fades: Array, numerology: Numerology) -> Array:
    """The carriers of each symbol, through its own fades."""
    fft_len, longest = numerology.fft_len, delays.max()
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(samples, (longest, 0)), fft_len)
    starts = numerology.span(np.arange(1, len(fades) + 1)) - fft_len + longest
    bodies = [fade @ windows[start - delays] for start, fade in zip(starts, fades, strict=True)]
    return on_carriers(np.array(bodies), numerology).astype(np.complex64)


def _recover(symbols: Array, numerology: Numerology, link: Link) -> Array:
    if not (link.iterations and isinstance(link.scheme, NC)):
        return symbols
    order = link.scheme.order
    kernel = engine.receiving_stream(numerology, list(QAM16), order, link.iterations, False)
    vectors = numerology.vectors(symbols.astype(np.complex64))
    recovered = np.empty_like(vectors)
    kernel.work(vectors.ravel(), recovered.ravel())
    return recovered[:, numerology.bins()]
