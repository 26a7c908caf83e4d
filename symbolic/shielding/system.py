"""The interface equations of nested cylinders or spheres, and their solution by transfer matrices.

In each region the potential is (A r**l + B r**-k) times an angular factor. The multipole order is
l; k = l for cylinders, and k = l + 1 for spheres.
"""

from collections.abc import Sequence
from functools import cache

import sympy as sp

from ..derivation import TARAN, Derivation
from ..proof import require_zero

r, theta, mu, q = sp.symbols("r theta mu q", positive=True)
l, k = sp.symbols("l k", positive=True)  # noqa: E741
A, B, f, g, epsilon = sp.symbols("A B f g epsilon", real=True)
RADIAL = A * r**l + B * r**-k


def interface_equations(
    radii: Sequence[sp.Expr],
    permeabilities: Sequence[sp.Expr],
    order: sp.Expr = l,
    decay: sp.Expr = k,
) -> tuple[list[sp.Expr], list[sp.Symbol]]:
    """The expressions that must vanish, and their unknowns, for a unit applied potential.

    `radii` lists the inner and the outer radius of each layer. The first unknown is A in the core.
    """
    regions = [sp.S.One, *(value for layer in permeabilities for value in (layer, sp.S.One))]
    growing = [*sp.symbols(f"A:{len(radii)}"), sp.S.One]
    decaying = [sp.S.Zero, *sp.symbols(f"B1:{len(radii) + 1}")]
    potentials = [a * r**order + b * r**-decay for a, b in zip(growing, decaying, strict=True)]
    equations = []
    for n, radius in enumerate(radii):
        inner, outer = potentials[n : n + 2]
        flux = r * (regions[n] * inner - regions[n + 1] * outer).diff(r)
        equations += [(inner - outer).subs(r, radius), sp.expand(flux).subs(r, radius)]
    return equations, [*growing[:-1], *decaying[1:]]


def core_amplitude(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> sp.Expr:
    """Solve the interface equations for A in the core, by Cramer's rule."""
    matrix, right = sp.linear_eq_to_matrix(equations, unknowns)
    replaced = right.row_join(matrix[:, 1:])
    return replaced.det(method="laplace") / matrix.det(method="laplace")


@cache
def transfer() -> Derivation:
    page = Derivation("The transfer matrix of a cylindrical or spherical shell", TARAN)
    cylinder = RADIAL.subs(k, l) * sp.cos(l * theta)
    page.prove(
        "Round a cylinder, this solves Laplace's equation with k = l.",
        sp.Derivative(r * sp.Derivative(cylinder, r), r) / r
        + sp.Derivative(cylinder, theta, 2) / r**2,
    )
    sphere = RADIAL.subs(k, l + 1)
    page.prove(
        "Round a sphere, with Legendre's P_l, it does so with k = l + 1.",
        sp.Derivative(r**2 * sp.Derivative(sphere, r), r) - l * (l + 1) * sphere,
    )
    state = page.state(
        "The potential and the normal flux are continuous. Over r^l, they are (f, g):",
        "state",
        sp.simplify(sp.Matrix([RADIAL, mu * r * RADIAL.diff(r)]) / r**l),
    )
    amplitudes = sp.solve(state.subs(r, 1) - sp.Matrix([f, g]), [A, B])
    page.state("The part that grows outwards is:", "growing", amplitudes[A])
    carried = sp.expand(state.subs(amplitudes)).subs(r, (1 - epsilon) ** (-1 / (l + k)))
    carried = sp.simplify(sp.powdenest(sp.powsimp(carried, force=True), force=True))
    matrix = page.state(
        "Carry them outwards, with epsilon = 1 - (r_in/r_out)^(l + k). No entry is negative, so "
        "products of such matrices lose no digits.",
        "matrix",
        carried.jacobian([f, g]).applyfunc(
            lambda entry: sp.collect(sp.apart(entry, epsilon), epsilon)
        ),
    )
    across = matrix.subs(epsilon, 1 - q ** -(l + k)) * state
    require_zero("the matrix carries the state", sp.expand(across - state.subs(r, q * r)))
    page.state("The core has no decaying part.", "core", state.subs({A: 1, B: 0, mu: 1}))
    return page


def factor(
    thinness: Sequence[sp.Expr], permeabilities: Sequence[sp.Expr], iron: sp.Matrix | None = None
) -> sp.Expr:
    """The shielding factor, from epsilon of each layer and gap. `iron` replaces a layer's matrix."""
    page = transfer()
    state = page["core"]
    for n, own in enumerate(thinness):
        matrix = page["matrix"] if n % 2 or iron is None else iron
        state = matrix.subs({epsilon: own, mu: 1 if n % 2 else permeabilities[n // 2]}) * state
    return page["growing"].subs({mu: 1}).subs({f: state[0], g: state[1]}, simultaneous=True)


def layer_symbols(layers: int) -> tuple[list[sp.Symbol], list[sp.Symbol]]:
    """epsilon of each layer and gap, and mu of each layer."""
    thinness = sp.symbols(f"epsilon1:{2 * layers}", positive=True)
    return list(thinness), list(sp.symbols(f"mu1:{layers + 1}", positive=True))


def closed_form(layers: int) -> sp.Expr:
    """The factor as a polynomial in the epsilons."""
    thinness, permeabilities = layer_symbols(layers)
    terms = [(sp.S.One, factor(thinness, permeabilities))]
    for own in thinness:  # the factor is linear in each
        terms = [t for m, c in terms for t in [(m, c.subs(own, 0)), (m * own, c.diff(own))]]
    return sp.Add(*(sp.factor(coefficient) * monomial for monomial, coefficient in terms))


def high_permeability(layers: int) -> sp.Expr:
    """The term of the factor that leads when every mu is large."""
    thinness, permeabilities = layer_symbols(layers)
    page = transfer()
    # Each layer's matrix is a/mu + b + c mu, and the factor is linear in each matrix.
    leading = (page["matrix"] / mu).applyfunc(lambda entry: sp.limit(entry, mu, sp.oo)) * mu
    return sp.factor(factor(thinness, permeabilities, leading))


@cache
def shielding() -> Derivation:
    page = Derivation("The shielding factor of nested shells", TARAN)
    page.lines += transfer().lines
    for layers in (1, 2):
        thinness, permeabilities = layer_symbols(layers)
        closed = page.state(f"For {layers} layer(s):", f"S{layers}", closed_form(layers))
        radii = sp.symbols(f"r1:{2 * layers + 1}", positive=True)
        for order, decay in [(1, 1), (1, 2)]:
            equations, unknowns = interface_equations(radii, permeabilities, order, decay)
            core = core_amplitude(equations, unknowns)
            ratios = {
                e: 1 - (a / b) ** (l + k)
                for e, a, b in zip(thinness, radii, radii[1:], strict=False)
            }
            product = closed.subs(ratios).subs({l: order, k: decay}) * core
            require_zero("the closed form solves the interface equations", product - 1)
    first, second = high_permeability(1), high_permeability(2)
    page.state("When mu is large, one layer gives:", "first", first)
    page.state(
        "Each further layer, with the gap before it, multiplies that by:", "next", second / first
    )
    (*_, gap, shell), (*_, last) = layer_symbols(3)
    (*_, old_gap, old_shell), (*_, old) = layer_symbols(2)
    further = page["next"].xreplace({old_gap: gap, old_shell: shell, old: last})
    page.prove("A third layer does the same.", high_permeability(3) / second, further)
    return page
