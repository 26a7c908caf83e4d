"""Quadrature rules on [-1, 1], computed from their defining conditions."""

from functools import cache

import mpmath
import sympy as sp

_DIGITS = 40
_t = sp.Symbol("t")

Rule = tuple[list[sp.Float], list[sp.Float]]


@cache
def gauss(count: int) -> Rule:
    """Nodes and weights."""
    return _rule(sp.Poly(sp.legendre(count, _t)))


@cache
def kronrod(count: int) -> tuple[list[sp.Float], list[sp.Float], list[sp.Float]]:
    """Kronrod's extension of a Gauss rule: its nodes, its weights, and Gauss's weights there."""
    legendre = sp.Poly(sp.legendre(count, _t))
    unknowns = sp.symbols(f"c:{count + 1}")
    # The new nodes are the roots of a polynomial that is orthogonal to all of lower degree,
    # with Legendre's as the weight.
    added = sp.Poly([1, *unknowns], _t)
    primitives = [(legendre * added * _t**k).as_poly(_t).integrate() for k in range(count + 1)]
    solution = sp.solve([p.eval(1) - p.eval(-1) for p in primitives], unknowns)
    nodes, weights = _rule(legendre * sp.Poly(added.as_expr().subs(solution), _t))
    # The two sets of nodes interlace.
    gauss_weights = [sp.S.Zero] * len(nodes)
    gauss_weights[1::2] = gauss(count)[1]
    return nodes, weights, gauss_weights


def _rule(polynomial: sp.Poly) -> Rule:
    """The polynomial's roots, and the weights that integrate as many powers exactly."""
    nodes = sorted(polynomial.nroots(_DIGITS, maxsteps=200))
    with mpmath.workdps(_DIGITS):
        powers = mpmath.matrix([[mpmath.mpf(x) ** k for x in nodes] for k in range(len(nodes))])
        integrals = [0 if k % 2 else mpmath.mpf(2) / (k + 1) for k in range(len(nodes))]
        return nodes, [sp.Float(weight, _DIGITS) for weight in mpmath.lu_solve(powers, integrals)]
