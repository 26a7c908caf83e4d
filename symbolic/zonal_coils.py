"""Zonal harmonics of coaxial coils: Bz on the axis is the sum of b_n z**n, for mu0 I = 1.

Off the axis, z**n becomes R**n P_n(cos theta).
"""

from functools import cache

import sympy as sp

from .derivation import TARAN, Derivation
from .kernel import Case, Kernel, Quantity, scalar, vector
from .proof import require_zero
from .sources import rings
from .steps import Steps

a, z0, z = sp.Symbol("a", positive=True), sp.Symbol("z0", real=True), sp.Symbol("z", real=True)
_c = sp.Symbol("c")
_DISTANCE = sp.sqrt(a**2 + z0**2)


def _legendre_slope(n: int) -> sp.Expr:
    return sp.legendre(n, _c).diff(_c)


def loop_harmonic(n: int) -> sp.Expr:
    """b_n of a loop of radius a at z = z0."""
    return a**2 * _legendre_slope(n + 1).subs(_c, z0 / _DISTANCE) / (2 * _DISTANCE ** (n + 3))


def end_harmonic(n: int) -> sp.Expr:
    """Its antiderivative in z0: a thin solenoid's b_n is this between its ends, over its length."""
    return -loop_harmonic(n - 1) / n if n else z0 / (2 * _DISTANCE)


@cache
def zonal() -> Derivation:
    page = Derivation("Zonal harmonics of loops and solenoids", TARAN)
    axial = rings.loop()["integrand"][2].xreplace({rings.r: 0, rings.a: a, rings.zeta: z - z0}) / 2
    page.state("On the axis, Biot and Savart's integrand is the same all round.", "axis", axial)
    for n in range(4):
        page.prove(
            f"Its Taylor coefficient b_{n}:",
            (axial.diff(z, n) / sp.factorial(n)).subs(z, 0),
            loop_harmonic(n),
        )
        page.results[f"loop {n}"] = loop_harmonic(n)
    for n in range(12):
        require_zero("the ends of a solenoid", end_harmonic(n).diff(z0) - loop_harmonic(n))
    page.prove(
        "Moving the loop is moving the point, so integrating over z0 lowers n.",
        sp.Derivative(end_harmonic(2), z0),
        loop_harmonic(2),
    )
    return page


@cache
def garrett() -> Derivation:
    page = Derivation("Garrett's solenoid with two loops, with r_s = 1", TARAN)
    zonal()

    def outermost(polynomial: sp.Expr) -> sp.Expr:
        return max(sp.solve(polynomial, _c), key=float)

    rim = page.state(
        "The solenoid cancels its own fourth order.", "cos theta_s", outermost(_legendre_slope(4))
    )
    ring = page.state("So do the loops.", "cos theta_pp", outermost(_legendre_slope(5)))

    def solenoid(n: int) -> sp.Expr:
        return sp.simplify(end_harmonic(n).subs({a: sp.sqrt(1 - rim**2), z0: rim}))

    def loop(n: int) -> sp.Expr:
        return sp.simplify((1 - ring**2) * _legendre_slope(n + 1).subs(_c, ring) / 2)

    # b_n = solenoid(n) + T loop(n)/r_pp**(n + 1), where T is the loops' current over the sheet's.
    distance = (solenoid(2) * loop(6) / (solenoid(6) * loop(2))) ** sp.Rational(1, 4)
    page.state("The second and the sixth order vanish together at this distance,", "r_pp", distance)
    ratio = page.state(
        "and at this ratio of currents, which is a length.",
        "T",
        -solenoid(2) * distance**3 / loop(2),
    )
    page.state("The solenoid's radius:", "a_s", sp.sqrt(1 - rim**2))
    page.state("The loops' radius:", "a_pp", distance * sp.sqrt(1 - ring**2))
    page.state("Their place:", "z_pp", distance * ring)
    eighth, central = (solenoid(n) + ratio * loop(n) / distance ** (n + 1) for n in (8, 0))
    page.state(
        "The first term that remains, relative to the central field:",
        "b8",
        (eighth / central).evalf(15),
    )
    return page


@cache
def recurrence() -> Derivation:
    page = Derivation("Zonal harmonics of any order", TARAN)
    axis, n = zonal()["axis"], sp.Symbol("n")
    page.prove(
        "The field on the axis obeys a linear equation.",
        (a**2 + (z - z0) ** 2) * sp.Derivative(axis, z),
        -3 * (z - z0) * axis,
    )
    before, own, after = sp.symbols("b_before b b_after")
    series = before / z + own + after * z  # the terms round z**n, over z**n
    slope = series.diff(z) + n * series / z
    balance = sp.expand((a**2 + (z - z0) ** 2) * slope + 3 * (z - z0) * series).coeff(z, 0)
    page.state(
        "Its terms in z**n give the next harmonic from the last two.",
        "next",
        sp.factor(sp.solve(balance, after)[0]),
    )
    return page


def kernels() -> list[Kernel]:
    """Zonal harmonics of loops and thin solenoids, order by order, for mu0 I = 1."""
    radius, level = scalar("radius", "m", "of the loop"), scalar("level", "m", "its z")
    order, last = (
        scalar("order", "", "n"),
        vector("last", "", "b_(n - 1) and b_n of the loop", "b_before b"),
    )
    result = Quantity(
        "harmonics", "", "of the loop, and of a solenoid's end at the same place", (2,)
    )
    before, own, n = sp.symbols("b_before b n")
    place = {
        a: radius.value,
        z0: level.value,
        n: order.value,
        before: last.symbols[0],
        own: last.symbols[1],
    }
    first, following = [loop_harmonic(0), end_harmonic(0)], [recurrence()["next"], -own / (n + 1)]
    formula = "Bz on the axis = sum of b_n z**n"
    return [
        Kernel(
            name,
            summary,
            formula,
            TARAN,
            variables,
            [],
            [result],
            Steps(),
            [Case("anywhere", [v.xreplace(place) for v in values])],
        )
        for name, summary, variables, values in [
            ("first_harmonic", "The harmonics of order 0.", [radius, level], first),
            (
                "next_harmonic",
                "The harmonics of order n + 1.",
                [radius, level, order, last],
                following,
            ),
        ]
    ]
