"""A model of a power amplifier, to see what one leaves of a clean signal."""

import os
from typing import Any

import numpy as np
from gnuradio import gr

from ..analysis.simulating.amplifier import rapp
from ..calibration import Amplifier
from ..runtime.block import BATCH_SAMPLES, Block
from ..values import Array, finite_number

_AVERAGED_SAMPLES = 1 << 17


class amplifier(Block, gr.sync_block):
    """Rapp's amplifier, through which small signals pass unchanged, or a fitted model.

    Its distortion is three times as wide as the signal, and folds back unless the signal is
    oversampled by so much. The defaults flatter: for a real amplifier's third-order and phase
    distortion, pass ``**analysis.TYPICAL_AMPLIFIER``.

    Args:
        backoff_db: How far the input's mean power is below saturation.
        smoothness, am_pm: As for `analysis.rapp`.
        input_power: That mean power. None measures it. A number fixes the saturation, so that a
            weaker input is distorted less.
        model: An `Amplifier` or its path, in place of all the above. It runs at the rate and the
            scales of its recordings.
    """

    def __init__(
        self,
        backoff_db: float = 10,
        smoothness: float = 3,
        am_pm: float = 0,
        input_power: float | None = None,
        model: Any = None,
    ) -> None:
        self._curve: dict[str, Any] = {
            "backoff_db": backoff_db,
            "smoothness": smoothness,
            "am_pm": am_pm,
        }
        rapp([1], **self._curve)
        if input_power is not None:
            input_power = finite_number("input_power", input_power, positive=True)
        self._input_power, self._model = input_power, _model_of(model)
        self._reach = self._model.reach if self._model else 0
        self._energy, self._count = np.zeros(1), 0
        super().__init__("amplifier", 1, 1, BATCH_SAMPLES)

    def set_backoff_db(self, backoff_db: float) -> None:
        """Change the drive while running. A bad value is logged, and the old one kept."""
        self._change("backoff_db", backoff_db)

    def set_smoothness(self, smoothness: float) -> None:
        """The same for the smoothness."""
        self._change("smoothness", smoothness)

    def set_am_pm(self, am_pm: float) -> None:
        """The same for the phase distortion."""
        self._change("am_pm", am_pm)

    def start(self) -> bool:
        self._past = np.zeros(self._reach, np.complex64)
        return super().start()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        # What a model reads ahead is left in the buffer, until the input ends.
        return [1 + self._reach * (self.probe.final_items() < 0)]

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        samples, target = input_items[0], output_items[0]
        ahead = 0 if self.probe.final_items() == len(samples) else self._reach
        count = min(len(samples) - ahead, len(target))
        if count <= 0:
            return 0
        if self._model:
            target[:count] = self._modelled(self._model, samples, count)
        else:
            target[:count] = self._rapp(samples[:count])
        self.consume_each(count)
        return count

    def _change(self, name: str, value: float) -> None:
        curve = {**self._curve, name: value}
        try:
            rapp([1], **curve)
            self._curve = curve
        except ValueError as error:
            self.warn_once(str(error), f"keeping {self._curve[name]:g}: {error}")

    def _modelled(self, model: Amplifier, samples: Array, count: int) -> Array:
        reach = self._reach
        known = np.concatenate([self._past, samples[: count + reach]])
        if not (finite := np.isfinite(known)).all():
            self.warn_once("finite", "the input holds a NaN or an infinity, which is taken as 0")
            known[~finite] = 0
        self._past = known[count : count + reach]
        return model.amplify(known)[reach : reach + count]

    def _rapp(self, samples: Array) -> Array:
        with np.errstate(all="ignore"):
            power = self._input_power or self._running_power(abs(samples).astype(float) ** 2)
            rms = np.sqrt(power).astype(np.float32)
            return np.asarray(rms * rapp(samples * (1 / rms), power=1, **self._curve))

    def _running_power(self, powers: Array) -> Array:
        """The mean up to each sample, without silence and NaNs, however the input is cut."""
        from scipy.signal import lfilter

        on = np.isfinite(powers) & (powers > 0)
        if not on.all():
            means = np.ones(len(powers))
            means[on] = self._running_power(powers[on]) if on.any() else 1
            return means
        kept = np.exp(-1 / _AVERAGED_SAMPLES)
        means, self._energy = lfilter([1 - kept], [1, -kept], powers, zi=self._energy)
        first, self._count = self._count, self._count + len(powers)
        ages = np.arange(first + 1, self._count + 1, dtype=float).astype(np.float32)
        return np.asarray(means / -np.expm1(ages / -_AVERAGED_SAMPLES))


def _model_of(given: object) -> Amplifier | None:
    if given is None or isinstance(given, Amplifier):
        return given
    if isinstance(given, str | os.PathLike):
        return Amplifier.load(given) if given != "" else None
    raise ValueError(f"model is {given!r:.40}: give an Amplifier, the path of one, or None")
