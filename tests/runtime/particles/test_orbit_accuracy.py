"""Closed orbits against direct integration, closed forms, and the same field moved."""

import math

import numpy as np
import pytest
from orbit_cases import LIGHT, PROTON, Sectors, integrated

import magforge as mf


def misses(orbit, sectors):
    radius, frequency, radial, vertical = integrated(sectors, orbit.kinetic_energy, orbit.r[0])
    return np.abs(
        [
            orbit.mean_radius / radius - 1,
            orbit.frequency / frequency - 1,
            orbit.radial_tune - radial,
            orbit.vertical_tune - vertical,
        ]
    )


@pytest.mark.parametrize(
    "sectors",
    [
        Sectors(4, 0.6, 2, spiral=3, k=0.1),  # a vertical tune just above a half
        Sectors(5, 0.95, 9, spiral=3.5, k=0.2, phase=0.4),  # both tunes above 1
        Sectors(3, 0.55, 70, spiral=3, k=0.05, phase=0.2),  # edges that 720 points miss
        pytest.param(Sectors(10, 0.9, 70, spiral=4, k=0.1), marks=pytest.mark.slow),
    ],
)
def test_sectors_against_direct_integration(sectors):
    orbit = mf.closed_orbit(sectors.field(), "proton", 25e6)
    errors = misses(orbit, sectors)
    assert errors.max() / 3 < orbit.error_estimate < 1e-3
    assert errors[:2].max() < 1e-8 and errors[2:].max() < 5e-5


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


@pytest.mark.parametrize("sign", [1, -1])
def test_the_change_of_field_for_an_alpha(sign):
    """On a circle, the frequency is q B/(2 pi gamma m), with gamma from the speed 2 pi f r."""
    scan = mf.scan_orbits(mf.UniformField([0, 0, sign]), "alpha", [1e6, 2e7, 9e7], 7.7e6)
    gamma = 1 / np.sqrt(1 - (math.tau * 7.7e6 * scan.column("mean_radius") / LIGHT) ** 2)
    wanted = math.tau * 7.7e6 * gamma * 3727.379412e6 / (2 * LIGHT**2)
    assert scan.field_change == pytest.approx(sign * (wanted - 1), abs=1e-8)


def test_the_correction_makes_sectors_isochronous():
    field = Sectors(4, 0.5, 1, k=0.0).field()
    energies = np.linspace(5e6, 30e6, 6)
    scan = mf.scan_orbits(field, "proton", energies, 1.2 * LIGHT**2 / PROTON / math.tau)
    after = mf.scan_orbits(field + scan.correction(), "proton", energies, scan.frequency)
    assert np.abs(after.frequency_error).max() < 0.01 * np.abs(scan.frequency_error).max()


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
