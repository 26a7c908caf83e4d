"""Multipoles, line integrals and figures of a volume: their values, estimates and warnings."""

import math

import numpy as np
import pytest

import magforge as mf

CUBE = mf.Cuboid([0.02, 0.02, 0.1], [1.2, 0, 0]).moved([0.05, 0, 0])
MAIN = mf.UniformField([0, 1, 0])


def wire(x, y=0.0, current=1000):
    return mf.Wire(current).moved([x, y, 0])


@pytest.mark.parametrize(
    "inside",
    [
        wire(0.004),
        wire(0.004, 0.001) - wire(-0.003),
        mf.Bar([1, 1, math.inf], 1e5),
        mf.Cuboid([1e-3, 1e-3, 1], [0, 2, 0]).moved([0.0031, 0.002, 0]),
        mf.Cuboid([0.02, 0.02, 0.02], [0, 1, 0]).moved([0.019, 0, 0]),
        mf.Polyline([[0.002, 0, -0.01], [0.002, 0, 0.01]], 500)
        + mf.Loop(0.05, 1e4).moved([0, 0, 0.02]),
    ],
    ids=["wire", "no net current", "in a winding", "needle", "cut magnet", "wire in a fringe"],
)
def test_a_circle_that_holds_a_source_warns(inside):
    with pytest.warns(mf.AccuracyWarning, match="holds iron or current"):
        mf.multipoles(MAIN + inside, 0.01)


def test_a_circle_round_iron_warns_and_a_smaller_one_does_not():
    rod = mf.Iron(mf.arc_points(0.002, centre=(0.02, 0), step=0.3), mf.Material.linear(100))
    field = mf.solve_iron([rod], applied=(0, 1), tolerance=1e-2)
    with pytest.warns(mf.AccuracyWarning, match="holds iron"):
        mf.multipoles(field, 0.03)
    assert mf.multipoles(field, 0.015).error_estimate < 1e-3
    # The rod adds (2 mm/distance)**2 (mu - 1)/(mu + 1), which at the centre is 0.0098.
    edge = 0.02 - 0.002 * math.sqrt(0.98 / (0.0098 + 0.01 * (1 - 0.0098)))
    assert mf.good_field_region(field, reach=0.3, tolerance=0.01).x[1] == pytest.approx(
        edge, rel=1e-2
    )


def test_a_wire_just_outside_the_circle_is_resolved():
    found = mf.multipoles(wire(0.0101), 0.01, count=4)
    np.testing.assert_allclose(found.normal, 1e4 / 1.01 ** np.arange(4), rtol=1e-9)


def test_a_field_that_changes_along_z():
    """Near the axis of a loop, Br = -r Bz'/2, which no multipole describes."""
    slope = -1.5 * mf.MU0 * 1e4 * 0.5 / 1.25**2.5
    fringe = mf.Loop(1, 1e4).moved([0, 0, -0.5])
    found = mf.multipoles(MAIN + fringe, 0.01)
    assert found.error_estimate == pytest.approx(1e4 * 0.01 * abs(slope) / 2, rel=1e-3)
    with pytest.warns(mf.AccuracyWarning, match="changes along z"):
        mf.multipoles(1e-3 * MAIN + fringe, 0.01)


def test_a_main_multipole_that_is_only_rounding_is_refused():
    with pytest.raises(mf.InputError, match="main multipole is zero"):
        mf.multipoles(mf.Sum(mf.repeated([wire(0.1, 0.03)], 4, True)), 0.01, main=1)


@pytest.mark.parametrize("spin", [2, 3])
def test_the_axis_of_a_multipole_has_no_field_and_no_length(spin):
    found = mf.line_integral(
        mf.Sum(mf.repeated([CUBE.moved([0.01, 0, 0])], 12, spin=spin)), [0, 0, -1], [0, 0, 1]
    )
    assert np.abs(found.first).max() < 1e-15 and found.error_estimate < 1e-14
    assert math.isnan(found.effective_length)


def test_just_off_that_axis_the_length_is_the_magnets():
    """At the centre of a long lens the field is the plane one, which also gives the integral."""
    lens = mf.Sum(
        mf.repeated([mf.Cuboid([0.01, 0.01, 2], [1, 0, 0]).moved([0.02, 0, 0])], 8, spin=2)
    )
    found = mf.line_integral(lens, [1e-6, 0, -9], [1e-6, 0, 9])
    assert found.effective_length == pytest.approx(2, rel=0.02)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-10])
def test_the_integrals_estimate_against_true_errors(tolerance):
    """Across a slab with hard edges, and past a wire, whose integral is an angle."""
    generator = np.random.default_rng(4)
    for start, width, miss in generator.uniform(0, 1, (8, 3)):
        box = mf.FieldMap.sample(MAIN, [start, start + width], [-1, 1], [-1, 1], outside="zero")
        distance = 10 ** (-6 * miss)
        angle = math.atan((3 - start) / distance) + math.atan((1 + start) / distance)
        for field, axis, exact in [
            (box, 1, width),
            (wire(start, distance), 0, mf.MU0 * 1000 * angle / math.tau),
        ]:
            found = mf.line_integral(field, [-1, 0, 0], [3, 0, 0], tolerance)
            error = abs(found.first[axis] - exact)
            assert error <= 3 * found.error_estimate + 2e-12 * exact  # a map's rim is that wide
            assert found.error_estimate < max(tolerance, 1e-8) * exact


@pytest.mark.parametrize("harmonic", [1, 4, 8, 14])
def test_a_volumes_figures_for_any_symmetry(harmonic):
    """On a thin disc, Bz = 1 + r**n cos(n phi + 0.4)/100 has the rms 1/sqrt(2 n + 2)/100."""
    law = mf.MedianPlane.from_formula(f"1 + r^{harmonic}*cos({harmonic}*phi + 0.4)/100", order=1)
    disc = mf.Volume(1, 1e-6)
    found = mf.inhomogeneity(law, disc)
    expected = (1, 0.01 / math.sqrt(2 * harmonic + 2), 0.01)
    assert (found.mean, found.rms, found.peak) == pytest.approx(expected, rel=1e-4)
    left = mf.residual_field(law - mf.UniformField([0, 0, 1]), disc)
    assert (left.rms, left.peak) == pytest.approx(expected[1:], rel=1e-4)


def test_a_spheres_figures():
    """Bz = 1 + (z**2 - (x**2 + y**2)/2)/10 is a second zonal harmonic, of rms sqrt(3/35)/10."""
    found = mf.inhomogeneity(mf.MedianPlane.from_formula("1 - r^2/20", order=3), mf.Volume(1))
    assert (found.mean, found.rms, found.peak) == pytest.approx((1, math.sqrt(3 / 35) / 10, 0.1))


def test_a_wire_in_the_volume_warns():
    with pytest.warns(mf.AccuracyWarning, match="keep sources and walls out"):
        mf.residual_field(mf.Dipole([0, 0, 1]).moved([0.31, 0.1, 0.2]), mf.Volume(1))


@pytest.mark.parametrize("radius", [0.15, 0.2])
def test_a_volume_that_cuts_a_thin_wall_warns(radius):
    with pytest.warns(mf.AccuracyWarning, match="reaches into a wall"):
        mf.residual_field(mf.Shield([0.1], 1e-3, 3e4, applied=5e-5), mf.Volume(radius, 0.05))


def test_a_weak_wire_within_the_good_field_warns():
    field = mf.UniformField([0, 1, 0]) + mf.Wire(20).moved([0.0301, 0.0037, 0])
    with pytest.warns(mf.AccuracyWarning, match="holds iron or current"):
        mf.good_field_region(field, 0.05, tolerance=0.02)


def test_a_field_along_z_has_no_good_field_region():
    with pytest.raises(mf.InputError, match="beam runs along z"):
        mf.good_field_region(mf.UniformField([0, 0, 1]), 0.05)
