import pickle

import numpy as np
import pytest
from measures import differences, relative_error
from scipy.spatial.transform import Rotation

import magforge as mf

BLOCK = mf.Cuboid([1, 2, 3], [0.3, -0.5, 1])
POINTS = np.random.default_rng(4).normal(size=(300, 3)) * np.geomspace(1, 500, 300)[:, None]
TURN = Rotation.from_rotvec([0.3, -1.1, 0.7])


def test_points_of_any_shape_and_type():
    grid = np.arange(24).reshape(2, 4, 3).transpose(1, 0, 2)
    assert BLOCK.B(grid).dtype == np.float64
    np.testing.assert_array_equal(BLOCK.B(grid).reshape(-1, 3), BLOCK.B(grid.reshape(-1, 3) * 1.0))
    assert BLOCK.gradient([1, 2, 3]).shape == (3, 3)
    assert BLOCK.H(np.empty((0, 3))).shape == (0, 3)


@pytest.mark.parametrize(
    "points", [[1, 2], "here", [[1, 2, 3], [1]], [1j, 0, 0], [0, np.nan, 0], None]
)
def test_bad_points(points):
    with pytest.raises(mf.InputError, match="points"):
        BLOCK.B(points)


@pytest.mark.parametrize("count", [1, 300])
@pytest.mark.parametrize(
    "field", [BLOCK, mf.FlatShim(0.2, 1, 2), mf.Shield(1, 0.2, 9, multipole=2)], ids=repr
)
def test_placing_a_field(field, count, backend):
    points, offset = POINTS[:count], np.array([0.2, 0.4, -1])
    placed = field.moved(offset).rotated(TURN)
    local = TURN.inv().apply(points) - offset
    assert relative_error(placed.B(points), TURN.apply(field.B(local))) < 1e-11
    matrix = TURN.as_matrix()
    assert relative_error(placed.gradient(points), matrix @ field.gradient(local) @ matrix.T) < 1e-9


@pytest.mark.parametrize("count", [1, 300])
@pytest.mark.filterwarnings("ignore::magforge.CouplingWarning")
def test_sums(count, backend):
    parts = [BLOCK.moved([n, 0, 0]).rotated(TURN**n) for n in range(7)] + [mf.Shield(1, 0.2, 9)]
    total = pickle.loads(pickle.dumps(sum(parts).moved([0, 1, 0])))
    expected = sum(part.B(POINTS[:count] - [0, 1, 0]) for part in parts)
    assert relative_error(total.B(POINTS[:count]), expected) < 1e-13


def test_the_gradient_is_that_of_the_field():
    assert relative_error(BLOCK.gradient(POINTS), differences(BLOCK.B, POINTS, 1e-4)) < 1e-5


def test_fields_are_immutable():
    size = np.ones(3)
    cube = mf.Cuboid(size, [0, 0, 1])
    size[0] = 5
    with pytest.raises(AttributeError):
        cube.size = size
    with pytest.raises(ValueError, match="read-only"):
        cube.size[0] = 2
    assert cube.size[0] == 1


def test_an_unknown_backend_is_refused(monkeypatch):
    monkeypatch.setenv("MAGFORGE_BACKEND", "nmba")
    with pytest.raises(mf.InputError, match="numba"):
        BLOCK.B([1, 1, 1])
