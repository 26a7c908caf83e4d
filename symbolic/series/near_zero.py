"""A polynomial that stands in for a function near zero, and the conditions under which it may."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import mpmath
import sympy as sp

from ..precise import evaluate
from ..steps import Steps
from .guarded import Group
from .overflow import EDGES, in_range
from .powers import regrouped
from .taylor import Taylor, value_at

HIGHEST_ZERO = 24  # the highest order of a zero that is looked for
UNDEFINED = (sp.zoo, sp.nan, sp.oo, -sp.oo, sp.AccumBounds)
_SERIES_SPAN = 15  # how far the argument of an edge may move from its value at zero
_MOST_CANCELLATION = 30  # the sum of the sizes of all terms, over that of the first three


@dataclass(frozen=True)
class SmoothForm:
    """A law in (x, y), and where it may be used."""

    law: sp.Expr
    condition: sp.Basic


class Maclaurin(Taylor):
    """Series in one coordinate, about zero."""

    def __init__(self, steps: Steps, coordinate: sp.Symbol) -> None:
        super().__init__(steps, {coordinate: [sp.S.Zero, sp.S.One]})

    def powers_present(
        self, function: sp.Expr, degree: int, trial: Mapping[sp.Symbol, float]
    ) -> list[int] | None:
        """Those whose coefficients do not vanish for trial parameters. None without a series."""
        try:
            coefficients = self.series(function, degree)
        except (TypeError, ValueError):  # an infinite coefficient
            return None
        if any(coefficient.has(sp.zoo, sp.nan, sp.oo) for coefficient in coefficients):
            return None
        with mpmath.workdps(60):
            values = evaluate(coefficients, trial, self._steps)
            if not all(map(mpmath.isfinite, values)):
                return None
            return [power for power, value in enumerate(values) if abs(value) > 1e-45]

    def _coefficient(self, node: sp.Expr, k: int) -> sp.Expr:
        """A number is never made a step, so exact polynomials in one like exp(-50) would swell."""
        value = super()._coefficient(node, k)
        return value.evalf(80) if value.is_number and not value.is_Rational else value


def horner(coefficients: Sequence[sp.Expr], variable: sp.Expr) -> sp.Expr:
    """The polynomial with these coefficients, lowest first."""
    polynomial = sp.S.Zero
    for coefficient in reversed(coefficients):
        polynomial = polynomial * variable + coefficient
    return polynomial


def has_converged(
    steps: Steps, coefficients: Sequence[sp.Expr], distance: sp.Expr, last: int, tolerance: float
) -> list[sp.Basic]:
    """That the `last` terms are negligible even after differentiation, and that none cancel."""
    sizes = [abs(coefficient) * distance**k for k, coefficient in enumerate(coefficients)]
    head = steps.let("first_terms", sum(sizes[:3]), "whether the series about zero will do")
    tail = steps.let("last_terms", sum(sizes[-last:]))
    total = steps.let("all_terms", sum(sizes))
    return [tail <= tolerance * head, total <= _MOST_CANCELLATION * head]


def unseen_limits(
    steps: Steps, function: sp.Expr, coordinate: sp.Symbol, value: sp.Expr
) -> list[sp.Basic]:
    """Conditions against what a series about zero gives no sign of: far edges and high powers."""

    def size_here(part: sp.Expr) -> sp.Expr:
        return abs(value_at(steps, in_range(part), {coordinate: value}))

    conditions = []
    for edge in sp.ordered(function.atoms(*EDGES)):
        (argument,) = edge.args
        change = argument - argument.subs(coordinate, 0)
        if not change.has(*UNDEFINED):
            conditions.append(size_here(change) <= _SERIES_SPAN)
    for product in sp.ordered(regrouped(function).atoms(sp.Mul, sp.Pow)):
        if (_order_of_zero(product, coordinate) - HIGHEST_ZERO).is_positive:
            conditions.append(size_here(product) <= 1e-20)
    return conditions


def _order_of_zero(product: sp.Expr, coordinate: sp.Symbol) -> sp.Expr:
    """The sum of the exponents of the factors that vanish with the coordinate."""
    order = sp.S.Zero
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        if base.replace(Group, sp.Id).subs(coordinate, 0) == 0:
            order += exponent
    return order
