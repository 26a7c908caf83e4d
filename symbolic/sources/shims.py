"""Budker's shims: saturated iron that runs from z = gap/2 upwards, polarized along z.

Only the end face carries charge, so each shim is a charged point, line or strip.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import sympy as sp

from ..derivation import BUDKER, Derivation, between, gradient
from ..kernel import FIELD, GRADIENT, POINTS, Case, Kernel, Quantity, scalar
from ..primitives import Log1p, Where
from ..proof import require_close
from ..steps import Steps
from .edges import Rectangle, corner_distance, fold, folded_edge, strip_field
from .magnet import FILL, SKIN, all_or_nan, outside, share_inside
from .newton import COULOMB, R, line, strip, u, v, w

AREA = scalar("area", "m**2", "the cross-section")
THICKNESS = scalar("thickness", "m", "the full width along x")
LENGTH = scalar("length", "m", "the full length along y")
GAP = scalar("gap", "m", "twice the height of the shim's end above z = 0")
SATURATION = scalar("polarization", "T", "J = mu0 M, along z")

x, y, z = POINTS.symbols
area, thickness, length, gap, polarization = (
    quantity.value for quantity in (AREA, THICKNESS, LENGTH, GAP, SATURATION)
)


@cache
def shims() -> Derivation:
    page = Derivation("The fields of rods and flat shims", BUDKER)
    dipole = page.state("A dipole along z has the potential, times 4 pi:", "dipole", w / R**3)
    column = page.integrate("Along a rod:", dipole, w, ansatz=[1 / R])
    end = page.state(
        "Its far end adds nothing.", "rod potential", column - sp.limit(column, w, -sp.oo)
    )
    page.prove("So the end is a negative charge.", -gradient(end, (u, v, w)), -COULOMB)

    across = (u, x - thickness / 2, x + thickness / 2)
    along = (v, y - length / 2, y + length / 2)
    charges = {
        "rod": area * COULOMB,
        "thin_infinite": thickness * line()["endless"],
        "thin_semi_infinite": thickness * line()["half"],
        "thin_finite": thickness * between(line()["field"], along),
        "thick_infinite": between(strip()["endless"], across),
        "thick_semi_infinite": between(strip()["half"], across),
        "thick_finite": between(strip()["rectangle"], across, along),
    }
    for name, charge in charges.items():
        field = -polarization / (4 * sp.pi) * charge.xreplace({u: x, v: y, w: z - gap / 2})
        page.state(f"mu0 H of the {name.replace('_', ' ')} shim:", name, field)
    return page


def _rod(steps: Steps, height: sp.Expr) -> sp.Matrix:
    return steps.intermediate(area / corner_distance(steps, x, y, height) ** 3) * sp.Matrix(
        [x, y, height]
    )


def _thin_infinite(steps: Steps, height: sp.Expr) -> sp.Matrix:
    return steps.intermediate(2 * thickness / (x**2 + height**2)) * sp.Matrix([x, 0, height])


def _behind(steps: Steps, offset: sp.Expr, height: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """R and R - y, for the end of a line that runs along y to infinity."""
    distance = corner_distance(steps, offset, y, height)
    beside = (offset**2 + height**2) / (distance + y)
    return distance, steps.intermediate(Where(y > 0, beside, distance - y))


def _thin_semi_infinite(steps: Steps, height: sp.Expr) -> sp.Matrix:
    distance, lag = _behind(steps, x, height)
    return steps.intermediate(thickness / (distance * lag)) * sp.Matrix([x, -lag, height])


def _thin_finite(steps: Steps, height: sp.Expr) -> sp.Matrix:
    end = folded_edge(steps, fold(steps, y, length), x, height)
    across = steps.intermediate(end.mean_inverse_cube)
    along = 2 * y / (end.span * end.product)
    return steps.intermediate(thickness * length) * sp.Matrix([x * across, along, height * across])


def _thick_infinite(steps: Steps, height: sp.Expr) -> sp.Matrix:
    side = fold(steps, x, thickness)
    spread, angle = strip_field(steps, side, height)
    return sp.Matrix([side.sign * spread, 0, angle])


def _thick_semi_infinite(steps: Steps, height: sp.Expr) -> sp.Matrix:
    side = fold(steps, x, thickness)
    near, far = side.offsets
    end = folded_edge(steps, side, y, height)
    (_, near_lag), (_, far_lag) = (_behind(steps, offset, height) for offset in side.offsets)
    spread = Log1p(2 * thickness * side.centre / (end.span * near_lag))
    # The face is a triangle with one corner at infinity.
    real = Where(y > 0, near_lag * far_lag + near * far + height**2, end.excess - y * end.span)
    angle = sp.atan2(thickness * height, steps.intermediate(real))
    return sp.Matrix([side.sign * spread, -end.potential, 2 * angle])


def _thick_finite(steps: Steps, height: sp.Expr) -> sp.Matrix:
    return Rectangle(steps, [fold(steps, x, thickness), fold(steps, y, length)], height).field()


@dataclass(frozen=True)
class _Shape:
    """`outline` lists offsets that are positive beside the shim, and `thin` those without width."""

    charge: Callable[[Steps, sp.Expr], sp.Matrix]
    sizes: list[Quantity]
    description: str
    outline: list[sp.Expr]
    thin: list[sp.Expr]


_SIDES, _ENDS = abs(x) - thickness / 2, abs(y) - length / 2
_SHAPES = {
    "rod": _Shape(_rod, [AREA], "a thin rod on the z axis", [], [x, y]),
    "thin_infinite": _Shape(_thin_infinite, [THICKNESS], "a thin, endless flat shim", [], [x]),
    "thin_semi_infinite": _Shape(
        _thin_semi_infinite, [THICKNESS], "a thin flat shim at y > 0", [-y], [x]
    ),
    "thin_finite": _Shape(_thin_finite, [THICKNESS, LENGTH], "a thin flat shim", [_ENDS], [x]),
    "thick_infinite": _Shape(_thick_infinite, [THICKNESS], "an endless flat shim", [_SIDES], []),
    "thick_semi_infinite": _Shape(
        _thick_semi_infinite, [THICKNESS], "a flat shim at y > 0", [_SIDES, -y], []
    ),
    "thick_finite": _Shape(_thick_finite, [THICKNESS, LENGTH], "a flat shim", [_SIDES, _ENDS], []),
}


def kernels() -> list[Kernel]:
    """Budker's shims, each from z = gap/2 upwards, with derivatives in position, gap and size."""
    return [kernel for name, shape in _SHAPES.items() for kernel in _kernels(name, shape)]


def _kernels(name: str, shape: _Shape) -> list[Kernel]:
    steps = Steps()
    height = steps.let("height", z - gap / 2)
    strength = steps.intermediate(-polarization / (4 * sp.pi))
    field = steps.vector("", strength * shape.charge(steps, height))
    ranges = dict.fromkeys([area, thickness, length, gap, polarization], (0.5, 2.0))
    require_close(
        name, steps, field, shims()[name], ranges | dict.fromkeys(POINTS.symbols, (-2, 2))
    )

    inside = FILL.value * share_inside(
        steps, [steps.intermediate(offset) for offset in (*shape.outline, -height)]
    )
    if shape.thin:  # all the flux runs through a line or a sheet, where B is infinite
        on_it = sp.And(inside > 0, *(abs(offset) <= SKIN.value for offset in shape.thin))
        normal = Where(on_it, sp.nan, field[2])
    else:
        normal = abs(outside(steps, height)) * field[2] + inside * polarization

    def kernel(suffix: str, what: str, result: Quantity, values: list[sp.Expr]) -> Kernel:
        return Kernel(
            name=f"{name}_{suffix}",
            summary=f"{what} of {shape.description}. It is NaN where it is infinite.",
            formula="mu0 H = (J/4 pi) grad of the integral of 1/R over the end face, at z = gap/2",
            origin=BUDKER,
            variables=[POINTS],
            parameters=[*shape.sizes, GAP, SATURATION, *([FILL] if result is FIELD else []), SKIN],
            results=[result],
            steps=steps,
            cases=[Case("anywhere", all_or_nan(steps, values))],
        )

    def by(quantity: Quantity) -> Kernel:
        result = Quantity("slope", f"T/{quantity.unit}", f"dB/d({quantity.name})", (3,))
        values = [steps.diff(component, quantity.value) for component in field]
        what = f"The derivative in {quantity.name} of the field"
        return kernel(f"by_{quantity.name}", what, result, values)

    slopes = steps.jacobian(field, POINTS.symbols)
    symmetric = [slopes[min(i, j), max(i, j)] for i in range(3) for j in range(3)]
    return [
        kernel("field", "The field", FIELD, [field[0], field[1], normal]),
        kernel("gradient", "The gradient of the field", GRADIENT, symmetric),
        by(GAP),
        by(shape.sizes[0]),
    ]
