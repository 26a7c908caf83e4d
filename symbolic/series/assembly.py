"""From the powers L**m F at a point of the plane to the field above it."""

from collections.abc import Sequence
from typing import Literal

import sympy as sp

from ..kernel import FIELD, GRADIENT, Quantity
from ..primitives import Where
from ..steps import Steps
from .recurrence import series, weight, z

# L**m F, its gradient (1, 2) and its Hessian (11, 12, 22), along the unit vectors of a chart.
Jet = Sequence[sp.Expr]
Output = Literal["expansion", "gradient"]

FORMULA = "P = sum over m of (-1)**m z**(2m + 1)/(2m + 1)! L**m F,  B = grad P"
FORMULA += "\nF is Bz on the plane z = 0, and L is the Laplacian within that plane."


def term_count(order: int) -> int:
    return (order + 1) // 2


class Expansion:
    """The truncated series.

    `kept` has a weight for each term of the sum, and `jets` may go further, for the error. `unit`
    is the length in which the jets' derivatives are measured.
    """

    def __init__(
        self,
        steps: Steps,
        height: sp.Expr,
        jets: Sequence[Jet],
        kept: Sequence[sp.Expr],
        unit: sp.Expr = sp.S.One,
    ) -> None:
        series()  # proves the weights
        self._steps = steps
        self._height = steps.intermediate(height / unit)
        self._jets = jets
        self._kept = kept
        self._unit = unit

    def _term(self, m: int, entry: int, z_derivatives: int) -> sp.Expr:
        factor = weight(m).diff(z, z_derivatives).xreplace({z: self._height})
        return self._steps.intermediate(self._steps.intermediate(factor) * self._jets[m][entry])

    def _sum(self, entry: int, z_derivatives: int) -> sp.Expr:
        terms = (self._term(m, entry, z_derivatives) * kept for m, kept in enumerate(self._kept))
        return self._steps.intermediate(sp.Add(*terms))

    def potential(self) -> sp.Expr:
        """With the usual sign: B is minus its gradient."""
        return -self._sum(0, 0) * self._unit

    def field(self) -> sp.Matrix:
        return sp.Matrix([self._sum(1, 0), self._sum(2, 0), self._sum(0, 1)])

    def gradient(self) -> sp.Matrix:
        def total(entry: int, z_derivatives: int) -> sp.Expr:
            return self._sum(entry, z_derivatives) / self._unit

        return sp.Matrix(
            [
                [total(3, 0), total(4, 0), total(1, 1)],
                [total(4, 0), total(5, 0), total(2, 1)],
                [total(1, 1), total(2, 1), total(0, 2)],
            ]
        )

    def sizes(self) -> list[sp.Expr]:
        """The length of each term's share of B."""
        return [
            sp.sqrt(self._term(m, 1, 0) ** 2 + self._term(m, 2, 0) ** 2 + self._term(m, 0, 1) ** 2)
            for m in range(len(self._jets))
        ]

    def cartesian(self, output: Output, frame: sp.Matrix) -> list[sp.Expr]:
        """The values of a kernel. The columns of `frame` are the chart's unit vectors."""
        if output == "gradient":
            return list((frame * self.gradient()).applyfunc(self._steps.intermediate) * frame.T)
        return [*(frame * self.field()), self.potential(), *self.sizes()]


def results(output: Output, order: int) -> list[Quantity]:
    if output == "gradient":
        return [GRADIENT]
    return [
        FIELD,
        Quantity("potential", "T m", "B is minus its gradient"),
        Quantity("terms", "T", "the size of each term, and of the next", (term_count(order) + 1,)),
    ]


def turn(cosine: sp.Expr, sine: sp.Expr) -> sp.Matrix:
    """A rotation about z."""
    return sp.Matrix([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]])


def polar_frame(steps: Steps, x: sp.Expr, y: sp.Expr) -> tuple[sp.Expr, sp.Matrix]:
    """The radius and the polar unit vectors. On the axis, they are those of phi = 0."""
    radius = steps.let("r", sp.sqrt(x**2 + y**2))
    cosine = steps.let("cos_phi", Where(radius > 0, x / radius, 1))
    sine = steps.let("sin_phi", Where(radius > 0, y / radius, 0))
    return radius, turn(cosine, sine)
