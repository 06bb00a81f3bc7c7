"""The part of a conditioner that the numerology and the stop band fix, and what it costs."""

from functools import lru_cache

import numpy as np

from .. import _conditioner
from ..bands import Bands
from ..engine.flow import run_whole
from ..numerology import Numerology
from ..values import Array
from .budget import Division, PeakCosts, divide
from .interpolation import interpolation
from .noise_shaping import shapings
from .pulse import fade_window, pulse_shapes, repairs
from .rounding import steps_of
from .weights import carrier_weight

# Until its interleavers have filled, a transmitter such as gr-dtv's sends symbols of zeros, whose
# peaks are 30 dB high. They carry no data, and should not set the level for all that follows.
_OPENING_SYMBOLS = 16

_TRIAL_CRESTS_DB = np.array([3, 5, 7.0])
_TRIAL_LENGTHS = (1 << 18, 1 << 21)

# Pulses cannot bring down an input that is far too loud. It is faded to this first.
_CEILING_DB = 13.5  # over the mean power
_LOWEST_CEILING = 2.0  # over the limit

# Over the declared power, for one step. Chance adds more where fewer samples are independent.
_LOUD, _LOUD_BY_CHANCE = 1.2, 0.35


class ConditionerDesign:
    """Everything that stays the same while the bits, the EVM and the level change."""

    def __init__(self, numerology: Numerology, bands: Bands) -> None:
        self.numerology = numerology
        self.interpolation = found = interpolation(numerology)
        self.shapings = shapings(numerology, bands)
        shapes = pulse_shapes(numerology, bands)
        self._parts = (
            _conditioner.Interpolators(
                found.halfway.taps.tolist(),
                found.rough.taps.tolist(),
                found.close.tolist(),
                found.screen,
            ),
            _conditioner.Pulse(shapes, repairs(shapes.shape[1] // 2, bands, numerology.fft_len)),
            _conditioner.Fader(fade_window(numerology, bands).tolist()),
        )
        self.costs = self._measure_costs()

    def divide(
        self, bits: int, max_evm_db: float, excess_db: float, full_to_mean: float
    ) -> Division:
        """See `budget.divide`."""
        halfway = self.interpolation.for_bits(bits)
        return divide(self.costs, self.shapings, bits, max_evm_db, halfway, excess_db, full_to_mean)

    def setting(
        self, gain: float, crest_db: float, limit: float = 1, bits: int = 0, shaping: int = 0
    ) -> _conditioner.Setting:
        """For an input that ``gain`` puts ``crest_db`` below 1. See conditioner/conditioner.h."""
        ceiling = max(10 ** ((_CEILING_DB - crest_db) / 20), _LOWEST_CEILING)
        loud = (_LOUD + _LOUD_BY_CHANCE * oversampling(self.numerology) ** 0.5) / 10 ** (
            crest_db / 10
        )
        rough = self.interpolation.for_bits(bits) is self.interpolation.rough
        filters = self.shapings.filters[shaping].tolist()
        return _conditioner.Setting(gain, ceiling, loud, limit, rough, steps_of(bits), filters)

    def stream(self, setting: _conditioner.Setting, pad_to: int = 0) -> _conditioner.Conditioner:
        """A new stream."""
        meter, opening = level_meter(self.numerology), self.numerology.span(_OPENING_SYMBOLS)
        return _conditioner.Conditioner(*self._parts, meter, setting, opening, pad_to)

    def _measure_costs(self) -> PeakCosts:
        """Runs noise on the carriers through the stream. No formula knows how peaks interact."""
        from scipy import fft

        noise, spectrum = gaussian_signal(self.numerology)
        weight = carrier_weight(self.numerology, len(noise)).astype(np.float32)
        rows = []
        for crest_db in _TRIAL_CRESTS_DB:
            gain = 10 ** (-crest_db / 20)

            stream = self.stream(self.setting(gain, crest_db))
            output = fft.fft(run_whole(stream, noise)[0], norm="forward") / np.float32(gain)
            kept = np.vdot(spectrum, output).real
            evm = weight @ abs(output - kept * spectrum) ** 2 / kept**2
            rows.append((sum(stream.energies[1::2]) / sum(stream.energies[::2]), evm, kept**2))
        return PeakCosts.through(_TRIAL_CRESTS_DB, *np.array(rows, float).T)


conditioner_design = lru_cache(maxsize=8)(ConditionerDesign)


def oversampling(numerology: Numerology) -> int:
    """The samples for each independent one, rounded."""
    return round(numerology.fft_len / len(numerology.carriers))


def level_meter(numerology: Numerology) -> _conditioner.LevelMeter:
    """Measures the mean power of a signal while it is on."""
    return _conditioner.LevelMeter(stretch_len(numerology))


def stretch_len(numerology: Numerology) -> int:
    """Enough samples for their power to be steady."""
    return 32 * max(oversampling(numerology), 2)


def gaussian_signal(numerology: Numerology) -> tuple[Array, Array]:
    """One period of noise of unit power that fills the carriers' bins, and its spectrum."""
    from scipy import fft

    fft_len = numerology.fft_len
    length = min(_TRIAL_LENGTHS[0] * oversampling(numerology), _TRIAL_LENGTHS[1])
    fine = fft.next_fast_len(length // fft_len)
    bins = np.add.outer(np.rint(numerology.frequencies * fine).astype(int), np.arange(fine))
    spectrum = np.zeros(fine * fft_len, np.complex64)
    turns = np.random.default_rng(0).random(bins.shape, np.float32)
    spectrum[(bins - fine // 2) % len(spectrum)] = np.exp(2j * np.pi * turns) / np.sqrt(bins.size)
    return fft.ifft(spectrum, norm="forward"), spectrum
