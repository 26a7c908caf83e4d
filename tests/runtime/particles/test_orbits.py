"""Which orbit is found, and what is said where there is none."""

import math

import numpy as np
import pytest
from orbit_cases import LIGHT, PROTON, Sectors

import magforge as mf

C = LIGHT
ONE_TESLA_METRE = math.hypot(C, PROTON) - PROTON  # a proton's kinetic energy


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


def test_the_psi_ring_matches_opal(shared_data):
    ring = mf.MedianPlane.read(shared_data / "cyclotron/s03av.nar")
    orbit = mf.closed_orbit(ring, particle="proton", kinetic_energy=200e6)
    assert orbit.mean_radius == pytest.approx(3.17553, abs=1e-4)
    assert (orbit.radial_tune, orbit.vertical_tune) == pytest.approx((1.25181, 0.91418), abs=1e-3)
    scan = mf.scan_orbits(ring, "proton", np.linspace(72e6, 550e6, 8), 50.65e6 / 6)
    assert all(found.stable for found in scan.orbits) and np.abs(scan.frequency_error).max() < 3e-3


def rings(*laws):
    """A round field, with each law of r from the last one's end to its own, and zero beyond."""

    class Rings(mf.Field):
        def local_B(self, points):
            r = np.hypot(points[:, 0], points[:, 1])
            Bz = np.select([r < end for end, _, _ in laws], [b * r**k for _, b, k in laws])
            return np.outer(Bz, [0, 0, 1])

        def local_gradient(self, points):
            r = np.hypot(points[:, 0], points[:, 1])
            slopes = [k * b * r ** (k - 2) for _, b, k in laws]
            gradient = np.zeros((len(r), 3, 3))
            gradient[:, 2, :2] = (
                points[:, :2] * np.select([r < end for end, _, _ in laws], slopes)[:, None]
            )
            return gradient

    return Rings()


def test_the_innermost_stable_orbit_is_taken():
    """r B is 1 T m at r = 1, 4 and 16 m. The field rises with r at the first, which defocuses."""
    unstable = (2, 1, 0.5)
    inner = (8, 4**-0.64, -0.36)
    outer = (32, 16**-0.36, -0.64)
    orbit = mf.closed_orbit(rings(unstable, inner, outer), "proton", ONE_TESLA_METRE)
    assert (orbit.mean_radius, orbit.vertical_tune) == pytest.approx((4, 0.6))
    assert orbit.kinetic_energy == ONE_TESLA_METRE and orbit.error_estimate < 1e-7
    assert orbit.phi == pytest.approx(np.radians(np.arange(0, 360, 0.5)))
    with pytest.warns(mf.AccuracyWarning, match="vertically unstable"):
        orbit = mf.closed_orbit(rings(unstable, (8, 1 / 16, 1)), "proton", ONE_TESLA_METRE)
    assert orbit.mean_radius == pytest.approx(1) and not orbit.stable


def test_an_orbit_in_a_narrow_ring_with_no_field_inside():
    field = rings((0.999, 0, 0), (1.1, -1, -0.36))
    orbit = mf.closed_orbit(field, "proton", ONE_TESLA_METRE)
    assert (orbit.mean_radius, orbit.mean_field) == pytest.approx((1, -1))


def test_a_circle_that_leads_to_no_orbit_is_reported():
    """r B jumps past 1 T m at r = 1 m, and reaches it smoothly at 4 m."""
    jump = [(1, 0.5, 0), (2, 2, 0)]
    with pytest.raises(mf.ConvergenceError, match=r"was found .* from r = (0\.99|1)"):
        mf.closed_orbit(rings(*jump), "proton", ONE_TESLA_METRE)
    with pytest.warns(mf.AccuracyWarning, match=r"could also hold .* r = (0\.99|1)"):
        orbit = mf.closed_orbit(rings(*jump, (8, 4**-0.64, -0.36)), "proton", ONE_TESLA_METRE)
    assert orbit.mean_radius == pytest.approx(4)


def test_a_field_that_is_too_weak():
    with pytest.raises(mf.ConvergenceError, match=r"needs 1 T m, and r B reaches 0\.(39|4)"):
        mf.closed_orbit(rings((1, 0.4, 0)), "proton", ONE_TESLA_METRE)
    with pytest.raises(mf.ConvergenceError, match=r"was found .* from r = 0\.9[567]"):
        mf.closed_orbit(rings((1, 0.6, 0)), "proton", ONE_TESLA_METRE)


def test_two_sectors_are_radially_unstable():
    with pytest.warns(mf.AccuracyWarning, match="radially unstable"):
        orbit = mf.closed_orbit(Sectors(2, 0.3, 1).field(), "proton", 25e6)
    assert math.isnan(orbit.radial_tune) and orbit.vertical_tune > 0 and not orbit.stable


def test_refusals():
    with pytest.raises(mf.InputError, match="field must be a field"):
        mf.closed_orbit(1.5)
    with pytest.raises(mf.InputError, match="kinetic_energy must be above zero"):
        mf.closed_orbit(mf.UniformField([0, 0, 1]), "proton", 0)
