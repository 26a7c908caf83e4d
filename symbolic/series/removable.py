"""Rewrite a law such as sin(x)/x near x = 0, where it is smooth but its derivatives cancel."""

import mpmath
import sympy as sp

from ..precise import evaluate
from ..steps import Steps
from .axis import RoundedTaylor, SmoothForm, unseen_limits
from .doubts import trial_values
from .ranges import in_range
from .recurrence import x, y

_SPARE_TERMS = 30  # beyond those that the series differentiates away
_HIGHEST_ZERO = 8


def removable_form(
    steps: Steps, law: sp.Expr, coordinate: sp.Symbol, value: sp.Expr, order: int
) -> SmoothForm | None:
    """None unless the law divides zero by zero at `coordinate` = 0. `value` is the point's own."""
    other = y if coordinate == x else x
    quotients = {}
    conditions = []
    for product in sp.ordered(law.atoms(sp.Mul)):
        factors = [f for f in product.args if f.has(coordinate) and not f.has(other)]
        top, bottom = sp.fraction(sp.Mul(*factors))
        if top.subs(coordinate, 0) != 0 or bottom.subs(coordinate, 0) != 0:
            continue
        above = _series(steps, top, coordinate, order + _SPARE_TERMS)
        below = _series(steps, bottom, coordinate, order + _SPARE_TERMS)
        if not above or not below or above[0] < below[0]:
            continue
        quotient = coordinate ** (above[0] - below[0])
        for (_, coefficients), power in ((above, 1), (below, -1)):
            sizes = [abs(c) * abs(value) ** j for j, c in enumerate(coefficients)]
            head = steps.intermediate(sum(sizes[:3]))
            # The tail must be negligible even after differentiation, and terms must not cancel.
            conditions.append(steps.intermediate(sum(sizes[-4:])) <= 1e-26 * head)
            conditions.append(steps.intermediate(sum(sizes)) <= 30 * head)
            horner = sp.S.Zero
            for coefficient in reversed(coefficients):
                horner = horner * coordinate + coefficient
            quotient *= horner**power
        rest = [factor for factor in product.args if factor not in factors]
        quotients[product] = sp.Mul(*rest, quotient)
        conditions += unseen_limits(steps, top / bottom, coordinate, value)
    return SmoothForm(law.xreplace(quotients), sp.And(*conditions)) if quotients else None


def _series(
    steps: Steps, function: sp.Expr, coordinate: sp.Symbol, count: int
) -> tuple[int, list[sp.Expr]] | None:
    """The order of the zero, and `count` coefficients from there on. None if there is no series."""
    if function.has(sp.Abs):
        return None
    taylor = RoundedTaylor(steps, {coordinate: [sp.S.Zero, sp.S.One]})
    ranged = in_range(function)
    try:
        first = taylor.series(ranged, _HIGHEST_ZERO)
    except (TypeError, ValueError):  # an infinite coefficient
        return None
    if any(coefficient.has(sp.zoo, sp.nan, sp.oo) for coefficient in first):
        return None
    trial = trial_values(function)
    parameters = {s: trial[s.name] for s in function.free_symbols if s.name in trial}
    with mpmath.workdps(60):
        values = evaluate(first, parameters, steps)
        present = [k for k, value in enumerate(values) if abs(value) > 1e-45]
        if not present or not all(map(mpmath.isfinite, values)):
            return None
    return present[0], taylor.series(ranged, present[0] + count)[present[0] :]
