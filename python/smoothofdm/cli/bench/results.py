"""What the receiver shows of one entry."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import analysis
from ...bands import TRUSTED_SHARE
from ...calibration import FADE_SHARE, PERIOD, Reading, bin_frequencies
from ...conditioning import Occupancy
from ...masks import channel_band
from ...predistortion import Figure
from ...values import Array, decibels
from .entries import Entry

_LEAST_SEEN = 0.25  # of an adjacent channel
_LEAST_SYMBOLS = 3


@dataclass(frozen=True, eq=False)
class Result:
    """Each `Figure` is how far something lies below the signal, the EVM too.

    Args:
        gain: The transmitter's.
        level_db: Of the samples that were sent, from full scale.
        power_db: From the receiver's full scale, as if its gain were 0 dB.
    """

    entry: Entry
    gain: float
    receiver_gain: float
    level_db: float
    power_db: float
    leakage: Figure
    aclr: Figure | None
    evm: Figure | None
    papr_db: float
    periods: int
    period: Array
    spectrum: analysis.Spectrum
    floor: analysis.Spectrum

    def figures(self) -> dict[str, Any]:
        """For JSON. ``limited`` says that the receiver's noise may hide a better value."""
        found: dict[str, Any] = {"name": self.entry.name, "scheme": repr(self.entry.scheme)}
        for name in ("gain", "receiver_gain", "level_db", "power_db", "papr_db", "periods"):
            found[name] = round(getattr(self, name), 2)
        for name, sign in (("leakage", 1), ("aclr", 1), ("evm", -1)):
            figure = getattr(self, name)
            found[f"{name}_db"] = figure and round(sign * figure.db, 2)
            found[f"{name}_limited"] = figure and figure.at_least
        return found


def result_of(
    entry: Entry, reading: Reading, plain: Array, band: Occupancy, gain: float, receiver_gain: float
) -> Result:
    """``plain`` is the period of plain OFDM, which holds the data as it should arrive."""
    period = reading.period
    return Result(
        entry,
        gain,
        receiver_gain,
        level_db=float(decibels(np.mean(abs(reading.sent) ** 2))),
        power_db=float(decibels(reading.power)) - receiver_gain,
        leakage=reading.leakage,
        aclr=_aclr(reading, band),
        evm=_evm(reading, plain, band),
        papr_db=analysis.papr_db(period),
        periods=reading.periods,
        period=period,
        spectrum=reading.spectrum,
        floor=reading.floor,
    )


def _aclr(reading: Reading, band: Occupancy) -> Figure | None:
    """Of the worse side. What the receiver's filter hides is taken to be like the rest."""
    if band.channel_edge is None:
        return None
    places = bin_frequencies(band)
    trusted = abs(places) <= TRUSTED_SHARE * band.fft_len / 2
    channels = [channel_band(band.numerology, steps) for steps in (0, -1, 1)]
    own, *sides = ((low <= places) & (places <= high) for low, high in channels)
    ratios = []
    for side in sides:
        if (seen := (side & trusted).sum() / own.sum()) < _LEAST_SEEN:
            return None
        figure = reading.figure(side & trusted)
        ratios.append(Figure(figure.db - reading.figure(own).db + decibels(seen), figure.at_least))
    return min(ratios, key=float)


def _evm(reading: Reading, plain: Array, band: Occupancy) -> Figure | None:
    """After an equaliser for each carrier, which also takes up one symbol's share of the error."""
    sent = _carriers(np.fft.fft(plain), band)
    if len(sent) < _LEAST_SYMBOLS:
        return None
    received, noise = (_carriers(one, band) for one in (reading.mean, reading.noise_sample))
    gains = np.sum(received * sent.conj(), 0) / np.sum(abs(sent) ** 2, 0)
    evm_db = analysis.evm_db(received / gains, sent) - decibels(1 - 1 / len(sent))
    noise_db = analysis.evm_db(sent + noise / gains, sent)
    return Figure(-evm_db, noise_db > evm_db - 3)


def _carriers(spectrum: Array, band: Occupancy) -> Array:
    """The symbols of a probe that lie past its seam."""
    from scipy import signal

    numerology, length = band.numerology.rotated(1), round(PERIOD / band.ratio)
    samples = signal.resample(spectrum, length, domain="freq")
    first = numerology.symbols_in(length // FADE_SHARE) + 1
    return analysis.demodulate(samples, numerology)[first:]
