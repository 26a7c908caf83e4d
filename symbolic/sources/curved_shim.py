"""Budker's curved shim: a flat shim along y, bent round the axis x = radius, y = 0."""

from functools import cache

import sympy as sp

from ..derivation import BUDKER, Derivation, between
from ..kernel import POINTS, Case, Kernel, Quantity, scalar, vector
from ..primitives import DifferenceError, ExactDot
from ..proof import require_close
from ..steps import Steps
from .conductor import conductor_kernels
from .edges import edge
from .magnet import all_or_nan
from .newton import R, u, v, w
from .panel import Panel
from .shims import GAP, LENGTH, SATURATION, THICKNESS
from .tapered import TaperedLine, tapered

BEND = scalar("radius", "m", "the radius of curvature of the shim's middle")
PLACE = vector(
    "place",
    "m",
    "r, then r less the inner and the outer radius, then z less gap/2",
    "r inner outer height",
)
x, y, z = POINTS.symbols
_STRENGTH = -SATURATION.value / (4 * sp.pi)
_FORMULA = "mu0 H = (J/4 pi) grad of the integral of 1/R over the end face, at z = gap/2"


@cache
def curved() -> Derivation:
    page = Derivation("A thin curved shim, to first order in its curvature", BUDKER)
    k = sp.Symbol("kappa", positive=True)
    chord = page.state(
        "The point lies u inwards of the arc, and v along it from the source. The distance squared is:",
        "R^2",
        u**2 + w**2 + 2 * (1 - k * u) * (1 - sp.cos(k * v)) / k**2,
    )
    expanded = sp.series(chord, k, 0, 2).removeO()
    first = page.state(
        "The term of 1/R that is linear in the curvature:",
        "first",
        (1 / sp.sqrt(expanded)).diff(k).subs(k, 0),
    )
    page.results["straight"] = page.integrate("A straight shim:", 1 / R, v, ansatz=[sp.log(v + R)])
    page.results["correction"] = page.integrate(
        "The correction:", first, v, ansatz=[u * sp.log(v + R), u * v / R]
    )
    return page


def _beyond(steps: Steps, wall: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """r, and r less the radius of the circle through (wall, 0), with all its digits."""
    radius = BEND.value
    r = steps.let("r", sp.sqrt((x - radius) ** 2 + y**2))
    mirror = steps.intermediate(2 * radius - wall)
    near, far = steps.intermediate(x - wall), steps.intermediate(x - mirror)
    far_error = DifferenceError(x, mirror) - DifferenceError(2 * radius, wall)
    rest = steps.intermediate(DifferenceError(x, wall) * far + near * far_error)
    return r, steps.intermediate(ExactDot(near, far, y, y, 1, rest) / (r + (radius - wall)))


def _first_order() -> list[Kernel]:
    steps, radius, length = Steps(), BEND.value, LENGTH.value
    inward, height = (
        steps.let("inward", -_beyond(steps, sp.S.Zero)[1]),
        steps.let("height", z - GAP.value / 2),
    )
    along = steps.let("along", radius * sp.atan2(y, radius - x))
    across = steps.intermediate(inward**2 + height**2)
    ends = [steps.intermediate(along + sign * length / 2) for sign in (-1, 1)]
    distances = [steps.intermediate(sp.sqrt(across + end**2)) for end in ends]
    seen = edge(steps, length, distances, ends[0] * ends[1] + across, length**2 * across)
    # The integral of v**2/R**3 is the lengthwise field of a line with the density v.
    second_moment = TaperedLine(steps, seen, along, along, -sp.S.One).field()[1]
    potential = steps.intermediate(seen.potential) + inward / (2 * radius) * second_moment

    plain = between(curved()["straight"] + curved()["correction"] / radius, (v, *ends)).xreplace(
        {u: inward, w: height}
    )
    ranges = (
        dict.fromkeys([x, y, z], (-1, 1))
        | dict.fromkeys([length, GAP.value], (1, 2))
        | {radius: (5, 9)}
    )
    require_close("curved shim", steps, [potential], [plain], ranges, 1e-16)
    scaled = steps.intermediate(-_STRENGTH * THICKNESS.value) * potential
    values = all_or_nan(steps, [steps.diff(scaled, c) for c in POINTS.symbols])
    parameters = [THICKNESS, LENGTH, BEND, GAP, SATURATION]
    body = "a thin curved shim, to first order in curvature, as mu0 H"
    return conductor_kernels(
        body,
        _FORMULA,
        steps,
        parameters,
        [Case("anywhere", values)],
        prefix="first_order_",
        origin=BUDKER,
    )


def _exact(thin: bool) -> list[Kernel]:
    panel = Panel(steps := Steps())
    r, inner, outer, height = PLACE.symbols
    shift, behind = steps.let("shift", r * panel.drop), steps.let("behind", r * panel.sine)
    ends = [steps.intermediate(offset - shift) for offset in (inner, outer)]
    across = steps.intermediate(behind**2 + height**2)
    distances = [steps.intermediate(sp.sqrt(across + end**2)) for end in ends]
    thickness, density = THICKNESS.value, steps.intermediate(_STRENGTH * BEND.value)
    if thin:
        spread = steps.intermediate(density * thickness / distances[0] ** 3)
        radial = spread * ends[0]
    else:
        tapered()
        seen = edge(steps, thickness, distances, ends[0] * ends[1] + across, thickness**2 * across)
        spread, radial = TaperedLine(
            steps, seen, steps.intermediate(sum(ends) / 2), density, steps.intermediate(_STRENGTH)
        ).field()
    field = steps.vector("", [radial, -spread * behind, spread * height])
    slopes = steps.jacobian(field, [shift, behind, height]) * sp.diag(-1, -1, 1)
    kind = "thin" if thin else "thick"
    regimes = [("anywhere", field, slopes, sp.true)]
    return panel.kernels(
        f"{kind}_",
        f"a {kind} curved shim",
        _FORMULA,
        BUDKER,
        PLACE,
        [THICKNESS, BEND, SATURATION],
        regimes,
    )


def _place() -> Kernel:
    steps = Steps()
    (r, inner), (_, outer) = (_beyond(steps, sign * THICKNESS.value / 2) for sign in (1, -1))
    result = Quantity(PLACE.name, PLACE.unit, PLACE.meaning, PLACE.shape)
    summary, formula = (
        "A point's place relative to the end face.",
        "r - rho = (r**2 - rho**2)/(r + rho)",
    )
    cases = [Case("anywhere", [r, inner, outer, z - GAP.value / 2])]
    return Kernel(
        "place", summary, formula, BUDKER, [POINTS], [THICKNESS, BEND, GAP], [result], steps, cases
    )


def kernels() -> list[Kernel]:
    """A shim that is bent round the axis x = radius: to first order, and the exact integrand."""
    return [*_first_order(), *_exact(thin=True), *_exact(thin=False), _place()]
