"""The paper's matrix A of k^n, in a form that float64 can hold.

The first N derivatives of a symbol at t = 0 are its carriers' moments up to k^N. Any basis of
those polynomials gives the same transition, and an orthonormal one makes A A^H the identity.
"""

import numpy as np

from ..numerology import Numerology
from ..values import Array, whole_number

MAX_ORDER = 16


def checked_order(order: object) -> int:
    """The number of continuous derivatives."""
    return whole_number("order", order, 0, MAX_ORDER)


def require_carriers(order: int, per_derivative: int, numerology: Numerology) -> None:
    """Refuse an order that sets more conditions than there are carriers to meet them."""
    count = len(numerology.carriers)
    if per_derivative * (order + 1) > count:
        raise ValueError(
            f"order {order} needs {per_derivative * (order + 1)} carriers and there are {count}: "
            "lower the order, or use more carriers"
        )


def orthonormal_polynomials(order: int, numerology: Numerology) -> tuple[Array, Array]:
    """Polynomials of degree 0 to ``order`` in a carrier's frequency, and their derivative.

    Returns their values on the carriers as orthonormal columns, and the matrix that
    differentiates them with respect to radians per sample.
    """
    frequencies = 2 * np.pi * np.array(numerology.carriers) / numerology.fft_len
    frequencies -= frequencies.mean()
    values = np.zeros((len(frequencies), order + 1))
    slopes = np.zeros_like(values)
    values[:, 0] = len(frequencies) ** -0.5
    for degree in range(1, order + 1):
        value = frequencies * values[:, degree - 1]
        slope = frequencies * slopes[:, degree - 1] + values[:, degree - 1]
        for _ in range(2):  # twice is enough to orthogonalise to rounding
            overlap = values.T @ value
            value, slope = value - values @ overlap, slope - slopes @ overlap
        norm = np.linalg.norm(value)
        values[:, degree], slopes[:, degree] = value / norm, slope / norm
    return values, np.triu(values.T @ slopes, 1)
