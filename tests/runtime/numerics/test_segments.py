import numpy as np
import pytest

from magforge.runtime.numerics import segments

SLANT = np.array([[[1.0, 2], [4, 6]]])  # 3 across and 4 up
SQUARE = segments.of_ring(np.array([[1.0, 1], [3, 1], [3, 3], [1, 3]]))


def test_length_normal_and_points_along():
    assert segments.lengths(SLANT).tolist() == [5]
    assert segments.normals(SLANT).tolist() == [[0.8, -0.6]]
    assert segments.along(SLANT, np.array([0, 0.5])).tolist() == [[[1, 2], [2.5, 4]]]
    assert segments.normals(SQUARE).tolist() == [[0, -1], [1, 0], [0, 1], [-1, 0]]


def test_the_nearest_point_is_the_foot_or_an_end():
    shares, distances = segments.nearest(np.array([[6.5, 1], [1, 0], [7, 10]]), SLANT)
    assert shares == pytest.approx([0.5, 0, 1]) and distances == pytest.approx([5, 2, 5])


@pytest.mark.parametrize("ends", [[[2, 4], [2, 9]], [[2, 9], [2, 4]]])
def test_separation_is_from_whichever_end_is_nearest(ends):
    stem = np.array(ends, dtype=float)
    assert segments.separation(stem, SQUARE[2]) == segments.separation(SQUARE[2], stem) == 1


def test_rays_stop_at_the_first_wall_ahead():
    points = np.tile([[0.0, 1.5], [1, 2], [0, 3.1], [0, 2], [1.4, 2]], (60, 1))
    directions = np.tile([[1.0, 0], [1, 0], [1, 0], [-1, 0], [0.6, -0.8]], (60, 1))
    paths = segments.free_path(points, directions, SQUARE, shortest=1e-9)
    assert paths == pytest.approx([1, 2, np.inf, np.inf, 1.25] * 60)
    assert np.isinf(segments.free_path(points, directions, SQUARE[:0], 1e-9)).all()
