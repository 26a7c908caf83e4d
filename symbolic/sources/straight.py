"""Straight filaments, and the point dipole."""

from functools import cache

import sympy as sp

from ..derivation import BUDKER, DZYUBA, Derivation, between, gradient
from ..kernel import POINTS, Case, Kernel, vector
from ..primitives import MU0
from ..proof import require_close
from ..steps import Steps
from .conductor import CURRENT, conductor_kernels
from .edges import END, START, Sighting
from .magnet import all_or_nan
from .newton import COULOMB, line, u, v, w

MOMENT = vector("moment", "A m**2", "the magnetic moment")
x, y, z = POINTS.symbols
_STRENGTH = MU0 * CURRENT.value / (4 * sp.pi)


@cache
def filament() -> Derivation:
    page = Derivation("The field of a straight filament, in units of mu0 I/(4 pi)", DZYUBA)
    along = sp.Matrix([0, 1, 0])
    page.state(
        "For a current along y, Biot and Savart's integrand is:", "integrand", along.cross(COULOMB)
    )
    page.lines += line().lines
    page.state(
        "So a segment has this field, between its ends:", "segment", along.cross(line()["field"])
    )
    page.state("And an endless wire:", "wire", along.cross(line()["endless"]))
    return page


def segment_kernels() -> list[Kernel]:
    """A straight current from one point to another."""
    steps = Steps()

    def field(exact: bool) -> list[sp.Expr]:
        seen = Sighting(steps, exact)
        values = steps.intermediate(_STRENGTH * seen.edge.mean_inverse_cube) * seen.cross
        upright = {START.symbols[0]: (0, 0), START.symbols[1]: (-1, 0), START.symbols[2]: (0, 0)}
        upright |= {END.symbols[0]: (0, 0), END.symbols[1]: (1, 2), END.symbols[2]: (0, 0)}
        plain = between(filament()["segment"], (v, y - END.symbols[1], y - START.symbols[1]))
        ranges = upright | dict.fromkeys([x, y, z, CURRENT.value], (-2, 2))
        require_close("segment", steps, values, _STRENGTH * plain.xreplace({u: x, w: z}), ranges)
        return list(values)

    cases = [
        Case("in_line", field(True), Sighting(steps, False).in_line),
        Case("clear", field(False)),
    ]
    formula = "B = (mu0 I/4 pi) (r1 x r2) (R1 + R2)/(R1 R2 (R1 R2 + r1.r2))"
    return conductor_kernels("a segment", formula, steps, [START, END, CURRENT], cases)


def wire_kernels() -> list[Kernel]:
    """An endless wire on the z axis."""
    steps = Steps()
    across = filament()["wire"].xreplace({w: x, u: y})  # (w, u, v) is (x, y, z)
    values = all_or_nan(steps, [_STRENGTH * across[k] for k in (2, 0, 1)])
    formula = "B = mu0 I (-y, x, 0)/(2 pi r**2)"
    return conductor_kernels(
        "an endless wire", formula, steps, [CURRENT], [Case("anywhere", values)]
    )


@cache
def dipole() -> Derivation:
    page = Derivation("The field of a point dipole", BUDKER)
    point = POINTS.symbols
    source = -gradient(1 / sp.sqrt(x**2 + y**2 + z**2), point)
    potential = page.state(
        "The gradient acts on the source's place.",
        "potential",
        MOMENT.value.dot(source) / (4 * sp.pi),
    )
    field = page.state(
        "B is minus mu0 times its gradient.", "field", -MU0 * gradient(potential, point)
    )
    page.prove(
        "It has no divergence.", sum(sp.Derivative(b, c) for b, c in zip(field, point, strict=True))
    )
    return page


def dipole_kernels() -> list[Kernel]:
    """A point dipole at the origin."""
    steps, point = Steps(), POINTS.value
    moment = steps.vector("", MU0 / (4 * sp.pi) * MOMENT.value)
    inverse2 = steps.let("inverse_r2", 1 / point.dot(point))
    along = steps.intermediate(3 * inverse2 * moment.dot(point))
    values = steps.intermediate(inverse2 * sp.sqrt(inverse2)) * (along * point - moment)
    require_close(
        "dipole",
        steps,
        values,
        dipole()["field"],
        dict.fromkeys([*point, *MOMENT.symbols], (-1, 1)),
    )
    formula = "B = (mu0/4 pi) (3 (m.r) r/r**2 - m)/r**3"
    return conductor_kernels(
        "a dipole", formula, steps, [MOMENT], [Case("anywhere", list(values))], origin=BUDKER
    )
