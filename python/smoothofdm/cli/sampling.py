"""The numerology of a recording: from the flags, from the file's own rate, or from its samples."""

import argparse
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ..identify.matching import AT_ANY_RATE
from ..numerology import MAX_FFT_LEN, MAX_OVERSAMPLE, Numerology, preset_name
from ..recordings import Recording
from ..values import finite_number, rate_text
from . import findings, options, report
from .options import same_rate
from .reading import Reading

_WIDEST_SPAN = 4 * MAX_FFT_LEN
_FROM_A_PIPE = 1 << 21


def numerology_of(recording: Recording, arguments: argparse.Namespace) -> Numerology:
    """The numerology in the recording's own samples, which must be whole ones.

    Smoothing needs no rate, so the flags overrule one that the file states.
    """
    own = recording.sample_rate
    if (
        options.names_signal(arguments)
        and own
        and not same_rate(own, _claimed(own, arguments) or own)
    ):
        reading = _despite(own, _named(recording, _claimed(None, arguments), arguments), arguments)
    else:
        reading = reading_of(recording, arguments)
    numerology = reading.numerology
    if reading.span != numerology.fft_len:
        raise ValueError(
            f"at {rate_text(reading.span / numerology.in_carriers(1))} its symbols are no whole "
            f"number of samples: resample it to {rate_text(numerology.sample_rate)}"
        )
    if reading.centre and arguments.offset is None:
        return replace(numerology, offset=numerology.offset + reading.centre)
    return numerology


def reading_of(
    recording: Recording, arguments: argparse.Namespace, earlier: Sequence[Reading] = ()
) -> Reading:
    """As `numerology_of`, at any rate. One of the ``earlier`` that fits spares identifying it."""
    own = recording.sample_rate
    claimed = _claimed(own, arguments)
    if own and claimed is not None and not same_rate(claimed, own):
        raise ValueError(
            f"it says {rate_text(own)}, and the flags say {rate_text(claimed)}: "
            "leave out --sample-rate and --oversample to use its own rate"
        )
    rate = own or claimed
    if options.names_signal(arguments):
        if own and claimed is None and _fixed(arguments):
            return _stated_or_nominal(recording, own, arguments)
        return _named(recording, rate, arguments)
    for other in earlier:
        reading = Reading(other.numerology, other.span, doubt=other.doubt)
        if (not rate or same_rate(rate, reading.numerology.sample_rate)) and reading.fits(
            recording
        ):
            return reading
    return _identified(recording, rate, arguments)


def _named(recording: Recording, rate: float | None, arguments: argparse.Namespace) -> Reading:
    *others, last = _readings(rate, arguments)
    return next((reading for reading in others if reading.fits(recording)), last)


def _stated_or_nominal(recording: Recording, rate: float, arguments: argparse.Namespace) -> Reading:
    """A preset at the file's rate; or at its own, if only that fits the samples."""
    nominal = _as_it_is(options.numerology(arguments))
    try:
        stated = _named(recording, rate, arguments)
    except ValueError:
        if _likeness_db(nominal, recording) == -math.inf:
            raise
    else:
        if stated.span == nominal.span:
            return stated
        if _likeness_db(stated, recording) + 1 >= _likeness_db(nominal, recording):
            return stated
    return _despite(rate, nominal, arguments)


def _likeness_db(reading: Reading, recording: Recording) -> float:
    """The SNR of its prefixes; less than any if only the spectrum fits."""
    if (snr_db := reading.snr_db(recording)) is not None:
        return snr_db
    return -100 if reading.fits(recording) else -math.inf


def _despite(rate: float, reading: Reading, arguments: argparse.Namespace) -> Reading:
    report.say(
        arguments,
        f"the file says {rate_text(rate)}; taking that as nominal, and its samples as the "
        f"signal at {rate_text(reading.numerology.sample_rate)}",
    )
    return reading


def _claimed(own: float | None, arguments: argparse.Namespace) -> float | None:
    """The recording's rate according to the flags, if they tell one."""
    flag, factor = arguments.sample_rate, options.oversample(arguments)
    usual = options.preset(arguments).sample_rate if arguments.preset else None
    if flag is None:
        return usual and usual * factor if arguments.oversample and _fixed(arguments) else None
    # --sample-rate is the rate before oversampling, unless it is plainly the one after.
    return float(flag if same_rate(flag, own) or same_rate(flag / factor, usual) else flag * factor)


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
    return Reading(numerology, numerology.fft_len)


def _identified(recording: Recording, rate: float | None, arguments: argparse.Namespace) -> Reading:
    """The preset that fits, for its channel, or else the numerology as it was found."""
    opening = None if recording.length else recording.excerpt(_FROM_A_PIPE)
    try:
        finding = findings.finding_in(recording, rate, opening)
    except ValueError as error:
        raise ValueError(f"{error}; to name its numerology, give --preset or --fft-len") from None
    message, reading = f"found {findings.describe(finding)}", _as_it_is(finding.numerology)
    if finding.preset:
        reading, rate = _as_it_is(Numerology.preset(**finding.preset)), findings.rate_of(finding)
        if finding.resampled and rate:
            reading = _resampled(reading.numerology, rate)
        message += f"; taking it as {finding.preset['name']} at {rate_text(rate)}"
    report.say(arguments, message)
    if finding.doubt:
        report.say(arguments, f"warning: that is uncertain: {finding.doubt}")
    named = replace(reading.numerology, **options.given_parts(arguments, sample_rate=None))
    first = 0 if recording.length else recording.signal_start(1)
    return replace(reading, numerology=named, doubt=finding.doubt).placed(finding, first)


def _fixed(arguments: argparse.Namespace) -> bool:
    """Whether a preset fixes the carrier spacing."""
    named = arguments.preset and preset_name(arguments.preset) not in AT_ANY_RATE
    return bool(named) and arguments.fft_len is None


def _clocked(rate: float, arguments: argparse.Namespace) -> Numerology:
    width = arguments.channel_width
    if arguments.preset:
        usual = options.preset(arguments)
        rate = (
            usual.sample_rate if usual.sample_rate and same_rate(rate, usual.sample_rate) else rate
        )
        if width is None and preset_name(arguments.preset) in AT_ANY_RATE:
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
    if same_rate(span, multiple := numerology.fft_len * round(span / numerology.fft_len)):
        span = multiple
    fft_len, window = round(span), numerology.evm_window
    lengths = [divmod(prefix * fft_len, numerology.fft_len) for prefix in numerology.prefixes]
    whole = abs(span - fft_len) < 0.01 and not any(rest for _, rest in lengths)
    if not whole or not 2 * numerology.reach <= fft_len <= MAX_FFT_LEN:
        return Reading(numerology, span)
    scaled = replace(
        numerology,
        fft_len=fft_len,
        cp_len=[length for length, _ in lengths],
        sample_rate=(numerology.sample_rate or 0) * fft_len / numerology.fft_len,
        evm_window=window and max(window * fft_len // numerology.fft_len, 1),
    )
    return _as_it_is(scaled)
