"""Exterior series of axisymmetric potentials, sum of a_n P_n(cos theta)/R**(n + 1), and their slopes."""

from collections.abc import Mapping
from functools import cache

import sympy as sp

from ..proof import require_zero
from ..steps import Steps

_s, _z = sp.symbols("s z", positive=True)


@cache
def solid_harmonic(degree: int) -> sp.Expr:
    """R**n P_n(cos theta), as a polynomial in s = r**2 and z."""
    terms = sp.legendre_poly(degree, _z, polys=True).terms()
    return sp.expand(sum(c * _z**k * (_s + _z**2) ** ((degree - k) // 2) for (k,), c in terms))


def disc_moment(degree: int, radius: sp.Expr) -> sp.Expr:
    """a_n of a uniformly charged disc."""
    return sp.pi * sp.Poly(solid_harmonic(degree).subs(_z, 0), _s).integrate().as_expr().subs(
        _s, radius**2
    )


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
    """One series at one point."""

    def __init__(
        self, steps: Steps, moments: Mapping[int, sp.Expr], square: sp.Expr, height: sp.Expr
    ) -> None:
        _check_ladder()
        self._steps, self._moments = steps, moments
        self._inverse2 = steps.intermediate(1 / (square + height**2))
        self._rise = steps.intermediate(height * self._inverse2)

    def _term(self, n: int, k: int) -> sp.Expr:
        """Gegenbauer's C_n of index k + 1/2, over R**(n + 2 k + 1)."""
        hold, previous = self._steps.intermediate, sp.S.Zero
        current = hold(hold(sp.sqrt(self._inverse2)) * self._inverse2**k)
        for m in range(n):
            rising = sp.Rational(2 * m + 2 * k + 1, m + 1) * self._rise * current
            previous, current = (
                current,
                hold(rising - sp.Rational(m + 2 * k, m + 1) * self._inverse2 * previous),
            )
        return current

    def slope(self, radial: int, axial: int) -> sp.Expr:
        """Apply (1/r) d/dr `radial` times, and d/dz `axial` times. -1 integrates all but a_0."""
        terms = [
            self._steps.intermediate(sp.rf(n + 1, axial) * moment) * self._term(n + axial, radial)
            for n, moment in self._moments.items()
            if n + axial >= 0
        ]
        sign = sp.Integer(-1) ** (radial + axial) * sp.factorial2(2 * radial - 1)
        return self._steps.intermediate(sign * self._steps.intermediate(sp.Add(*terms)))
