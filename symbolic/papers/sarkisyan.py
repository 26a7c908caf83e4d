"""Sarkisyan 1961, JINR P-808: pole faces by the method of equipotentials."""

import sympy as sp
from sympy.core.function import AppliedUndef

from ..claims.claim import Claim
from ..derivation import gradient, laplacian
from ..series.explicit import law_series
from ..series.recurrence import generic_series, phi, plane_laplacian, r, z
from .table import Table

_F = sp.Function("F")(r, phi)
_H = sp.Function("H")(r)
_P = sp.Function("Phi")(r, phi, z)
_SHORTHAND = {
    **{"F": _F, "F_r": _F.diff(r), "F_rr": _F.diff(r, 2), "F_phi": _F.diff(phi)},
    **{f"H{'_' * bool(n)}{'r' * n}": _H.diff(r, n) for n in range(5)},
    "u": "1 - r^2/R^2",
}
_RANGES = {"r R0 a A B H0 Hz h z0": (0.5, 2.0), "z H2 H4 Hflat": (0.1, 0.5), "R N p": (2.5, 5.0), "phi": (0.0, 6.0)}
_EQUATION_14 = """z*(A*r^2 + B*r*cos(N*phi)) - z^3/6*(B/r*(N^2 - 1)*cos(N*phi) - 4*A)
    - z^5/120*B/r^3*(N^2 + 1)*(N^2 - 1)*cos(N*phi)"""
_EQUATION_12 = """(H*z - (1/r - H_rr + H_rr)*z^3/6
    + (H_r/r^3 - H_rr/r^2 + 2/r - H_rrr + H_rrrr)*z^5/120)/H0"""


def _radial_series(order: int) -> sp.Expr:
    series = generic_series(order, "radial")
    return series.subs(series.atoms(AppliedUndef).pop(), _H)


def _cartesian_laplacian() -> sp.Expr:
    """By the chain rule alone."""

    def along(direction: sp.Expr, f: sp.Expr) -> sp.Expr:
        return sp.cos(phi - direction) * f.diff(r) - sp.sin(phi - direction) * f.diff(phi) / r

    return sp.expand(sp.simplify(sum(along(d, along(d, _P)) for d in (0, sp.pi / 2)))) + _P.diff(z, 2)


def _general_theory(t: Table) -> None:
    potential = -generic_series(5)
    sample = -law_series(t.read("H0*(1 + a*r^4)"), 5)
    ends = sp.integrate(-2 * sp.pi * r * (sample.diff(z) - sample.diff(z).subs(z, 0)), r)
    wall = sp.integrate(-2 * sp.pi * r * sample.diff(r), z)
    t.formula("1", "No net flux: that through a cylinder's wall is minus that through its ends", -ends, wall)
    printed = sp.Derivative(r * _P.diff(r), r) / r + _P.diff(phi, 2) / r**2 + _P.diff(z, 2)
    t.formula("2", "The Laplacian in cylindrical coordinates", printed, _cartesian_laplacian())
    poles = t.read("1/sqrt(r^2 + (z - h)^2) - 1/sqrt(r^2 + (z + h)^2)")
    terms = [sp.factor(poles.diff(z, n).subs(z, 0)) * z**n / sp.factorial(n) for n in range(5)]
    t.formula("3", "Only odd powers of z occur; shown for two opposite poles", sum(terms[1::2]), sum(terms))
    third = sp.expand(generic_series(3)).coeff(z, 3)
    t.formula("4", "The recurrence, for m = 1 and f1 = F", "-(F_rr + F_r/r + F_phi/r^2)", 6 * third)
    t.formula("5", "The gradient of the potential on the plane", ["0", "0", "-F"], gradient(potential, (r, phi, z)).subs(z, 0))
    t.formula("6", "The first coefficient", "-F", sp.expand(potential).coeff(z, 1))
    axisymmetric = 6 * sp.expand(_radial_series(3)).coeff(z, 3)
    t.unreadable("7", "The axisymmetric recurrence", "Its operators are scrambled.", axisymmetric)
    t.no_data("8", "Equation 8", "No equation carries this number in the text.")
    corrected = "(Hz - H0) + H0*(1 + (H0 - Hflat)/H0) + Hz*(1 - H4/Hz)"
    wanted = "Hz + (H0 - Hflat) + (Hz - H4)"
    t.formula("9", "The corrected law is the wanted one plus each measured shortfall", corrected, wanted)
    t.formula("10", "The same for an axisymmetric field", corrected, wanted)


def _three_laws(t: Table) -> None:
    power = "z*a*r^p*(1 - p^2*(z/r)^2/6 + p^2*(p - 2)^2*(z/r)^4/120 - p^2*(p - 2)^2*(p - 4)^2*(z/r)^6/5040)"
    t.formula("11", "The power law to z^7, with its last factor bracketed", power, law_series(t.read("a*r^p"), 7))
    series = _radial_series(5)
    central = t.read("H0")
    t.formula("12", "The series Q1 of a measured correction H", _EQUATION_12, series / central)
    t.formula("after 12", "Later corrections are divided by Hz(r) in place of H0", _radial_series(3) / t.read("H0*(1 + a*r^2)"), _radial_series(3) / central)
    relativistic = law_series(1 / sp.sqrt(t.expand("u")), 5)
    t.unreadable("13", "The isochronous law", "Its exponents and its z^5 term are garbled.", relativistic)
    cubic = relativistic.diff(z, 3).subs(z, 0) / 6
    t.formula("13 z^3", "Its two legible coefficients", "-(1/(3*R^2*u^(3/2)) + r^2/(2*R^4*u^(5/2)))", cubic)
    beta = t.read("beta")
    momentum = t.read("E0*beta/sqrt(1 - beta^2)")
    field = t.read("H0/sqrt(1 - beta^2)")
    t.formula("r_inf", "The radius p/(e H) at the speed of light", "E0/(e*H0)", (momentum / (t.read("e") * field)).subs(beta, 1))
    t.formula("14", "The azimuthal law, to z^5", _EQUATION_14, law_series(t.read("A*r^2 + B*r*cos(N*phi)"), 5))
    printed = t.read(_EQUATION_14)
    residual = sp.expand(plane_laplacian(printed) + laplacian(printed, [z]).doit()).coeff(z, 1)
    t.formula("14 harmonic", "The term in z of its Laplacian, which must vanish", sp.factor(residual), 0)
    t.unreadable("15", "The series with an azimuthal term", "Its derivatives are garbled, and it breaks off.", generic_series(5) / central)


def _experiment(t: Table) -> None:
    surface = law_series(t.read("1 + a*r^2"), 7)
    z0 = t.read("z0")
    t.formula("after 15", "The half-gap z0 may stand for the potential z0*", "z0", surface.subs({r: 0, z: z0}), {"z0": 1})
    t.formula("16", "The law that equation 18 produces", "H0*(1 + a*r^2)", t.read("H0") * surface.diff(z).subs(z, 0))
    gap_rule = "(H0 - H2)*z0/h"
    t.formula("17", "The field under a face at height h, against the inverse-gap rule", "H0 + H0/h*(z0/(1 + H2/H0) - h)", gap_rule, {"H2": 1})
    t.formula("18", "The equipotential of that law", "z + z*a*r^2 - 2/3*z^3*a", surface)
    t.formula("19", "The face for a uniform field, with H for H2", "z*(1 + H/H0)", z + _radial_series(3) / t.read("H0"), {"z": 1})
    t.formula("20", "The corrected face, against the inverse-gap rule", "z0/(1 + H2/H0 + a*r^2)", "z0*(1 - H2/H0)/(1 + a*r^2)", {"H2": 1, "a": 1})
    t.no_data("deviations", "3.6% and 6.8% at r = 25 cm, against 15.7% and 16.0%", "The measured fields are only in figure 1.")


def claims() -> list[Claim]:
    table = Table("sarkisyan1961", _SHORTHAND, _RANGES, {"r": r})
    for part in (_general_theory, _three_laws, _experiment):
        part(table)
    return table.claims
