import math

import numpy as np
import pytest
from measures import box_of, relative_error

import magforge as mf

# Within the upper column, the lower one and the gap, and beyond the far ends.
POINTS = [[0.05, 0.2, 0.5], [0.02, -0.1, -0.6], [0.3, 0.7, 0.1], [0, 0.1, 2], [0.4, 0, -1.5]]


@pytest.mark.parametrize("quantity", ["B", "H", "gradient"])
@pytest.mark.parametrize("height", [0.8, math.inf])
def test_a_full_ring_is_the_difference_of_two_cylinders(quantity, height):
    ring = mf.CurvedShim(0.4, 0.6, 2, math.tau * 1.5, 1.5, height=height)
    length = min(height, 1e5)
    tube = mf.Cylinder(1.7, length, [0, 0, 2]) - mf.Cylinder(1.3, length, [0, 0, 2])
    tubes = mf.Sum(tube.moved([1.5, 0, side * (0.3 + length / 2)]) for side in (1, -1))
    points = [*POINTS, [3, 0, 0.5], [3, 0, 0.3]]  # these are where the shim's ends meet
    assert relative_error(getattr(ring, quantity)(points), getattr(tubes, quantity)(points)) < 1e-6


@pytest.mark.parametrize("first_order", [False, True])
def test_a_thin_shim_of_little_curvature_is_flat(first_order):
    curved = mf.CurvedShim(0.1, 0.6, 2, 1, 1e9, thin=True, first_order=first_order, height=0.8)
    flat = mf.FlatShim(0.1, 0.6, 2, 1, thin=True, height=0.8)
    assert relative_error(curved.B(POINTS), flat.B(POINTS)) < 1e-7
    assert relative_error(curved.gradient(POINTS), flat.gradient(POINTS)) < 1e-7


def test_where_the_field_is_infinite():
    thick = mf.CurvedShim(0.5, 1, 2, math.pi, 1)
    on_edges = [[0.25, 0, 0.5], [-0.25, 0, -0.5], [1, 1.1, 0.5]]
    assert np.isnan(thick.B(on_edges)).all()
    assert np.isfinite(thick.B([[0.25, 0, 0.7], [1, 1.25, 0.7], [2.25, 0, 0.5]])).all()
    thin = mf.CurvedShim(0.5, 1, 2, math.pi, 1, thin=True)
    assert np.isnan(thin.B([0, 0, 0.7])).all()
    assert np.isfinite(thin.H([0, 0, 0.7])).all()
    assert np.isfinite(thin.B([0.1, 0, 0.7])).all()


def test_an_upright_edge_has_a_quarter_of_the_polarization():
    shim = mf.CurvedShim(0.5, 1, 2, math.pi, 1)
    edge = [1, 1.25, 0.7]
    assert shim.B(edge) - mf.MU0 * shim.H(edge) == pytest.approx([0, 0, 0.5])


def test_the_curvature_error_moves_with_the_shim_and_is_of_thin_forms():
    sizes = {"thickness": 0.1, "gap": 0.6, "polarization": 2, "length": 1, "radius": 3}
    sizes |= {"pair": False, "height": 0.8}
    point = np.array([0.3, 0.2, 0.1])
    exact = mf.CurvedShim(**sizes, thin=True).B(point)
    approximate = mf.CurvedShim(**sizes, first_order=True).B(point)
    found = mf.CurvedShim(**sizes).moved([1, 1, 1]).curvature_error(point + 1)
    assert found == pytest.approx(np.linalg.norm(exact - approximate))


def test_the_outline():
    half_ring = mf.CurvedShim(0.5, 1, 2, 2 * math.pi, 2, pair=False, height=3)
    expected = [[-0.25, -2.25, 0.5], [2, 2.25, 3.5]]
    np.testing.assert_allclose(box_of(half_ring.local_outline()), expected)


def test_a_shim_may_not_reach_the_axis_of_its_bend():
    mf.CurvedShim(1.9, 1, 2, 1, 1)
    with pytest.raises(mf.InputError, match="overlaps itself"):
        mf.CurvedShim(2, 1, 2, 1, 1)
