"""Where the first terms of a law's series may say nothing of the rest.

At the centre of exp(-(x/a)**40) every term below the fortieth is zero, and beside a kink the terms
know nothing of the other side. Both are found from the law's form.
"""

import itertools
from collections.abc import Iterator, Mapping

import sympy as sp

from ..steps import Steps
from .kinks import possible_kinks
from .overflow import EDGES, in_range
from .powers import varies
from .recurrence import phi, r, x, y
from .taylor import value_at

_HIDING_POWER = 5  # a zero of this order can hide between the terms that are computed
_NEAR = 4  # heights
_NEGLIGIBLE = 1e-14


class BlindSpots:
    """Conditions on the point `place`, at a `height` above the plane."""

    def __init__(
        self, steps: Steps, law: sp.Expr, place: Mapping[sp.Symbol, sp.Expr], height: sp.Expr
    ) -> None:
        self._steps = steps
        self._law = law
        self._place = place
        # The change of each coordinate that moves the point by one height.
        if law.has(x, y):
            self._strides = {x: height, y: height}
        else:
            self._strides = {r: height, phi: height / place[r]}

    def kinks(self) -> list[sp.Basic]:
        """For each kink, that the point is near it."""
        return [self._near_zero(kink.argument, _NEAR) for kink in possible_kinks(self._law)]

    def flat_tops(self) -> list[sp.Basic]:
        """For each zero of high order, that the point is near it."""
        conditions = []
        for product, parents in _products(self._law, []):
            factors = [factor.as_base_exp() for factor in sp.Mul.make_args(product)]
            powers = [(base, n) for base, n in factors if varies(base) and not varies(n)]
            degree = sp.Add(*(abs(n) * _order_of_zero(base, n) for base, n in powers))
            if (degree - _HIDING_POWER).is_negative:
                continue
            # exp(-u**n) turns from falling to rising once u has turned by pi/(2 n).
            in_exponent = any(isinstance(parent, EDGES) for parent in parents)
            reach = sp.Max(_NEAR, degree) if in_exponent else _NEAR
            near = sp.Or(*(self._near_zero(base, reach) for base, _ in powers))
            if not any(n.is_negative for _, n in powers):
                near &= self._matters(product, parents)
            conditions.append(near)
        return conditions

    def _at(self, function: sp.Expr, moves: Mapping[sp.Symbol, int]) -> sp.Expr:
        """The function, after moving by so many heights along some coordinates."""
        place = dict(self._place)
        for coordinate, count in moves.items():
            place[coordinate] += count * self._strides[coordinate]
        return value_at(self._steps, in_range(function), place)

    def _near_zero(self, function: sp.Expr, heights: sp.Expr | int) -> sp.Basic:
        """Whether the function, at its present slope, has a zero within so many heights."""
        here = self._at(function, {})
        changes = [
            abs(self._at(function, {coordinate: sign}) - here)
            for coordinate in self._coordinates_of(function)
            for sign in (1, -1)
        ]
        return 2 * abs(here) <= heights * self._steps.intermediate(sp.Add(*changes))

    def _matters(self, product: sp.Expr, parents: list[sp.Expr]) -> sp.Basic:
        """Whether the product comes to anything within one height of the point."""
        product = sp.Mul(*(factor for factor in sp.Mul.make_args(product) if not factor.has(phi)))
        coordinates = self._coordinates_of(product)
        directions = [[1] if coordinate == r else [1, -1] for coordinate in coordinates]
        sizes = []
        for signs in itertools.product(*directions):
            corner = dict(zip(coordinates, signs, strict=True))
            sizes.append(abs(self._at(product, corner)))
        scale = sp.S.One
        if parents and parents[-1].is_Add:
            scale = sp.Min(abs(self._at(parents[-1], {})), 1)
        return self._steps.intermediate(sp.Add(*sizes)) >= _NEGLIGIBLE * scale

    def _coordinates_of(self, function: sp.Expr) -> list[sp.Symbol]:
        return [coordinate for coordinate in self._strides if function.has(coordinate)]


def _order_of_zero(base: sp.Expr, exponent: sp.Expr) -> int:
    """A guess: the terms of a sum such as x - sin(x) may cancel to the third order."""
    curved = base.is_Add and any(varies(base.diff(coordinate)) for coordinate in (r, phi, x, y))
    return 3 if curved and (exponent - 2).is_nonnegative else 1


def _products(node: sp.Expr, parents: list[sp.Expr]) -> Iterator[tuple[sp.Expr, list[sp.Expr]]]:
    """Each whole product or power, with the nodes that it lies in, outermost first."""
    is_factor = bool(parents) and parents[-1].is_Mul
    if node.is_Mul or (node.is_Pow and not is_factor):
        yield node, parents
    for part in node.args:
        yield from _products(part, [*parents, node])
