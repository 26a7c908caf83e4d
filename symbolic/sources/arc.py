"""Arcs whose section is a parallelogram: rectangular arcs, thick solenoids and conical coils.

At one azimuth, Biot and Savart's integral over the section is e_theta x F, where F is the field of
the section charged with the density rho. That has a closed form; the azimuth does not.
"""

from functools import cache

import sympy as sp

from ..derivation import DZYUBA, Derivation
from ..kernel import Kernel, scalar, vector
from ..primitives import MU0, Where
from ..quadrature import gauss
from ..steps import Steps
from .conductor import CURRENT
from .edges import edge
from .newton import COULOMB, R, u, v, w
from .panel import Panel
from .polyhedron import polygon
from .tapered import TaperedLine, tapered

PLACE = vector(
    "place", "m", "r and z of the point, and its distance from the section", "r z clearance"
)
MIDDLE = scalar("radius", "m", "of the middle of the section")
LONG = vector("long_side", "m", "one side of the section, in r and z", "long_r long_z")
SHORT = vector("short_side", "m", "the other, shorter side", "short_r short_z")
_LINES, _THIN = 4, 20  # past this many short sides, so many lines are exact to rounding
_FORMULA = """B = (mu0 j/4 pi) times the integral over theta of e_theta x F,
F = the integral of rho R/R**3 over the section"""


@cache
def arc() -> Derivation:
    page = Derivation("The integrand of an arc, in units of mu0 j/(4 pi)", DZYUBA)
    foot = sp.Symbol("rho_0", real=True)
    rho = page.state(
        "(u, v) lies in the section, along (r, z), and w is across it.", "rho", foot - u
    )
    page.prove(
        "The axial part of F is a sum over the edges.", -sp.Derivative(rho / R, v), rho * COULOMB[1]
    )
    page.prove(
        "The radial part is too, less the section's potential.",
        -sp.Derivative(rho / R, u) - 1 / R,
        rho * COULOMB[0],
    )
    page.prove(
        "That potential is a sum over the edges, less w times the solid angle.",
        sp.Derivative(u / R, u) + sp.Derivative(v / R, v) - w * COULOMB[2],
        1 / R,
    )
    page.lines += [*tapered().lines, *polygon().lines]
    return page


class _Section:
    """The section at the azimuth of one node, as seen from the field point."""

    def __init__(self, panel: Panel) -> None:
        self.steps = steps = panel.steps
        self.r, self.z, _ = PLACE.symbols
        self.shift = steps.let("shift", self.r * panel.drop)
        self.height = steps.let("height", self.r * panel.sine)

    def line(self, start: sp.Matrix, side: sp.Matrix) -> tuple[TaperedLine, sp.Matrix, sp.Expr]:
        """A line charged with rho, its unit vector, and how far the point lies to its left."""
        hold, height2 = self.steps.intermediate, self.steps.intermediate(self.height**2)
        length = hold(sp.sqrt(side.dot(side)))
        unit = (side / length).applyfunc(hold)
        ends = [
            sp.Matrix([hold(hold(self.r - hold(end[0])) - self.shift), hold(self.z - hold(end[1]))])
            for end in (start, (start + side).expand())
        ]
        left = hold(unit[0] * ends[0][1] - unit[1] * ends[0][0])
        distances = [hold(sp.sqrt(end.dot(end) + height2)) for end in ends]
        seen = edge(
            self.steps,
            length,
            distances,
            ends[0].dot(ends[1]) + height2,
            length**2 * hold(left**2 + height2),
        )
        along = hold(unit.dot(ends[0]) - length / 2)
        return (
            TaperedLine(self.steps, seen, along, hold(start[0] + side[0] / 2), unit[0]),
            unit,
            left,
        )

    def by_edges(self) -> sp.Matrix:
        """F, for a section whose sides are listed anticlockwise, and -F otherwise."""
        hold, total = self.steps.intermediate, sp.zeros(2, 1)
        corner = sp.Matrix([MIDDLE.value, 0]) - LONG.value / 2 - SHORT.value / 2
        for side in (LONG.value, SHORT.value, -LONG.value, -SHORT.value):
            line, unit, left = self.line(corner, side)
            seen = line.edge
            angle = 2 * sp.atan2(left * seen.length, hold(seen.excess + self.height * seen.span))
            flat = hold(left * hold(seen.potential) - self.height * angle)
            # Only a point on the axis can lie on an edge, where all that it multiplies is zero.
            weighted, flat = (
                hold(Where(seen.excess > 0, value, 0)) for value in (line.potential(), flat)
            )
            total += sp.Matrix([unit[1] * weighted - flat, -unit[0] * weighted])
            corner = (corner + side).expand()
        return total

    def by_lines(self) -> sp.Matrix:
        """F over the area. Edges cancel far from a thin section, but parallel lines do not."""
        total = sp.zeros(2, 1)
        for node, weight in zip(*gauss(_LINES), strict=True):
            start = sp.Matrix([MIDDLE.value, 0]) - LONG.value / 2 + node * SHORT.value / 2
            line, unit, left = self.line(start, LONG.value)
            across, along = line.field()
            field = along * unit + self.steps.intermediate(across * left) * sp.Matrix(
                [-unit[1], unit[0]]
            )
            total += self.steps.intermediate(weight / (2 * line.edge.length)) * field
        return total

    def integrands(self, scale: sp.Expr, section_field: sp.Matrix) -> tuple[sp.Matrix, sp.Matrix]:
        radial, axial = (
            self.steps.intermediate(self.steps.intermediate(scale) * self.steps.intermediate(f))
            for f in section_field
        )
        field = sp.Matrix([axial, 0, -radial])
        # The point lies `shift` inwards and `height` backwards of the section's frame.
        slopes = self.steps.jacobian(field, [self.shift, self.height, self.z]) * sp.diag(-1, -1, 1)
        return field, slopes


def kernels() -> list[Kernel]:
    """The integrand of an arc, a thick solenoid or a conical coil, summed over a panel of angles."""
    arc()
    panel = Panel(Steps())
    section, strength = _Section(panel), MU0 * CURRENT.value / (4 * sp.pi)
    signed_area = LONG.value.row_join(SHORT.value).det()
    thin = PLACE.symbols[2] ** 2 > _THIN**2 * SHORT.value.dot(SHORT.value)
    regimes = [
        ("lines", *section.integrands(strength, section.by_lines()), thin),
        ("edges", *section.integrands(strength / signed_area, section.by_edges()), sp.true),
    ]
    return panel.kernels(
        "", "an arc", _FORMULA, DZYUBA, PLACE, [MIDDLE, LONG, SHORT, CURRENT], regimes
    )
