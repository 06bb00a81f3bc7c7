"""The part of a conditioner that the carriers and the stop band fix, and what it costs."""

import math
from functools import cached_property, lru_cache

import numpy as np

from .. import _conditioner
from ..engine.flow import run_whole
from ..predistortion import Calibration
from ..radios import Radio
from ..values import Array
from .budget import Division, PeakCosts
from .interpolation import interpolation
from .noise_shaping import shapings
from .occupancy import Occupancy
from .pulse import fade_window, pulse_shapes, repairs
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
_WARY = 0.985  # beside such a step, the limit leaves twice its room and this

Parts = tuple[
    _conditioner.Interpolators,
    _conditioner.Pulse,
    _conditioner.Fader,
    _conditioner.LevelMeter,
    _conditioner.Setting,
    int,
]


class ConditionerDesign:
    """Everything that stays the same while the bits, the EVM and the level change."""

    def __init__(self, band: Occupancy) -> None:
        self.band = band
        self.interpolation = found = interpolation(band)
        self.shapings = shapings(band)
        shapes = pulse_shapes(band)
        self._parts = (
            _conditioner.Interpolators(
                found.halfway.taps.tolist(),
                found.rough.taps.tolist(),
                found.close.tolist(),
                found.screen,
            ),
            _conditioner.Pulse(shapes, repairs(shapes.shape[1] // 2, band.bands, band.fft_len)),
            _conditioner.Fader(fade_window(band).tolist()),
        )

    def setting(
        self,
        gain: float,
        division: Division,
        search: _conditioner.Search = _conditioner.Search.FINE,
        converter: Radio | None = None,
        calibration: Calibration | None = None,
    ) -> _conditioner.Setting:
        """For an input that ``gain`` puts the division's crest below 1. See ``Setting`` in C++."""
        crest_db, limit = division.crest_db, division.limit
        filters = self.shapings.filters[division.shaping].tolist()
        steps = (converter.scale, converter.steps, *converter.step_sizes) if converter else (0,) * 4
        rounder = _conditioner.Rounder(_conditioner.Steps(*steps), filters)
        correction = calibration.correction(division.room) if calibration else None
        ceiling, wary = 1.0, limit
        if search != _conditioner.Search.NONE:
            ceiling = max(10 ** ((_CEILING_DB - crest_db) / 20), _LOWEST_CEILING)
            wary *= _WARY * division.room
        loud = (_LOUD + _LOUD_BY_CHANCE * self.band.oversampling**0.5) / 10 ** (crest_db / 10)
        return _conditioner.Setting(gain, ceiling, loud, limit, wary, search, rounder, correction)

    def parts(self, setting: _conditioner.Setting) -> Parts:
        """What a stream is made of."""
        return *self._parts, level_meter(self.band), setting, self.band.span(_OPENING_SYMBOLS)

    def stream(self, setting: _conditioner.Setting) -> _conditioner.Conditioner:
        """A new stream that keeps to the setting, whatever its input is."""
        return _conditioner.Conditioner(*self.parts(setting))

    @cached_property
    def costs(self) -> PeakCosts:
        """Found by running noise through the stream. No formula knows how peaks interact."""
        from scipy import fft

        noise, spectrum = gaussian_signal(self.band)
        weight = carrier_weight(self.band, len(noise)).astype(np.float32)
        rows = []
        for crest_db in _TRIAL_CRESTS_DB:
            gain = 10 ** (-crest_db / 20)
            stream = self.stream(self.setting(gain, Division(crest_db)))
            output = fft.fft(run_whole(stream, noise)[0], norm="forward") / np.float32(gain)
            kept = np.vdot(spectrum, output).real
            evm = weight @ abs(output - kept * spectrum) ** 2 / kept**2
            rows.append((sum(stream.energies[1::2]) / sum(stream.energies[::2]), evm, kept**2))
        return PeakCosts.through(_TRIAL_CRESTS_DB, *np.array(rows, float).T)


conditioner_design = lru_cache(maxsize=8)(ConditionerDesign)


def level_meter(band: Occupancy) -> _conditioner.LevelMeter:
    """Measures the mean power of a signal while it is on."""
    return _conditioner.LevelMeter(stretch_len(band))


def stretch_len(band: Occupancy) -> int:
    """Enough samples for their power to be steady."""
    return 32 * max(band.oversampling, 2)


def gaussian_signal(band: Occupancy) -> tuple[Array, Array]:
    """One period of noise of unit power that fills the carriers' bins, and its spectrum."""
    from scipy import fft

    length = min(_TRIAL_LENGTHS[0] * band.oversampling, _TRIAL_LENGTHS[1])
    size = fft.next_fast_len(max(length, 2 * math.ceil(band.fft_len)))
    bins = np.flatnonzero(band.distance(fft.fftfreq(size) * band.fft_len) <= 0.5)
    spectrum = np.zeros(size, np.complex64)
    turns = np.random.default_rng(0).random(len(bins), np.float32)
    spectrum[bins] = np.exp(2j * np.pi * turns) / np.sqrt(len(bins))
    return fft.ifft(spectrum, norm="forward"), spectrum
