"""The paper's method against NGSolve, and against a rod's closed form."""

import numpy as np
import pytest
from iron_cases import CASES, STEEL, arguments, box, error
from measures import relative_error

import magforge as mf
from magforge.runtime.solvers.iron.dzyuba import method

ROD = mf.Iron(mf.arc_points(0.1, step=0.4), STEEL)
BLOCK = mf.Iron(box(0, 0, 1, 2), STEEL)
REGULARISATIONS = [{}, {"alpha": 0.01}, {"alpha": 0.01, "weights": "uniform"}]


def check_against_ngsolve(name, options, bound):
    field = mf.solve_iron(*arguments(CASES[name]), method=options)
    assert error(field, CASES[name]) < min(bound, 3 * field.error_estimate)
    assert all(rule.kept for rule in field.rules)


@pytest.mark.parametrize(
    ("name", "bound"),
    [
        ("c_dipole_linear_mu1e5", 2e-3),
        ("h_dipole_linear_mu1e3", 2e-3),
        ("pot_axisym_linear_mu1e3", 4e-2),
    ],
)
def test_on_a_coarse_mesh(name, bound):
    check_against_ngsolve(name, mf.Dzyuba(200), bound)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "bound"), [("c_dipole", 2e-3), ("h_dipole", 2e-3), ("pot_axisym", 2e-2)]
)
def test_on_the_default_mesh(shape, bound):
    for mu in ("1e3", "1e5"):
        check_against_ngsolve(f"{shape}_linear_mu{mu}", "dzyuba", bound)


def both_iterations(iron, windings, triangles, options, **settings):
    newton, simple = (
        mf.solve_iron(
            iron, windings, method=mf.Dzyuba(triangles, iteration=i, **options), **settings
        )
        for i in ("newton", "simple")
    )
    assert relative_error(simple.B([0, 0, 0]), newton.B([0, 0, 0])) < 1e-4
    assert len(newton.history) < len(simple.history)
    return newton


@pytest.mark.slow
@pytest.mark.parametrize("options", REGULARISATIONS, ids=str)
def test_the_two_iterations_agree_in_a_dipole(options):
    case = CASES["h_dipole_frohlich_30kAt"]
    iron, windings, _ = arguments(case)
    assert error(both_iterations(iron, windings, 150, options), case) < 5e-2


@pytest.mark.parametrize("options", REGULARISATIONS, ids=str)
def test_the_two_iterations_agree_in_a_saturated_rod(options):
    """Its field is uniform, with B + mu0 H = 2 B0."""
    field = both_iterations([ROD], [], 20, options, applied=(0.9, 1.2))
    flux = field.B(np.pad(field.centres, [(0, 0), (0, 1)]))
    strength = mf.MU0 * field.H(np.pad(field.centres, [(0, 0), (0, 1)]))
    assert relative_error((flux + strength).mean(axis=0), [1.8, 2.4, 0]) < 2e-2
    np.testing.assert_allclose((flux - strength)[:, :2], field.polarization, atol=1e-12)
    assert np.hypot(*field.polarization.T).mean() == pytest.approx(2, abs=0.01)
    assert field.history[-1] < 1e-4 <= field.history[-2] and len(field.history) < 15


@pytest.mark.parametrize("weights", ["uniform", "element"])
def test_tikhonovs_weight_damps_a_rod_as_the_normal_equations_say(weights):
    """For a uniform M, A = -(chi/2 + 1) = -2, so H = 2 Hc/(4 + alpha)."""
    rod = mf.Iron(ROD.outline, mf.Material.linear(3))
    field = mf.solve_iron([rod], applied=(0, 1), method=mf.Dzyuba(40, alpha=4, weights=weights))
    assert field.alpha == 4 and field.history == (0,)
    assert field.polarization.mean(axis=0) == pytest.approx([0, 0.5], abs=0.025)


def test_an_automatic_weight_is_the_least_that_leaves_no_vortices():
    mild = mf.Iron(BLOCK.outline, mf.Material.linear(3))
    assert mf.solve_iron([mild], applied=(0, 1), method=mf.Dzyuba(30, alpha="auto")).alpha == 0


@pytest.mark.parametrize(("iteration", "steps"), [("newton", 1), ("simple", 10)])
def test_an_iteration_that_does_not_converge_raises_with_its_history(iteration, steps):
    options = mf.Dzyuba(20, iteration=iteration)
    with pytest.raises(mf.ConvergenceError, match=f"the {iteration} iteration") as caught:
        mf.solve_iron([BLOCK], tolerance=1e-7, applied=(0, 1), method=options, max_steps=1)
    assert len(caught.value.history) == steps


@pytest.mark.parametrize("options", [mf.Dzyuba(10), mf.Dzyuba(120, alpha=100)], ids=str)
@pytest.mark.parametrize("name", ["h_dipole_linked_linear_mu1e3", "pot_axisym_linear_mu1e3"])
def test_the_estimate_against_the_true_error(name, options):
    field = mf.solve_iron(*arguments(CASES[name]), method=options)
    truth = error(field, CASES[name])
    assert truth / 3 < field.error_estimate < 15 * truth


def test_it_warns_where_it_is_poor():
    shield = mf.Iron(box(-1, -1, 1, 1), mf.Material.linear(1e4), [box(-0.8, -0.8, 0.8, 0.8)])
    with pytest.warns(mf.AccuracyWarning, match="paper's method is off") as caught:
        mf.solve_iron([shield], applied=(0, 1), method=mf.Dzyuba(30))
    assert caught[0].filename == __file__


def test_it_warns_if_there_is_nothing_to_compare_with(monkeypatch):
    def fail(problem):
        raise mf.ConvergenceError("no")

    monkeypatch.setattr(method, "Solver", fail)
    with pytest.warns(mf.AccuracyWarning, match="unknown"):
        assert mf.solve_iron([BLOCK], method=mf.Dzyuba(10)).error_estimate == np.inf


def test_refusals():
    for options in [{"triangles": 0}, {"alpha": -1}, {"weights": "even"}, {"iteration": "fast"}]:
        with pytest.raises(mf.InputError, match=next(iter(options))):
            mf.Dzyuba(**options)
    with pytest.raises(mf.InputError, match="triangles of iron, not 0"):
        mf.solve_iron([], [mf.Winding(BLOCK.outline, 1)], method="dzyuba")
