"""Sources that change to a multipole series far away, alone and in sums."""

import numpy as np
import pytest
from accuracy import BOX, DENTED, QUADS, SKEW, TRIANGLES, J
from measures import relative_error
from scipy.spatial.transform import Rotation

import magforge as mf

BODIES = {
    "polyhedron": mf.Polyhedron(np.add(DENTED, [3, 0, 1]), TRIANGLES, J),
    "needle": mf.Polyhedron(BOX * [1e-4, 1e-4, 1], QUADS, J),
    "circuit": mf.Polyline(np.add(DENTED[[0, 1, 3, 7, 0]], [0, 2, 0]), 1e6),
    "open wire": mf.Polyline(DENTED[[0, 1, 3, 7]], 1e6),
    "ring": mf.ThickSolenoid((0.2, 0.5), 1, 1e6),
}


@pytest.mark.parametrize("name", BODIES)
@pytest.mark.parametrize("distance", [0.3, 8, 1e4])
@pytest.mark.parametrize("quantity", ["B", "gradient"])
def test_a_sum_shares_calls_and_gives_what_its_parts_do(name, distance, quantity):
    parts = [BODIES[name], BODIES[name].rotated(SKEW).moved([0.1, 0.2, 0.3])]
    points = distance * (np.array([0.6, -0.7, 0.3]) + 0.01 * BOX)
    expected = sum(getattr(part, quantity)(points) for part in parts)
    assert relative_error(getattr(mf.Sum(parts), quantity)(points), expected) < 1e-12


@pytest.mark.parametrize("quantity", ["B", "gradient"])
def test_a_body_far_from_its_origin_is_far_from_points_there(quantity):
    place = [1e4, -2e4, 3e4]
    ours = getattr(mf.Polyhedron(np.add(BOX, place), QUADS, J), quantity)
    exact = getattr(mf.Cuboid([1, 1, 1], J).moved(place), quantity)
    near_and_far = np.vstack([BOX, 3 * BOX + place])
    assert relative_error(ours(BOX), exact(BOX)) < 1e-14
    assert relative_error(ours(near_and_far), exact(near_and_far)) < 1e-14


def test_a_circle_that_closes_only_to_rounding_is_a_dipole_from_afar():
    angles = np.linspace(0, 2 * np.pi, 5)
    square = mf.Polyline(np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), 1)
    point = [3e8, 1e8, 2e8]
    assert relative_error(square.B(point), mf.Dipole([0, 0, 2]).B(point)) < 1e-14


def test_many_segments_give_the_same_moments():
    corners = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 0]])
    shares = np.linspace(0, 3, 901)
    fine = np.column_stack([np.interp(shares, range(4), column) for column in corners.T])
    point = [30, 10, 20]
    assert relative_error(mf.Polyline(fine, 1).B(point), mf.Polyline(corners, 1).B(point)) < 1e-13


def test_a_sum_keeps_the_polarization_inside_a_body():
    bodies = mf.Sum(mf.Polyhedron(4 * BOX, QUADS, J).moved([x, 0, 0]) for x in (0, 9))
    near_corner = [1.9, 1.9, 1.9]
    assert bodies.B(near_corner) - mf.MU0 * bodies.H(near_corner) == pytest.approx(J)


@pytest.mark.parametrize("distance", [1, 5, 20, 40])
def test_a_racetrack_is_its_parts_in_both_zones(distance):
    bend = mf.Arc((0.5, 1), 0.1, 1, (0, np.pi)).moved([0, 1, 0])
    bar = mf.Bar([0.5, 0.1, 2], 1).rotated(Rotation.from_rotvec([-np.pi / 2, 0, 0]))
    parts = mf.Sum(mf.repeated([bend, bar.moved([0.75, 0, 0])], 2))
    point = distance * np.array([0.3, 0.9, 0.2])
    assert relative_error(mf.Racetrack((0.5, 1), 2, 0.1, 1).B(point), parts.B(point)) < 1e-11


def test_a_large_polygon_that_closes_only_to_rounding_is_a_dipole_far_away():
    angles = np.linspace(0, 2 * np.pi, 5)
    square = mf.Polyline(1e3 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), 1)
    point = [3e10, 1e10, 2e10]
    expected = mf.Dipole([0, 0, 2e6]).B(point)
    assert square.B(point) == pytest.approx(expected, rel=1e-12, abs=0)
