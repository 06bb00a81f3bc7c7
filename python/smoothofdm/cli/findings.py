"""Identifies the signal in a recording, and puts what was found into words."""

from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from ..identify import Finding, examine, examine_chunks, matching_presets
from ..identify.carriers import carrier_ranges
from ..identify.matching import wider_presets
from ..numerology import Numerology
from ..recordings import RAW, Recording, open_recording
from ..values import Array, rate_text
from . import files

_FORMATS = ("cf32", "sc16", "cs8", "cu8", "cf64")
_TO_TRY_A_FORMAT = 1 << 18
_NOISY_DB = 30


def finding_in(recording: Recording, rate: float | None, samples: Array | None = None) -> Finding:
    """What a recording holds, or these samples of it. It may tell that the format is wrong."""
    try:
        if samples is None:
            finding = examine_chunks(recording.chunks(files.CHUNK_SAMPLES), rate)
        else:
            finding = examine(samples, rate)
    except ValueError as error:
        raise with_format_hint(error, recording) from None
    if finding.preset:
        return finding
    doubts = [_other_format(recording)]
    if len(finding.numerology.carriers) >= 0.99 * finding.numerology.fft_len:
        doubts = ["every bin is in use, as if --format were wrong", *doubts]
    return replace(finding, doubt=": ".join(filter(None, doubts)) or finding.doubt)


def with_format_hint(error: ValueError, recording: Recording) -> ValueError:
    """A refusal, with the format in which the file would make sense, if there is one."""
    hint = _other_format(recording)
    return ValueError(f"{error}; {hint}") if hint else error


def _other_format(recording: Recording) -> str | None:
    raw = recording.encoding in RAW.values() and not (recording.offset or recording.metadata)
    if not (raw and recording.length) or _are_floats(recording):
        return None
    for name in _FORMATS:
        with suppress(ValueError):
            other = open_recording(recording.files[-1], name)
            if other.encoding.datatype == recording.encoding.datatype:
                continue
            if other.encoding.bits or _are_floats(other):
                finding = examine(other.excerpt(_TO_TRY_A_FORMAT))
                if finding.preset:
                    return f"with --format {name} it fits {preset_flags(finding.preset)}"
    return None


def _are_floats(recording: Recording) -> bool:
    """Other bytes, when read as floats, scatter over dozens of orders of magnitude."""
    parts = abs(recording.excerpt(4096).view(np.float32))
    if recording.encoding.bits or not np.isfinite(parts).all():
        return False
    low, high = np.quantile(parts[parts > 0], (0.3, 0.9)) if parts.any() else (1, 1)
    return bool(1e-15 < high < 1e15 and high < 1e4 * low)


def notes(finding: Finding) -> list[str]:
    """What else was seen."""
    numerology, said = finding.numerology, []
    if finding.start:
        said.append(f"another signal comes first: this one is there from sample {finding.start}")
    if finding.resampled:
        said.append(
            f"it was recorded at {rate_text(rate_of(finding))}, which is no multiple of the "
            "preset's own rate"
        )
    if finding.frequency_error:
        side = "above" if finding.frequency_error > 0 else "below"
        distance = frequency_text(abs(finding.frequency_error), abs(frequency_error_hz(finding)))
        said.append(f"its carriers lie {distance} {side} the preset's")
    if finding.clock_error:
        pace = "fast" if finding.clock_error > 0 else "slow"
        said.append(
            f"the recording's clock is about {abs(finding.clock_error) * 1e6:.0f} ppm {pace}"
        )
    if finding.dc_offset_db is not None:
        said.append(f"there is a spike at DC, of {finding.dc_offset_db:.0f} dBc")
    if finding.spur_db is not None:
        said.append(f"there is a steady tone, of {finding.spur_db:.0f} dBc")
    if finding.neighbours:
        said.append(f"there is other power beside it, over {finding.neighbours} carrier spacings")
    if finding.snr_db < _NOISY_DB:
        said.append(f"its SNR is about {finding.snr_db:.0f} dB, with echoes counted as noise")
    if finding.preset or not finding.whole:
        return said
    if elsewhere := matching_presets(replace(numerology, sample_rate=None)):
        rate = Numerology.preset(**elsewhere[0]).sample_rate
        said.append(f"at {rate_text(rate)} it would fit {preset_flags(elsewhere[0])}")
    elif wider := wider_presets(numerology)[:3]:
        said.append(f"it may be {', or '.join(map(preset_flags, wider))}, with carriers left idle")
    return said


def rate_of(finding: Finding) -> float | None:
    """The recording's sample rate: as it was given, or else as the preset implies."""
    if finding.numerology.sample_rate or not finding.preset:
        return finding.numerology.sample_rate
    return float(finding.span / Numerology.preset(**finding.preset).in_carriers(1))


def frequency_error_hz(finding: Finding) -> float:
    """How far the carriers lie above the preset's."""
    return finding.frequency_error * (rate_of(finding) or 0) / finding.span


def frequency_text(spacings: float, hertz: float | None) -> str:
    """A frequency in carrier spacings, and in Hz if that is known."""
    text = f"{float(f'{spacings:.3g}'):g} carrier spacings"
    if hertz is None:
        return text
    return f"{text} ({hertz:.0f} Hz)" if abs(hertz) < 1e4 else f"{text} ({hertz / 1e3:.1f} kHz)"


def describe(finding: Finding) -> str:
    """One line that says what was found."""
    numerology = finding.numerology
    offset = f", offset {numerology.offset:g}" if numerology.offset else ""
    return (
        f"FFT length {round(finding.span, 2):g}, prefix {pattern_text(finding.prefixes)}, "
        f"carriers {carrier_ranges(numerology.carriers, 8)}{offset}"
        + (f", which fits {preset_flags(finding.preset)}" if finding.preset else "")
    )


def pattern_text(prefixes: tuple[float, ...]) -> str:
    """As --cp-len takes it."""
    runs = [(prefix, len(list(group))) for prefix, group in groupby(prefixes)]
    return ",".join(f"{count}*{prefix:g}" if count > 1 else f"{prefix:g}" for prefix, count in runs)


def preset_flags(preset: dict[str, Any]) -> str:
    """The flags for these arguments of `Numerology.preset`."""
    return " ".join(f"--{key.replace('name', 'preset')} {value}" for key, value in preset.items())
