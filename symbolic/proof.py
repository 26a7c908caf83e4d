"""Deciding that an expression is zero, and that a rewrite kept a formula's value."""

import math
import random
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import mpmath
import sympy as sp

from .precise import evaluate
from .steps import Steps

Ranges = Mapping[sp.Symbol, tuple[float, float]]


class ProofError(ArithmeticError):
    """A step of a derivation does not hold."""


def is_zero(expression: sp.Expr) -> bool:
    """True only if the expression vanishes identically.

    It is read as a rational function of symbols, square roots and other functions. Its numerator
    is then reduced by the relation root**2 = radicand, from the outermost root inwards.
    """
    roots: dict[tuple[sp.Expr, Any], sp.Symbol] = {}
    opaque: dict[sp.Expr, sp.Symbol] = {}

    def rational(node: sp.Expr) -> sp.Expr:
        if node.is_Symbol or node.is_Rational:
            return node
        if node.is_Add or node.is_Mul:
            return node.func(*map(rational, node.args))
        if node.is_Pow and node.exp.is_Integer:
            return rational(node.base) ** node.exp
        if node.is_Pow and node.exp.is_Rational and node.exp.q == 2:
            return (
                roots.setdefault((sp.expand(rational(node.base)), None), sp.Dummy()) ** node.exp.p
            )
        if isinstance(node, sp.sin):  # a root of 1 - cos**2, whichever its sign
            return roots.setdefault((1 - rational(sp.cos(*node.args)) ** 2, node), sp.Dummy())
        if node.is_Pow and not node.exp.is_number:
            whole, rest = node.exp.as_coeff_Add()
            if whole.is_Integer and whole != 0:
                return rational(node.base) ** whole * rational(node.base**rest)
        return opaque.setdefault(node, sp.Dummy())

    expression = sp.sympify(expression)
    if expression.has(sp.nan, sp.zoo):
        return False
    algebraic = rational(expression)
    others = algebraic.free_symbols.union(*(radicand.free_symbols for radicand, _ in roots))
    others = sorted(others - set(roots.values()), key=sp.default_sort_key)
    ring = sp.ring([*reversed(roots.values()), *others, sp.Dummy()], sp.QQ)[0]
    numerator = _fraction(algebraic, ring, {})[0]
    for index, (radicand, _) in enumerate(reversed(roots)):
        top, bottom = _fraction(radicand, ring, {})
        numerator = _reduce(numerator, index, top, _product(ring, bottom))
    return not numerator


def _fraction(node: sp.Expr, ring: Any, known: dict[sp.Expr, Any]) -> tuple[Any, Counter[Any]]:
    """The numerator, and the factors of the denominator. Nothing is cancelled, as that is slow."""
    if node in known:
        return known[node]
    below: Counter[Any] = Counter()
    if node.is_Atom:
        above = ring(node)
    elif node.is_Pow:
        above, factors = _fraction(node.base, ring, known)
        if node.exp < 0:
            constant, primes = above.factor_list() if len(above) < 40 else (1, [(above, 1)])
            above, factors = _product(ring, factors).quo_ground(constant), Counter(dict(primes))
        power = abs(int(node.exp))
        above, below = above**power, Counter({f: n * power for f, n in factors.items()})
    else:
        parts = [_fraction(part, ring, known) for part in node.args]
        for _, factors in parts:
            below = below | factors if node.is_Add else below + factors
        if node.is_Add:
            above = sum(top * _product(ring, below - factors) for top, factors in parts)
        else:
            above = math.prod(top for top, _ in parts)
    known[node] = above, below
    return above, below


def _product(ring: Any, factors: Counter[Any]) -> Any:
    return math.prod((factor**power for factor, power in factors.items()), start=ring.one)


def _reduce(polynomial: Any, index: int, top: Any, bottom: Any) -> Any:
    """Replace the square of one generator by top/bottom, and clear the denominator."""
    if not polynomial:
        return polynomial
    root, degree = polynomial.ring.gens[index], polynomial.degree(index)
    reduced = polynomial.ring.zero
    for k in range(degree + 1):
        factor = root ** (k % 2) * top ** (k // 2) * bottom ** (degree // 2 - k // 2)
        reduced += polynomial.coeff_wrt(index, k) * factor
    return reduced


def require_zero(what: str, residual: Any) -> None:
    """Raise unless the residual, or each of its entries, is proved to vanish."""
    for entry in residual if isinstance(residual, sp.MatrixBase | list) else [residual]:
        if not is_zero(entry) and sp.simplify(entry) != 0:
            raise ProofError(f"{what}: {entry} is not zero")


def require_close(
    what: str,
    steps: Steps,
    rewritten: Iterable[sp.Expr],
    plain: Iterable[sp.Expr],
    ranges: Ranges,
    tolerance: float = 1e-30,
    samples: int = 12,
) -> None:
    """Raise unless two vectors agree in 50-digit arithmetic at seeded points.

    This is the check for rewrites that merge logarithms or angles, where a symbolic proof would
    say nothing about branches, and for truncated series.
    """
    rewritten, plain = list(rewritten), list(plain)
    generator = random.Random(what)
    with mpmath.workdps(50):
        for _ in range(samples):
            point = {symbol: generator.uniform(*limits) for symbol, limits in ranges.items()}
            ours, theirs = evaluate(rewritten, point, steps), evaluate(plain, point, steps)
            miss = mpmath.norm([a - b for a, b in zip(ours, theirs, strict=True)])
            if not miss <= tolerance * mpmath.norm(theirs):
                raise ProofError(f"{what}: off by {mpmath.nstr(miss, 3)} at {point}")
