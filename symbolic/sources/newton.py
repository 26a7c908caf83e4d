"""Integrals of 1/R and of its gradient over lines, rectangles and boxes.

(u, v, w) runs from the source to the field point. Results are antiderivatives, to be taken
`between` a body's corners. The stable forms elsewhere are checked against these.
"""

from functools import cache

import sympy as sp

from ..derivation import BUDKER, Derivation, gradient

u, v, w = sp.symbols("u v w", real=True)
R = sp.sqrt(u**2 + v**2 + w**2)
COULOMB = -gradient(1 / R, (u, v, w))


def _angle(a: sp.Expr, b: sp.Expr, normal: sp.Expr) -> sp.Expr:
    return sp.atan(a * b / (normal * R))


def _vector(
    page: Derivation, name: str, field: sp.Matrix, variable: sp.Symbol, *guesses: list[sp.Expr]
) -> sp.Matrix:
    parts = [
        page.integrate(
            f"The {axis} component, integrated over {variable}:", part, variable, ansatz=guess
        )
        for axis, part, guess in zip("xyz", field, guesses, strict=True)
    ]
    return page.state("Together:", name, sp.Matrix(parts))


@cache
def line() -> Derivation:
    page = Derivation("A uniformly charged line along y", BUDKER)
    potential = page.integrate("Its potential:", 1 / R, v, ansatz=[sp.log(v + R)])
    page.results["potential"] = potential
    across = v / ((u**2 + w**2) * R)
    field = _vector(page, "field", COULOMB, v, [u * across], [1 / R], [w * across])
    behind, ahead = (
        field.applyfunc(lambda e, end=end: sp.limit(e, v, end)) for end in (-sp.oo, sp.oo)
    )
    page.state("For a line from the origin to y = infinity:", "half", field - behind)
    page.state("For an endless line:", "endless", ahead - behind)
    return page


@cache
def strip() -> Derivation:
    page = Derivation("Uniformly charged strips and rectangles in a plane of constant z", BUDKER)
    log, lines, angle = sp.log, line(), _angle(u, v, w)
    _vector(
        page, "rectangle", lines["field"], u, [log(v + R), log(u**2 + w**2)], [log(u + R)], [angle]
    )
    _vector(page, "half", lines["half"], u, [log(R - v)], [log(u + R)], [angle, sp.atan(u / w)])
    _vector(page, "endless", lines["endless"], u, [log(u**2 + w**2)], [], [sp.atan(u / w)])
    return page


@cache
def box() -> Derivation:
    page = Derivation("The potential of a uniformly filled box", BUDKER)
    cycles = [(u, v, w), (v, w, u), (w, u, v)]
    terms = [b * c * sp.log(a + R) for a, b, c in cycles]
    terms += [a**2 * _angle(b, c, a) for a, b, c in cycles]
    page.results["potential"] = page.integrate(
        "Over all three sides:", 1 / R, u, v, w, ansatz=terms
    )
    face = [u * sp.log(v + R), v * sp.log(u + R), w * _angle(u, v, w)]
    page.results["face"] = page.integrate("Over one face:", 1 / R, u, v, ansatz=face)
    return page
