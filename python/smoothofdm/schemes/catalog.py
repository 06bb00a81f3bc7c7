"""Schemes by name, for GRC, messages and the command line."""

import re
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from .base import Scheme
from .expression import read_call, shortened
from .low_interference import LowInterference
from .nc import NC
from .ncsp import NCSP
from .optimal import Optimal
from .plain import Plain
from .raised_cosine import RaisedCosine
from .two_sided import TwoSided

SCHEMES: dict[str, type[Scheme]] = {
    kind.name: kind for kind in (Plain, RaisedCosine, LowInterference, NC, NCSP, Optimal, TwoSided)
}


def make_scheme(name: str, **parameters: Any) -> Scheme:
    """The scheme of that name, from those parameters that apply to it and are not None.

    One set of controls can so drive every scheme.
    """
    kind = _kind(name)
    _refuse_unknown(parameters, {p for other in SCHEMES.values() for p in _parameters(other)})
    return kind(**{p: v for p, v in parameters.items() if p in _parameters(kind) and v is not None})


def requested_scheme(request: Any, current: Scheme | None = None) -> Scheme:
    """The scheme that a request asks for.

    A request is a scheme; a name such as ``"optimal"``; an expression such as
    ``"Optimal(length=36)"``; or a dict for `make_scheme`. A dict with no name changes
    parameters of the ``current`` scheme.
    """
    if isinstance(request, Scheme):
        return request
    if isinstance(request, str):
        return _from_expression(request) if "(" in request else make_scheme(request)
    if isinstance(request, Mapping):
        parameters = {str(key): value for key, value in request.items()}
        name = parameters.pop("name", None) or parameters.pop("scheme", None)
        if name is not None:
            return make_scheme(name, **parameters)
        if current is not None:
            _refuse_unknown(parameters, set(_parameters(type(current))))
            return replace(current, **parameters)
    raise ValueError(f"{request!r} is not a scheme: use one such as LowInterference() or 'optimal'")


def _parameters(kind: type[Scheme]) -> list[str]:
    return [field.name for field in fields(kind)]


def _refuse_unknown(parameters: Mapping[str, Any], known: set[str]) -> None:
    for name in parameters.keys() - known:
        choice = f"use {', '.join(sorted(known))}" if known else "this scheme has none"
        raise ValueError(f"there is no parameter {name!r}: {choice}")


def _kind(name: Any) -> type[Scheme]:
    for kind in SCHEMES.values():
        if re.sub("[-_ ]", "", str(name).strip().lower()) == kind.__name__.lower():
            return kind
    raise ValueError(f"there is no scheme {shortened(name)}: use one of {', '.join(SCHEMES)}")


def _from_expression(text: str) -> Scheme:
    name, values, named = read_call(text)
    kind = _kind(name)
    try:
        return kind(*values, **named)
    except (TypeError, OverflowError):
        known = ", ".join(_parameters(kind)) or "no arguments"
        raise ValueError(f"cannot read {shortened(text)}: {kind.__name__} takes {known}") from None
