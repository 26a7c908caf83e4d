"""The shape of nested cans, and their mesh."""

import math

import numpy as np
import pytest

import magforge as mf
from magforge.runtime.solvers.shields import mesh
from magforge.runtime.solvers.shields.corners import on_edges
from magforge.runtime.solvers.shields.finite import solver_of

CAN = (0.1, 0.4, 1e-3, 3e4)


def cans(layers, holes=0):
    return solver_of(mf.FiniteShield(layers, holes)).cans


def test_the_mass_is_that_of_solids_less_their_hollows():
    def cylinder(radius, length):
        return math.pi * radius**2 * length

    shield = mf.FiniteShield([(1, 4, 0.1, 9), (2, 6, 0.2, 9)], [0.5, math.inf])
    holed = cylinder(1.1, 4.2) - cylinder(1, 4) - cylinder(0.5, 0.2)
    assert shield.mass(5) == pytest.approx(5 * (holed + cylinder(2.2, 6) - cylinder(2, 6)))


@pytest.mark.parametrize(
    ("hole", "edges"),
    [
        (0, {(8, 16), (8.5, 16.5)}),
        (2, {(8, 16), (8.5, 16.5), (2, 16), (2, 16.5)}),
        (math.inf, {(8, 16), (8.5, 16)}),
    ],
)
def test_sharp_edges(hole, edges):
    (can,) = cans([(8, 32, 0.5, 9)], hole)
    assert {(edge.r, edge.z) for edge in can.sharp_edges()} == edges


def test_the_rough_zone_round_an_edge_narrows_with_the_resolution():
    on, near, beyond = ([[0, 0.1, -0.2 + distance]] for distance in (0, 0.9e-4, 1.1e-4))
    assert on_edges(cans([CAN]), 24, np.array(on + beyond), 0.0).tolist() == [True, False]
    assert not on_edges(cans([CAN]), 48, np.array(near), 0.0).any()
    with pytest.warns(mf.AccuracyWarning, match="sharp edge"):
        on_edges(cans([CAN]), 24, np.array(near), 0.0)


def test_the_faces_that_a_path_must_not_miss():
    (holed,) = cans([(8, 32, 0.5, 9)], 2)
    (tube,) = cans([(8, 32, 0.5, 9)], math.inf)
    walls = [[(8, -16), (8, 16)], [(8.5, -16.5), (8.5, 16.5)]]
    caps = [[(2, side * z), (r, side * z)] for r, z in [(8, 16), (8.5, 16.5)] for side in (1, -1)]
    assert sorted(holed.faces()) == sorted(walls + caps)
    assert tube.faces() == walls


@pytest.mark.parametrize(
    ("layers", "holes", "levels"),
    [
        ([(1, 4, 0.1, 9)], math.inf, [2.25]),
        ([(1, 4, 0.1, 9), (2, 4.6, 0.1, 9)], [math.inf, 0], [2.1, 2.3]),
        ([(1, 4, 0.1, 9), (1.3, 2, 0.1, 9)], [0, math.inf], [2, 2.3]),
    ],
    ids=["a quarter of the radius", "a share of the room", "the gap beyond an inner cap"],
)
def test_where_the_lid_of_an_open_end_lies(layers, holes, levels):
    assert [can.cap_level for can in cans(layers, holes)] == pytest.approx(levels)


@pytest.mark.parametrize(
    ("layers", "holes", "message"),
    [
        ([CAN, (0.1005, 0.5, 1e-3, 3e4)], 0, r"overlaps.* 0\.1005 m.*radius"),
        ([CAN, (0.101, 0.5, 1e-3, 3e4)], 0, "touches.*radius"),
        ([CAN, (0.2, 0.401, 1e-3, 3e4)], 0, "overlaps.*length"),
        ([CAN, (0.2, 0.401, 1e-3, 3e4)], [math.inf, 0], "overlaps.*length"),
        ([(0.1, 0.4, 0.0101, 9)], 0, "thicker than a tenth"),
        ([(0.1, 0.1, 0.0051, 9)], 0, "thicker than a tenth"),
    ],
)
def test_refusals(layers, holes, message):
    with pytest.raises(mf.InputError, match=message):
        mf.FiniteShield(layers, holes)


@pytest.mark.parametrize(("resolution", "scale"), [(24, 1), (96, 0.5)])
def test_the_sizes_of_elements(resolution, scale):
    def sizes(**kind):
        (sheet,) = mesh.meshed(cans([(0.1, 1.6, 1e-3, 9)]), resolution, 4, **kind)
        assert sheet.depth_degree == 4 / scale
        lengths = np.hypot(*np.diff(sheet.inner, axis=0).T)
        return lengths.min(), lengths.max()

    def fits(size, wanted):
        """The element at a corner is longer than is wanted there, since the sizes grow along it."""
        return 0.8 * wanted < size < 2 * wanted

    at_corner, on_wall = sizes()
    assert fits(at_corner, 3e-4 * scale**2)
    assert fits(sizes(sharp=True)[0], 2e-5 * scale**2)
    assert 0.07 * scale < on_wall < 0.081 * scale
    assert sizes(bore=True)[1] == pytest.approx(scale * 0.8 / 30, rel=0.05)


def test_a_thick_wall_gets_twice_the_degree_across_it():
    (sheet,) = mesh.meshed(cans([(0.1, 0.4, 0.0021, 9)]), 24, 3)
    assert (sheet.degree, sheet.depth_degree) == (3, 6)


def test_too_much_work_is_refused(monkeypatch):
    many = [(0.1 + 0.01 * n, 0.4 + 0.02 * n, 1e-3, 9) for n in range(3)]
    monkeypatch.setattr(mesh, "MAX_SHIELD_NODES", 100)
    with pytest.raises(mf.InputError, match="as much work as .* limit is 100"):
        mesh.meshed(cans(many), 24, 4)


def test_the_errors_that_no_degree_removes():
    assert mesh.corner_error(cans([CAN]), 24) == pytest.approx(2e-5)
    assert mesh.corner_error(cans([(0.2, 0.2, 0.01, 9)]), 192) == pytest.approx(5e-5 / 16)
    assert mesh.rounding_error(cans([(0.1, 0.4, 1e-6, 9)])) == pytest.approx(1.01e-5)
    assert mesh.rounding_error(cans([(0.1, 6.4, 1e-6, 9)])) == pytest.approx(4.01e-5)
