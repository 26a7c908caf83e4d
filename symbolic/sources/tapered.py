"""A straight line whose charge density is linear along it: the element of cones and of slivers."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from ..derivation import DZYUBA, Derivation, between
from ..primitives import Where
from ..proof import require_close
from ..steps import Steps
from .edges import Edge, edge
from .newton import R, u, v, w

_SERIES_TERMS = 8


@dataclass(frozen=True)
class TaperedLine:
    """The density is `density` + `slope` s, at a distance s from the middle towards the end.

    `along` is the s of the field point.
    """

    steps: Steps
    edge: Edge
    along: sp.Expr
    density: sp.Expr
    slope: sp.Expr

    def _curve(self) -> sp.Expr:
        """atanh(q) - q for q = length/span, by its series where the difference would cancel."""
        q = self.steps.intermediate(self.edge.length / self.edge.span)
        square, series = self.steps.intermediate(q**2), sp.S.Zero
        for n in range(_SERIES_TERMS, 0, -1):
            series = self.steps.intermediate(series * square + sp.Rational(1, 2 * n + 1))
        direct = self.steps.intermediate(self.edge.potential) / 2 - q
        return self.steps.intermediate(Where(q < sp.Rational(1, 10), q * square * series, direct))

    def potential(self) -> sp.Expr:
        even = self.steps.intermediate(self.edge.potential)
        return self.density * even + 2 * self.slope * self.along * self._curve()

    def field(self) -> tuple[sp.Expr, sp.Expr]:
        """The field across the line over the distance from it, and the field along it."""
        hold, side = self.steps.intermediate, self.edge
        lean = hold(self.along / side.span)
        weight = hold(side.length / side.product)
        tilt = hold(self.slope * side.length**2) * lean
        across = weight * hold(self.density * side.span + tilt) / side.excess
        along = (
            2 * weight * lean * hold(self.density + tilt / side.span)
            - 2 * self.slope * self._curve()
        )
        return hold(across), hold(along)


@cache
def tapered() -> Derivation:
    page = Derivation("A line along y with a linear charge density", DZYUBA)
    y, length, density, slope = sp.symbols("y L lambda_0 lambda_1", real=True)
    charge, log, square = density + slope * (y - v), sp.log(v + R), u**2 + w**2
    level = density + slope * y
    primitives = [
        page.integrate("Its potential:", charge / R, v, ansatz=[level * log, slope * R]),
        page.integrate(
            "Its field across, over the distance:",
            charge / R**3,
            v,
            ansatz=[level * v / (square * R), slope / R],
        ),
        page.integrate(
            "Its field along:", charge * v / R**3, v, ansatz=[level / R, slope * v / R, slope * log]
        ),
    ]
    ends = (v, y - length / 2, y + length / 2)
    steps = Steps()
    distances = [R.subs(v, offset) for offset in ends[1:]]
    seen = edge(steps, length, distances, ends[1] * ends[2] + square, length**2 * square)
    stable = TaperedLine(steps, seen, y, density, slope)
    ranges = dict.fromkeys([u, w, y, density, slope], (-2.0, 2.0)) | {length: (0.05, 1.0)}
    require_close(
        "tapered line",
        steps,
        [stable.potential(), *stable.field()],
        between(sp.Matrix(primitives), ends),
        ranges,
        1e-16,
    )
    return page
