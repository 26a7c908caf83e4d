"""The multipole series of a uniformly filled box, which takes over where corner sums cancel."""

import itertools
from collections.abc import Sequence
from functools import cache
from typing import Any

import sympy as sp

from ..steps import Steps

ORDER = 6
REACH = 48  # half-diagonals; the first omitted term is then below 2e-13 of the field

_RING, *_LETTERS = sp.ring("x y z", sp.QQ)


@cache
def _inverse_distance_derivative(counts: tuple[int, ...]) -> Any:
    """The polynomial P for which this partial derivative of 1/R is P(r/R**2)/R."""
    if not any(counts):
        return _RING.one
    axis = next(k for k, count in enumerate(counts) if count)
    lower = _inverse_distance_derivative(tuple(n - (k == axis) for k, n in enumerate(counts)))
    square, letter = sum(letter**2 for letter in _LETTERS), _LETTERS[axis]
    return square * lower.diff(letter) - (2 * sum(counts) - 1) * letter * lower


def is_far(point: Sequence[sp.Expr], halves: Sequence[sp.Expr]) -> sp.Basic:
    return sum(c**2 for c in point) > REACH**2 * sum(half**2 for half in halves)


def far_potential(steps: Steps, point: Sequence[sp.Expr], halves: Sequence[sp.Expr]) -> sp.Expr:
    """The integral of 1/R over the box: Taylor's series of 1/R, integrated term by term."""
    t, h = sp.Dummy(), sp.Dummy()
    moments = [sp.integrate(t**n, (t, -h, h)) / (2 * h * sp.factorial(n)) for n in range(ORDER + 1)]
    squares = [steps.intermediate(half**2) for half in halves]
    coefficients: dict[tuple[int, ...], sp.Expr] = {}
    for counts in itertools.product(range(0, ORDER + 1, 2), repeat=3):
        if sum(counts) <= ORDER:
            pairs = zip(counts, squares, strict=True)
            moment = sp.Mul(*(moments[n].subs(h, 1) * square ** (n // 2) for n, square in pairs))
            for powers, c in _inverse_distance_derivative(counts).terms():
                key = tuple(power // 2 for power in powers)
                coefficients[key] = coefficients.get(key, 0) + sp.QQ.to_sympy(c) * moment
    inverse_square = steps.let("inverse_r2", 1 / sum(c**2 for c in point))
    inverted = [steps.intermediate(steps.intermediate(c * inverse_square) ** 2) for c in point]
    series = horner(
        steps, {key: steps.intermediate(c) for key, c in coefficients.items()}, inverted
    )
    return (
        steps.intermediate(8 * sp.Mul(*halves))
        * steps.intermediate(sp.sqrt(inverse_square))
        * series
    )


def horner(
    steps: Steps, coefficients: dict[tuple[int, ...], sp.Expr], letters: Sequence[sp.Expr]
) -> sp.Expr:
    """A polynomial, nested in each letter in turn."""
    if not letters:
        return coefficients.get((), sp.S.Zero)
    total = sp.S.Zero
    for power in range(max((key[0] for key in coefficients), default=0), -1, -1):
        inner = {key[1:]: c for key, c in coefficients.items() if key[0] == power}
        total = steps.intermediate(total * letters[0] + horner(steps, inner, letters[1:]))
    return total
