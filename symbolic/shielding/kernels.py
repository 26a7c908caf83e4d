"""Kernels for nested shells: one transfer step, whole closed forms, and the field in a region."""

from collections.abc import Sequence

import sympy as sp

from ..derivation import TARAN
from ..kernel import FIELD, GRADIENT, POINTS, Case, Kernel, Quantity, scalar, vector
from ..primitives import Expm1, Log1p, Where
from ..steps import Steps
from . import system

MULTIPOLE = scalar("multipole", "", "the order l of the applied field; 1 is uniform", 1.0)
DIMENSIONS = scalar("dimensions", "", "2 for cylinders, 3 for spheres", 2.0)
STATE = vector("state", "", "the potential f and the normal flux g, both over r**l", "f g")
RADIUS = scalar("radius", "m", "the inner radius")
THICKNESS = scalar("thickness", "m", "the radial thickness")
MU = scalar("mu", "", "the relative permeability")
FACTOR = Quantity("factor", "", "the applied field over the field in the core")

_TRANSFER = """epsilon = 1 - (r_in/r_out)**(l + k), with k = l + dimensions - 2
f' = f + epsilon (g/mu - l f)/(l + k),  g' = g + epsilon k (mu l f - g)/(l + k)"""


def _orders(steps: Steps) -> dict[sp.Symbol, sp.Expr]:
    decay = steps.let("decay", MULTIPOLE.value + DIMENSIONS.value - 2)
    return {system.l: MULTIPOLE.value, system.k: decay}


def _epsilon(steps: Steps, radius: sp.Expr, thickness: sp.Expr) -> sp.Expr:
    """1 - (radius/(radius + thickness))**(l + k), with all its digits for a thin layer."""
    power = steps.intermediate(sp.Add(*_orders(steps).values()))
    return steps.let("epsilon", -Expm1(-power * Log1p(thickness / radius)))


def _carry(
    steps: Steps, state: sp.Matrix, radius: sp.Expr, thickness: sp.Expr, mu: sp.Expr
) -> sp.Matrix:
    values = _orders(steps) | {system.mu: mu, system.epsilon: _epsilon(steps, radius, thickness)}
    matrix = system.transfer()["matrix"].xreplace(values).applyfunc(steps.intermediate)
    return sp.Matrix(
        [steps.let(name, value) for name, value in zip("fg", matrix * state, strict=True)]
    )


def _core(steps: Steps) -> sp.Matrix:
    return system.transfer()["core"].xreplace(_orders(steps))


def _growing(steps: Steps, state: sp.Matrix) -> sp.Expr:
    values = _orders(steps) | {system.f: state[0], system.g: state[1], system.mu: 1}
    return system.transfer()["growing"].xreplace(values)


def _kernel(
    name: str,
    summary: str,
    variables: Sequence[Quantity],
    result: Quantity,
    steps: Steps,
    values: Sequence[sp.Expr],
    formula: str = _TRANSFER,
) -> Kernel:
    parameters = [MULTIPOLE, DIMENSIONS]
    cases = [Case("anywhere", list(values))]
    return Kernel(name, summary, formula, TARAN, variables, parameters, [result], steps, cases)


def _closed_form(layers: int) -> Kernel:
    steps = Steps()
    radii = vector("inner_radii", "m", "from the innermost layer outwards", f"r1:{layers + 1}")
    widths = vector("thickness", "m", "of each layer", f"d1:{layers + 1}")
    mus = vector("mu", "", "the relative permeability of each layer", f"mu1:{layers + 1}")
    r, d, state = radii.symbols, widths.symbols, _core(steps)
    for n in range(layers):
        if n:
            gap = steps.let("gap", steps.intermediate(r[n] - r[n - 1]) - d[n - 1])
            state = _carry(steps, state, r[n - 1] + d[n - 1], gap, sp.S.One)
        state = _carry(steps, state, r[n], d[n], mus.symbols[n])
    summary = f"The exact shielding factor of {layers} layer{'s' * (layers > 1)}."
    return _kernel(
        f"factor_{layers}", summary, [radii, widths, mus], FACTOR, steps, [_growing(steps, state)]
    )


def _high_permeability() -> Kernel:
    steps = Steps()
    gap = scalar(
        "gap", "m", "the air between this layer and the one inside; inf if it is the first"
    )
    radius, inner = RADIUS.value, steps.intermediate(RADIUS.value - gap.value)
    (_, between, own), (_, mu) = system.layer_symbols(2)
    values = _orders(steps) | {
        between: Where(inner > 0, _epsilon(steps, inner, gap.value), 1),
        own: _epsilon(steps, radius, THICKNESS.value),
        mu: MU.value,
    }
    share = system.shielding()["next"].xreplace(values)
    summary = "One layer's share of the factor when mu is large. The factor is their product."
    formula = "share = mu epsilon_layer epsilon_gap l k/(l + k)**2"
    return _kernel(
        "high_mu_share", summary, [RADIUS, THICKNESS, MU, gap], FACTOR, steps, [share], formula
    )


def _region_kernels() -> list[Kernel]:
    """The field at a point, from the state at its radius and the angular factor there."""
    steps = Steps()
    angular = vector("angular", "", "T_l or P_l of the cosine, and two derivatives", "G0 G1 G2")
    axis = vector("axis", "", "the unit vector from which the angle is measured")
    orders = _orders(steps)
    order, total = MULTIPOLE.value, steps.intermediate(sp.Add(*orders.values()))
    plane = [1, 1, steps.intermediate(DIMENSIONS.value - 2)]  # a cylinder's field ignores z
    point = steps.vector("", (keep * c for keep, c in zip(plane, POINTS.symbols, strict=True)))
    radius = steps.let("r", sp.sqrt(point.dot(point)))
    unit = steps.vector(
        "n", (Where(radius > 0, c / radius, a) for c, a in zip(point, axis.symbols, strict=True))
    )
    cosine = steps.let("cosine", unit.dot(axis.value))

    # The potential is r**l F(r) G(cosine). Differentiate it in terms of these values.
    n = sp.Matrix(sp.symbols("n:3"))
    f, rise = sp.symbols("F rise")  # rise = r dF/dr, which only the decaying part feeds
    g0, g1, g2 = angular.symbols

    def slope(expression: sp.Expr, j: int, degree: sp.Expr) -> sp.Expr:
        """d/dx_j of r**degree * expression, over r**(degree - 1)."""
        radial = degree * expression + (expression.diff(f) - total * expression.diff(rise)) * rise
        turning = (expression.diff(g0) * g1 + expression.diff(g1) * g2) * (
            axis.symbols[j] - n.dot(axis.value) * n[j]
        )
        tilting = sum(
            expression.diff(n[i]) * (int(i == j) * plane[j] - n[i] * n[j]) for i in range(3)
        )
        return radial * n[j] + turning + tilting

    first = [slope(f * g0, j, order) for j in range(3)]
    second = [slope(first[min(i, j)], max(i, j), order - 1) for i in range(3) for j in range(3)]
    values = dict(zip(n, unit, strict=True)) | {n.dot(axis.value): cosine, f: STATE.symbols[0]}
    values[rise] = steps.let("rise", STATE.symbols[1] / MU.value - order * STATE.symbols[0])
    scale = steps.intermediate(MU.value * radius ** (order - 1) / order)
    # At the centre only a quadrupole has a gradient.
    steep = steps.intermediate(
        Where(radius > 0, scale / radius, Where(sp.Eq(order, 2), MU.value / 2, 0))
    )
    variables = [POINTS, STATE, MU, angular, axis]
    formula = "B = mu grad(r**l f G)/l, which is of size r**(l - 1) for an applied field with f = 1"
    return [
        _kernel(
            "field",
            "The field in one region.",
            variables,
            FIELD,
            steps,
            [scale * e.xreplace(values) for e in first],
            formula,
        ),
        _kernel(
            "gradient",
            "The gradient of the field in one region.",
            variables,
            GRADIENT,
            steps,
            [steep * e.xreplace(values) for e in second],
            formula,
        ),
    ]


def kernels(layers: int) -> list[Kernel]:
    """Nested endless cylinders, or spheres, in an applied field of any multipole order."""
    system.shielding()  # proves the closed forms
    steps = Steps()
    carried = _carry(steps, STATE.value, RADIUS.value, THICKNESS.value, MU.value)
    return [
        *(_closed_form(count) for count in range(1, layers + 1)),
        _kernel(
            "carry",
            "The state after one more shell, of iron or air. In the core it is (1, l).",
            [STATE, RADIUS, THICKNESS, MU],
            STATE,
            steps,
            carried,
        ),
        _kernel(
            "carry_slopes",
            "The derivatives of `carry`.",
            [STATE, RADIUS, THICKNESS, MU],
            Quantity(
                "slopes", "1/m", "of each part of the state, by radius and by thickness", (2, 2)
            ),
            steps,
            steps.jacobian(carried, [RADIUS.value, THICKNESS.value]),
        ),
        _kernel(
            "factor",
            "The shielding factor, from the state outside the last layer.",
            [STATE],
            FACTOR,
            steps,
            [_growing(steps, STATE.value)],
            "factor = (k f + g)/(l + k)",
        ),
        _high_permeability(),
        *_region_kernels(),
    ]
