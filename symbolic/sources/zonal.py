"""Exterior series of axisymmetric potentials, sum of a_n P_n(cos theta)/R**(n + 1), and their slopes."""

from collections.abc import Mapping
from functools import cache

import sympy as sp

from ..proof import require_zero
from ..steps import Steps, label

_s, _z = sp.symbols("s z", positive=True)


@cache
def solid_harmonic(degree: int) -> sp.Expr:
    """R**n P_n(cos theta), as a polynomial in s = r**2 and z."""
    total = sp.S.Zero
    for (power,), coefficient in sp.legendre_poly(degree, _z, polys=True).terms():
        total += coefficient * _z**power * (_s + _z**2) ** ((degree - power) // 2)
    return sp.expand(total)


def disc_moment(degree: int, radius: sp.Expr) -> sp.Expr:
    """a_n of a uniformly charged disc."""
    primitive = sp.Poly(solid_harmonic(degree).subs(_z, 0), _s).integrate().as_expr()
    return sp.pi * primitive.subs(_s, radius**2)


def cylinder_moment(degree: int, radius: sp.Expr, half_length: sp.Expr) -> sp.Expr:
    """a_n of a uniformly filled cylinder, for even n."""
    primitive = sp.Poly(solid_harmonic(degree), _s, _z).integrate(_s, _z).as_expr()
    return 2 * sp.pi * primitive.xreplace({_s: radius**2, _z: half_length})


@cache
def _check_ladder() -> None:
    def term(n: int, k: int) -> sp.Expr:
        distance = sp.sqrt(_s + _z**2)
        return sp.gegenbauer(n, k + sp.S.Half, _z / distance) / distance ** (n + 2 * k + 1)

    for n in range(4):
        for k in range(2):
            require_zero("d/dz raises n", term(n, k).diff(_z) + (n + 1) * term(n + 1, k))
            require_zero(
                "d/dr over r raises k", 2 * term(n, k).diff(_s) + (2 * k + 1) * term(n, k + 1)
            )


class Zonal:
    """One series at one point. `moments` holds a_n by n, and `name` starts the names of its steps."""

    def __init__(
        self,
        steps: Steps,
        name: str,
        moments: Mapping[int, sp.Expr],
        r_squared: sp.Expr,
        height: sp.Expr,
    ) -> None:
        _check_ladder()
        self._steps = steps
        self._name = name
        self._moments = moments
        self._over_r2 = steps.let(f"{name}_over_distance_squared", 1 / (r_squared + height**2))
        self._inverted_z = steps.let(f"{name}_inverted_z", height * self._over_r2)

    def _term(self, n: int, k: int) -> sp.Expr:
        """Gegenbauer's C_n of index k + 1/2, over R**(n + 2 k + 1)."""
        steps = self._steps
        stem = f"{self._name}_{'gegenbauer' if k else 'legendre'}"
        over_r = steps.let(f"{self._name}_over_distance", sp.sqrt(self._over_r2))
        if k:
            note = "The same for Gegenbauer's polynomials, which give (1/r) d/dr of those."
        else:
            note = "P_n(cos theta)/R**(n + 1), by its recurrence in n."
        previous = sp.S.Zero
        current = steps.let(f"{stem}_0", over_r * self._over_r2**k)
        for m in range(n):
            rising = sp.Rational(2 * m + 2 * k + 1, m + 1) * self._inverted_z * current
            falling = sp.Rational(m + 2 * k, m + 1) * self._over_r2 * previous
            previous = current
            current = steps.let(f"{stem}_{m + 1}", rising - falling, "" if m else note)
        return current

    def slope(self, radial: int, axial: int) -> sp.Expr:
        """Apply (1/r) d/dr `radial` times, and d/dz `axial` times. -1 integrates all but a_0."""
        steps = self._steps
        axial_letters = "z" * axial if axial >= 0 else "_integral"
        terms = []
        for n, moment in self._moments.items():
            if n + axial >= 0:
                name = f"{label(moment)}_{axial_letters.strip('_')}"
                weight = steps.let(name, sp.rf(n + 1, axial) * moment)
                terms.append(weight * self._term(n + axial, radial))
        letters = "r" * radial + axial_letters
        total = steps.let(f"{self._name}_series_{letters}", sp.Add(*terms))
        sign = sp.Integer(-1) ** (radial + axial) * sp.factorial2(2 * radial - 1)
        return steps.let(f"{self._name}_{letters}", sign * total)
