"""Integrals round a circle, reduced to Legendre's K, E and Pi, and evaluated without cancellation."""

from functools import cache
from typing import NamedTuple

import sympy as sp

from .. import elliptic
from ..derivation import DZYUBA, Derivation
from ..kernel import POINTS, scalar
from ..primitives import ExactDot
from ..proof import require_zero
from ..steps import Steps

RADIUS = scalar("radius", "m", "the radius")

a, r = sp.symbols("a r", positive=True)
zeta, phi = sp.symbols("zeta phi", real=True)
ACROSS = a**2 + r**2 - 2 * a * r * sp.cos(phi)  # the squared distance, seen along the axis
DISTANCE = sp.sqrt(ACROSS + zeta**2)


def round_the_ring(page: Derivation, name: str, text: str, integrand: sp.Expr) -> sp.Expr:
    """Integrate a rational function of cos(phi), over an odd power of DISTANCE, round the circle.

    With s = cos(phi/2)**2, it is written as the integrands of K, E and Pi plus the derivative of a
    periodic function. That identity is solved for, and then proved.
    """
    s, m, n, outer = sp.symbols("s m n P", positive=True)
    far = (a + r) ** 2 + zeta**2
    rational = (integrand * DISTANCE).subs(sp.sin(phi) ** 2, 1 - sp.cos(phi) ** 2)
    rational = sp.cancel(rational.subs(sp.cos(phi), 2 * s - 1))
    square = 1 - m * s
    # d/dtheta of sin cos/sqrt(square), times sqrt(square), where s = sin(theta)**2.
    periodic = 1 - 2 * s + m * s * (1 - s) / square
    values = {m: 4 * a * r / far, n: 4 * a * r / (a + r) ** 2}
    basis = sp.Matrix([[1, square, 1 / (1 - n * s), periodic]]).subs(values)
    field = sp.QQ.frac_field(a, r, zeta)
    samples = sp.Matrix.vstack(
        *(basis.row_join(sp.Matrix([rational])).subs(s, k) for k in range(4))
    )
    weights = samples.to_DM(field).rref()[0].to_Matrix()[:, -1].applyfunc(sp.factor)
    require_zero(text, (basis * weights)[0] - rational)
    legendre = [sp.elliptic_k(m), sp.elliptic_e(m), sp.elliptic_pi(n, m)]
    total = 4 / outer * sum(w * f for w, f in zip(weights, legendre, strict=False))
    page.results[name] = total.subs(values).subs(outer, sp.sqrt(far))
    return page.state(text, sp.Integral(integrand, (phi, 0, 2 * sp.pi)), page[name])


@cache
def loop() -> Derivation:
    page = Derivation("The field of a circular loop, in units of mu0 I/(4 pi)", DZYUBA)
    element = a * sp.Matrix([-sp.sin(phi), sp.cos(phi), 0])
    towards = sp.Matrix([r - a * sp.cos(phi), -a * sp.sin(phi), zeta])
    law = sp.simplify(element.cross(towards)) / DISTANCE**3
    page.state("Biot and Savart's law, for a point at phi = 0:", "integrand", law)
    round_the_ring(page, "radial", "The radial component:", law[0])
    round_the_ring(page, "axial", "The axial component:", law[2])
    round_the_ring(page, "potential", "The vector potential:", a * sp.cos(phi) / DISTANCE)
    return page


@cache
def cylinder() -> Derivation:
    page = Derivation("The end terms of a cylinder and of a thin solenoid", DZYUBA)
    along = page.integrate(
        "Loops add up along the axis.", 1 / DISTANCE**3, zeta, ansatz=[zeta / (ACROSS * DISTANCE)]
    )
    round_the_ring(page, "axial", "For Bz of the solenoid:", a * (a - r * sp.cos(phi)) * along)
    radial = page.integrate("Across the axis:", zeta / DISTANCE**3, zeta, ansatz=[1 / DISTANCE])
    round_the_ring(page, "radial", "For Br of the solenoid:", a * sp.cos(phi) * radial)
    page.prove(
        "U is the integral of 1/R over the body. By parts, cos(phi)/R on the side becomes:",
        sp.Derivative(sp.sin(phi) / DISTANCE, phi),
        sp.cos(phi) / DISTANCE - a * r * sp.sin(phi) ** 2 / DISTANCE**3,
    )
    round_the_ring(page, "transverse", "So for (dU/dr)/r:", -(a**2) * sp.sin(phi) ** 2 * along)
    return page


def at_points(expression: sp.Expr, height: sp.Expr) -> sp.Expr:
    """A result above, in a kernel's own symbols."""
    x, y, _ = POINTS.symbols
    return expression.xreplace({a: RADIUS.value, r: sp.sqrt(x**2 + y**2), zeta: height})


def radial_excess(steps: Steps, exact: bool) -> tuple[sp.Expr, sp.Expr]:
    """r**2, and r**2 - radius**2. Next to the circle the difference needs twice the precision."""
    (x, y, _), radius = POINTS.symbols, RADIUS.value
    square = steps.let("r2", x**2 + y**2)
    excess = ExactDot(x, x, y, y, radius, -radius) if exact else square - radius**2
    return square, steps.let("r2_excess", excess)


def spread(
    steps: Steps, pairs: elliptic.Means, square: sp.Expr, radius: sp.Expr
) -> tuple[sp.Expr, sp.Expr]:
    """1/M, and ((2 - m) K - 2 E) P**2/(2 K r**2) as Gauss's sum of positive terms.

    P and Q are the distances to the far and the near side of the circle, M is their
    arithmetic-geometric mean, and `pairs` starts with their first two means.
    """
    arithmetic = [*(m for m, _ in pairs), elliptic.limit(steps, pairs)]
    terms, scaled = (
        [steps.intermediate(radius**2 / steps.intermediate(arithmetic[0] ** 2))],
        steps.intermediate(square / 16),
    )
    for mean in arithmetic[1:]:
        terms.append(steps.intermediate(steps.intermediate(terms[-1] / mean) ** 2 * scaled))
    over_mean = steps.intermediate(1 / arithmetic[-1])
    shrink, tail = elliptic.last_steps(steps, steps.intermediate(terms[-1] * square * over_mean**2))
    terms[-1] *= tail
    total = steps.let("spread", sum(2**n * term for n, term in enumerate(terms)))
    return steps.let("over_agm", over_mean * shrink), total


class Ring(NamedTuple):
    """Br/r, Bz and A/r of a loop in units of mu0 I/(4 pi), and the mean of 1/R round it."""

    radial: sp.Expr
    axial: sp.Expr
    potential: sp.Expr
    mean_inverse: sp.Expr


def ring_field(
    steps: Steps, square: sp.Expr, excess: sp.Expr, height: sp.Expr, radius: sp.Expr, count: int
) -> Ring:
    """These depend on r only through r**2, so their derivatives are sound on the axis.

    `count` is the number of Gauss's steps that Q/P calls for; a series replaces the last two.
    """
    hold = steps.intermediate
    z2, a2 = hold(height**2), hold(radius**2)
    beyond = hold(excess + z2)
    product2 = steps.let("pq2", beyond**2 + hold(4 * a2) * z2)
    mean_square, product = hold(beyond + hold(2 * a2)), hold(sp.sqrt(product2))
    first = hold(sp.sqrt(hold(hold(mean_square + product) / 2)))
    pairs = elliptic.means(steps, first, hold(sp.sqrt(product)), count - 3)
    over_mean, total = spread(steps, pairs, square, radius)
    scale = hold(over_mean / product2)
    radial = hold(height * hold(4 * a2 - mean_square * total)) * scale
    axial = hold(hold(2 * a2) * hold(z2 - excess) + beyond * square * total) * scale
    return Ring(sp.pi * radial, sp.pi * axial, sp.pi * total * over_mean, over_mean)
