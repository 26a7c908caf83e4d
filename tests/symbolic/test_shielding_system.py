import sympy as sp

from magforge.symbolic.proof import is_zero
from magforge.symbolic.shielding import system


def test_one_sphere_has_the_textbook_factor():
    (epsilon,), (mu,) = system.layer_symbols(1)
    textbook = ((2 * mu + 1) * (mu + 2) - 2 * (1 - epsilon) * (mu - 1) ** 2) / (9 * mu)
    assert is_zero(system.closed_form(1).subs({system.l: 1, system.k: 2}) - textbook)


def test_three_layers_solve_their_interface_equations():
    radii, mus = (
        [sp.Integer(n) for n in (3, 4, 6, 7, 10, 12)],
        [sp.Integer(n) for n in (50, 7, 900)],
    )
    equations, unknowns = system.interface_equations(radii, mus, 2, 3)
    thinness, symbols = system.layer_symbols(3)
    values = {e: 1 - (radii[n] / radii[n + 1]) ** 5 for n, e in enumerate(thinness)}
    values |= dict(zip(symbols, mus, strict=True)) | {system.l: 2, system.k: 3}
    assert system.closed_form(3).subs(values) == 1 / sp.solve(equations, unknowns)[unknowns[0]]
