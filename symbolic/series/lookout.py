"""Where the first terms of a law's series may say nothing of the rest.

At the centre of exp(-(x/a)**40) every term below the fortieth is zero, and beside a kink the terms
know nothing of the other side. Both are found from the law's form.
"""

import itertools
from collections.abc import Iterator, Mapping

import sympy as sp

from ..steps import Steps
from .doubts import corners
from .powers import varies
from .ranges import EXPONENTIALS, STEPS, in_range
from .recurrence import phi, r, x, y
from .taylor import Taylor

_HIDING_POWER = 5  # a zero of this order can hide between the terms that are computed
_NEGLIGIBLE = 1e-14


class Lookout:
    """Conditions on the point `place`, at a `height` above the plane."""

    def __init__(
        self, steps: Steps, law: sp.Expr, place: Mapping[sp.Symbol, sp.Expr], height: sp.Expr
    ) -> None:
        self._steps = steps
        self._law = law
        self._place = place
        cartesian = law.has(x, y)
        self._strides = {x: height, y: height} if cartesian else {r: height, phi: height / place[r]}

    def kinks(self) -> list[sp.Basic]:
        return [self._near_zero(corner.argument) for corner in corners(self._law)]

    def flat_tops(self) -> list[sp.Basic]:
        conditions = []
        for product, parents in _products(self._law, []):
            powers = [factor.as_base_exp() for factor in sp.Mul.make_args(product)]
            powers = [(base, n) for base, n in powers if varies(base) and not varies(n)]
            degree = sp.Add(*(abs(n) * _order_of_zero(base, n) for base, n in powers))
            if (degree - _HIDING_POWER).is_negative:
                continue
            # exp(-u**n) turns from falling to rising once u has turned by pi/(2 n).
            in_exponent = any(isinstance(parent, EXPONENTIALS + STEPS) for parent in parents)
            reach = sp.Max(4, degree) if in_exponent else 4
            near = sp.Or(*(self._near_zero(base, reach) for base, _ in powers))
            if not any(n.is_negative for _, n in powers):
                near &= self._matters(product, parents)
            conditions.append(near)
        return conditions

    def _at(self, function: sp.Expr, moves: Mapping[sp.Symbol, int]) -> sp.Expr:
        place = {c: [v + moves.get(c, 0) * self._strides.get(c, 0)] for c, v in self._place.items()}
        return Taylor(self._steps, place).value(in_range(function))

    def _near_zero(self, function: sp.Expr, heights: sp.Expr | int = 4) -> sp.Basic:
        here = self._at(function, {})
        moves = [{c: sign} for c in self._strides for sign in (1, -1) if function.has(c)]
        changes = sp.Add(*(abs(self._at(function, move) - here) for move in moves))
        return 2 * abs(here) <= heights * self._steps.intermediate(changes)

    def _matters(self, product: sp.Expr, parents: list[sp.Expr]) -> sp.Basic:
        """Whether the product comes to anything within one height of the point."""
        product = sp.Mul(*(f for f in sp.Mul.make_args(product) if not f.has(phi)))
        used = [c for c in self._strides if product.has(c)]
        signs = itertools.product(*([1] if c == r else [1, -1] for c in used))
        sizes = [abs(self._at(product, dict(zip(used, row, strict=True)))) for row in signs]
        beside = sp.S.One
        if parents and parents[-1].is_Add:
            beside = sp.Min(abs(self._at(parents[-1], {})), 1)
        return self._steps.intermediate(sp.Add(*sizes)) >= _NEGLIGIBLE * beside


def _order_of_zero(base: sp.Expr, exponent: sp.Expr) -> int:
    """A guess: the terms of a sum such as x - sin(x) may cancel to the third order."""
    curved = base.is_Add and any(varies(base.diff(c)) for c in (r, phi, x, y))
    return 3 if curved and (exponent - 2).is_nonnegative else 1


def _products(node: sp.Expr, parents: list[sp.Expr]) -> Iterator[tuple[sp.Expr, list[sp.Expr]]]:
    """Each whole product or power, with the nodes that hold it."""
    if node.is_Mul or (node.is_Pow and not (parents and parents[-1].is_Mul)):
        yield node, parents
    for part in node.args:
        yield from _products(part, [*parents, node])
