"""Coils in a finite shield, against the iron solver, Fourier-Bessel integrals and reciprocity."""

import math
import pickle

import numpy as np
import pytest
from bessel_tubes import response
from scipy import special
from scipy.spatial.transform import Rotation

import magforge as mf
from magforge.runtime.solvers.shields import interior
from magforge.runtime.solvers.shields.interior import Reaction

TUBES = [(0.1, 0.003, 12), (0.115, 0.002, 60)]
LONG_CANS = mf.FiniteShield([(r, 2 + 2 * r, wall, mu) for r, wall, mu in TUBES])
CAN = (0.1, 0.3, 2e-3, 400)
POINTS = np.array([[0, 0, 0], [0.03, 0.02, 0.05], [-0.02, 0.04, -0.04]])


def misfit(found, expected):
    return (np.linalg.norm(found - expected, axis=1) / np.linalg.norm(expected, axis=1)).max()


@pytest.mark.parametrize("holes", [0, 0.04, math.inf])
def test_a_shield_of_air_changes_nothing(holes):
    coils = {"a": mf.Coil(0.09, 3, 0.11, 0.05), "b": mf.Coil(0.05, 1, 0.02, mirror="opposite")}
    inside = mf.CoilSystem(coils, mf.FiniteShield([(*CAN[:3], 1)], holes))
    assert misfit(inside.B(POINTS), mf.CoilSystem(coils).B(POINTS)) < 1e-6


@pytest.mark.parametrize(
    ("mu", "hole", "coil"),
    [
        (3, 0, mf.Coil(0.07, 10, 0.03, 0.05, 0.01)),
        pytest.param(5000, 0.04, mf.Coil(0.038, 10, 0.146, 0.004, 0.004), marks=pytest.mark.slow),
        pytest.param(
            1000, math.inf, mf.Coil(0.09, 10, 0.12, 0.02, 0.008, "opposite"), marks=pytest.mark.slow
        ),
    ],
    ids=["low mu", "beside a hole", "opposed, at open ends"],
)
def test_the_iron_solver_agrees(mu, hole, coil):
    radius, half, wall = 0.1, 0.15, 0.005
    upper = np.array([[radius + wall, half], [radius, half]])
    if hole < radius:
        upper = np.array([upper[0] + [0, wall], [hole, half + wall], [hole, half], upper[1]])
    iron = mf.Iron(np.vstack([upper, upper[::-1] * [1, -1]]), mf.Material.linear(mu))
    box = np.array([[0, -0.5], [1, -0.5], [1, 0.5], [0, 0.5]]) * [coil.thickness, coil.length]
    windings = [mf.Winding(box + np.array([m.radius, m.z]), m.current) for m in coil.members()]
    points = [[0, 0, 0.03], [0.05, 0, 0.09], [0, 0, 0.148], [0.099, 0, 0.06]]
    expected = mf.solve_iron([iron], windings, "axisymmetric", 1e-5).B(points)
    shield = mf.FiniteShield([(radius, 2 * half, wall, mu)], hole)
    assert misfit(mf.CoilSystem({"a": coil}, shield).B(points), expected) < 2e-4


def test_a_loop_in_two_weak_tubes():
    expected = response(TUBES, 0.08, [0, 0, 0.01], Rotation.identity(), POINTS)
    coils = {"loop": mf.Coil(0.08, 1, 0.01)}
    added = mf.CoilSystem(coils, LONG_CANS).B(POINTS) - mf.CoilSystem(coils).B(POINTS)
    assert misfit(added, expected) < 2e-4


@pytest.mark.parametrize("error", ["offset", "tilt"])
def test_a_loop_off_the_axis_of_two_weak_tubes(error):
    """The reference keeps the higher azimuthal orders too."""
    volume = mf.Volume(0.02)
    points, weights = volume.samples(5, 6)
    points, weights = points[weights > 0], weights[weights > 0]
    shapes = []
    for size in (0, 1e-4):
        centre = [size * (error == "offset"), 0, 0.01]
        turn = Rotation.from_rotvec([size * (error == "tilt"), 0, 0])
        bare = mf.Loop(0.08, 1).rotated(turn).moved(centre).B(points)
        values = (bare + response(TUBES, 0.08, centre, turn, points))[:, 2]
        shapes.append(values / (weights @ values))
    system = mf.CoilSystem({"loop": mf.Coil(0.08, 1, 0.01)}, LONG_CANS)
    found = mf.coil_tolerances(system, volume, {error: 1e-4}, samples=0).sensitivity["loop"]
    assert found[error] == pytest.approx(math.sqrt(weights @ np.diff(shapes, axis=0)[0] ** 2), 1e-3)


def test_two_dipoles_in_a_holed_can_feel_each_other_alike():
    shield = mf.FiniteShield([CAN], 0.05)
    moments = np.array([[1, 2, 3], [-2, 1, 1]])
    places = np.array([[0, 0, 0.13], [0, 0, -0.02]])
    energies = [
        Reaction(shield, mf.Dipole(moments[n]).moved(places[n])).B(places[1 - n]) @ moments[1 - n]
        for n in (0, 1)
    ]
    assert energies[0] == pytest.approx(energies[1], rel=1e-4, abs=0)


def test_the_field_between_a_loop_and_a_wall_half_a_millimetre_away():
    """In a can of infinite mu the response is a Fourier-Bessel series."""
    wall, length, radius, level = 0.1, 0.3, 0.0995, 0.043
    r, z = np.array([[0.0998, 0.0435], [0.099, 0.045], [0.095, 0.03], [0, 0]]).T
    k = math.pi * np.arange(1, 6000)[:, None] / length
    radial = k * radius * special.i0e(k * r) * special.i1e(k * radius) * special.k0e(k * wall)
    radial *= np.exp(k * (r + radius - 2 * wall)) / special.i0e(k * wall)
    axial = np.cos(k * (level + length / 2)) * np.cos(k * (z + length / 2))
    points = np.column_stack([r, 0 * r, z])
    # The caps mirror the loop for ever. Those images and the wall's response add up to the field.
    levels = np.add.outer(2 * length * np.arange(-200, 201), [level, length - level]).ravel()
    images = mf.Loop(radius, 1).B(points - levels[:, None, None] * [0, 0, 1]).sum(axis=0)
    expected = images[:, 2] + 2 * mf.MU0 / length * np.sum(radial * axial, axis=0)
    can = mf.FiniteShield([(wall, length, 1e-3, 1e10)])
    found = mf.CoilSystem({"loop": mf.Coil(radius, 1, level)}, can).B(points)[:, 2]
    np.testing.assert_allclose(found, expected, rtol=1e-4)


def test_a_wall_that_cannot_be_refined_enough_warns(monkeypatch):
    monkeypatch.setattr(interior, "_MAX_ELEMENTS", 50)
    system = mf.CoilSystem({"loop": mf.Coil(0.0995, 1)}, mf.FiniteShield([CAN]))
    with pytest.warns(mf.AccuracyWarning, match="rough this near the shield"):
        system.B([0.099, 0, 0.002])


def test_a_shield_may_be_moved_along_the_axis():
    can = mf.FiniteShield([CAN], 0.03)
    flipped = can.rotated(Rotation.from_euler("x", math.pi)).moved([0, 0, 0.07])
    system = pickle.loads(pickle.dumps(mf.CoilSystem({"a": mf.Coil(0.06, 1, 0.2)}, flipped)))
    same = mf.CoilSystem({"a": mf.Coil(0.06, 1, 0.13)}, can).moved([0, 0, 0.07])
    assert misfit(system.B(POINTS), same.B(POINTS)) < 1e-9
    with pytest.raises(mf.InputError, match=r"z from -0\.08 to 0\.22"):
        mf.CoilSystem({"a": mf.Coil(0.06, 1, 0.1, mirror="same")}, flipped)


def test_what_a_system_leaves_out_is_said():
    coils = {"a": mf.Coil(0.08, 1)}
    can = mf.FiniteShield([CAN])
    for placed in (can.moved([0.01, 0, 0]), can.rotated(Rotation.from_euler("y", 0.1))):
        with pytest.raises(mf.InputError, match="off the coils' axis"):
            mf.CoilSystem(coils, placed)
    with pytest.warns(mf.CouplingWarning, match="applied field"):
        system = mf.CoilSystem(coils, mf.FiniteShield([CAN], applied=(0, 0, 5e-5)))
    system.changed({"a.z": 0.01})  # and is said once
    for errors, message in [({"ellipticity": 1e-3}, "ellipticity"), ({"offset": 0.01}, "far off")]:
        with pytest.warns(mf.AccuracyWarning, match=message):
            mf.coil_tolerances(mf.CoilSystem(coils, can), mf.Volume(0.02), errors, samples=0)
