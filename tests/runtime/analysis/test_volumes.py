"""The figures of a volume: their values, estimates and warnings."""

import math

import numpy as np
import pytest

import magforge as mf


class Axial(mf.Field):
    """Bz alone, as any function of x, y and z."""

    def __init__(self, law):
        self.law = law

    def local_B(self, points):
        return np.outer(self.law(*points.T), [0, 0, 1])


@pytest.mark.parametrize("harmonic", [1, 4, 8, 14])
def test_a_volumes_figures_for_any_symmetry(harmonic):
    """On a thin disc, Bz = 1 + r**n cos(n phi + 0.4)/100 has the rms 1/sqrt(2 n + 2)/100."""
    law = Axial(lambda x, y, z: 1 + ((x + 1j * y) ** harmonic * np.exp(0.4j)).real / 100)
    disc = mf.Volume(1, 1e-6)
    found = mf.inhomogeneity(law, disc)
    expected = (1, 0.01 / math.sqrt(2 * harmonic + 2), 0.01)
    assert (found.mean, found.rms, found.peak) == pytest.approx(expected, rel=1e-4)
    left = mf.residual_field(law - mf.UniformField([0, 0, 1]), disc)
    assert (left.rms, left.peak) == pytest.approx(expected[1:], rel=1e-4)


def test_a_spheres_figures():
    """Bz = 1 + (z**2 - (x**2 + y**2)/2)/10 is a second zonal harmonic, of rms sqrt(3/35)/10."""
    zonal = Axial(lambda x, y, z: 1 + (z**2 - (x**2 + y**2) / 2) / 10)
    found = mf.inhomogeneity(zonal, mf.Volume(1))
    assert (found.mean, found.rms, found.peak) == pytest.approx((1, math.sqrt(3 / 35) / 10, 0.1))


def test_a_wire_in_the_volume_warns():
    with pytest.warns(mf.AccuracyWarning, match="keep sources and walls out"):
        mf.residual_field(mf.Dipole([0, 0, 1]).moved([0.31, 0.1, 0.2]), mf.Volume(1))


@pytest.mark.parametrize("radius", [0.15, 0.2])
def test_a_volume_that_cuts_a_thin_wall_warns(radius):
    with pytest.warns(mf.AccuracyWarning, match="reaches into a wall"):
        mf.residual_field(mf.Shield([0.1], 1e-3, 3e4, applied=5e-5), mf.Volume(radius, 0.05))


@pytest.mark.parametrize(
    ("volume", "mean_squares"),
    [(mf.Volume(2), [0.8, 0.8, 0.8]), (mf.Volume(2, 6), [1, 1, 3])],
    ids=["sphere", "cylinder"],
)
def test_samples_give_the_moments(volume, mean_squares):
    points, weights = volume.samples()
    assert weights.sum() == pytest.approx(1)
    assert weights @ points == pytest.approx([0, 0, 0], abs=1e-14)
    assert weights @ points**2 == pytest.approx(mean_squares)
    assert np.count_nonzero(weights) == 8 * 10 * 10
    assert np.count_nonzero(volume.samples(3, nodes=4)[1]) == 3 * 4 * 4


def test_the_samples_without_weight_cover_the_surface():
    points, weights = mf.Volume(2).samples(1)
    np.testing.assert_allclose(np.linalg.norm(points[weights == 0], axis=1), 2)
    assert np.diff(np.arcsin(points[weights == 0, 2] / 2)) == pytest.approx(math.pi / 40)
    points, weights = mf.Volume(2, 6).samples(1)
    r, _, z = points[weights == 0].T
    np.testing.assert_allclose(np.maximum(r / 2, np.abs(z) / 3), 1)
    assert r.min() == 0
    assert {(0, 3), (0, -3), (2, 3), (2, -3), (2, 0)} <= set(zip(r, z, strict=True))


@pytest.mark.parametrize("volume", [mf.Volume(1), mf.Volume(1, 0.5)], ids=["sphere", "cylinder"])
def test_the_peak_residual_is_on_the_side_of_a_wire(volume):
    found = mf.residual_field(mf.Wire(5e6).moved([1.8, 2.4, 0]), volume)
    assert found.peak == pytest.approx(1 / (3 - 1), rel=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_peak_may_be_a_dip_between_the_samples(sign):
    def law(x, y, z):
        return sign * (2 - np.exp(-((x - 0.3) ** 2) - (y + 0.4) ** 2 - (z - 0.27) ** 2))

    found = mf.inhomogeneity(Axial(law), mf.Volume(1, 1))
    assert found.peak == pytest.approx(
        np.max(np.abs(np.array([1, 2 - math.exp(-(1.5**2) - 0.77**2)]) / abs(found.mean) - 1)),
        rel=1e-6,
    )
    assert found.mean * sign > 0


def test_the_estimates_cover_the_error_of_the_rms():
    """Over a unit disc, the mean of 1/distance**2 from a point at d is -ln(1 - 1/d**2)."""
    disc = mf.Volume(1, 1e-3)
    left = mf.residual_field(mf.Wire(5e6).moved([1.5, 0, 0]), disc)
    exact = math.sqrt(-math.log(1 - 1 / 1.5**2))
    assert abs(left.rms - exact) < left.error_estimate < 2e-3 * exact

    # The real part of 1/(1 - w/d) has the mean 1, and its variance is a series in 1/d**2.
    found = mf.inhomogeneity(Axial(lambda x, y, z: (1 / (1 - (x + 1j * y) / 1.5)).real), disc)
    exact = math.sqrt((-(1.5**2) * math.log(1 - 1 / 1.5**2) - 1) / 2)
    assert abs(found.rms - exact) < found.error_estimate < 2e-3 * exact


@pytest.mark.parametrize(
    ("volume", "cuts"),
    [
        (mf.Volume(0.6), True),
        (mf.Volume(0.55), False),
        (mf.Volume(0.6, 0.85), True),
        (mf.Volume(0.6, 0.8), False),  # it only touches
        (mf.Volume(0.6, 0.75), False),
        (mf.Volume(0.35, 0.85), False),
    ],
)
def test_a_wall_counts_only_where_it_is_drawn(volume, cuts, recwarn):
    """The poles are drawn as squares, whose sides pass 0.4 from the axis at z = +-0.4."""
    mf.residual_field(mf.BetweenPoles(mf.Sum([]), 0.8) + mf.UniformField([0, 0, 1]), volume)
    assert any("reaches into a wall" in str(warning.message) for warning in recwarn) == cuts


def test_refusals():
    with pytest.raises(mf.InputError, match="mean is zero"):
        mf.inhomogeneity(Axial(lambda x, y, z: z), mf.Volume(1))
    with pytest.raises(mf.InputError, match="radius must be above zero"):
        mf.Volume(0)
    with pytest.raises(mf.InputError, match="length must be above zero"):
        mf.Volume(1, -1)
    with pytest.raises(mf.InputError, match="volume must be a Volume"):
        mf.residual_field(mf.Wire(1), 0.1)
