"""The multipole series of a uniformly filled box, which takes over where corner sums cancel."""

import itertools
from collections.abc import Sequence
from functools import cache
from typing import Any

import sympy as sp

from ..steps import Steps, label

ORDER = 6
REACH = 48  # half-diagonals; the first omitted term is then below 2e-13 of the field
FAR_FORMULA = f"Past {REACH} half-diagonals, a multipole series of order {ORDER} takes over."

_RING, *_LETTERS = sp.ring("x y z", sp.QQ)

_Polynomial = dict[tuple[int, ...], sp.Expr]  # each term's coefficient, by its powers


@cache
def _inverse_distance_derivative(counts: tuple[int, ...]) -> Any:
    """The polynomial P for which this partial derivative of 1/R is P(r/R**2)/R."""
    if not any(counts):
        return _RING.one
    axis = next(k for k, count in enumerate(counts) if count)
    fewer = list(counts)
    fewer[axis] -= 1
    lower = _inverse_distance_derivative(tuple(fewer))
    square = sum(letter**2 for letter in _LETTERS)
    letter = _LETTERS[axis]
    return square * lower.diff(letter) - (2 * sum(counts) - 1) * letter * lower


def is_far(steps: Steps, point: Sequence[sp.Expr], halves: Sequence[sp.Expr]) -> sp.Basic:
    limit = steps.let(
        "far_limit",
        REACH**2 * sum(half**2 for half in halves),
        f"The series serves past this squared distance, of {REACH} half-diagonals.",
    )
    return sum(coordinate**2 for coordinate in point) > limit


def _series_coefficients(halves_squared: Sequence[sp.Expr]) -> _Polynomial:
    """Of U R/volume, as a polynomial in the squares of the components of r/R**2."""
    t = sp.Dummy()
    means = [sp.integrate(t**n, (t, -1, 1)) / (2 * sp.factorial(n)) for n in range(ORDER + 1)]
    coefficients: _Polynomial = {}
    for counts in itertools.product(range(0, ORDER + 1, 2), repeat=3):
        if sum(counts) > ORDER:
            continue
        sides = zip(counts, halves_squared, strict=True)
        moment = sp.Mul(*(means[n] * square ** (n // 2) for n, square in sides))
        for powers, weight in _inverse_distance_derivative(counts).terms():
            halved = tuple(power // 2 for power in powers)
            coefficients[halved] = coefficients.get(halved, 0) + sp.QQ.to_sympy(weight) * moment
    return coefficients


def far_potential(steps: Steps, point: Sequence[sp.Expr], halves: Sequence[sp.Expr]) -> sp.Expr:
    """The integral of 1/R over the box: Taylor's series of 1/R, integrated term by term."""
    halves_squared = [steps.let(f"{label(half)}_squared", half**2) for half in halves]
    over_r2 = steps.let("over_r_squared", 1 / sum(coordinate**2 for coordinate in point))
    letters = []
    for coordinate in point:
        name = f"inverted_{label(coordinate)}"
        note = "U is volume/R times a polynomial in the squares of point/R**2."
        inverted = steps.let(name, coordinate * over_r2, note)
        letters.append(steps.let(f"{name}_squared", inverted**2))

    coefficients = {}
    for powers, value in _series_coefficients(halves_squared).items():
        name = "series_" + "".join(str(2 * power) for power in powers)
        note = "series_ijk multiplies x**i y**j z**k of the inverted point."
        coefficients[powers] = steps.let(name, value, note)
    series = _horner(steps, coefficients, letters)
    volume = steps.let("volume", 8 * sp.Mul(*halves))
    return volume * steps.let("over_r", sp.sqrt(over_r2)) * series


def _horner(steps: Steps, coefficients: _Polynomial, letters: Sequence[sp.Expr]) -> sp.Expr:
    """A polynomial, nested in each letter in turn."""
    if not letters:
        return coefficients.get((), sp.S.Zero)
    letter, *others = letters
    degree = max((powers[0] for powers in coefficients), default=0)
    total = sp.S.Zero
    for power in range(degree, -1, -1):
        inner = {powers[1:]: value for powers, value in coefficients.items() if powers[0] == power}
        total = steps.let("partial_sum", total * letter + _horner(steps, inner, others))
    return total
