"""Where a shim's iron is, and where its main field is read."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import magforge as mf
from magforge.runtime.design.shims.geometry import bore_of, probes_in, section_of, spans_of

POINTS = np.array([[0, 0.1, 0], [0, 0.5, 0]])
SEVENTHS = np.arange(-3, 4) / 7


def test_the_columns_end_at_their_height_or_at_the_poles():
    assert spans_of(mf.RodShim(1e-4, 0.5, 2.1, pair=False, height=0.5), 2) == [(0.25, 0.75)]
    lifted = mf.FlatShim(0.01, 0.5, 2.1).moved([0, 0, 0.125])
    assert spans_of(lifted, None) == [(0.25, np.inf), (-0.25, -np.inf)]
    assert spans_of(lifted, 2) == [(0.25, 0.875), (-0.25, -1.125)]
    assert [span.height for span in spans_of(lifted, 2)] == [0.625, 0.875]


def test_a_rod_is_squared_and_an_arc_unrolled():
    assert section_of(mf.RodShim(0.25, 1, 2.1)) == (0.5, 0.5)
    arc = section_of(mf.CurvedShim(0.3, 1, 2.1, length=0.2, radius=1))
    assert (arc.thickness, arc.length, arc.width) == (0.3, 0.2, 0.2)


def test_the_bore_is_that_of_the_nearer_tip():
    assert bore_of(mf.FlatShim(0.01, 0.08, 2.1).moved([1, 0, 0.01])) == pytest.approx(0.06)
    single = mf.FlatShim(0.01, 0.08, 2.1, pair=False)
    assert bore_of(single.moved([1, 0, 0.01])) == pytest.approx(0.1)
    assert bore_of(single.rotated(Rotation.from_euler("x", np.pi / 3))) == pytest.approx(0.04)


@pytest.mark.parametrize(("height", "z"), [(0.01, 0.045), (1, 0.06)])
def test_probes_lie_behind_the_tips_and_within_the_iron(height, z):
    probes = probes_in(mf.RodShim(1e-4, 0.08, 2.1, height=height), None, POINTS)
    np.testing.assert_allclose(probes, [[[0, 0, z]], [[0, 0, -z]]])


def test_probes_follow_a_plate_and_an_arc():
    x, y, _ = probes_in(mf.FlatShim(0.01, 0.08, 2.1, length=2), None, POINTS)[0].T
    np.testing.assert_allclose(x + 1j * y, 2j * SEVENTHS, atol=1e-15)
    x, y, _ = probes_in(mf.CurvedShim(0.01, 0.08, 2.1, 3, radius=2), None, POINTS)[0].T
    np.testing.assert_allclose(x + 1j * y, 2 - 2 * np.exp(-1.5j * SEVENTHS), atol=1e-15)


@pytest.mark.parametrize(
    ("semi_infinite", "shift", "y"), [(False, 1, -0.7), (True, 1, 0.08), (True, 0.1, 0.2)]
)
def test_an_endless_plate_is_probed_where_it_passes_the_points(semi_infinite, shift, y):
    plate = mf.FlatShim(0.01, 0.08, 2.1, semi_infinite=semi_infinite).moved([0, shift, 0])
    np.testing.assert_allclose(probes_in(plate, None, POINTS)[0], [[0, y, 0.06]])
