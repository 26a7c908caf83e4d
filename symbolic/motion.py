"""A charge in a static magnetic field. Its path length s takes the place of time."""

from functools import cache

import sympy as sp

from .derivation import DZYUBA, Derivation
from .kernel import Case, Kernel, Quantity, scalar, vector
from .steps import Steps

DIRECTION = vector("direction", "", "the unit vector along the momentum")
FLUX = vector("field", "T", "the flux density B", "Bx By Bz")
RIGIDITY = scalar("rigidity", "T m", "the momentum over the charge")
STEP = scalar("step", "m", "the length of the step")
ORBIT = vector("orbit", "m", "r, and its first two derivatives by azimuth", "r r1 r2")
PLANE = vector("plane", "T and T/m", "Bz, dBz/dr and (dBz/dphi)/r on the median plane", "B B_r B_t")


@cache
def lorentz() -> Derivation:
    page = Derivation("The Lorentz force, and Boris's rotation", DZYUBA)
    u, t = DIRECTION.value, sp.Matrix(sp.symbols("t_x:z", real=True))
    page.state(
        "The field turns the momentum and does no work.",
        "bend",
        u.cross(FLUX.value) / RIGIDITY.value,
    )
    change = page.state(
        "With t = B step/(2 rigidity), one step adds:",
        "change",
        (u + u.cross(t)).cross(t) * 2 / (1 + t.dot(t)),
    )
    page.prove("That solves the midpoint rule,", change - (2 * u + change).cross(t), sp.zeros(3, 1))
    page.prove(
        "and is a rotation, so it keeps both |p| and volume.",
        (u + change).dot(u + change) - u.dot(u),
    )
    return page


@cache
def orbit() -> Derivation:
    page = Derivation(
        "An orbit in the median plane, and small motion about it", "Kerst and Serber 1941"
    )
    phi, radius, (field, outwards, round_) = (
        sp.Symbol("phi", real=True),
        sp.Function("r"),
        PLANE.symbols,
    )
    place = radius(phi) * sp.Matrix([sp.cos(phi), sp.sin(phi), 0])
    names = {radius(phi).diff(phi, n): ORBIT.symbols[n] for n in (2, 1, 0)}
    velocity, turning = (place.diff(phi, n).xreplace(names).subs(phi, 0) for n in (1, 2))
    speed = page.state("The path length per radian:", "speed", velocity.norm())
    normal = velocity.cross(sp.Matrix([0, 0, 1])) / speed
    # The particle goes whichever way round makes B/rigidity positive.
    bend = field / RIGIDITY.value
    page.state(
        "The curvature is B over the rigidity, so this vanishes:",
        "mismatch",
        sp.factor(-turning.dot(normal) / speed**2) - bend,
    )
    vertical = page.state(
        "Without curl, the gradient across the orbit focuses vertically:",
        "vertical",
        -normal.dot([outwards, round_, 0]) / RIGIDITY.value,
    )
    page.state(
        "Radially it does the opposite, and the bend focuses too:", "radial", bend**2 - vertical
    )
    return page


def kernels() -> list[Kernel]:
    """The motion of a charge in a static magnetic field."""
    turned, (r, r1, r2) = Steps(), ORBIT.symbols
    t = turned.vector("t", FLUX.value * turned.intermediate(STEP.value / (2 * RIGIDITY.value)))
    change = lorentz()["change"].xreplace(dict(zip(sp.symbols("t_x:z", real=True), t, strict=True)))
    mismatch = orbit()["mismatch"]
    newton = [
        mismatch,
        mismatch.diff(r) + mismatch.diff(PLANE.symbols[0]) * PLANE.symbols[1],
        mismatch.diff(r1),
        mismatch.diff(r2),
    ]
    hill = [orbit()[name] for name in ("speed", "radial", "vertical")]
    # The change is added last, so that rounding does not drift |p|.
    rotated = DIRECTION.value + turned.vector("change", change)
    pushing, circling = [DIRECTION, FLUX, RIGIDITY], [ORBIT, PLANE, RIGIDITY]
    table = [
        (
            "bend",
            "The rate at which the direction turns.",
            pushing,
            ("1/m", "du/ds"),
            Steps(),
            lorentz()["bend"],
        ),
        (
            "boris",
            "The direction after a step of Boris's rotation.",
            [*pushing, STEP],
            ("", "the new u"),
            turned,
            rotated,
        ),
        (
            "mismatch",
            "The orbit's curvature less the field's.",
            circling,
            ("1/m", "it, and its derivatives by r, r1 and r2"),
            Steps(),
            newton,
        ),
        (
            "focusing",
            "The coefficients of Hill's equations.",
            circling,
            ("m and 1/m**2", "ds/dphi, the radial K and the vertical K"),
            Steps(),
            hill,
        ),
    ]
    return [
        Kernel(
            name,
            summary,
            "du/ds = u x B/rigidity",
            DZYUBA,
            variables,
            [],
            [Quantity("result", *meaning, (len(values),))],
            steps,
            [Case("anywhere", list(values))],
        )
        for name, summary, variables, meaning, steps, values in table
    ]
