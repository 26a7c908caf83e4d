"""Scans of orbits, and the change of field that gives them one frequency."""

import math

import numpy as np
import pytest
from orbit_cases import LIGHT, PROTON, Sectors

import magforge as mf

C = LIGHT
FLAT = mf.UniformField([0, 0, 1])


def energy_at(radius):
    """Of a proton in 1 T."""
    return np.hypot(C * np.array(radius), PROTON) - PROTON


def test_the_correction_of_a_flat_field_is_the_isochronous_law():
    scan = mf.scan_orbits(
        mf.UniformField([0, 0, -1]), "proton", np.linspace(1e6, 60e6, 12), C**2 / PROTON / math.tau
    )
    points = np.outer([0, 0.4, 1.1], [1, 0, 0])
    np.testing.assert_allclose(
        scan.correction().B(points)[:, 2] - 1,
        mf.isochronous_law("proton", -1).B(points)[:, 2],
        atol=2e-5,
    )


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


def test_the_wanted_frequency_is_the_median():
    energies = np.array([1e6, 2e7, 9e7])
    scan = mf.scan_orbits(FLAT, "proton", energies)
    assert scan.frequency == pytest.approx(C**2 / (PROTON + 2e7) / math.tau)
    assert scan.frequency_error == pytest.approx((PROTON + 2e7) / (PROTON + energies) - 1, abs=1e-9)
    assert scan.column("error_estimate").max() < 1e-7


@pytest.mark.parametrize(("radii", "span"), [([0.45, 1], [0, 1.0275]), ([0.6, 1], [0.58, 1.02])])
def test_the_table_reaches_just_past_the_orbits(radii, span):
    r, _ = mf.scan_orbits(FLAT, "proton", energy_at(radii)).correction_table()
    assert r == pytest.approx(np.linspace(*span, 201))


def test_an_energy_without_an_orbit_leaves_a_gap():
    field = mf.FieldMap.sample(FLAT, [-1, 1], [-1, 1], [-1, 1])
    scan = mf.scan_orbits(field, "proton", energy_at([0.3, 0.5, 3]))
    assert scan.orbits[2] is None
    assert scan.column("mean_radius") == pytest.approx([0.3, 0.5, math.nan], nan_ok=True)
    assert np.isfinite(scan.correction_table()).all()
    with pytest.raises(mf.ConvergenceError, match="needs 3 T m"):
        mf.scan_orbits(field, "proton", energy_at([3, 4]))


def test_refusals():
    with pytest.raises(mf.InputError, match="energies must increase"):
        mf.scan_orbits(FLAT, "proton", [2e6, 1e6])
    with pytest.raises(mf.InputError, match="number of energies"):
        mf.scan_orbits(FLAT, "proton", [])
    with pytest.raises(mf.InputError, match="frequency must be above zero"):
        mf.scan_orbits(FLAT, "proton", [1e6], frequency=0)
    # At 1 m and 60 MHz the particle would outrun light, which leaves one orbit.
    scan = mf.scan_orbits(FLAT, "proton", energy_at([0.5, 1]), frequency=60e6)
    assert np.isnan(scan.field_change).tolist() == [False, True]
    with pytest.raises(mf.InputError, match="two orbits or more"):
        scan.correction()
    with pytest.raises(mf.InputError, match="name cannot be"):
        scan.column("phi")
