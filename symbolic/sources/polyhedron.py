"""The uniformly magnetised polyhedron, as a sum over the edges of each charged face.

By the divergence theorem within its plane, a face's field along that plane is the sum of its edges'
potentials, each along its outward normal. Across the plane it is the solid angle, which is summed
over the triangles that join each edge to the foot of the field point.
"""

from functools import cache

import sympy as sp

from ..derivation import BUDKER, Derivation, between
from ..kernel import FIELD, GRADIENT, POINTS, Case, Kernel, Quantity, scalar, vector
from ..primitives import Where
from ..proof import require_close
from ..steps import Steps
from .conductor import conductor_kernels
from .edges import END, START, Sighting, exact_cross
from .magnet import SKIN, outside
from .newton import R, u, v, w
from .tapered import TaperedLine, tapered

NORMAL = vector(
    "normal", "", "the face's outward unit normal; its edges run anticlockwise round it"
)
ANCHOR = vector("anchor", "m", "a point of the face, the same for all of its edges")
CHARGE = scalar("charge", "T", "the polarization along the normal")
INSIDE = Quantity("inside", "", "summed over a closed surface: 1 inside, 1/2 on it and 0 outside")
_FORMULA = (
    "mu0 H = (charge/4 pi) (outward normal of the edge * its potential + normal * solid angle)"
)


@cache
def polygon() -> Derivation:
    page = Derivation("One edge's share of a polygon's solid angle", BUDKER)
    rho, height = sp.symbols("rho h", positive=True)
    slant = sp.sqrt(rho**2 + height**2)
    rings = page.integrate(
        "From the foot outwards:", height * rho / slant**3, rho, ansatz=[height / slant]
    )
    wedge = (rings - rings.subs(rho, 0)).xreplace({rho: sp.sqrt(u**2 + v**2), height: w})
    text = "An edge along v, at a distance u, subtends u dv/(u^2 + v^2). For w > 0:"
    ansatz = [sp.atan(v / u), sp.atan(v * w / (u * R))]
    page.results["angle"] = page.integrate(text, wedge * u / (u**2 + v**2), v, ansatz=ansatz)
    return page


def _edge_share(steps: Steps, exact: bool) -> tuple[sp.Matrix, sp.Expr, sp.Expr]:
    """The field within the plane, the solid angle, and the side of the plane that the point is on."""
    seen, normal = Sighting(steps, exact), NORMAL.value
    outward = steps.vector("outward", seen.direction.cross(normal) / seen.edge.length)
    side = outside(
        steps, steps.intermediate(normal.dot(steps.vector("", POINTS.value - ANCHOR.value)))
    )
    # The height comes from the cross product, which keeps its digits next to this edge.
    height = steps.intermediate(seen.cross.dot(steps.vector("", outward / seen.edge.length)))
    angle = sp.atan2(
        steps.intermediate(normal.dot(seen.cross)),
        steps.intermediate(seen.edge.excess + abs(height) * seen.edge.span),
    )
    return steps.intermediate(seen.edge.potential) * outward, steps.intermediate(angle), side


def _edge_kernels() -> list[Kernel]:
    steps, point = Steps(), POINTS.symbols
    strength, uncharged = steps.intermediate(CHARGE.value / (4 * sp.pi)), sp.Eq(CHARGE.value, 0)
    fields, gradients = [], []
    for name, exact in [("in_line", True), ("clear", False)]:
        condition = Sighting(steps, False).in_line if exact else sp.true
        inplane, angle, side = _edge_share(steps, exact)
        _check(steps, 2 * angle)
        solid = steps.let("solid_angle", Where(sp.Eq(side, 0), 0, 2 * side * angle))
        field = inplane + solid * NORMAL.value
        values = [Where(uncharged, 0, strength * value) for value in field]
        fields.append(Case(name, [*values, -solid / (4 * sp.pi)], condition))
        # Over a closed polygon the gradient is symmetric and has no trace, which fixes the rest.
        slopes = steps.jacobian(inplane, point)
        rising = (
            steps.vector("", slopes * NORMAL.value)
            - steps.intermediate(slopes.trace()) * NORMAL.value
        )
        whole = slopes + NORMAL.value * rising.T
        gradients.append(Case(name, [Where(uncharged, 0, strength * e) for e in whole], condition))
    edge = [START, END, NORMAL]
    shared = _FORMULA, BUDKER, [POINTS]
    return [
        Kernel(
            "edge_field",
            "One edge's share of mu0 H of a charged face.",
            *shared,
            [*edge, CHARGE, ANCHOR, SKIN],
            [FIELD, INSIDE],
            steps,
            fields,
        ),
        Kernel(
            "edge_gradient",
            "One edge's share of the gradient of that field.",
            *shared,
            [*edge, CHARGE],
            [GRADIENT],
            steps,
            gradients,
        ),
    ]


def _check(steps: Steps, angle: sp.Expr) -> None:
    x, y, z = POINTS.symbols
    fixed = dict.fromkeys([*START.symbols, *END.symbols, *NORMAL.symbols], (0.0, 0.0))
    ranges = fixed | {
        END.symbols[1]: (1, 2),
        NORMAL.symbols[2]: (1, 1),
        x: (-2, 2),
        y: (-2, 3),
        z: (0, 2),
    }
    plain = between(polygon()["angle"], (v, y - END.symbols[1], y)).xreplace({u: -x, w: z})
    require_close("solid angle", steps, [angle], [plain], ranges)


def _ray_kernels() -> list[Kernel]:
    """Far from a sliver, its edges cancel. A few rays from its sharp corner do not."""
    tapered()
    steps, total = (
        Steps(),
        scalar("charge", "T m**2", "the total, which grows from zero at the start"),
    )
    seen = Sighting(steps, exact=False)
    length = seen.edge.length
    unit = steps.vector("", seen.direction / length)
    density = steps.intermediate(total.value / (4 * sp.pi * length))
    along = steps.intermediate(unit.dot(seen.first) - length / 2)
    across, lengthwise = TaperedLine(
        steps, seen.edge, along, density, steps.intermediate(2 * density / length)
    ).field()
    values = across * steps.vector("", seen.cross.cross(unit / length)) + lengthwise * unit
    formula = "mu0 H = (1/4 pi) times the integral of charge R/R**3 along the ray"
    return conductor_kernels(
        "a charged ray",
        formula,
        steps,
        [START, END, total],
        [Case("anywhere", list(values))],
        prefix="ray_",
        origin=BUDKER,
    )


def _area_kernel() -> Kernel:
    steps = Steps()
    corners = [vector(name, "m", "a corner") for name in ("first", "second", "third")]
    area = exact_cross(steps, *(corner.value for corner in corners)) / 2
    result = Quantity("area", "m**2", "along the normal", (3,))
    summary, formula = (
        "The area of a triangle, exact even for a sliver.",
        "area = (second - first) x (third - first)/2",
    )
    return Kernel(
        "area",
        summary,
        formula,
        BUDKER,
        corners,
        [],
        [result],
        steps,
        [Case("anywhere", list(area))],
    )


def kernels() -> list[Kernel]:
    """The parts from which the field of a magnetised polyhedron is summed."""
    return [*_edge_kernels(), *_ray_kernels(), _area_kernel()]
