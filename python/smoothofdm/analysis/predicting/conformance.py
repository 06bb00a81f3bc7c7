"""Holds a scheme to a bound on its EVM at the worst FFT timing."""

from dataclasses import replace

from ...numerology import Numerology
from ...schemes import Optimal, Scheme, TwoSided
from ...schemes.two_sided import checked_evm
from ...values import decibels
from .exact import window_evm_db

QAM256_EVM = 0.035
"""The most that 3GPP allows an LTE or NR transmitter for 256-QAM."""
QAM256_EVM_DB = float(decibels(QAM256_EVM**2))


def breaks_256qam(numerology: Numerology, evm_db: float) -> bool:
    """Whether an EVM fails 256-QAM. Only a numerology with an EVM window is tested so."""
    return numerology.evm_window is not None and evm_db > QAM256_EVM_DB


def conformance_note(numerology: Numerology, scheme: Scheme) -> str | None:
    """What a user should know if the scheme would fail a conformance test for 256-QAM."""
    if numerology.evm_window is None:
        return None
    evm_db = window_evm_db(numerology, scheme)
    if not breaks_256qam(numerology, evm_db):
        return None
    return (
        f"{scheme!r} gives an EVM of {100 * 10 ** (evm_db / 20):.1f} % at the worst timing of a "
        f"conformance test, where 256-QAM allows {100 * QAM256_EVM:g} %: TwoSided() passes it"
    )


def within_window_evm(numerology: Numerology, scheme: Scheme | None, max_evm_db: float) -> Scheme:
    """The scheme to use under a bound on the EVM at the worst timing.

    With no scheme it is `TwoSided` at that bound. A `TwoSided` is tightened to it if need be.

    Raises:
        ValueError: If any other scheme breaks the bound.
    """
    bound = checked_evm("the bound on the EVM", max_evm_db)
    if scheme is None:
        return TwoSided(max_evm_db=bound)
    if isinstance(scheme, TwoSided):
        return replace(scheme, max_evm_db=min(scheme.max_evm_db, bound))
    if (evm_db := window_evm_db(numerology, scheme)) <= bound:
        return scheme
    aim = {"stopband": scheme.stopband, "mask": scheme.mask} if isinstance(scheme, Optimal) else {}
    raise ValueError(
        f"{scheme!r} gives an EVM of {evm_db:.1f} dB at the worst timing, above the bound of "
        f"{bound:g} dB: use {TwoSided(max_evm_db=bound, **aim)!r}"
    )
