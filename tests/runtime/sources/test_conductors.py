"""What the fields' tests do not show: outlines, landmarks, seams and refusals."""

import numpy as np
import pytest
from measures import box_of, relative_error

import magforge as mf
from magforge.runtime.core.field import lookout_of


@pytest.mark.parametrize(
    ("source", "half_sizes"),
    [
        (mf.Loop(2, 1), [2, 2, 0]),
        (mf.Solenoid(2, 3, 1), [2, 2, 1.5]),
        (mf.Wire(1), [0, 0, 0]),
        (mf.Bar([2, 3, 5], 1), [1, 1.5, 2.5]),
        (mf.Bar([2, 3, np.inf], 1), [1, 1.5, 6]),
    ],
)
def test_outlines(source, half_sizes):
    np.testing.assert_allclose(box_of(source.local_outline()), np.outer([-1, 1], half_sizes))


@pytest.mark.parametrize("source", [mf.Wire(1), mf.Bar([0.2, 0.2, np.inf], 1)])
def test_paths_slow_down_all_along_an_endless_conductor(source):
    (stride,) = lookout_of(source).stride(np.array([[-1.0, 0, 1e4]]), np.array([[1.0, 0, 0]]))
    assert 0.85 < stride <= 1


@pytest.mark.parametrize("z", [-1, 1])
def test_solenoids_end_to_end_have_no_seam(z):
    stack = mf.Sum(mf.Solenoid(0.5, 2, 1).moved([0, 0, middle]) for middle in (-2, 0, 2))
    seam = [0.3, 0.4, z]
    assert relative_error(stack.B(seam), mf.Solenoid(0.5, 6, 3).B(seam)) < 1e-7


def test_endless_bars_side_by_side_have_no_seam():
    halves = mf.Sum(mf.Bar([1, 1, np.inf], 1).moved([x, 0, 0]) for x in (-0.5, 0.5))
    seam = [[0, 0.5, 100]]
    assert relative_error(halves.gradient(seam), mf.Bar([2, 1, np.inf], 2).gradient(seam)) < 1e-6


def test_a_uniform_field():
    field = mf.UniformField([1, -2, 3])
    points = np.arange(6).reshape(2, 3)
    np.testing.assert_array_equal(field.B(points), [[1, -2, 3]] * 2)
    np.testing.assert_allclose(mf.MU0 * field.H(points), [[1, -2, 3]] * 2)
    np.testing.assert_array_equal(field.gradient(points), np.zeros((2, 3, 3)))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: mf.Loop(1, np.nan), "current must be finite"),
        (lambda: mf.Solenoid(1, 0, 1), "length must be above zero"),
        (lambda: mf.Bar([1, np.inf, 1], 1), "only the length"),
        (lambda: mf.UniformField(1.5), "must have the shape"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(mf.InputError, match=message):
        build()
