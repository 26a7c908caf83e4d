"""Shields' factors, estimates, fields and masses. tests/support/shield_references.py made the cases."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import magforge as mf
from magforge.runtime.numerics.elements import Factorised
from magforge.runtime.solvers.shields.finite import DIRECTIONS

CASES = json.loads((Path(__file__).parents[3] / "cases/shield_spread.json").read_text())
QUICK = ("thick wall, holed", "foil", "flat", "two, open, inner longer")
CAN = (0.1, 0.3, 2e-3, 400)


def name(case):
    return case["name"]


@pytest.mark.parametrize("resolution", [4, 24, pytest.param(10, marks=pytest.mark.slow)])
@pytest.mark.parametrize("case", CASES, ids=name)
def test_the_estimate_follows_the_true_error(case, resolution):
    shield = mf.FiniteShield(case["layers"], case["holes"], resolution=resolution)
    for direction in DIRECTIONS:
        reference = case[direction]
        error = abs(shield._factor(direction) / reference["factor"] - 1)
        estimate = shield.error_estimate(direction)
        assert error < 3 * estimate
        if resolution == 24:
            assert error < 1.5e-4 and estimate < 3e-4


@pytest.mark.parametrize(
    "case",
    [pytest.param(case, marks=[] if name(case) in QUICK else pytest.mark.slow) for case in CASES],
    ids=name,
)
def test_the_field_beside_the_walls_and_within_them(case):
    points = np.insert(case["probes"], 1, 0, axis=1)
    shield = mf.FiniteShield(case["layers"], case["holes"])
    for direction, axis in DIRECTIONS.items():
        expected = np.insert(case[direction]["field"], 1, 0, axis=1)
        errors = np.linalg.norm(shield._in_field(axis).B(points) - expected, axis=1)
        assert (errors < 5e-3 * np.linalg.norm(expected, axis=1)).all()


def test_the_peak_in_an_axial_field_is_half_way_along_the_wall():
    case = next(case for case in CASES if name(case) == "thick wall")
    shield = mf.FiniteShield(case["layers"], case["holes"], (0, 0, 1e-3))
    expected = 1e-3 * case["axial"]["mid_wall"]
    assert mf.check_saturation(shield, 0.75) == pytest.approx([expected], rel=1e-3)


def test_the_peak_in_an_oblique_field_is_the_greatest_on_a_grid():
    shield = mf.FiniteShield([CAN], 0.04, (1, 2, 2))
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
    field, strength = shield.B(points), shield.H(points)
    assert field[0, 0] == pytest.approx(field[2, 0], rel=1e-3)
    assert strength[0, 2] == pytest.approx(strength[2, 2], rel=1e-3)
    assert field[1] == pytest.approx((field[0] + field[2]) / 2, rel=1e-4)
    assert np.isnan(shield.B([[0.1, 0, 0.15], [0, 0.102, -0.152]])).all()
    with pytest.warns(mf.AccuracyWarning, match="sharp edge"):
        shield.B([0.10201, 0, 0.15201])


@pytest.mark.slow
def test_the_field_beyond_an_open_end_is_smooth():
    """The solver closes the end with a lid of air, whose corner must not show."""
    tube = [[0.1, -0.15], [0.105, -0.15], [0.105, 0.15], [0.1, 0.15]]
    iron = [mf.Iron(tube, mf.Material.linear(700))]
    solved = mf.solve_iron(iron, [], "axisymmetric", 1e-5, applied=(0, 1))
    shield = mf.FiniteShield([(0.1, 0.3, 0.005, 700)], math.inf)
    steps = np.array([0, 1e-6, 1e-4, 3e-4, 1e-3, 1e-2])
    points = [0.1, 0, 0.175] - np.vstack([np.outer(steps, way) for way in ([1, 0, 1], [1, 0, 0])])
    np.testing.assert_allclose(shield.B(points), solved.B(points), atol=1e-3)


def test_shields_of_air_do_nothing():
    points = np.array([[0, 0, 0], [0.03, 0.02, 0.151], [0.101, 0, 0.1], [0.1, 0, 0.15], [1, 1, 1]])
    cans = mf.FiniteShield([(*CAN[:3], 1)], 0.02, (1, 2, 3))
    np.testing.assert_allclose(cans.B(points), np.tile([1, 2, 3], (5, 1)), rtol=1e-4)
    assert [cans.factor(direction) for direction in DIRECTIONS] == pytest.approx([1, 1])
    for shape, axis in (("cylinder", 0), ("sphere", 2)):
        shells = mf.Shield([0.1, 0.15], 0.002, 1, shape, applied=2)
        np.testing.assert_allclose(shells.B(points), np.eye(3)[[axis] * 5] * 2, atol=1e-12)
        assert shells.peak_flux_density == pytest.approx([2, 2])


def test_a_film_is_known_by_mu_times_its_thickness_until_rounding_spoils_it():
    thick, thin = (mf.FiniteShield([(0.1, 0.4, t, 1 + 0.1 / t)]) for t in (2e-6, 1e-7))
    for direction in DIRECTIONS:
        error = abs(thin.factor(direction) / thick.factor(direction) - 1)
        assert error < 3 * thin.error_estimate(direction)
    with pytest.warns(mf.AccuracyWarning, match="so thin a layer"):
        mf.FiniteShield([(0.1, 0.4, 1e-9, 1e8)])


def test_masses_are_those_of_solids_less_their_hollows():
    def cylinder(radius, length):
        return math.pi * radius**2 * length

    assert mf.Shield([1, 3], 1, 9, "sphere").mass(3) == pytest.approx(4 * math.pi * (7 + 37))
    assert mf.Shield([1, 3], 1, 9).mass(2) == pytest.approx(2 * math.pi * (3 + 7))
    cans = mf.FiniteShield([(1, 4, 0.1, 9), (2, 6, 0.2, 9)], [0.5, math.inf])
    holed = cylinder(1.1, 4.2) - cylinder(1, 4) - cylinder(0.5, 0.2)
    assert cans.mass(5) == pytest.approx(5 * (holed + cylinder(2.2, 6) - cylinder(2, 6)))


@pytest.mark.parametrize("wall", [0.3, 1e-10])
def test_the_peak_in_a_sphere_is_mu_times_the_field_in_its_core(wall):
    """H along the inner face is continuous. The factor is Jackson's, in section 5.12."""
    mu = 500
    factor = ((2 * mu + 1) * (mu + 2) - 2 * (mu - 1) ** 2 / (1 + wall) ** 3) / (9 * mu)
    peaks = mf.Shield([1], wall, mu, "sphere", applied=1e-4).peak_flux_density
    assert peaks == pytest.approx([mu * 1e-4 / factor], rel=1e-9)


def test_singular_equations_are_no_result():
    with pytest.raises(mf.ConvergenceError, match="singular"):
        Factorised(np.ones((3, 3)))
