"""What a receiver sees of a scheme, directly and through echoes."""

from dataclasses import dataclass

import numpy as np

from ...numerology import Numerology
from ...schemes import Scheme
from ...values import Array, decibels
from ...waveform import modulate
from .qam import random_qam


@dataclass(frozen=True)
class DelayProfile:
    """The delays of a channel's paths in ns, and their mean powers in dB."""

    delays_ns: tuple[float, ...]
    powers_db: tuple[float, ...]

    def paths(self, numerology: Numerology) -> tuple[Array, Array]:
        """The delays to the nearest sample, and powers that add up to 1."""
        if numerology.sample_rate is None and any(self.delays_ns):
            raise ValueError("a delay profile needs the numerology's sample_rate: give it one")
        delays = np.round(np.array(self.delays_ns) * 1e-9 * (numerology.sample_rate or 0))
        powers = 10 ** (np.array(self.powers_db) / 10)
        return delays.astype(int), powers / powers.sum()


# 3GPP TS 36.104, Annex B.2, as srsRAN's fading channel lists them.
PROFILES = {
    "EPA": DelayProfile((0, 30, 70, 90, 110, 190, 410), (0, -1, -2, -3, -8, -17.2, -20.8)),
    "EVA": DelayProfile(
        (0, 30, 150, 310, 370, 710, 1090, 1730, 2510),
        (0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9),
    ),
    "ETU": DelayProfile(
        (0, 50, 120, 200, 230, 500, 1600, 2300, 5000), (-1, -1, -1, 0, 0, 0, -3, -5, -7)
    ),
}


def demodulate(samples: Array, numerology: Numerology, early: int = 0) -> Array:
    """The carriers of each whole symbol, as a stock receiver finds them.

    It takes each FFT ``early`` samples before the symbol's end, and undoes that delay.
    """
    carriers = on_carriers(numerology.bodies(samples, early), numerology)
    return carriers / numerology.phases(early) if early else carriers


def on_carriers(rows: Array, numerology: Numerology) -> Array:
    """The amplitude of each carrier in rows of fft_len samples, or fewer and then zeros."""
    if numerology.offset:
        rows = rows * numerology.turn(-np.arange(rows.shape[-1]))
    return np.fft.fft(rows, numerology.fft_len, norm="forward")[..., numerology.bins()]


def delayed(samples: Array, delay: int) -> Array:
    """The samples as one path delivers them."""
    return np.concatenate([np.zeros(delay, samples.dtype), samples])[: len(samples)]


def evm_db(received: Array, sent: Array) -> float:
    """The power of the error over that of the data."""
    return float(decibels(np.mean(abs(received - sent) ** 2) / np.mean(abs(sent) ** 2)))


def interference_db(
    numerology: Numerology,
    scheme: Scheme,
    profile: DelayProfile | str | None = None,
    taps: Array | None = None,
    taps_delay: int = 0,
) -> float:
    """The mean error that is left after perfect equalisation, over the signal's power.

    Paths fade independently, so their errors add in power. With no profile this is the
    scheme's own EVM. It is simulated, and stops at the rounding of float32, about -135 dB.
    ``taps`` is a filter after the scheme, which the receiver equalises too. It takes its FFTs
    ``taps_delay`` samples later for it.
    """
    if isinstance(profile, str):
        if profile.upper() not in PROFILES:
            raise ValueError(f"there is no profile {profile!r}: use one of {', '.join(PROFILES)}")
        profile = PROFILES[profile.upper()]
    delays, powers = (profile or DelayProfile((0,), (0,))).paths(numerology)
    sent = random_qam((max(2**20 // numerology.fft_len, 32), len(numerology.carriers)))
    samples = modulate(sent, numerology, scheme)
    response: Array = np.ones(len(numerology.carriers))
    error, last = 0.0, -1 if taps_delay else None
    if taps is not None:
        samples = np.convolve(samples, taps)[taps_delay:][: len(samples)]
        response = numerology.fft_len * on_carriers(np.asarray(taps), numerology)
        response = response / numerology.phases(taps_delay)
    for delay in set(delays):
        received = demodulate(delayed(samples, delay), numerology)
        received /= response * numerology.phases(delay)
        error += powers[delays == delay].sum() * 10 ** (evm_db(received[1:last], sent[1:last]) / 10)
    return float(decibels(error))
