"""The powers L**m F of a sum of products f(x) g(y), or f(r) cos(n phi).

Each factor needs one Taylor series in its own coordinate, where any other law needs many rays.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ..steps import Steps
from .assembly import Jet
from .ranges import in_range
from .recurrence import laplacian_powers, operators, phi, r, x, y
from .taylor import Taylor

_MOST_PRODUCTS = 6  # past this, rays are cheaper

# For each function of y or phi, the function of x or r that multiplies it.
_Products = dict[sp.Expr, sp.Expr]


class _Entangled(Exception):
    pass


@dataclass(frozen=True)
class Separated:
    """A law as a sum of products."""

    polar: bool
    products: _Products

    def jets(
        self, steps: Steps, place: Mapping[sp.Symbol, sp.Expr], count: int, unit: sp.Expr
    ) -> list[Jet]:
        """The first `count` jets, with `unit` as the unit of length."""
        identity, calculus = operators("polar" if self.polar else "cartesian")
        powers = laplacian_powers(identity, calculus, count)
        first, second = (r, phi) if self.polar else (x, y)
        taylor = Taylor(steps, {c: [place[c], unit] for c in (first, second)})
        inverse = steps.intermediate(unit / place[r])

        def derivatives(factor: sp.Expr) -> list[sp.Expr]:
            series = taylor.series(in_range(factor), 2 * count)
            return [steps.intermediate(math.factorial(k) * term) for k, term in enumerate(series)]

        shares = []
        for across, along in self.products.items():
            slopes = derivatives(along)
            if self.polar:
                shares.append(_Wave(steps, slopes, across, place[phi], inverse).applied)
            else:
                shares.append(_Product(slopes, derivatives(across)).applied)
        return [
            [
                steps.intermediate(sum(share(operator) for share in shares))
                for operator in calculus.jet(p)
            ]
            for p in powers
        ]


def separated(law: sp.Expr) -> Separated | None:
    """None unless the law is a short sum of such products."""
    polar = not law.has(x, y)
    try:
        products = _products(law, *((r, phi) if polar else (x, y)))
    except _Entangled:
        return None
    if polar and not all(wave == 1 or _is_wave(wave) for wave in products):
        return None
    return Separated(polar, products)


def _is_wave(node: sp.Expr) -> bool:
    return isinstance(node, sp.cos | sp.sin) and not node.args[0].diff(phi).has(phi)


def _products(node: sp.Expr, first: sp.Symbol, second: sp.Symbol) -> _Products:
    if not node.has(second):
        return {sp.S.One: node}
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
    for across, along in pairs:
        products[across] += along
    if len(products) > _MOST_PRODUCTS:
        raise _Entangled
    return dict(products)


@dataclass(frozen=True)
class _Product:
    """f(x) g(y), from the derivatives of each."""

    along: list[sp.Expr]
    across: list[sp.Expr]

    def applied(self, operator: Any) -> sp.Expr:
        terms = operator.terms()
        return sp.Add(*(int(c) * self.along[i] * self.across[j] for (_, i, j), c in terms))


class _Wave:
    """f(r) cos(n phi + c), in which each pair of derivatives by phi is a factor of -n**2."""

    def __init__(
        self, steps: Steps, along: list[sp.Expr], wave: sp.Expr, angle: sp.Expr, inverse: sp.Expr
    ) -> None:
        self._steps = steps
        self._along = along
        self._inverse = inverse
        self._square = (
            steps.intermediate(-(wave.args[0].diff(phi) ** 2)) if wave != 1 else sp.S.Zero
        )
        self._across = [
            steps.intermediate(wave.diff(phi, j).xreplace({phi: angle})) for j in (0, 1)
        ]

    def applied(self, operator: Any) -> sp.Expr:
        hold = self._steps.intermediate
        weights: dict[tuple[int, int, int], list[sp.Expr]] = defaultdict(list)
        for (k, i, j), c in operator.terms():
            weights[k, i, j % 2].append(int(c) * self._square ** (j // 2))
        shares: list[list[sp.Expr]] = [[], []]
        for (k, i, odd), parts in weights.items():
            if self._across[odd] != 0 and self._along[i] != 0:
                weight = hold(sp.Add(*parts))
                shares[odd].append(weight * hold(self._inverse**k) * self._along[i])
        return sp.Add(*(hold(sp.Add(*s)) * g for s, g in zip(shares, self._across, strict=True)))
