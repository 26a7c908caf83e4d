"""The powers L**m F of a sum of products f(x) g(y), or f(r) cos(n phi).

Each factor needs one Taylor series in its coordinate, where any other law needs many rays.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ..steps import Steps
from .assembly import named_jet
from .overflow import in_range
from .recurrence import Jet, laplacian_powers, operators, phi, r, x, y
from .taylor import Taylor

_MOST_PRODUCTS = 6  # past this, rays are cheaper

# For each function g of y or phi, the function f of x or r that multiplies it.
_Products = dict[sp.Expr, sp.Expr]


class _Entangled(Exception):
    """The law is no short sum of products."""


@dataclass(frozen=True)
class Separated:
    """A law as a sum of products."""

    polar: bool
    products: _Products

    def jets(
        self, steps: Steps, place: Mapping[sp.Symbol, sp.Expr], count: int, unit: sp.Expr
    ) -> list[Jet]:
        """The first `count` jets, with `unit` as the unit of length."""
        coordinates = (r, phi) if self.polar else (x, y)
        taylor = Taylor(
            steps, {coordinate: [place[coordinate], unit] for coordinate in coordinates}
        )
        inverse_r = steps.let("inverse_r", unit / place[r])

        def derivatives(factor: sp.Expr) -> list[sp.Expr]:
            series = taylor.series(in_range(factor), 2 * count)
            return [steps.intermediate(math.factorial(k) * term) for k, term in enumerate(series)]

        terms: list[_Product | _Wave] = []
        for g, f in self.products.items():
            if self.polar:
                terms.append(_Wave(steps, derivatives(f), g, place[phi], inverse_r))
            else:
                terms.append(_Product(derivatives(f), derivatives(g)))

        def of_law(operator: Any) -> sp.Expr:
            return sum(term.applied(operator) for term in terms)

        identity, calculus = operators("polar" if self.polar else "cartesian")
        return [
            named_jet(steps, m, map(of_law, calculus.jet(power)))
            for m, power in enumerate(laplacian_powers(identity, calculus, count))
        ]


def separated(law: sp.Expr) -> Separated | None:
    """None unless the law is a short sum of such products."""
    polar = not law.has(x, y)
    try:
        products = _products(law, r, phi) if polar else _products(law, x, y)
    except _Entangled:
        return None
    if polar and not all(g == 1 or _is_wave(g) for g in products):
        return None
    return Separated(polar, products)


def _is_wave(node: sp.Expr) -> bool:
    return isinstance(node, sp.cos | sp.sin) and not node.args[0].diff(phi).has(phi)


def _products(node: sp.Expr, first: sp.Symbol, second: sp.Symbol) -> _Products:
    if not node.has(second):
        return {sp.S.One: node}
    # Any function of y will do as it is, but one of phi must be taken apart into single waves.
    if not node.has(first) and (second == y or not (node.is_Add or node.is_Mul)):
        return {node: sp.S.One}
    if node.is_Add:
        pairs = [pair for term in node.args for pair in _products(term, first, second).items()]
    elif node.is_Mul:
        pairs = [(sp.S.One, sp.S.One)]
        for factor in node.args:
            parts = _products(factor, first, second).items()
            pairs = [(g * other_g, f * other_f) for g, f in pairs for other_g, other_f in parts]
            if len(pairs) > _MOST_PRODUCTS:
                raise _Entangled
    else:
        raise _Entangled
    products: _Products = defaultdict(lambda: sp.S.Zero)
    for g, f in pairs:
        products[g] += f
    if len(products) > _MOST_PRODUCTS:
        raise _Entangled
    return dict(products)


@dataclass(frozen=True)
class _Product:
    """f(x) g(y), from the derivatives of each."""

    f: list[sp.Expr]
    g: list[sp.Expr]

    def applied(self, operator: Any) -> sp.Expr:
        """One of `recurrence.operators`, acting on the product."""
        terms = [int(count) * self.f[i] * self.g[j] for (_, i, j), count in operator.terms()]
        return sp.Add(*terms)


class _Wave:
    """f(r) cos(n phi + c), in which each pair of derivatives by phi is a factor of -n**2."""

    def __init__(
        self, steps: Steps, f: list[sp.Expr], wave: sp.Expr, angle: sp.Expr, inverse_r: sp.Expr
    ) -> None:
        self._steps = steps
        self._f = f
        self._inverse_r = inverse_r
        harmonic = sp.S.Zero if wave == 1 else wave.args[0].diff(phi)
        self._minus_n_squared = steps.intermediate(-(harmonic**2))
        self._wave = steps.let("wave", wave.xreplace({phi: angle}))
        self._slope = steps.let("wave_slope", wave.diff(phi).xreplace({phi: angle}))

    def applied(self, operator: Any) -> sp.Expr:
        """One of `recurrence.operators`, acting on the product."""
        total = sp.S.Zero
        for parity, angular in enumerate([self._wave, self._slope]):
            if angular != 0:
                total += self._radial(operator, parity) * angular
        return total

    def _radial(self, operator: Any, parity: int) -> sp.Expr:
        """From the terms with an even (0) or an odd (1) number of derivatives by phi."""
        step = self._steps.intermediate
        weights: dict[tuple[int, int], sp.Expr] = defaultdict(lambda: sp.S.Zero)
        for (k, i, j), count in operator.terms():
            if j % 2 == parity and self._f[i] != 0:
                weights[k, i] += int(count) * self._minus_n_squared ** (j // 2)
        terms = [
            step(weight) * step(self._inverse_r**k) * self._f[i]
            for (k, i), weight in weights.items()
        ]
        return step(sp.Add(*terms))
