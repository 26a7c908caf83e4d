"""The powers L**m F of any law, from its Taylor series along a few rays.

Round a point of the plane, the n-th Taylor coefficient of F along a ray is a trigonometric
polynomial in the ray's direction. Its lowest harmonics are L**m F and its derivatives, and a few
equally spaced rays give them exactly. The cost grows as the cube of the order, whatever the law.
"""

from collections.abc import Sequence
from functools import cache

import sympy as sp

from ..proof import require_zero
from ..steps import Steps
from .assembly import name_of_power
from .recurrence import Jet, x, y
from .taylor import Taylor


def ray_jets(
    steps: Steps, law: sp.Expr, centre: Sequence[sp.Expr], count: int, unit: sp.Expr
) -> list[Jet]:
    """The first `count` jets of a law in (x, y), with `unit` as the unit of length.

    The last one's Hessian is left out.
    """
    degree = 2 * count - 1
    rays = count + 1
    angles = [sp.pi * sp.Rational(n, rays) for n in range(rays)]

    def on_rays(function: type[sp.Function], harmonic: int) -> list[sp.Expr]:
        exact = [function(harmonic * angle, evaluate=False) for angle in angles]
        return [value.evalf(30, chop=True) for value in exact]

    note = "the Taylor series of F is taken along rays at equal angles"
    cosine = steps.node("cos_ray", on_rays(sp.cos, 1), note)
    sine = steps.node("sin_ray", on_rays(sp.sin, 1))
    double_cosine = steps.node("cos_2ray", on_rays(sp.cos, 2))
    double_sine = steps.node("sin_2ray", on_rays(sp.sin, 2))
    ray = {x: [centre[0], unit * cosine], y: [centre[1], unit * sine]}
    coefficients = Taylor(steps, ray).series(law, degree)

    def mean(m: int, harmonic: int, wave: sp.Expr) -> sp.Expr:
        if 2 * m + harmonic > degree:
            return sp.S.Zero
        total = steps.total(coefficients[2 * m + harmonic] * wave)
        return _harmonic_weight(m, harmonic) / rays * total

    values = [steps.let(name_of_power(0), coefficients[0], "F at the foot of the point")]
    for m in range(1, count + 1):
        note = f"L**{m} F, from the mean of Taylor coefficient {2 * m} over the rays"
        values.append(steps.let(name_of_power(m), mean(m, 0, sp.S.One), note))

    jets = []
    for m in range(count):
        name = name_of_power(m)
        trace = values[m + 1]
        stretch = steps.let(f"{name}_stretch", mean(m, 2, double_cosine))
        shear = steps.let(f"{name}_shear", mean(m, 2, double_sine))
        jet = Jet(
            value=values[m],
            d1=steps.let(f"{name}_d1", mean(m, 1, cosine)),
            d2=steps.let(f"{name}_d2", mean(m, 1, sine)),
            d11=(trace + stretch) / 2,
            d12=shear / 2,
            d22=(trace - stretch) / 2,
        )
        jets.append(jet)
    return jets


@cache
def _harmonic_weight(m: int, harmonic: int) -> sp.Rational:
    """L**m D F over the mean of cos(h theta) times coefficient 2m + h along the ray theta.

    D is 1 for the harmonic h = 0, d/dx for h = 1, and d2/dx2 - d2/dy2 for h = 2. Only one polynomial
    of each degree has that harmonic, so the ratio found for it is true of all.
    """
    polynomial = [1, x, x**2 - y**2][harmonic]  # r**h cos(h theta)
    derivative = [1, 1, 4][harmonic]  # D of that polynomial
    degree = 2 * m + harmonic
    if m == 1:
        probe = (x**2 + y**2) * polynomial
        lowered = probe.diff(x, 2) + probe.diff(y, 2)
        require_zero("L lowers the degree", lowered - (degree**2 - harmonic**2) * polynomial)
    factor = sp.Integer(derivative)
    for n in range(degree, harmonic, -2):
        factor *= n**2 - harmonic**2
    mean_square = sp.S.Half if harmonic else sp.S.One  # of cos(h theta)
    return factor / mean_square
