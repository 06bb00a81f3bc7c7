"""Schemes as people type them, and as they mistype them."""

import random

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.schemes import TwoSided

EXPRESSIONS = {
    "so.twosided(8, max_evm_db=-32)": TwoSided(8, max_evm_db=-32),
    " TWO-SIDED ": TwoSided(),
    "Optimal(stopband=[(-inf, -30), (31, inf)])": so.Optimal(None, [(-np.inf, -30), (31, np.inf)]),
    "LowInterference(2, 6, 'hann', exact=True)": so.LowInterference(2, 6, "hann", True),
    "__import__('gnuradio.smoothofdm').smoothofdm.Optimal(mask='wifi')": so.Optimal(mask="wifi"),
}


@pytest.mark.parametrize(("text", "scheme"), EXPRESSIONS.items())
def test_an_expression_and_its_repr_are_read(text, scheme):
    assert so.requested_scheme(text) == so.requested_scheme(repr(scheme)) == scheme


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Optimal(stopband=[" + "(1, 2)," * 10**6 + "])", "limit is 10000"),
        ("Optimal(" + "[" * 9 + "]" * 9 + ")", "limit is 8"),
        ("Optimal(" + "-" * 9000 + "1)", "write it like"),
        ("Optimal(" + "1+" * 4500 + "1)", "write it like"),
        ("Optimal(stopband=" + "9" * 400 + ")", "stopband"),
        ("Optimal({[1]: 2})", "write it like"),
        ("Optimal(1)(2)", "write it like"),
        ("x" * 10**6, "no scheme"),
    ],
    ids=range(8),
)
def test_a_refusal_is_one_short_line(text, cause):
    with pytest.raises(ValueError, match=cause) as refusal:
        so.requested_scheme(text)
    assert len(str(refusal.value)) < 500


def test_any_text_gives_a_scheme_or_a_value_error():
    rng, accepted = random.Random(0), 0
    pieces = [
        *"()[]{},=.-+*'\"\\\n\0 0179je",
        "None",
        "1e999",
        "9" * 400,
        "b'x'",
        "mask=",
        "é",
        "**",
    ]
    for _ in range(5000):
        text = list(rng.choice(list(EXPRESSIONS)))
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(text) + 1)
            text[start : start + rng.choice([0, 1, 4])] = rng.choices(pieces, k=rng.randint(0, 2))
        try:
            accepted += isinstance(so.requested_scheme("".join(text)), so.Scheme)
        except ValueError as refusal:
            assert "\n" not in str(refusal)
    assert 100 < accepted < 4000
