import math

import numpy as np
import pytest

import magforge as mf

C, PROTON = 299_792_458, 938_272_089.43


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("n", [0.0, 0.36, 0.75])
def test_weak_focusing(n, sign):
    orbit = mf.closed_orbit(mf.MedianPlane.from_formula("B*r^(-n)", 3, B=sign, n=n), "proton", 50e6)
    radius = (math.sqrt(50e6 * (50e6 + 2 * PROTON)) / C) ** (1 / (1 - n))
    frequency = C**2 * radius**-n / (50e6 + PROTON) / math.tau
    assert (orbit.mean_radius, orbit.frequency) == pytest.approx((radius, frequency), rel=1e-7)
    assert (orbit.radial_tune, orbit.vertical_tune) == pytest.approx(
        (math.sqrt(1 - n), math.sqrt(n)), abs=1e-7
    )


def test_no_stable_orbit():
    with pytest.warns(mf.AccuracyWarning, match="vertically unstable"):
        orbit = mf.closed_orbit(mf.isochronous_law("proton", 1.0), "proton", 200e6)
    assert orbit.radial_tune == pytest.approx(1 + 200e6 / PROTON) and math.isnan(
        orbit.vertical_tune
    )
    with pytest.raises(mf.ConvergenceError, match="no closed orbit"):
        mf.closed_orbit(mf.MedianPlane.from_formula("exp(-r^2)", 3), "proton", 200e6)


def test_a_spiral_orbit_closes_when_it_is_tracked():
    field = mf.MedianPlane.from_formula("1.4*(1 + 0.4*cos(3*phi - 2*r))", 3)
    orbit = mf.closed_orbit(field, "proton", 30e6)
    slope = (orbit.r[1] - orbit.r[-1]) / (2 * orbit.phi[1])
    momentum = math.sqrt(30e6 * (30e6 + 2 * PROTON))
    beam = mf.Beam(
        "proton",
        [orbit.r[0], 0, 0],
        -momentum * np.array([slope, orbit.r[0], 0]) / math.hypot(slope, orbit.r[0]),
    )
    length = C * momentum / (30e6 + PROTON) / orbit.frequency
    np.testing.assert_allclose(
        mf.track(field, beam, length).final.position, beam.position, atol=2e-5
    )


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


def test_the_psi_ring_matches_opal(shared_data):
    ring = mf.MedianPlane.read(shared_data / "cyclotron/s03av.nar")
    orbit = mf.closed_orbit(ring, particle="proton", kinetic_energy=200e6)
    assert orbit.mean_radius == pytest.approx(3.17553, abs=1e-4)
    assert (orbit.radial_tune, orbit.vertical_tune) == pytest.approx((1.25181, 0.91418), abs=1e-3)
    scan = mf.scan_orbits(ring, "proton", np.linspace(72e6, 550e6, 8), 50.65e6 / 6)
    assert all(own.stable for own in scan.orbits) and np.abs(scan.frequency_error).max() < 3e-3
