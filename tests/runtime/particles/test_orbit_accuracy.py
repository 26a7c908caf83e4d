"""Closed orbits against direct integration, closed forms, and the same field moved."""

import math

import pytest
from orbit_cases import CASES, ENERGY, LIGHT, PROTON, Sectors, stored

import magforge as mf


@pytest.mark.parametrize("case", CASES)
def test_sectors_against_direct_integration(case):
    orbit = mf.closed_orbit(CASES[case].field(), "proton", ENERGY)
    true = stored(case)
    relative = [abs(getattr(orbit, name) / true[name] - 1) for name in ("mean_radius", "frequency")]
    of_tunes = [abs(getattr(orbit, name) - true[name]) for name in ("radial_tune", "vertical_tune")]
    assert max(relative + of_tunes) / 3 < orbit.error_estimate < 2e-4
    assert max(relative) < 1e-8 and max(of_tunes) < 5e-5


def test_edges_too_sharp_to_resolve_are_not_silent():
    field = Sectors(4, 0.7, 1e5, k=0.05, phase=0.1234).field()
    with pytest.warns(mf.AccuracyWarning) as caught:
        orbit = mf.closed_orbit(field, "proton", 25e6)
    assert "good only to" in str(caught[0].message) and orbit.error_estimate > 0.3


@pytest.mark.parametrize("strength", [2, -2])
@pytest.mark.parametrize(
    ("particle", "mass", "charge", "energy"),
    [
        ("alpha", 3727.379e6, 2, 40e6),
        ("H-", 939.2941e6, 1, 18e6),
        ("electron", 510_998.95, 1, 5),  # a radius of microns
        (mf.Particle(11.17e9, -6), 11.17e9, 6, 3e13),  # and of kilometres
    ],
)
def test_the_cyclotron_radius_and_frequency(particle, mass, charge, energy, strength):
    orbit = mf.closed_orbit(mf.UniformField([0, 0, strength]), particle, energy)
    radius = math.sqrt(energy * (energy + 2 * mass)) / (LIGHT * charge * 2)
    frequency = charge * 2 * LIGHT**2 / (energy + mass) / math.tau
    assert (orbit.mean_radius, orbit.frequency) == pytest.approx((radius, frequency), rel=2e-7)
    assert (orbit.radial_tune, orbit.vertical_tune) == pytest.approx((1, 0), abs=1e-7)
    assert orbit.mean_field == pytest.approx(strength)


def test_a_field_off_the_axis_keeps_its_tunes_but_not_its_correction():
    field = Sectors(4, 0.6, 2, spiral=3, k=0.1).field()
    centred, moved = (
        mf.scan_orbits(one, "proton", [20e6, 25e6]) for one in (field, field.moved([0.1, -0.05, 0]))
    )
    for name in ("frequency", "radial_tune", "vertical_tune"):
        assert moved.column(name) == pytest.approx(centred.column(name), rel=1e-6)
    with pytest.warns(mf.AccuracyWarning, match="0.11 m off the z axis"):
        moved.correction()


def test_a_field_off_the_plane_is_in_the_estimate_and_then_warns():
    field = mf.Loop(1, 1e6).moved([0, 0, 0.8]) + mf.Loop(1, 1e6).moved([0, 0, -0.8])
    field = mf.UniformField([0, 0, 1.5]) + field
    true = mf.closed_orbit(field, "proton", 30e6)
    near = mf.closed_orbit(field.moved([0, 0, 0.004]), "proton", 30e6)
    error = abs(near.vertical_tune - true.vertical_tune)
    assert error / 3 < near.error_estimate < 100 * error
    with pytest.warns(mf.AccuracyWarning, match="not symmetric about z = 0"):
        mf.closed_orbit(field.moved([0, 0, 0.1]), "proton", 30e6)


@pytest.mark.parametrize("shift", [0.005, 0.02])
def test_an_orbit_far_off_centre_at_a_tune_near_one(shift):
    """Moving a round field changes neither its tunes nor its frequency."""
    field = mf.MedianPlane.from_formula("1.5*(1 - 0.02*r^2)", 3)
    centred = mf.closed_orbit(field, "proton", 1e6)
    index = 0.04 * centred.mean_radius**2 / (1 - 0.02 * centred.mean_radius**2)
    orbit = mf.closed_orbit(field.moved([shift, 0, 0]), "proton", 1e6)
    assert orbit.r[0] == pytest.approx(centred.mean_radius + shift, abs=1e-6)
    assert orbit.frequency == pytest.approx(centred.frequency, rel=1e-7)
    assert orbit.vertical_tune == pytest.approx(index**0.5, abs=1e-7)
    assert orbit.radial_tune == pytest.approx((1 - index) ** 0.5, abs=1e-7)


def test_the_error_of_a_tilted_field_is_the_square_of_the_orbits_height():
    """The height over the radius is the tilt over the squared vertical tune, 0.36."""
    field = mf.MedianPlane.from_formula("B*r^(-n)", 3, B=1, n=0.36)
    energy = math.hypot(LIGHT, PROTON) - PROTON  # for r = 1 m, where Bz = 1 T
    orbit = mf.closed_orbit(field + mf.UniformField([0.003, 0.004, 0]), "proton", energy)
    assert orbit.error_estimate == pytest.approx((0.005 / 0.36) ** 2)
    with pytest.warns(mf.AccuracyWarning, match="1.2e-02 of it lies in that plane"):
        mf.closed_orbit(field + mf.UniformField([0.012, 0, 0]), "proton", energy)
