import numpy as np
import pytest

from magforge import InputError
from magforge.runtime.numerics.polygons import simple_polygon

TRIANGLE = [[0, 0], [2, 0], [0, 1]]


@pytest.mark.parametrize(
    "corners", [TRIANGLE, TRIANGLE[::-1], [*TRIANGLE, [1e-16, 0]], [[0, 0], *TRIANGLE]]
)
@pytest.mark.parametrize("scale", [1e-20, 1, 1e6])
def test_corners_come_anticlockwise_and_once(corners, scale):
    found = simple_polygon("it", np.multiply(scale, corners))
    np.testing.assert_array_equal(found, np.multiply(scale, TRIANGLE))


@pytest.mark.parametrize(
    ("corners", "message"),
    [
        (np.zeros((0, 2)), "the yoke needs at least three"),
        ([[0, 0], [1, 1], [0, 0]], "at least three"),
        (
            [[0, 0], [-3, 1], [-3, 0], [0, 1]],
            r"the yoke crosses or touches itself at \(-1.5, 0.5\)",
        ),
    ],
)
def test_refusals(corners, message):
    with pytest.raises(InputError, match=message):
        simple_polygon("the yoke", corners)
