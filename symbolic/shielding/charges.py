"""Rings of magnetic charge whose density is constant, or goes as the cosine of the azimuth."""

from functools import cache

import sympy as sp

from .. import elliptic
from ..derivation import TARAN, Derivation
from ..iron.layers import NORMAL, OFFSET, SOURCE
from ..kernel import FIELD, GRADIENT, POINTS, Case, Kernel, Quantity, vector
from ..proof import require_close
from ..sources import rings
from ..steps import Steps

CHARGES = vector(
    "charges",
    "T m",
    "per length of ring: constant, with cos(phi), and with sin(phi)",
    "q0 q_cos q_sin",
)
LAYERS = Quantity(
    "layers", "", "the single and the double layer of order 0, then of order 1", (2, 2)
)
_FORMULA = "G_m = the integral of cos(m phi) a/(4 pi R) round the ring"


@cache
def charges() -> Derivation:
    page = Derivation("Rings of charge, of azimuthal orders 0 and 1", TARAN)
    for order in (0, 1):
        integrand = rings.a * sp.cos(order * rings.phi) / rings.DISTANCE
        rings.round_the_ring(
            page, f"order {order}", f"4 pi times the potential of order {order}:", integrand
        )
    return page


def _potentials(
    steps: Steps, square: sp.Expr, excess: sp.Expr, height: sp.Expr, count: int
) -> tuple[sp.Expr, sp.Expr]:
    """G_0 and G_1/r, which are both smooth across the axis."""
    radius = SOURCE.symbols[0]
    ring = rings.ring_field(steps, square, excess, height, radius, count)
    return steps.intermediate(radius * ring.mean_inverse / 2), steps.intermediate(
        ring.potential / (4 * sp.pi)
    )


def _regimes(steps: Steps, excess: sp.Expr, height: sp.Expr) -> list[tuple[str, int, sp.Basic]]:
    radius = SOURCE.symbols[0]
    close = (
        steps.intermediate(excess**2 + (2 * radius * height) ** 2)
        < (5 * elliptic.NARROW) ** 2 * radius**4
    )
    return [("close", elliptic.MANY_STEPS, close), ("clear", elliptic.FEW_STEPS, sp.true)]


def _layers() -> Kernel:
    steps = Steps()
    (dx, dy), radius, (across, along) = OFFSET.symbols, SOURCE.symbols[0], NORMAL.symbols
    r = steps.let("r", radius + dx)
    square, excess = steps.let("r2", r**2), steps.let("r2_excess", dx * (r + radius))
    normal = steps.direction(
        {radius: across, dx: -across, dy: -along, r: sp.S.Zero, excess: -2 * radius * across}
    )
    cases = []
    for name, count, condition in _regimes(steps, excess, dy):
        even, odd = _potentials(steps, square, excess, dy, count)
        # The ring's length, 2 pi radius, belongs to the surface and not to Green's function.
        values = [
            value
            for own in (even, r * odd)
            for value in (own, radius * steps.diff(own / radius, normal))
        ]
        cases.append(Case(name, values, condition))
    place = {rings.a: radius, rings.r: r, rings.zeta: dy}
    plain = [charges()[f"order {order}"].xreplace(place) / (4 * sp.pi) for order in (0, 1)]
    ranges = dict.fromkeys([*SOURCE.symbols, *OFFSET.symbols], (0.5, 1.0))
    require_close("rings of charge", steps, cases[-1].values[::2], plain, ranges, 1e-15, 3)
    summary = "The potentials of a ring of unit charge and of unit double layer, at phi = 0."
    return Kernel(
        "layers", summary, _FORMULA, TARAN, [OFFSET, SOURCE, NORMAL], [], [LAYERS], steps, cases
    )


def kernels() -> list[Kernel]:
    """Rings of charge, for boundary integrals on bodies of revolution."""
    found = [_layers()]
    (x, y, z), (radius, level), (constant, cosine, sine) = (
        POINTS.symbols,
        SOURCE.symbols,
        CHARGES.symbols,
    )
    for result in (FIELD, GRADIENT):
        steps, cases = Steps(), []
        square, height = steps.let("r2", x**2 + y**2), steps.let("height", z - level)
        excess = steps.let("r2_excess", square - radius**2)
        for name, count, condition in _regimes(steps, excess, height):
            even, odd = _potentials(steps, square, excess, height, count)
            field = -steps.jacobian(
                [constant * even + (cosine * x + sine * y) * odd], POINTS.symbols
            )
            cases.append(
                Case(
                    name,
                    list(field if result is FIELD else steps.jacobian(field, POINTS.symbols)),
                    condition,
                )
            )
        summary = f"The {result.name} of a ring of charge."
        found.append(
            Kernel(
                result.name,
                summary,
                _FORMULA,
                TARAN,
                [POINTS],
                [SOURCE, CHARGES],
                [result],
                steps,
                cases,
            )
        )
    return found
