"""Faces against closed-form potentials, and against the iron solver."""

import numpy as np
import pytest
from pole_magnets import ROUND, STRAIGHT
from poles import pole_pair_potential
from scipy import constants

import magforge as mf

R = np.linspace(0, 0.12, 7)
LAW = mf.MedianPlane.from_formula("0.8*(1 + 4*r^2)")


def on_face(r, z):
    return np.column_stack([r, 0 * r, z])


def test_a_scaled_series_gives_coulombs_equipotential():
    series = mf.MedianPlane.from_formula("0.4^3/(r^2 + 0.4^2)^1.5", order=17)
    potential = pole_pair_potential(on_face(R, mf.pole_profile(-3 * series, 0.05, R)), 0.4)
    np.testing.assert_allclose(potential, potential[0], rtol=1e-10)
    with pytest.warns(mf.AccuracyWarning, match="raise its order"):
        mf.pole_profile(2 * mf.MedianPlane.from_formula("1/(r^2 + 0.16)^1.5", order=3), 0.08, R)


@pytest.mark.parametrize(
    "dipoles",
    [
        [([0, 0, 1], [0, 0, 0.3]), ([0, 0, 1], [0, 0, -0.3])],
        [([0, 0, -1], [0, 0, 0.3]), ([0.2, 0, -1], [0, 0, -0.4])],
        [([0, 0, 1], [0, 0, 0.3]), ([0, 0, 1], [0, 0, -0.3]), ([0, 0, 1e-7], [0.04, 0, -0.001])],
    ],
    ids=["symmetric", "lopsided", "with a sharp feature"],
)
def test_the_face_of_dipoles_is_their_equipotential(dipoles):
    field = mf.Sum(mf.Dipole(moment).moved(place) for moment, place in dipoles)
    face = on_face(R, mf.pole_profile(field, 0.05, R))
    potential = sum(
        (face - place) @ moment / np.linalg.norm(face - place, axis=1) ** 3
        for moment, place in dipoles
    )
    np.testing.assert_allclose(potential, potential[0], rtol=1e-9)


def test_a_tilted_field_has_a_tilted_face_and_a_lifted_one_a_lifted_face():
    np.testing.assert_allclose(
        mf.pole_profile(mf.UniformField([0.1, 0, 1]), 0.05, R), 0.05 - 0.1 * R
    )
    z = mf.pole_profile(LAW.moved([0, 0, 0.01]), 0.06, R) - 0.01
    np.testing.assert_allclose(
        z * (1 + 4 * R**2) - 8 * z**3 / 3, 0.05 - 8 * 0.05**3 / 3, rtol=1e-12
    )


def test_a_quadrupole_has_a_hyperbola():
    x = np.array([0.002, 0.01, 0.1])
    face = mf.pole_profile(mf.MedianPlane.from_formula("-5*x"), 0.02, x, reference=(0.02, 0))
    np.testing.assert_allclose(x * face, 0.02**2, rtol=1e-12)


def test_a_map_serves_up_to_its_last_plane():
    axis = np.linspace(-0.14, 0.14, 8)
    field = mf.FieldMap.sample(LAW, axis, axis, np.linspace(-0.06, 0.06, 7))
    z = mf.pole_profile(field, 0.06, R)
    np.testing.assert_allclose(z * (1 + 4 * R**2) - 8 * z**3 / 3, 0.06 - 8 * 0.06**3 / 3, rtol=1e-9)
    with pytest.raises(mf.InputError, match="undefined"):
        mf.pole_profile(field, 0.06, R, reference=(0.1, 0))


@pytest.mark.parametrize(
    "source",
    [mf.Cuboid([0.03, 0.03, 0.01], [0, 0, 0.5]).moved([0.06, 0, 0]), mf.Loop(0.05, 500)],
    ids=["magnet", "loop"],
)
def test_a_source_in_the_gap_is_reported(source):
    with pytest.warns(mf.AccuracyWarning, match="lies below the face"):
        mf.pole_profile(mf.UniformField([0, 0, 1]) + source.moved([0, 0, 0.02]), 0.05, R)


@pytest.mark.parametrize(("name", "mass"), [("proton", constants.m_p), ("electron", constants.m_e)])
def test_the_isochronous_field_keeps_the_frequency(name, mass):
    central = -mass / constants.m_p
    frequency = constants.e * abs(central) / mass
    speeds = np.array([0, 0.3, 0.9])
    points = np.outer(speeds * constants.c / frequency, [0, 1, 0])
    field = mf.isochronous_law(name, central).B(points)[:, 2]
    np.testing.assert_allclose(field, central / np.sqrt(1 - speeds**2), rtol=1e-7)


def test_every_shortfall_enters_the_corrected_face():
    """The sum is 1 + (4 + 2 + 1) r^2, whose potential is a cubic in z."""
    r = np.linspace(0, 0.2, 21)
    face = mf.corrected_profile(LAW, 0.05, r, -2 * (1 - 2 * r**2), [3 * (1 + 3 * r**2)], order=5)
    np.testing.assert_allclose(face * (1 + 7 * r**2) - 14 * face**3 / 3, 0.05 - 14 * 0.05**3 / 3)


@pytest.mark.parametrize("order", [1, 5])
def test_a_straight_magnet_has_its_gap_at_x_zero_even_between_samples(order):
    x = np.linspace(-0.1, 0.1, 10)
    law = mf.MedianPlane.from_formula("-1 - 4*x")
    face = mf.corrected_profile(law, 0.02, x, -1, order=order)
    np.testing.assert_allclose(face, 0.02 / (1 + 4 * x))
    face = mf.corrected_profile(law, 0.02, x, -1, order=order, reference=(0.05, 0))
    np.testing.assert_allclose(face, 0.02 * 1.2 / (1 + 4 * x))


def test_half_of_a_straight_magnet_is_not_taken_for_a_round_one():
    x = np.linspace(0, 0.1, 21)
    flat = mf.MedianPlane.from_formula("1 - 9*x^2")
    for z in (
        mf.corrected_profile(1, 0.04, x, flat, order=5),
        mf.corrected_profile(1, 0.04, x, 1 - 9 * x**2, order=5, straight=True),
    ):
        np.testing.assert_allclose(z * (1 + 9 * x**2) - 3 * z**3, 0.04 - 3 * 0.04**3)


def test_one_measurement_that_is_not_in_a_list_is_refused():
    with pytest.raises(mf.InputError, match="one entry for each face"):
        mf.corrected_profile(LAW, 0.05, R, 1, measured=1 - R**2)


def test_the_estimated_field_of_a_straight_magnet():
    x = np.linspace(-0.1, 0.1, 8)
    flat = -1.2 * (1 - 9 * x**2)
    np.testing.assert_allclose(mf.estimated_field(0.02 / (1 + 9 * x**2), 0.02, flat, x), -1.2)
    with pytest.warns(mf.AccuracyWarning, match="give r"):
        mf.estimated_field(np.full(8, 0.02), 0.02, flat)
    with pytest.raises(mf.InputError, match="twice its central value"):
        mf.estimated_field([0.02, 0.02], 0.02, [0, 1])


def test_a_face_that_meets_the_tolerance_is_left_alone():
    design = mf.optimise_pole(mf.UniformField([0, 0, -0.4]), 0.02, ROUND, [(0.04, 0.01)])
    assert design.within_tolerance and design.limits == ()
    np.testing.assert_allclose(design.z, 0.02)
    # Ampere's law, with little drop in the steel.
    assert design.excitation * 8000 == pytest.approx(-0.4 * 0.02 / mf.MU0, rel=0.02)


@pytest.mark.parametrize(
    ("magnet", "law", "zones"),
    [
        (ROUND, "-0.5*(1 + 10*r^2)", [(0.0613, 2e-4), (0.08, 3e-3)]),
        pytest.param(STRAIGHT, "-0.5*(1 + 2*x)", [(0.075, 1e-3)], marks=pytest.mark.slow),
    ],
    ids=["round", "straight"],
)
def test_an_optimised_face_holds_in_a_finer_solve_between_the_samples(magnet, law, zones):
    wanted = mf.MedianPlane.from_formula(law)
    design = mf.optimise_pole(wanted, 0.02, magnet, zones, knots=7)
    assert design.within_tolerance and np.abs(design.before).max() > zones[-1][1]
    assert np.interp(0, design.r, design.z) == pytest.approx(0.02)
    field = magnet.solve(design.r, design.z, design.excitation, 1e-5)
    for reach, allowed in zones:
        points = np.outer(np.linspace(-reach, reach, 301), [1, 0, 0])
        ratio = field.B(points)[:, 2 if magnet is ROUND else 1] / wanted.B(points)[:, 2]
        assert np.abs(ratio - 1).max() < allowed


def test_a_pole_that_cannot_follow_the_law_says_why():
    design = mf.optimise_pole(
        mf.UniformField([0, 0, 0.5]), 0.02, ROUND, [(0.09, 1e-3)], (0.0198, 0.03), knots=3, rounds=1
    )
    assert not design.within_tolerance and "the least half-gap" in design.limits
    with pytest.warns(mf.AccuracyWarning, match="changes with phi"):
        mf.optimise_pole(mf.MedianPlane.from_formula("0.5 + y"), 0.02, ROUND, [(0.04, 0.01)])
