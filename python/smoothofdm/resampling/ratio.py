"""The fraction that two sample rates stand for."""

from fractions import Fraction

from ..values import finite_number, rate_text

_MOST_UP, _MOST_DOWN = 1024, 32
# A rate such as 64/7 MS/s is typed with six digits or more, and no radio's crystal is as exact.
_TYPED = 5e-7
# Fractions with up * down below this are so few that hardly any ratio is near one by chance.
_SIMPLE = 50_000
_LARGEST_TERM = 2**31 - 1


def rate_ratio(input_rate: float, output_rate: float) -> Fraction:
    """Output samples for each input sample: 35/32 from 9.142857e6 to 10e6."""
    exact = Fraction(finite_number("output_rate", output_rate, positive=True)) / Fraction(
        finite_number("input_rate", input_rate, positive=True)
    )
    if not Fraction(1, _MOST_DOWN) <= exact <= _MOST_UP:
        raise ValueError(
            f"{rate_text(input_rate)} and {rate_text(output_rate)} are too far apart: the output "
            f"rate can be from 1/{_MOST_DOWN} to {_MOST_UP} times the input's. Give both in S/s"
        )
    simple = exact.limit_denominator(int((_SIMPLE / exact) ** 0.5))
    if abs(simple / exact - 1) <= _TYPED:
        return simple
    # A float holds 64e6 / 7 to one part in 1e16, which must not make the fraction longer.
    most = _LARGEST_TERM // (int(exact) + 1)
    short = exact.limit_denominator(most // 1000)
    return short if abs(short / exact - 1) < 1e-15 else exact.limit_denominator(most)
