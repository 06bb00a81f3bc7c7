"""The numerology of a recording: from the flags, from the file's own rate, or from its samples."""

import argparse
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..analysis.measuring.measurement import measurement
from ..analysis.measuring.recognition import check_carriers, dc_offset
from ..identify import identify, matching_presets
from ..numerology import MAX_FFT_LEN, MAX_OVERSAMPLE, Numerology, preset_name
from ..recordings import Recording
from ..values import finite_number, rate_text
from . import options, report
from .identify import describe

_SAME_RATE = 1e-4  # 9.143M is DVB-T's 64/7 MS/s
_WIDEST_SPAN = 4 * MAX_FFT_LEN
_AT_ANY_RATE = ("gr-ofdm",)  # no standard fixes these presets' rates
_TO_IDENTIFY = 1 << 21

Reading = tuple[Numerology, float]
"""A numerology, and the recording's sample rate in its carrier spacings."""


def numerology_of(recording: Recording, arguments: argparse.Namespace) -> Numerology:
    """The numerology in the recording's own samples, which must be whole ones."""
    numerology, span = reading_of(recording, arguments)
    if span != numerology.fft_len:
        raise ValueError(
            f"at {rate_text(span / numerology.in_carriers(1))} its symbols are no whole number of "
            f"samples: resample it to {rate_text(numerology.sample_rate)}"
        )
    return numerology


def reading_of(
    recording: Recording, arguments: argparse.Namespace, earlier: Sequence[Reading] = ()
) -> Reading:
    """As `numerology_of`, at any rate. One of the ``earlier`` that fits spares identifying it."""
    rate = _rate(recording.sample_rate, arguments)
    if arguments.preset or options.given_parts(arguments).keys() & set(options.SHAPE):
        *others, last = _readings(rate, arguments)
        return next((reading for reading in others if _fits(recording, reading)), last)
    for numerology, span in earlier:
        if (not rate or _same(rate, numerology.sample_rate)) and _fits(
            recording, (numerology, span)
        ):
            return numerology, span
    return _as_it_is(_identified(recording, rate, arguments))


def excerpt_len(span: float) -> int:
    """Enough samples to tell what a recording holds."""
    return max(1 << 19, round(16 * span))


def _rate(own: float | None, arguments: argparse.Namespace) -> float | None:
    """The recording's rate, if the file or --sample-rate tells it."""
    flag, factor = arguments.sample_rate, options.oversample(arguments)
    usual = options.preset(arguments).sample_rate if arguments.preset else None
    # --sample-rate is the rate before oversampling, unless it is plainly the one after.
    if flag is not None and (_same(flag, own) or _same(flag / factor, usual)):
        claimed = flag
    elif flag is not None:
        claimed = flag * factor
    else:
        claimed = usual and usual * factor if arguments.oversample and _fixed(arguments) else None
    if own and claimed is not None and not _same(claimed, own):
        raise ValueError(
            f"it says {rate_text(own)}, and the flags say {rate_text(claimed)}: "
            "leave out --sample-rate and --oversample to use its own rate"
        )
    return own or claimed


def _readings(rate: float | None, arguments: argparse.Namespace) -> list[Reading]:
    """What the flags can mean at that rate. With a preset, --sample-rate may mean that its signal
    was resampled, or that it runs on another clock."""
    if (spacing := getattr(arguments, "spacing", None)) is not None:
        if not rate:
            raise ValueError("--spacing needs its sample rate: give --sample-rate")
        fft_len = options.numerology(arguments, sample_rate=None, channel_width=None).fft_len
        clock = finite_number("--spacing", spacing, positive=True) * fft_len
        return [_resampled(_clocked(clock / options.oversample(arguments), arguments), rate)]
    if rate is None:
        return [_as_it_is(options.numerology(arguments))]
    if not _fixed(arguments) or arguments.oversample:
        return [_as_it_is(_clocked(rate / options.oversample(arguments), arguments))]
    readings: list[Reading] = []
    if arguments.sample_rate is not None:
        with suppress(ValueError):  # the carriers would overflow the preset's channel
            readings.append(_as_it_is(_clocked(rate, arguments)))
    try:
        resampled = _resampled(options.numerology(arguments, sample_rate=None), rate)
    except ValueError:
        if not readings:
            raise
        return readings
    return readings if resampled in readings else [*readings, resampled]


def _as_it_is(numerology: Numerology) -> Reading:
    return numerology, numerology.fft_len


def _fits(recording: Recording, reading: Reading) -> bool:
    excerpt = recording.excerpt(excerpt_len(reading[1]))
    try:
        check_carriers(measurement([excerpt], excerpt, *reading).spectrum)
    except ValueError:
        return False
    return True


def _identified(
    recording: Recording, rate: float | None, arguments: argparse.Namespace
) -> Numerology:
    """The preset that fits, for its channel, or else the numerology as it was found."""
    excerpt = recording.excerpt(_TO_IDENTIFY)
    with np.errstate(all="ignore"):
        dc = dc_offset(excerpt[: excerpt_len(0)])
    try:
        found = identify(excerpt - np.complex64(dc if np.isfinite(dc) else 0), rate)
    except ValueError as error:
        raise ValueError(f"{error}; to name its numerology, give --preset or --fft-len") from None
    message = f"found {describe(found)}"
    presets = sorted(matching_presets(found), key=lambda preset: preset["name"] in _AT_ANY_RATE)
    if presets:
        found = Numerology.preset(**presets[0])
        message += f"; taking it as {presets[0]['name']} at {rate_text(found.sample_rate)}"
    report.say(arguments, message)
    return replace(found, **options.given_parts(arguments, sample_rate=None))


def _fixed(arguments: argparse.Namespace) -> bool:
    """Whether a preset fixes the carrier spacing."""
    named = arguments.preset and preset_name(arguments.preset) not in _AT_ANY_RATE
    return bool(named) and arguments.fft_len is None


def _clocked(rate: float, arguments: argparse.Namespace) -> Numerology:
    width = arguments.channel_width
    if arguments.preset:
        usual = options.preset(arguments)
        rate = usual.sample_rate if usual.sample_rate and _same(rate, usual.sample_rate) else rate
        if width is None and preset_name(arguments.preset) in _AT_ANY_RATE:
            width = rate
    return options.numerology(arguments, sample_rate=rate, channel_width=width)


def _resampled(numerology: Numerology, rate: float) -> Reading:
    """In whole samples of that rate, if its lengths come out whole."""
    span = numerology.in_carriers(rate)
    if span > (most := min(MAX_OVERSAMPLE * numerology.fft_len, _WIDEST_SPAN)):
        raise ValueError(
            f"its rate of {rate_text(rate)} is above the limit for this signal, "
            f"{rate_text(most / numerology.in_carriers(1))}: decimate it"
        )
    low, high = numerology.extent
    if span < high - low + 1:
        raise ValueError(
            f"its rate of {rate_text(rate)} cannot hold this signal: if the signal itself "
            "runs on a slower clock, say so with --sample-rate and --channel-width"
        )
    if _same(span, multiple := numerology.fft_len * round(span / numerology.fft_len)):
        span = multiple
    fft_len, window = round(span), numerology.evm_window
    lengths = [divmod(prefix * fft_len, numerology.fft_len) for prefix in numerology.prefixes]
    whole = abs(span - fft_len) < 0.01 and not any(rest for _, rest in lengths)
    if not whole or not 2 * numerology.reach <= fft_len <= MAX_FFT_LEN:
        return numerology, span
    scaled = replace(
        numerology,
        fft_len=fft_len,
        cp_len=[length for length, _ in lengths],
        sample_rate=(numerology.sample_rate or 0) * fft_len / numerology.fft_len,
        evm_window=window and max(window * fft_len // numerology.fft_len, 1),
    )
    return scaled, fft_len


def _same(rate: float, other: float | None) -> bool:
    return other is not None and math.isclose(rate, other, rel_tol=_SAME_RATE)
