"""Dzyuba et al. 1977, INP 77-123, in SI units. There are two scans of it, A and B."""

from functools import partial

import sympy as sp

from ..claims.claim import Claim
from ..derivation import between, gradient
from ..kernel import POINTS
from ..primitives import MU0
from ..shielding import system
from ..sources import newton, rings
from ..sources.bar import bar
from ..sources.straight import MOMENT, dipole, filament
from .table import Table

x, y, z = POINTS.symbols
_SHORTHAND = {
    "D": "sqrt(x^2 + y^2 + z^2)",
    "s": "sqrt(x^2 + y^2)",
    "m": "4*R*r/((R + r)^2 + x^2)",
    "n": "-4*R*r/(R + r)^2",
    "q": "y*cos(phi) - x*sin(phi) - a",
    "u": "rho - Rp*cos(theta)",
    "v": "z - zp",
    "b": "Rp*sin(theta)",
    "W": "sqrt(u^2 + v^2 + b^2)",
}
_RANGES = {
    **{"R r l j J a chi chi0 Hc alpha alpha0 rho Rp r0 theta0 sigma beta Adot G": (0.5, 2.0)},
    **{"x y z": (-2.0, 2.0), "theta phi": (0.2, 2.9), "zp": (-4.0, -2.5), "xi": (0.05, 0.95)},
}


def _integral_method(t: Table) -> None:
    for number in "123":
        t.no_data(number, f"Equation {number}", "The page is missing from both scans.")
    moment = dict(zip(MOMENT.symbols, t.read(["Mx", "My", "Mz"]), strict=True))
    printed = "(Mx*x + My*y + Mz*z)/(4*pi*D^3)"
    t.formula("4", "The integrand of the potential psi", printed, dipole()["potential"].subs(moment))
    t.formula("5", "Hm = -grad psi", -gradient(t.expand(printed), (x, y, z)), dipole()["field"].subs(moment) / MU0)
    chi, applied = t.read(["chi", "Hc"])
    t.formula("6", "M = chi H, where B = mu0 (1 + chi) H", "chi*H", "(1 + chi)*H - H")
    sphere = {system.l: 1, system.k: 2}
    state = system.transfer()["state"].subs({system.A: 1, system.B: 0, system.mu: 1 + chi}).subs(sphere)
    inside = applied / system.transfer()["growing"].subs(sphere | {system.mu: 1, system.f: state[0], system.g: state[1]})
    t.formula("7", "The integral equation for a sphere, whose own field is -M/3", applied - chi * inside / 3, inside)
    t.formula("8", "(C chi - I) H, with that C = -1/3", (-chi / 3 - 1) * inside, -applied)

    matrix = sp.Matrix(2, 2, t.read(["A11", "A12", "A21", "A22"]))
    field = t.read(["H1", "H2"])
    source = t.read(["Hc1", "Hc2"])
    alpha = t.read("alpha")
    misfit = matrix * field + source
    printed = (matrix.T * matrix + alpha * sp.eye(2)) * field + matrix.T * source
    t.formula("9", "It is the gradient of Tikhonov's functional", printed, gradient((misfit.dot(misfit) + alpha * field.dot(field)) / 2, field))

    def weights(penalty: str) -> sp.Matrix:
        return sp.hessian(t.read(penalty) / 2, field).reshape(4, 1)

    t.formula("10", "The matrix of a uniform penalty", ["alpha", "0", "0", "alpha"], weights("alpha*(H1^2 + H2^2)"))
    t.formula("11", "That of one weight for each element", ["alpha1", "0", "0", "alpha2"], weights("alpha1*H1^2 + alpha2*H2^2"))
    t.formula("12", "These weights penalise M/chi0 in place of H", "alpha0*(chi/chi0)^2", weights("alpha0*(chi*H1/chi0)^2")[0])
    eddy = "mu0*sigma*(-Adot - G)/(4*pi*r)"
    t.formula("eddy currents", "The integrand of A, where G is the gradient of the electric potential", "-mu0*sigma/(4*pi)*Adot/r", eddy, {"G": 1})


def _solenoid_and_wire(t: Table) -> None:
    radius, r, length, current = t.read(["R", "r", "l", "J"])
    ends = partial(between_limits, [(x, z - length / 2, z + length / 2)])
    axial, radial = (
        current / (4 * sp.pi * length) * rings.cylinder()[name].xreplace({rings.a: radius, rings.r: r, rings.zeta: x})
        for name in ("axial", "radial")
    )
    bracket = "(K(m) + Pi(-n, m)*(R - r)/(R + r))*x/sqrt((R + r)^2 + x^2)"
    t.formula("solenoid Hz", "Scan A, between the ends in x", f"J/(2*pi*l)*{bracket}", axial, transform=ends)
    t.formula("solenoid Hz B", "Scan B", f"J/(2*pi*r)*{bracket}", axial, transform=ends)
    t.formula("solenoid Hr", "Scan A", "-J/(2*pi*l)*(2/sqrt(m)*(K(m) - E(m)) - sqrt(m)*K(m))*sqrt(R/r)", radial, transform=ends)
    t.unreadable("solenoid Hr B", "Scan B", "It has r for l, r/r under the root, and g for 2.", radial)

    # The wire's own frame: u = q, v = along its current, and w = z.
    phi, q = t.read(["phi", "q"])
    along = -sp.Matrix([sp.cos(phi), sp.sin(phi), 0])
    frame = sp.Matrix.hstack(along.cross(sp.Matrix([0, 0, 1])), along, sp.Matrix([0, 0, 1]))
    wire = current / (4 * sp.pi) * frame * filament()["wire"].xreplace({newton.u: q, newton.w: z})
    printed = t.read(["-z*sin(phi)", "z*cos(phi)", "-q"]) * t.read("J/(2*pi*(q^2 + z^2))")
    t.formula("wire", "It holds for a current along -(cos phi, sin phi, 0); figure 12 is missing", printed, wire)
    printed = t.read(["0", "z", "-(y - a)"]) * t.read("J/(2*pi*((y - a)^2 + z^2))")
    t.formula("wire phi=0", "The same, for phi = 0", printed, wire.subs(q, t.expand("q")).subs(phi, 0))


def between_limits(limits: list[tuple[sp.Symbol, sp.Expr, sp.Expr]], column: sp.Matrix) -> sp.Matrix:
    return between(column, *limits)


def _bars_and_arc(t: Table) -> None:
    # The paper's first limit is the larger one, which reverses the sign in three dimensions.
    limits = [(c, c + half, c - half) for c, half in zip((x, y, z), (1, sp.S.Half, sp.Rational(3, 4)), strict=True)]
    flat = partial(between_limits, limits[:2])
    solid = partial(between_limits, limits)
    scale = t.read("j/(4*pi)")
    endless = scale * bar()["endless corner"].xreplace({newton.u: x, newton.v: y})
    t.formula("bar Hx", "Scan A, between the corners, for a current along +z", "j/(2*pi)*(x*log(s) + y*atan(y/x))", endless[0], transform=flat)
    t.formula("bar Hx B", "Scan B", "j/(2*pi)*(x*log(s) + y*atan(x/y))", endless[0], transform=flat)
    t.formula("bar Hy", "Both scans", "j/(2*pi)*(y*log(s) + x*atan(y/x))", endless[1], transform=flat)
    hz, hx, _ = -scale * bar()["corner"].xreplace({newton.u: z, newton.v: x, newton.w: y})
    printed = "j/(4*pi)*(y*log(x + D) + x*log(y + D) - abs(z)/abs(x)*x*atan(abs(x)*y/(abs(z)*D)))"
    t.formula("parallelepiped Hx", "Between the corners, for a current along +y", printed, hx, transform=solid)
    printed = "-j/(4*pi)*(z*log(y + D) + y*log(z + D) - abs(x)/abs(y)*y*atan(abs(y)*z/(abs(x)*D)))"
    t.formula("parallelepiped Hz", "The same", printed, hz, transform=solid)

    rho, theta, point_radius, height = t.read(["rho", "theta", "Rp", "zp"])
    law = scale * rings.loop()["integrand"].xreplace({rings.a: rho, rings.r: point_radius, rings.phi: theta, rings.zeta: height - z})

    def slope(printed: str, *variables: sp.Symbol) -> sp.Expr:
        return sp.Derivative(t.expand(printed), rho, z, *variables)

    text = "Differentiated back to Biot and Savart's law"
    t.formula("arc Hr", text, slope("j/(4*pi)*cos(theta)*(W + Rp*cos(theta)*log(u + W))"), law[0])
    t.formula("arc Hphi", f"{text}, with theta = phi - phi_p", slope("-j/(8*pi*Rp)*(u*W + (b^2 + v^2)*log(u + W))", theta), law[1])
    first = "log(u + W) - b/v*atan(u*v/(b*W))"
    third = "Rp*cos(theta)/(2*v)*log((W - v)/(W + v))"
    t.formula("arc Hz", f"{text}; scan A, for z > zp", slope(f"j/(4*pi)*(v*({first}) + {third})"), law[2])
    t.formula("arc Hz mended", "With its third term inside the brace", slope(f"j/(4*pi)*v*({first} + {third})"), law[2])
    t.unreadable("arc Hz B", "Scan B", "It has ln for sin, and a broken arctangent.", law[2])


def _positrons(t: Table) -> None:
    xi = t.read("xi")
    size = sp.Symbol("size", positive=True)
    mean_square = sp.Symbol("mean_square", positive=True)
    energy = t.read("7 + (1/2 - xi)/2")
    t.number("positron energy", "The width of the band at 7 MeV, in percent", "7", 100 * (energy.subs(xi, 0) - energy.subs(xi, 1)) / 7)
    beyond = sp.integrate(2 * size / mean_square * sp.exp(-(size**2) / mean_square), (size, size, sp.oo))
    drawn = sp.sqrt(sp.solve(beyond.subs(size, sp.sqrt(x)) - xi, x)[0])
    for name in ("r", "theta"):
        about = f"A two-dimensional Gaussian whose mean square is {name}0"
        t.formula(f"positron {name}", about, f"sqrt(-{name}0*log(xi))", drawn.subs(mean_square, t.read(f"{name}0")))
    turned = "(beta*sin(theta)*cos(2*pi*xi))^2"
    t.formula("positron velocity", "The speed squared, in scan A", f"(beta*sin(theta))^2 + {turned} + (beta*sin(theta))^2", "beta^2")
    t.formula("positron velocity B", "The same, in scan B", f"{turned} + (beta*sin(theta)*sin(2*pi*xi))^2 + (beta*cos(theta))^2", "beta^2")
    t.formula("positron x, y", "The radius squared", "(r*cos(2*pi*xi))^2 + (r*sin(2*pi*xi))^2", "r^2")
    backwards = beyond.subs({size: sp.pi / 2, mean_square: 0.45}).evalf()
    t.no_data("35% lost", "The share that the lens loses", "Its bore is not given. Only the share sent backwards can be computed.", backwards)
    t.no_data("spot sizes", "0.3 and 0.4 mm at a focal length of 48 cm", "The lens and the beam are not described.")
    t.no_data("30 kA", "The current in the channel's lenses", "Their dimensions are not given.")
    t.no_data("accuracy", "Agreement with measurements, from 0.1% to 2%", "The magnets and the readings are only in figures.")


def claims() -> list[Claim]:
    table = Table("dzyuba1977", _SHORTHAND, _RANGES)
    for part in (_integral_method, _solenoid_and_wire, _bars_and_arc, _positrons):
        part(table)
    return table.claims
