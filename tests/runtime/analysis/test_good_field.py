"""The good-field region. Beside a wire at w, B/B(0) = 1/(1 - (x + i y)/w)."""

import numpy as np
import pytest

import magforge as mf


def test_a_weak_wire_within_the_good_field_warns():
    field = mf.UniformField([0, 1, 0]) + mf.Wire(20).moved([0.0301, 0.0037, 0])
    with pytest.warns(mf.AccuracyWarning, match="holds iron or current"):
        mf.good_field_region(field, 0.05, tolerance=0.02)


def test_a_field_along_z_has_no_good_field_region():
    with pytest.raises(mf.InputError, match="beam runs along z"):
        mf.good_field_region(mf.UniformField([0, 0, 1]), 0.05)


def test_a_dipoles_region_about_any_centre():
    """The deviation is |u/(1 - u)|, for u = (x + i y)/w."""
    field = mf.Wire(100).moved([3, 5, 0])
    region = mf.good_field_region(field, reach=0.4, tolerance=0.1, centre=[2, 5, 7])
    across = 0.1 / np.sqrt(1 - 0.1**2)
    assert region.radius == pytest.approx(0.1 / 1.1, abs=3e-6)
    assert region.x == pytest.approx((2 - 0.1 / 0.9, 2 + 0.1 / 1.1), abs=3e-6)
    assert region.y == pytest.approx((5 - across, 5 + across), abs=3e-6)
    border = (region.outline - [2, 5]) @ [1, 1j]
    assert np.abs(border / (1 - border)) == pytest.approx(np.full(72, 0.1), abs=4e-6)


def test_up_and_down_are_told_apart():
    region = mf.good_field_region(mf.Wire(100).moved([0, 1, 0]), reach=0.01)
    assert region.y == pytest.approx((-1e-3 / 0.999, 1e-3 / 1.001), abs=1e-7)
    assert region.outline[18] == pytest.approx([0, region.y[1]])


def test_a_gradient_magnets_region():
    """The deviation from 1 + u is u**2/(1 - u**2)."""
    region = mf.good_field_region(mf.Wire(100).moved([1, 0, 0]), 0.4, 0.04, ideal=(2, 1))
    assert region.x[1] == pytest.approx(np.sqrt(0.04 / 1.04), abs=3e-6)
    assert region.y[1] == pytest.approx(np.sqrt(0.04 / 0.96), abs=3e-6)


def test_a_perfect_field_is_good_to_the_reach():
    region = mf.good_field_region(mf.UniformField([1, 2, 3]), reach=0.625)
    assert (region.radius, region.x, region.y) == (0.625, (-0.625, 0.625), (-0.625, 0.625))


def test_a_reach_far_wider_than_the_gap():
    region = mf.good_field_region(mf.Wire(100).moved([1, 0, 0]), reach=100, tolerance=0.1)
    assert region.radius == pytest.approx(0.1 / 1.1, abs=7e-4)


def test_refusals():
    with pytest.raises(mf.InputError, match="at least one multipole"):
        mf.good_field_region(mf.UniformField([0, 1, 0]), 1, ideal=())
    with pytest.raises(mf.InputError, match="centre lies in iron"):
        mf.good_field_region(mf.Cuboid([1, 1, 1], [0, 1, 0]), 0.1)
