"""Chooses the three stages for a signal and a request."""

import math
from dataclasses import replace
from typing import Any

from ..bands import clear_bands
from ..conditioning import Choice, choose, choose_plain, occupancy
from ..conditioning.choice import POWERS, checked_power
from ..numerology import Numerology
from ..resampling import Resampling
from ..values import rate_text
from .budget import allowance
from .plan import Plan
from .request import Request
from .scheme import CLEANEST_DB, Joins, shortest_scheme
from .stopbands import before_resampler, default_bands, kept_band
from .survey import Signal

_DB_PER_BIT = 6.02
_RESAMPLER_MARGIN_DB = 7  # on top of its own 8, which hides its error as deep as the sidelobes
_GIVE_RATE = "give the input rate (--sample-rate on the command line)"
ONLY_ROUNDED = "only levelling and rounding the input"


def make_plan(request: Request, signal: Signal, known_rate: float | None = None) -> Plan:
    """The plan, or a ValueError if the request cannot be met for this signal.

    Args:
        known_rate: The input's, if neither the request nor the signal tells it.
    """
    numerology = signal.numerology
    input_rate = request.input_rate or (numerology and numerology.sample_rate) or known_rate
    if numerology and input_rate and not numerology.sample_rate:
        numerology = replace(numerology, sample_rate=input_rate)
    remarks = _on_rates(request, numerology, input_rate)
    output_rate = request.output_rate or input_rate
    input_rate = input_rate or output_rate
    floor_db = min(_DB_PER_BIT * request.radio.bits, CLEANEST_DB)
    resampling = Resampling(input_rate or 1, output_rate or 1, None, floor_db, request.lo_offset)
    rounding = choose_plain(radio=request.radio)
    plan = Plan(request, signal, input_rate, output_rate, resampling, rounding)

    if numerology:
        checked_power(signal.power or 1)
        plan = _for_ofdm(plan, numerology)
        remarks += filter(None, [signal.remark])
    elif 0 < signal.power < POWERS[0]:  # a stream may only be waking, so it is not refused
        remarks.append(f"the input's power is {signal.power:.3g}, which counts as silence")
    elif signal.power:
        remarks.append(f"{ONLY_ROUNDED}: {signal.remark}")
        if output_rate and plan.ratio < 1:
            remarks.append(f"all of it that {rate_text(output_rate)} cannot hold is filtered out")
    return replace(plan, remarks=(*remarks, *plan.remarks)).calibrated(request.calibration)


def _on_rates(request: Request, numerology: Numerology | None, rate: float | None) -> list[str]:
    """The warnings that go with this input rate, or a ValueError."""
    if request.lo_offset and not (rate or request.output_rate):
        raise ValueError(
            f"lo_offset is in Hz, and the signal's sample rate is unknown: {_GIVE_RATE}"
        )
    if request.output_rate and not rate:
        if numerology:
            raise ValueError(
                f"the input ({numerology}) fits no preset, so its sample rate is unknown: "
                f"{_GIVE_RATE}"
            )
        return [f"the input's sample rate is unknown, so it is not resampled: {_GIVE_RATE}"]
    if rate and not request.output_rate:
        try:
            request.radio.checked_rate(rate)
        except ValueError as refusal:
            return [f"{refusal}. Give that as the output rate"]
    return []


def _for_ofdm(plain: Plan, numerology: Numerology) -> Plan:
    request, ratio = plain.request, float(plain.ratio)
    # Carriers that the output cannot hold are refused here, before anything is designed.
    plain = replace(plain, resampling=_resampling(plain, numerology, None))
    usual = default_bands(numerology, ratio)
    if usual is None and request.stopband is None and ratio <= 1:
        return replace(plain, remarks=(f"{ONLY_ROUNDED}: its carriers leave no stop band",))
    late = usual if request.stopband is None and ratio != 1 else request.stopband
    occupancy(numerology, late, lo_offset=request.lo_offset, ratio=ratio)

    def conditioner(scheme_db: float) -> Choice:
        left = allowance(request.max_evm_db, request.max_symbol_evm_db, scheme_db)
        return choose(
            numerology,
            max_evm_db=left.max_evm_db,
            max_symbol_evm_db=left.max_symbol_evm_db,
            stopband=late,
            radio=request.radio,
            lo_offset=request.lo_offset,
            ratio=ratio,
            best_effort=True,
        )

    early = before_resampler(request.stopband, numerology, ratio)
    obstacle = _obstacle(plain, numerology, early)
    joins = None if obstacle else _joins(plain, numerology, early, conditioner(-math.inf))
    choice = conditioner(joins.evm_db if joins else -math.inf)
    floor_db = min(choice.leakage_db + _RESAMPLER_MARGIN_DB, CLEANEST_DB)
    plan = replace(
        plain,
        resampling=replace(_resampling(plain, numerology, early), floor_db=floor_db),
        choice=choice,
        joins=joins,
        remarks=(f"not smoothing the input: {obstacle}",) if obstacle else (),
    )
    doubtful = plain.signal.strays or not plain.signal.sure
    return replace(plan, resampling=plan.wide_resampling) if doubtful else plan


def _resampling(plan: Plan, numerology: Numerology, stopband: Any) -> Resampling:
    """The plan's, told of the band that is in use."""
    resampling, ratio = plan.resampling, float(plan.ratio)
    if not resampling.needed:
        return resampling
    spacing = resampling.input_rate / numerology.fft_len
    room, shift = ratio * numerology.fft_len / 2, plan.lo_offset / spacing
    low, high = kept_band(stopband if ratio != 1 else None, numerology, room, shift)
    return replace(resampling, band=(low * spacing, high * spacing))


def _obstacle(plan: Plan, numerology: Numerology, stopband: Any) -> str:
    """Why the signal cannot be smoothed, or ""."""
    if plan.signal.misfit:
        return plan.signal.misfit
    if plan.request.scheme is not None:
        return ""
    if min(numerology.prefixes) < 2:
        return "its prefix has no room for a transition"
    try:
        clear_bands(stopband, numerology)
    except ValueError:
        return "its carriers leave no stop band at its own sample rate"
    return ""


def _joins(plan: Plan, numerology: Numerology, stopband: Any, alone: Choice) -> Joins:
    """The user's scheme, or the shortest. ``alone`` is the conditioner with all of the EVM."""
    request = plan.request
    if (scheme := request.scheme) is not None:
        if getattr(scheme, "stopband", 0) is None and scheme.mask is None:
            scheme = replace(scheme, stopband=stopband)
        return Joins(scheme, numerology, stopband)
    spare_db = request.max_evm_db if alone.evm_db < alone.max_evm_db else None
    whole_prefix = plan.signal.is_continuous
    return shortest_scheme(numerology, stopband, alone.leakage_db, spare_db, whole_prefix)
