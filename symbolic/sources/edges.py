"""Straight edges and rectangles, in forms that lose no digits near them or far from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from ..kernel import POINTS, vector
from ..primitives import DifferenceError, ExactDot, Log1p, Side, Where
from ..steps import Steps

START = vector("start", "m", "where the segment starts")
END = vector("end", "m", "where it ends")


@dataclass(frozen=True)
class Edge:
    """A segment as seen from the field point, to which r1 and r2 run from its ends."""

    length: sp.Expr
    span: sp.Expr  # |r1| + |r2|
    product: sp.Expr  # |r1| |r2|
    excess: sp.Expr  # |r1| |r2| + r1.r2, which vanishes on the segment

    @property
    def potential(self) -> sp.Expr:
        """The integral of 1/R along it."""
        return Log1p(self.length * (self.span + self.length) / self.excess)

    @property
    def mean_inverse_cube(self) -> sp.Expr:
        """The mean of 1/R**3 along it."""
        return self.span / (self.product * self.excess)


def edge(
    steps: Steps,
    length: sp.Expr,
    distances: Sequence[sp.Expr],
    dot: sp.Expr,
    cross_squared: sp.Expr,
) -> Edge:
    """From |r1| and |r2|, r1.r2, and |r1 x r2|**2."""
    product, dot = steps.intermediate(distances[0] * distances[1]), steps.intermediate(dot)
    size = steps.intermediate(abs(dot))
    # product - size = cross_squared/(product + size), so nothing cancels for either sign of dot.
    excess = steps.intermediate(
        cross_squared / steps.intermediate(product + size)
    ) + steps.intermediate(size + dot)
    span = steps.let("span", distances[0] + distances[1])
    return Edge(length, span, product, steps.let("excess", excess))


@dataclass(frozen=True)
class Fold:
    """One coordinate, mirrored to the positive side of a symmetric body of this half-width."""

    sign: sp.Expr
    centre: sp.Expr
    half: sp.Expr
    offsets: tuple[sp.Expr, sp.Expr]  # from the near side, and from the far side


def fold(steps: Steps, coordinate: sp.Symbol, width: sp.Expr) -> Fold:
    name, half = coordinate.name, steps.let(f"half_{coordinate.name}", width / 2)
    sign = steps.let(f"sign_{name}", Side(coordinate))
    centre = steps.let(f"abs_{name}", sign * coordinate)
    near, far = steps.let(f"near_{name}", centre - half), steps.let(f"far_{name}", centre + half)
    return Fold(sign, centre, half, (near, far))


def corner_distance(steps: Steps, *offsets: sp.Expr) -> sp.Expr:
    return steps.let(
        "distance", sp.sqrt(sp.Add(*(steps.intermediate(offset**2) for offset in offsets)))
    )


def folded_edge(steps: Steps, along: Fold, *others: sp.Expr) -> Edge:
    """An edge along a folded axis, at the other two offsets. Equal edges share their steps."""
    distances = [corner_distance(steps, offset, *others) for offset in along.offsets]
    across = steps.intermediate(sp.Add(*(steps.intermediate(offset**2) for offset in others)))
    dot = steps.intermediate(sp.Mul(*along.offsets)) + across
    return edge(
        steps, 2 * along.half, distances, dot, steps.intermediate(4 * along.half**2) * across
    )


class Rectangle:
    """A unit charge density between two folds, `height` below the field point."""

    def __init__(self, steps: Steps, folds: Sequence[Fold], height: sp.Expr) -> None:
        self._steps, self.folds, self.height = steps, folds, height
        # edges[k] are the near and the far edge along axis k.
        self.edges = [
            [folded_edge(steps, folds[k], offset, height) for offset in folds[1 - k].offsets]
            for k in (0, 1)
        ]

    def _over_spans(self, k: int) -> sp.Expr:
        return self._steps.intermediate(1 / (self.edges[k][0].span * self.edges[k][1].span))

    def growth(self, k: int) -> sp.Expr:
        """The field along axis k is log(1 + growth): two edges' potentials, subtracted exactly."""
        hold, along = self._steps.intermediate, self.folds[k]
        near, far = self.edges[1 - k]
        spans = hold(self.edges[k][0].span + self.edges[k][1].span)
        widening = hold(4 * along.half * near.length * along.centre) * spans * self._over_spans(k)
        return hold(widening * (near.span + near.length) / (near.excess * (far.span + far.length)))

    def half_angle(self) -> tuple[sp.Expr, sp.Expr]:
        """A complex number whose argument is half the solid angle, which is the normal field.

        It is the scalar part of the product of the corners' quaternions |r| + i r. Its real part
        can be grouped by either pair of edges, and nothing cancels for the pair that is nearer.
        """
        hold = self._steps.intermediate
        grouped = []
        for k, (near, far) in enumerate(self.edges):
            along, other = self.folds[k], self.folds[1 - k]
            skew = 1 + hold(4 * along.centre**2) * self._over_spans(k)
            facing = hold(sp.Mul(*other.offsets)) + hold(self.height**2)
            reach = near.span * far.span + hold(near.length**2)
            grouped.append(hold(near.excess * far.excess * skew + facing * reach))
        real = Where(self.folds[1].offsets[0] > self.folds[0].offsets[0], *grouped)
        area = hold(4 * self.folds[0].half * self.folds[1].half)
        spans = hold(self.edges[0][0].span + self.edges[0][1].span)
        return hold(real), hold(area * self.height * spans)

    def field(self) -> sp.Matrix:
        """Along the two unfolded axes, then along the normal."""
        real, imaginary = self.half_angle()
        inplane = [self.folds[k].sign * Log1p(self.growth(k)) for k in (0, 1)]
        return sp.Matrix([*inplane, 2 * sp.atan2(imaginary, real)])


def strip_field(steps: Steps, across: Fold, height: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Of an endless strip of unit charge density: along the folded axis, and along the normal."""
    near, far = across.offsets
    spread = Log1p(4 * across.half * across.centre / (near**2 + height**2))
    angle = sp.atan2(2 * across.half * height, steps.intermediate(near * far + height**2))
    return steps.intermediate(spread), 2 * steps.intermediate(angle)


class Sighting:
    """The segment from START to END, in any direction, as seen from the field point.

    Close to the segment's line, r1 x r2 is a small difference of products. The `exact` form keeps
    the rounding errors of its factors, and adds the products in twice the precision.
    """

    def __init__(self, steps: Steps, exact: bool) -> None:
        point, start, end = POINTS.value, START.value, END.value
        self.direction = steps.vector("along", end - start)
        self.first, self.second = steps.vector("r1", point - start), steps.vector("r2", point - end)
        cross = exact_cross(steps, start, end, point) if exact else self.direction.cross(self.first)
        self.cross = steps.vector("cross", cross)
        squares = [
            steps.intermediate(r.dot(r))
            for r in (self.first, self.second, self.direction, self.cross)
        ]
        *self.distances, length = (steps.intermediate(sp.sqrt(square)) for square in squares[:3])
        self.edge = edge(steps, length, self.distances, self.first.dot(self.second), squares[3])
        self.in_line = squares[3] < steps.intermediate(squares[2] / 10**4) * squares[0]


def exact_cross(steps: Steps, origin: sp.Matrix, first: sp.Matrix, second: sp.Matrix) -> sp.Matrix:
    """(first - origin) x (second - origin), with every digit, however small it is."""
    a, b = (steps.vector("", end - origin) for end in (first, second))
    da, db = (steps.vector("", map(DifferenceError, end, origin)) for end in (first, second))
    rest = a.cross(db) + da.cross(b)
    return sp.Matrix(
        [
            ExactDot(a[k - 2], b[k - 1], -a[k - 1], b[k - 2], 1, steps.intermediate(rest[k]))
            for k in range(3)
        ]
    )
