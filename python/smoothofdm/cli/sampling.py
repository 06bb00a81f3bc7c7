"""The numerology of a recording: from the flags, from the file's own rate, or from its samples."""

import argparse
import math
from contextlib import suppress
from dataclasses import replace

from ..numerology import MAX_FFT_LEN, MAX_OVERSAMPLE, Numerology, preset_name
from ..recordings import Recording
from . import options, report

_SAME_RATE = 1e-4  # 9.143M is DVB-T's 64/7 MS/s
_WIDEST_SPAN = 4 * MAX_FFT_LEN
_AT_ANY_RATE = ("gr-ofdm",)  # no standard fixes these presets' rates

Reading = tuple[Numerology, float]
"""A numerology, and the recording's sample rate in its carrier spacings."""


def numerology_of(recording: Recording, arguments: argparse.Namespace) -> Numerology:
    """The numerology in the recording's own samples, which must be whole ones."""
    numerology, span = reading_of(recording, arguments)
    if span != numerology.fft_len:
        rate = report.rate_text(span / numerology.in_carriers(1))
        raise ValueError(
            f"at {rate} its symbols are no whole number of samples: resample it to "
            f"{report.rate_text(numerology.sample_rate)}"
        )
    return numerology


def reading_of(recording: Recording, arguments: argparse.Namespace) -> Reading:
    """As `numerology_of`, for a recording at any rate."""
    rate = _rate(recording.sample_rate, arguments)
    return _readings(rate, arguments)[0]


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
            f"it says {report.rate_text(own)}, and the flags say {report.rate_text(claimed)}: "
            "leave out --sample-rate and --oversample to use its own rate"
        )
    return own or claimed


def _readings(rate: float | None, arguments: argparse.Namespace) -> list[Reading]:
    """The signal on a clock of that rate, and the preset's signal resampled to it."""
    if rate is None:
        typed = options.numerology(arguments)
        return [(typed, typed.fft_len)]
    clock = rate / options.oversample(arguments)
    if not _fixed(arguments) or arguments.oversample:
        clocked = _clocked(clock, arguments)
        return [(clocked, clocked.fft_len)]
    readings: list[Reading] = []
    if arguments.sample_rate is not None:
        with suppress(ValueError):  # the carriers would overflow the preset's channel
            clocked = _clocked(clock, arguments)
            readings.append((clocked, clocked.fft_len))
    resampled = _resampled(options.numerology(arguments, sample_rate=None), rate)
    return readings if resampled in readings else [*readings, resampled]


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
            f"its rate of {report.rate_text(rate)} is above the limit for this signal, "
            f"{report.rate_text(most / numerology.in_carriers(1))}: decimate it"
        )
    low, high = numerology.extent
    if span < high - low + 1:
        raise ValueError(
            f"its rate of {report.rate_text(rate)} cannot hold this signal: if the signal itself "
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
