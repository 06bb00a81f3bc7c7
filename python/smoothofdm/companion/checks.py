"""Checks a block's parameters in GRC's editor, with the messages that the block itself gives.

Of a failed assert, GRC shows only the expression. It does show why a parameter's type could not
be evaluated. So each block file ends with a hidden parameter whose type is a call of `check`.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

from ..blocks.amplifier import amplifier
from ..blocks.conditioner import MAX_PAD
from ..blocks.level_limiter import level_limiter
from ..blocks.nc_receiver import nc_receiver
from ..blocks.qam_source import checked_seed
from ..blocks.spectrum_meter import spectrum_meter
from ..blocks.spectrum_trace import checked_trace
from ..cleaning import Request
from ..conditioning import choose
from ..numerology import Numerology
from ..schemes import NC, NCSP, make_scheme, requested_scheme
from ..values import finite_number, whole_number


def check(kind: str, parameters: Mapping[str, Any]) -> str:
    """Raises what the block would for these parameters. Returns a type for GRC."""
    given = SimpleNamespace(**parameters)
    optional = kind in ("cleaner", "spectrum_trace") and given.numerology is None
    needed = "numerology" in parameters and not optional
    if needed and not isinstance(given.numerology, Numerology):
        raise ValueError(
            f"Numerology is {given.numerology!r}: give the ID of an OFDM Numerology block"
        )
    _CHECKS[kind](given)
    return "raw"


def numerology(parameters: Mapping[str, Any]) -> Numerology:
    """The value of an OFDM Numerology block with these parameters."""
    given = SimpleNamespace(**parameters)
    if given.preset == "custom":
        rates = given.sample_rate or None, given.channel_width or None
        found = Numerology(given.fft_len, given.cp_len, given.carriers, *rates)
    else:
        usual = given.guard == "usual" or not given.preset.startswith("dvb")
        found = Numerology.preset(given.preset, given.oversample, None if usual else given.guard)
    changes = {name: parameters[name] for name in ("offset", "evm_window")}
    return replace(found, **{name: value for name, value in changes.items() if value is not None})


def _scheme(given: Any) -> None:
    if given.scheme == "expression":
        scheme = requested_scheme(given.expression)
    else:
        names = ("order", "window", "exact", "stopband", "max_overshoot_db", "max_evm_db")
        parameters = {name: getattr(given, name) for name in names}
        scheme = make_scheme(
            given.scheme, length=given.length or None, mask=given.mask or None, **parameters
        )
    scheme.samples(given.numerology)


def _cleaner(given: Any) -> None:
    names = "numerology scheme qam stopband lo_offset calibration"
    rates = given.input_rate or None, given.output_rate or None
    Request(given.radio, *rates, **{name: getattr(given, name) for name in names.split()})


def _conditioner(given: Any) -> None:
    names = "bits max_evm_db stopband input_power max_symbol_evm_db sample_rate radio calibration"
    choose(given.numerology, **{name: getattr(given, name) for name in names.split()})
    whole_number("pad_to", given.pad_to, 0, MAX_PAD)


# A design is too slow to make at every key press, so only cheap blocks are really built.
_CHECKS: dict[str, Callable[[Any], object]] = {
    "scheme": _scheme,
    "amplifier": lambda p: amplifier(p.backoff_db, p.smoothness, p.am_pm, p.input_power, p.model),
    "cleaner": _cleaner,
    "conditioner": _conditioner,
    "level_limiter": lambda p: level_limiter(p.input_power, p.backoff_db, p.bits),
    "nc_precoder": lambda p: NC(p.order).samples(p.numerology),
    "nc_receiver": lambda p: nc_receiver(p.numerology, p.constellation, p.order, p.iterations),
    "ncsp_precoder": lambda p: NCSP(p.order).samples(p.numerology),
    "qam_receiver": lambda p: (checked_seed(p.seed), finite_number("interval", p.interval)),
    "qam_source": lambda p: checked_seed(p.seed),
    "spectrum_meter": lambda p: spectrum_meter(
        p.numerology, p.stopband, p.mask or None, p.interval, p.full_scale
    ),
    "spectrum_trace": lambda p: checked_trace(p.sample_rate, p.bins),
}
