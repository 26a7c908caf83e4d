"""Finite shields against finite elements, the iron solver and exact limits."""

import math
import pickle
from functools import cache

import numpy as np
import pytest
from measures import differences
from shield_cases import by_finite_elements, by_other_methods, misfit, stored

import magforge as mf
from magforge.runtime.core.field import addends_of
from magforge.runtime.solvers.shields.directions import DIRECTIONS
from magforge.runtime.solvers.shields.finite import in_field, solver_of

CASES = by_finite_elements()
QUICK = ("thick wall, holed", "foil", "flat", "two, open, inner longer")
CAN = (0.1, 0.3, 2e-3, 400)
HOLED = mf.FiniteShield([CAN], 0.04)


@cache
def shield_of(name, resolution):
    return mf.FiniteShield(CASES[name]["layers"], CASES[name]["holes"], resolution=resolution)


@pytest.mark.parametrize("case", stored("finite_shields")["cases"], ids=lambda case: case["name"])
def test_the_finite_element_references(case):
    shield = mf.FiniteShield(case["layers"])
    for direction in DIRECTIONS:
        error = abs(shield.factor(direction) / case[direction] - 1)
        assert error < 1.5 * shield.error_estimate(direction) < 1e-4


@pytest.mark.parametrize("resolution", [4, 24, pytest.param(10, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", CASES)
def test_the_estimate_follows_the_true_error(name, resolution):
    shield = shield_of(name, resolution)
    for direction in DIRECTIONS:
        factor = solver_of(shield).factor(direction)  # without a warning if it is rough
        error = abs(factor / CASES[name][direction]["factor"] - 1)
        estimate = shield.error_estimate(direction)
        assert error < 3 * estimate
        if resolution == 24:
            assert error < 1.5e-4
            assert estimate < 3e-4


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[] if name in QUICK else pytest.mark.slow) for name in CASES]
)
def test_the_field_beside_the_walls_and_within_them(name):
    points = np.insert(CASES[name]["probes"], 1, 0, axis=1)
    for direction, axis in DIRECTIONS.items():
        expected = np.insert(CASES[name][direction]["field"], 1, 0, axis=1)
        assert misfit(in_field(shield_of(name, 24), axis).B(points), expected) < 5e-3


@pytest.mark.parametrize(("name", "bound"), [("holed can", 4e-4), ("open tube", 1e-4)])
def test_holes_and_open_ends_agree_with_the_iron_solver(name, bound):
    case = by_other_methods(name)
    shield = mf.FiniteShield(case["layers"], case["holes"])
    assert misfit(shield.B(case["points"]), case["field"]) < bound


def test_the_field_beyond_an_open_end_is_smooth():
    """The solver closes the end with a lid of air, whose corner must not show."""
    case = by_other_methods("beyond an open end")
    shield = mf.FiniteShield(case["layers"], math.inf)
    points = np.array(case["points"])
    assert misfit(shield.B(points), case["field"]) < 4e-4
    turned_over = [0, 1, 0] * points[:, :1] - [0, 0, 1] * points[:, 2:]
    np.testing.assert_allclose(shield.B(turned_over)[:, 2], shield.B(points)[:, 2], rtol=1e-7)


def test_a_long_open_tube_is_an_endless_one():
    """The ends leave a difference that goes as 1/length**2."""
    layers = [[0.1, 12, 1e-3, 1e3], [0.13, 12, 1e-3, 1e3]]
    tube = mf.FiniteShield(layers, math.inf, (1e-5, 0, 0), resolution=12)
    endless = mf.Shield([0.1, 0.13], 1e-3, 1e3, applied=1e-5)
    points = [[0, 0, 0], [0.05, 0.03, 0], [0.08, 0.08, 0], [0.03, 0.2, 0], [0, 0.1305, 0]]
    assert misfit(tube.B(points), endless.B(points)) < 3e-4


def test_the_gradient_is_the_fields_difference():
    shield = in_field(HOLED, (1, 2, 3))
    point = np.array([[0.03, 0.02, 0.1], [0.2, -0.1, 0.3]])
    slopes = differences(shield.B, point, 1e-4)
    np.testing.assert_allclose(shield.gradient(point), slopes, atol=1e-8)


def test_the_field_turns_with_the_applied_one():
    """In the bore, the wall, the cap, the hole and outside."""
    section = [(0.05, 0.02), (0.101, 0.05), (0.07, -0.151), (0, 0.151), (0.2, 0.1)]
    points = np.insert(section, 1, 0, axis=1)
    turn = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]])
    applied = np.array([1, 2, 3])
    turned = in_field(HOLED, applied @ turn).B(points @ turn)
    assert misfit(turned, in_field(HOLED, applied).B(points) @ turn) < 1e-7


def test_the_peak_in_an_axial_field_is_half_way_along_the_wall():
    shield = in_field(shield_of("thick wall", 24), (0, 0, 1e-3))
    expected = 1e-3 * CASES["thick wall"]["axial"]["mid_wall"]
    assert mf.check_saturation(shield, 0.75) == pytest.approx([expected], rel=1e-3)


def test_the_peak_in_an_oblique_field_is_the_greatest_on_a_grid():
    shield = in_field(HOLED, (1, 2, 2))
    wall = [(0.101, z) for z in np.linspace(-0.149, 0.149, 41)]
    cap = [(r, 0.151) for r in np.linspace(0.040001, 0.099, 41)]
    r, z = np.transpose(wall + cap)[..., None]
    angles = np.linspace(0, math.tau, 60)
    points = np.stack(np.broadcast_arrays(r * np.cos(angles), r * np.sin(angles), z), axis=-1)
    greatest = np.linalg.norm(shield.B(points), axis=-1).max()
    assert shield.peak_flux_density == pytest.approx([greatest], rel=3e-3)


def test_faces_and_edges():
    """H along a face and B across it are continuous, and on the face B is the mean."""
    shield = mf.FiniteShield([CAN], applied=(1, 0, 1))
    points = [[r, 0, 0.07] for r in (0.102 - 1e-7, 0.102, 0.102 + 1e-7)]
    field = shield.B(points)
    strength = shield.H(points)
    assert field[0, 0] == pytest.approx(field[2, 0], rel=1e-3)
    assert strength[0, 2] == pytest.approx(strength[2, 2], rel=1e-3)
    assert field[1] == pytest.approx((field[0] + field[2]) / 2, rel=1e-4)
    on_cap = shield.B([[-0.03, 0.04, z] for z in (0.15 - 1e-7, 0.15, 0.15 + 1e-7)])
    assert on_cap[1] == pytest.approx((on_cap[0] + on_cap[2]) / 2, rel=1e-3)
    assert not in_field(shield, (0, 0, 0)).B([0.1, 0, 0.15]).any()
    with pytest.raises(mf.InputError, match="not known within a sheet"):
        shield.gradient([0.101, 0, 0])
    assert np.isnan(shield.B([[0.1, 0, 0.15], [0, 0.102, -0.152]])).all()
    with pytest.warns(mf.AccuracyWarning, match="sharp edge") as caught:
        shield.B([0.10201, 0, 0.15201])
    assert caught[0].filename == __file__


def test_cans_of_air_do_nothing():
    points = np.array([[0, 0, 0], [0.03, 0.02, 0.151], [0.101, 0, 0.1], [0.1, 0, 0.15], [1, 1, 1]])
    cans = mf.FiniteShield([(*CAN[:3], 1)], 0.02, (1, 2, 3))
    np.testing.assert_allclose(cans.B(points), np.tile([1, 2, 3], (5, 1)), rtol=1e-4)
    assert [cans.factor(direction) for direction in DIRECTIONS] == pytest.approx([1, 1])
    assert cans.error_estimate < 1e-5
    assert addends_of(cans)[0].matter.applied == pytest.approx(math.sqrt(14))
    assert addends_of(in_field(cans, (0, 0, 0)))[0].matter is None


def test_a_film_is_known_by_mu_times_its_thickness_until_rounding_spoils_it():
    thick, thin = (mf.FiniteShield([(0.1, 0.4, t, 1 + 0.1 / t)]) for t in (2e-6, 1e-7))
    for direction in DIRECTIONS:
        error = abs(thin.factor(direction) / thick.factor(direction) - 1)
        assert error < 3 * thin.error_estimate(direction)
    with pytest.warns(mf.AccuracyWarning, match="so thin a layer"):
        mf.FiniteShield([(0.1, 0.4, 1e-9, 1e8)])


def test_copies_share_their_solutions_and_pickles_leave_them_out():
    field = HOLED.B([0, 0, 0])
    assert solver_of(HOLED.moved([1, 0, 0])).nest() is solver_of(HOLED).nest()
    message = pickle.dumps(HOLED)
    assert len(message) < 3000
    assert pickle.loads(message).B([0, 0, 0]) == pytest.approx(field)


def test_the_drawing_follows_the_inner_face():
    x, y, z = np.vstack(HOLED.local_outline()).T
    assert set(np.hypot(x, y).round(9)) == {0.04, 0.1}
    assert set(z) == {-0.15, 0.15}


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: mf.finite_shielding_factor([CAN], "axal"), "axial"),
        (lambda: mf.FiniteShield([CAN], [0.01, 0.02]), "holes must be .* or 1 of them"),
        (lambda: mf.FiniteShield([CAN], -0.01), "holes must be"),
        (lambda: mf.FiniteShield([CAN], resolution=3), "from 4 to 200"),
        (lambda: mf.FiniteShield(np.zeros((0, 4))), "number of layers"),
        (lambda: HOLED.mass(0), "density"),
    ],
)
def test_refusals(job, message):
    with pytest.raises(mf.InputError, match=message):
        job()
