"""The fan of polarization at a tip, and the wider section that stands for it."""

import numpy as np
import pytest

import magforge as mf
from magforge.runtime.design.shims.departure import _fan, _places_to_compare, _thick_column
from magforge.runtime.design.shims.slices import slices_of


@pytest.mark.parametrize(
    ("height", "poles", "free_ends", "whole_height"),
    [
        (0.01, None, [0.03, 0.04], 0.01),
        (0.01, 0.1, [0.03, 0.04], 0.01),
        (np.inf, 0.1, [0.03], 0.04),
        (np.inf, None, [0.03], np.inf),
    ],
)
@pytest.mark.parametrize(("drive", "full_angle"), [(0.8, 1.25), (0.3, 2)])
def test_the_polarization_fans_out_at_free_ends_only(
    height, poles, free_ends, whole_height, drive, full_angle
):
    plate = mf.FlatShim(0.02, 0.06, 2.1, height=height)
    slices = slices_of(plate, poles)
    fan = _fan(plate, slices, poles, drive, distance=0.056)
    angle = full_angle * (1 - np.exp(-100 * whole_height))
    depths = np.abs(np.abs(slices.middles)[:, None] - free_ends).min(axis=1)
    assert fan.spread == pytest.approx(0.4 * angle, rel=1e-12)
    np.testing.assert_allclose(fan.losses, 0.012 * angle**2 * np.exp(-100 * depths), rtol=1e-9)


def test_a_widened_section_keeps_its_flux_and_spreads_most_across():
    column = _thick_column(mf.FlatShim(0.01, 0.06, 2.1, length=0.03), spread=0.4)
    assert (column.thickness / 0.01) ** 2 == pytest.approx(1.3)
    assert (column.length / 0.03) ** 2 == pytest.approx(1.1)
    assert column.polarization * column.thickness * column.length == pytest.approx(3e-4)


def test_a_widened_arc_stops_halfway_to_its_axis():
    column = _thick_column(mf.CurvedShim(0.018, 0.06, 2.1, 0.05, radius=0.01), spread=1)
    assert (column.thickness, column.polarization) == pytest.approx((0.019, 18 / 19))


def test_the_fields_are_compared_mostly_near_the_piece():
    rod = mf.RodShim(1e-4, 0.08, 2.1)
    points = np.outer(np.arange(2048, 0, -1), [0.08, 0, 0])
    places, distance = _places_to_compare(rod, points, None)
    np.testing.assert_allclose(places[:, 0], 0.08 * 2 ** np.arange(12))
    assert distance == pytest.approx(0.1)
    assert _places_to_compare(rod, np.array([[0.01, 0, 0.06]]), None)[1] == 0.04
