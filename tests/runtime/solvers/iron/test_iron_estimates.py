"""Error estimates against true errors, and failures that must not pass for results."""

import numpy as np
import pytest
from iron_cases import CASES, arguments, box, error
from scipy import sparse

import magforge as mf
from magforge.runtime.numerics import factors
from magforge.runtime.solvers.iron import mesh, system


def worst(field, exact, points):
    expected = exact.B(points)
    misses = np.linalg.norm(field.B(points) - expected, axis=1)
    return misses.max() / np.linalg.norm(expected, axis=1).max()


@pytest.mark.parametrize("tolerance", [0.3, 1e-3, pytest.param(1e-5, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", ["c_dipole_frohlich_10kAt", "pot_axisym_frohlich_30kAt"])
def test_saturated_iron_against_ngsolve(name, tolerance):
    field = mf.solve_iron(*arguments(CASES[name]), tolerance)
    truth = max(error(field, CASES[name], kind) for kind in ("gap", "fringe"))
    assert truth / 3 < field.error_estimate < min(50 * truth, tolerance)


@pytest.mark.parametrize(
    ("mu", "wall", "step"), [(1e6, 0.01, 0.035), (400, 0.003, 0.12), (50, 0.04, 0.3)]
)
@pytest.mark.parametrize("shape", ["cylinder", "sphere"])
def test_shells_of_chords_against_their_closed_forms(shape, mu, wall, step):
    material = mf.Material.linear(mu)
    if shape == "cylinder":
        outer, inner = (mf.arc_points(radius, step=step) for radius in (0.07 + wall, 0.07))
        field = mf.solve_iron([mf.Iron(outer, material, [inner])], applied=(1, 0))
    else:
        outline = [
            mf.arc_points(0.07 + wall, (-np.pi / 2, np.pi / 2), step=step),
            mf.arc_points(0.07, (np.pi / 2, -np.pi / 2), step=step),
        ]
        field = mf.solve_iron([mf.Iron(outline, material)], [], "axisymmetric", applied=(0, 1))
    truth = worst(field, mf.Shield(0.07, wall, mu, shape, applied=1), [[0, 0, 0], [0.02, 0, 0.03]])
    assert truth / 3 < field.error_estimate < 10 * truth


@pytest.mark.parametrize("tolerance", [1e-2, 1e-5])
def test_a_wire_beside_a_cylinder_against_its_images(tolerance):
    rod = mf.Iron(mf.arc_points(0.05), mf.Material.linear(7))
    wire = mf.Winding(mf.arc_points(0.004, centre=(0.08, 0), step=0.2), 100)
    field = mf.solve_iron([rod], [wire], tolerance=tolerance)
    image = 100 * (7 - 1) / (7 + 1)
    exact = (
        mf.Wire(100).moved([0.08, 0, 0])
        + mf.Wire(image).moved([0.05**2 / 0.08, 0, 0])
        + mf.Wire(-image)
    )
    angles = np.linspace(0, np.pi, 20)
    points = 0.06 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    assert worst(field, exact, points) / 3 < field.error_estimate < tolerance


@pytest.mark.parametrize("symmetry", ["planar", "axisymmetric"])
def test_the_air_round_a_winding_counts_when_the_iron_is_far(symmetry):
    far = mf.Iron(box(0.6, 0.5, 0.63, 0.52), mf.Material.linear(1))
    field = mf.solve_iron([far], [mf.Winding(box(0.06, -0.1, 0.14, 0.1), 1e4)], symmetry)
    bar = mf.Bar([0.08, 0.2, np.inf], 1e4).moved([0.1, 0, 0])
    exact = bar if symmetry == "planar" else mf.Arc((0.06, 0.14), 0.2, 1e4)
    points = [[x, along, along] for x in (0.01, 0.19) for along in (0, 0.03)]
    assert worst(field, exact, [*points, [0.02, 0, 0.12]]) / 3 < field.error_estimate < 1e-4


@pytest.mark.parametrize("options", [mf.Dzyuba(10), mf.Dzyuba(120, alpha=100)], ids=str)
@pytest.mark.parametrize("name", ["h_dipole_linked_linear_mu1e3", "pot_axisym_linear_mu1e3"])
def test_the_papers_method_against_ngsolve(name, options):
    field = mf.solve_iron(*arguments(CASES[name]), method=options)
    truth = error(field, CASES[name])
    assert truth / 3 < field.error_estimate < 15 * truth


def test_the_papers_method_warns_where_it_is_poor():
    shield = mf.Iron(box(-1, -1, 1, 1), mf.Material.linear(1e4), [box(-0.8, -0.8, 0.8, 0.8)])
    with pytest.warns(mf.AccuracyWarning, match="paper's method is off"):
        mf.solve_iron([shield], applied=(0, 1), method=mf.Dzyuba(30))


@pytest.mark.parametrize(
    "call",
    [
        lambda: factors.cholesky(-np.eye(2)),
        lambda: factors.cholesky(np.eye(2))(np.array([1, np.inf])),
        lambda: factors.sparse_symmetric(sparse.csc_array(np.ones((2, 2)))),
        lambda: factors.solve_general(np.ones((2, 2)), np.ones(2)),
        lambda: factors.least_squares(np.ones((3, 2)), np.ones(3)),
    ],
)
def test_a_failed_factorisation_is_a_convergence_error(call):
    with pytest.raises(mf.ConvergenceError):
        call()


@pytest.mark.parametrize("factor", [-1, 0.7])
def test_wrong_factors_do_not_pass_for_a_solution(factor, monkeypatch):
    right = system._factorised
    monkeypatch.setattr(
        system, "_factorised", lambda *matrices: lambda load: factor * right(*matrices)(load)
    )
    with pytest.raises(mf.ConvergenceError, match="singular"):
        mf.solve_iron([mf.Iron(box(0, 0, 1, 2), mf.Material.linear(9))], applied=(0, 1))


def test_a_mesh_that_lost_a_triangle_is_noticed(monkeypatch):
    read = mesh.Mesh._read

    def losing(self, triangulation):
        points, triangles, body = read(self, triangulation)
        body[np.argmax(body)] = -1
        return points, triangles, body

    monkeypatch.setattr(mesh.Mesh, "_read", losing)
    with pytest.raises(mf.ConvergenceError, match="does not fill"):
        mf.solve_iron([mf.Iron(box(0, 0, 1, 2), mf.Material.linear(9))], applied=(0, 1))
