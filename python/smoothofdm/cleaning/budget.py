"""Divides the EVM that a constellation allows between the scheme and the conditioner."""

from dataclasses import dataclass

from ..values import decibels

MAX_EVM_DB = {4: -18.0, 16: -24.0, 64: -30.0, 256: -36.0, 1024: -40.0}
"""For each constellation, the most error that all the stages together may add, on average."""
WORST_SYMBOLS_DB = 5.0
"""999 symbols in 1,000 stay within so much of that."""

# A transition's error comes from two or three numbers at each join, so it varies far more from
# symbol to symbol than noise does. So many times its mean is set aside in the worst symbols.
_SCHEME_IN_WORST = 3.0
_RESAMPLER_SHARE = 0.002
_LEAST_LEFT = 0.25  # a scheme that the user chose may leave less, and then the bound is passed


@dataclass(frozen=True)
class Allowance:
    """What the conditioner may add: on average, and in the worst symbols."""

    max_evm_db: float
    max_symbol_evm_db: float


def allowance(mean_db: float, worst_db: float, scheme_db: float) -> Allowance:
    """What is left of the two bounds when the scheme and the resampler have had their part."""

    def left(bound_db: float, times: float) -> float:
        spent = times * 10 ** ((scheme_db - bound_db) / 10) + _RESAMPLER_SHARE
        return round(bound_db + float(decibels(max(1 - spent, _LEAST_LEFT))), 2)

    return Allowance(left(mean_db, 1), left(worst_db, _SCHEME_IN_WORST))
