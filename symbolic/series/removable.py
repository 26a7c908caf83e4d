"""Rewrite a law such as sin(x)/x near x = 0, where it is smooth but its derivatives cancel."""

from typing import NamedTuple

import sympy as sp

from ..steps import Steps
from .near_zero import Maclaurin, SmoothForm, has_converged, horner, unseen_limits
from .overflow import in_range
from .reading import trial_values
from .recurrence import x, y

_SPARE_TERMS = 30  # beyond those that the series differentiates away
_HIGHEST_ZERO = 8


class _Zero(NamedTuple):
    """u**order times a power series in u."""

    order: int
    coefficients: list[sp.Expr]


def removable_form(
    steps: Steps, law: sp.Expr, coordinate: sp.Symbol, value: sp.Expr, order: int
) -> SmoothForm | None:
    """None unless the law divides zero by zero at `coordinate` = 0, which is `value` here."""
    other = y if coordinate == x else x
    replacements = {}
    conditions = []
    for product in sp.ordered(law.atoms(sp.Mul)):
        factors = [part for part in product.args if part.has(coordinate) and not part.has(other)]
        numerator, denominator = sp.fraction(sp.Mul(*factors))
        if numerator.subs(coordinate, 0) != 0 or denominator.subs(coordinate, 0) != 0:
            continue
        above = _zero_of(steps, numerator, coordinate, order + _SPARE_TERMS)
        below = _zero_of(steps, denominator, coordinate, order + _SPARE_TERMS)
        if not above or not below or above.order < below.order:
            continue
        quotient = coordinate ** (above.order - below.order)
        quotient *= horner(above.coefficients, coordinate)
        quotient *= horner(below.coefficients, coordinate) ** -1
        rest = [part for part in product.args if part not in factors]
        replacements[product] = sp.Mul(*rest, quotient)
        for zero in (above, below):
            conditions += has_converged(
                steps, zero.coefficients, abs(value), last=4, tolerance=1e-26
            )
        conditions += unseen_limits(steps, numerator / denominator, coordinate, value)
    if not replacements:
        return None
    return SmoothForm(law.xreplace(replacements), sp.And(*conditions))


def _zero_of(steps: Steps, function: sp.Expr, coordinate: sp.Symbol, degree: int) -> _Zero | None:
    """With a series of this degree. None if the function has no series."""
    if function.has(sp.Abs):
        return None
    values = trial_values(function)
    trial = {s: values[s.name] for s in function.free_symbols if s.name in values}
    maclaurin = Maclaurin(steps, coordinate)
    function = in_range(function)
    present = maclaurin.powers_present(function, _HIGHEST_ZERO, trial)
    if not present:
        return None
    order = present[0]
    return _Zero(order, maclaurin.series(function, order + degree)[order:])
