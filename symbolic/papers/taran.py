"""Taran 1973, JINR R3-7377: a shield and a coil, in cm, A and Oe."""

import math
from dataclasses import replace
from itertools import pairwise

import sympy as sp

from ..claims.claim import Claim
from ..derivation import between
from ..shielding import system
from ..sources import rings
from ..zonal_coils import garrett
from . import taran_figures as figures
from .table import Table

_SHORTHAND = {"m": "4*a*r/((a + r)^2 + z^2)", "c2": "4*a*r/(a + r)^2", "b1": "(mu1 - 1)/(mu1 + 1)", "b2": "(mu2 - 1)/(mu2 + 1)"}
_RANGES = {
    **{"r1 R1": (1.0, 1.1), "r2": (1.2, 1.3), "r3 R2": (1.5, 1.6), "r4": (1.7, 1.8), "t": (0.01, 0.1)},
    **{"mu mu1 mu2": (50.0, 100.0), "a r L z theta n Is Ik": (0.3, 2.0)},
}
_FINAL = [(820, 1950), (934, 2040), (1046, 2080), (1158, 2120), (1270, 2160), (1382, 2180)]  # mm
_MODEL = [202, 214, 226, 240, 254, 269]  # diameters in mm
_EQUATION_5 = """(mu1 + 1)^2*(mu2 + 1)^2/(16*mu1*mu2)*((1 - b1^2*r1^2/r2^2)*(1 - b2^2*r3^2/r4^2)
    - b1*b2*(r2^2 - r1^2)*(r4^2 - r3^2)/(r3^2*r4^2))"""
_EQUATION_6 = "(mu*t/4)^2*(2*R1 + t)/(R1 + t)^2*(2*R2 + t)*(R2^2 - (R1 + t)^2)/(R2^2*(R2 + t)^2)"


def _two_layers(factor: sp.Expr, radii: sp.Matrix, mus: sp.Matrix) -> sp.Expr:
    thinness, permeabilities = system.layer_symbols(2)
    values = {e: 1 - (radii[n] / radii[n + 1]) ** 2 for n, e in enumerate(thinness)}
    return factor.subs({system.l: 1, system.k: 1}).xreplace(values | dict(zip(permeabilities, mus, strict=True)))


def _shield_theory(t: Table) -> None:
    r, theta = t.read(["r", "theta"])
    names = {system.l: 1, system.k: 1, system.r: r, system.A: t.read("C1"), system.B: t.read("C2")}
    potential = system.RADIAL.subs(names) * sp.cos(theta)
    t.formula("1", "The potential in each region", "(C1*r + C2/r)*cos(theta)", potential)
    field = -sp.Matrix([potential.diff(r), potential.diff(theta) / r])
    t.formula("2", "The field, for H = -grad phi; the text has +grad", ["-(C1 - C2/r^2)*cos(theta)", "(C1 + C2/r^2)*sin(theta)"], field)
    radii = t.read(["r1", "r2", "r3", "r4"])
    mus = t.read(["mu1", "mu2"])
    equations, unknowns = system.interface_equations(radii[:2], mus[:1], 1, 1)
    renamed = dict(zip(unknowns, t.read(["C11", "C12", "C22", "C23"]), strict=True))
    ours = sp.Matrix([sp.expand(e / radii[n // 2]) for n, e in enumerate(equations)]).subs(renamed)
    matching = ["C11 - C12 - C22/r1^2", "C11 - mu1*(C12 - C22/r1^2)", "C12 + C22/r2^2 - 1 - C23/r2^2", "mu1*(C12 - C22/r2^2) - 1 + C23/r2^2"]
    t.formula("3", "The interface equations of one layer, for H0 = 1", matching, ours)
    exact = system.shielding()["S2"]
    printed = "mu1*mu2/16*(1 - r1^2/r2^2)*(1 - r2^2/r3^2)*(1 - r3^2/r4^2)"
    t.formula("4", "The factor for large mu, shown for two layers", printed, _two_layers(exact, radii, mus), {"mu1": -1, "mu2": -1})
    t.formula("5", "The exact factor of two layers", _EQUATION_5, _two_layers(exact, radii, mus))
    mean = t.read(["R1 - t/2", "R1 + t/2", "R2 - t/2", "R2 + t/2"])
    inner = t.read(["R1", "R1 + t", "R2", "R2 + t"])
    alike = t.read(["mu", "mu"])
    t.formula("6", "Thin layers, with R as the mean radius that the text defines", _EQUATION_6, _two_layers(exact, mean, alike), {"t": 1, "mu": -2})
    t.formula("6 inner", "With R as the inner radius, it is equation 4", _EQUATION_6, _two_layers(system.high_permeability(2), inner, alike))


def _shield_design(t: Table) -> None:
    t.number("K", "The factor that takes 45,000 gamma to 3, reading gamma for %", "15000", 45000 / 3)
    t.number("margin", "Three times that", "5e4", 3 * 15000)
    found = figures.best_radii(lambda r: math.prod(1 - (a / b) ** 2 for a, b in pairwise(r)), [1, 1.3, 1.6, 2])
    t.number("4 optimum", "Equation 4 is largest for a geometric progression: r2, from 1 to 2", f"{2 ** (1 / 3):.6f}", found[1])
    geometric = [45 * (75 / 45) ** (n / 5) for n in range(6)]
    best = figures.equation_4(figures.best_radii(figures.equation_4, geometric))
    t.number("6 optimum", "So is equation 6: its value, for six layers from 45 to 75 cm", f"{figures.equation_4(geometric):.0f}", best, roughly=0.1)
    six_layers = figures.uniform(6, 75)
    final = [diameter / 20 for diameter, _ in _FINAL]
    t.number("4 own shield", "Equations 4 and 6 for those six layers, evenly spaced", f"{figures.equation_4(six_layers):.0f}", figures.exact_factor(six_layers), roughly=0.1)
    t.number("4 final shield", "The same for the final shield, at mu = 15,000", f"{figures.equation_4(final, 15_000):.0f}", figures.exact_factor(final, 15_000), roughly=0.1)
    approximate = figures.lightest(figures.equation_4)
    t.number("six layers by 6", "The lightest shield's layers, by equation 6", "6", len(approximate))
    t.number("R6", "Its outer radius, by equation 6", "75", approximate[-1])
    t.number("six layers", "The lightest shield's layers, by the exact factor", "6", len(figures.lightest(figures.exact_factor)))
    density = "The density is not stated. The derived value is for one in g/cm^3."
    t.no_data("weight", "170 to 180 kg/m", density, sp.Float(math.tau * sum(six_layers) * 0.1 * 100 / 1000, 4) * t.read("density"))
    t.no_data("skin depth", "0.2 mm at 50 Hz", "The resistivity is not stated.", "sqrt(2*resistivity/(100*pi*mu*mu0))")
    t.number("sensitivity", "6.55 gamma/uA over 0.4 mV/uA", "16.4", 6.55 / 0.4)
    logs = [math.log(figures.exact_factor([d / 20 for d in _MODEL[:n]], 52_000, 0.025)) for n in (1, 2, 5, 6)]
    t.number("linear growth", "ln kappa of the model grows evenly: its second step over its last", "1.00", (logs[1] - logs[0]) / (logs[3] - logs[2]), roughly=0.2)
    t.no_data("measured mu", "mu = 54,000, 50,000 and 18,000, and the residual fields", "The readings are only in figures 5 to 7.")
    pitch = (_FINAL[-1][0] / _FINAL[0][0] - 1) / (_MODEL[-1] / _MODEL[0] - 1)
    t.number("doubled gap", "The final pitch over the scaled model's", "2", pitch)
    litres = sum(math.pi * d * (length + d / 2) for d, length in _FINAL) * 1e-6
    t.no_data("450 kg", "The final shield's mass, with end caps", density, sp.Float(litres, 4) * t.read("density"))
    t.bound("final shield", "It reaches the required 5e4, at half of mu = 30,000", figures.exact_factor(final, 15_000), ">=", 5e4)


def _coil_formulas(t: Table) -> None:
    a, r, z, length = t.read(["a", "r", "z", "L"])
    place = {rings.a: a, rings.r: r, rings.zeta: z}

    def ends(column: sp.Matrix) -> sp.Matrix:
        return between(column, (z, z - length, z))

    sheet = t.read("n*Is/(10*L)") * rings.cylinder()["axial"].xreplace(place)
    printed = "2*n*Is/(10*L)*{}*z/sqrt((a + r)^2 + z^2)"
    t.formula("7", "The solenoid, between its ends, with z_i read for r_i", printed.format("(K(m) + Pi(c2, m))*(a - r)/(a + r)"), sheet, transform=ends)
    t.formula("7 mended", "With its bracket moved", printed.format("(K(m) + Pi(c2, m)*(a - r)/(a + r))"), sheet, transform=ends)
    loop = t.read("Ik/10") * rings.loop()["axial"].xreplace(place)
    printed = "2*Ik/10*(K({0}) + (a^2 - r^2 - z^2)/((a - r)^2 + z^2)*E({0}))/sqrt((a + r)^2 + z^2)"
    t.formula("8", "The loop, reading its k as k^2", printed.format("m"), loop)
    t.formula("8 modulus", "With k as it is defined there", printed.format("m^2"), loop)
    t.formula("total field", "With T = Ik L/(Is n), which is a length", "2*Is*n/(10*L)*(Ps + Ik*L/(Is*n)*Ppp)", "2*n*Is/(10*L)*Ps + 2*Ik/10*Ppp")


def _coil_design(t: Table) -> None:
    ratios = {"a_s": "0.75593", "cos theta_s": "0.65465", "r_pp": "1.28864", "a_pp": "0.82984", "cos theta_pp": "0.765055"}
    for name, printed in ratios.items():
        t.number(name, "Garrett's ratio, for r_s = 1", printed, garrett()[name])
    coil = figures.Coil.ideal()
    t.number("axial reach", "The deviation is 1e-3 to 2e-3 at z = 0.54 r_s", "1.5e-3", coil.deviation(0, 0.54), within=0.5e-3)
    t.number("radial reach", "And at r = 0.72 r_s", "1.5e-3", coil.deviation(0.72, 0), within=0.5e-3)
    t.number("least r_s", "In chamber diameters, from the axial reach", "0.925", 0.5 / 0.54)
    t.number("least a_s", "The same for a_s", "0.70", coil.a_s * 0.5 / 0.54)
    tuned = replace(coil, T=figures.least(lambda ratio: replace(coil, T=ratio).sigma(), 0.9, 1.1))
    scale = 36.5 / coil.a_s
    t.number("T", "The best T, in cm for a_s = 36.5 cm; the paper gives no unit or scale", "50.6", tuned.T * scale)
    t.number("sigma", "The least inhomogeneity", "5e-5", tuned.sigma(), roughly=0.4)
    t.bound("T tolerance", "sigma when T is 2% off", max(replace(tuned, T=tuned.T * s).sigma() for s in (0.98, 1.02)), "<=", 1e-3)
    t.bound("size tolerance", "sigma when every dimension is 0.5% off", tuned.worst_within(0.005), "<=", 1e-3)
    t.bound("ellipticity", "sigma when the half-axes are 0.5% off", replace(tuned, oval=0.005).sigma(), "<=", 1e-3)
    t.number("final a_pp", "The loops' radius, in cm", "40", coil.a_pp * scale)
    t.number("final R1", "One cm more", "41", coil.a_pp * scale + 1)


def claims() -> list[Claim]:
    table = Table("taran1973", _SHORTHAND, _RANGES)
    for part in (_shield_theory, _shield_design, _coil_formulas, _coil_design):
        part(table)
    return table.claims
