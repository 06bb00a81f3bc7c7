"""Describes a recording as it is after a change of rate and a shift in frequency."""

import copy
from dataclasses import replace
from typing import Any

from .recording import Recording


def retimed(source: Recording, ratio: float, rate: float, length: int, shift: float) -> Recording:
    """A ``source`` for `create_recording`, with SigMF metadata that is true of the new samples.

    Args:
        ratio: The new sample ``rate`` over the old.
        length: The new number of samples; 0 if it is unknown.
        shift: How many hertz the signal was moved up.
    """
    metadata: Any = copy.deepcopy(source.metadata) or fresh_metadata(source, rate)
    about, captures = metadata["global"], metadata.get("captures") or []
    about["core:sample_rate"] = rate
    listed = metadata.get("annotations")
    annotations = [one for one in listed if isinstance(one, dict)] if type(listed) is list else []
    for one in (about, *captures, *annotations):
        _rescale(one, ratio)
    if shift:
        tuned = [one for one in captures if _is_number(one.get("core:frequency"))]
        for capture in tuned:
            capture["core:frequency"] -= shift
        for one in [] if tuned else annotations:  # with no frequency, edges count from DC
            for key in ("core:freq_lower_edge", "core:freq_upper_edge"):
                if _is_number(one.get(key)):
                    one[key] += shift
        about["core:description"] = (
            f"{about.get('core:description') or ''} The signal is shifted by {shift:+.10g} Hz: "
            f"tune the radio {abs(shift):.10g} Hz {'lower' if shift > 0 else 'higher'}."
        ).strip()
    return replace(source, length=length, sample_rate=rate, metadata=metadata)


def fresh_metadata(source: Recording, rate: float | None) -> dict[str, Any]:
    """The least that SigMF asks for."""
    return {
        "global": {"core:datatype": source.encoding.datatype, "core:version": "1.0.0"}
        | ({"core:sample_rate": rate} if rate else {}),
        "captures": [{"core:sample_start": 0}],
        "annotations": [],
    }


def _rescale(fields: dict[str, Any], ratio: float) -> None:
    start, count = fields.get("core:sample_start", 0), fields.get("core:sample_count", "")
    if _is_number(start) and _is_number(count):  # what abutted still does
        fields["core:sample_count"] = round((start + count) * ratio) - round(start * ratio)
    for key in ("core:sample_start", "core:global_index", "core:offset"):
        if _is_number(fields.get(key)):
            fields[key] = round(fields[key] * ratio)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e19
