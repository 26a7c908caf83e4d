import math

import numpy as np
import pytest

from magforge.runtime.numerics.adaptive import Estimates, Panels, along_segments, integrate

TWO_LINES = Panels.first(np.array([0, 1]), np.array([0.0, 1.0]), np.array([1.0, 3.0]))


def midpoints(panels):
    """Of x**2, with no estimate. The error is width**3/12."""
    values = panels.widths[:, None] * panels.at(np.array([0.5])) ** 2
    return Estimates(values, np.zeros(len(values)))


def midpoints_with_errors(panels):
    return Estimates(midpoints(panels).values, panels.widths**3 / 12)


def up_to(limit):
    return lambda panels, integrals: np.full(len(panels.lines), limit)


def test_halves_keep_their_line_and_their_origin():
    quarters = TWO_LINES.halved().where(np.array([False, True, True, False])).halved()
    np.testing.assert_array_equal(
        quarters, [[0, 0, 1, 1], [0, 0, 1, 1], [0.5, 0.75, 1, 1.5], [0.75, 1, 1.5, 2]]
    )


def test_each_line_is_halved_as_far_as_it_needs():
    """Both end with panels that are 1/4 wide."""
    found = integrate(midpoints_with_errors, TWO_LINES, 2, up_to(0.002), halvings=9)
    assert found.errors == pytest.approx([4 / 768, 8 / 768])
    assert found.values[:, 0] + found.errors == pytest.approx([1 / 3, 26 / 3])
    assert (len(found.unfinished.lines), found.excess) == (0, 0)


def test_a_rule_without_an_estimate_is_compared_with_its_halves():
    """They differ by width**3/16, which is three times what is left."""
    coarse = midpoints(TWO_LINES).values
    found = integrate(midpoints, TWO_LINES, 2, up_to(0.002), halvings=9, coarse=coarse)
    assert found.errors == pytest.approx([4 / 1024, 8 / 1024])
    assert found.values[:, 0] + found.errors / 3 == pytest.approx([1 / 3, 26 / 3])


def test_what_the_halves_see_and_their_rounding_both_count():
    def rule(panels):
        return Estimates(panels.widths[:, None], 3 * panels.widths, panels.widths)

    found = integrate(rule, TWO_LINES, 2, up_to(1), 0, coarse=np.array([[1], [2]]))
    assert found.errors == pytest.approx([3, 6])
    assert found.excess == pytest.approx(6 / (1 + 2))


@pytest.mark.parametrize("limit", [{"halvings": 2}, {"halvings": 9, "most_panels": 2}])
def test_at_a_limit_the_rest_is_reported(limit):
    found = integrate(midpoints_with_errors, TWO_LINES, 2, up_to(0.002), **limit)
    np.testing.assert_array_equal(found.unfinished.lines, [1] * 4)
    assert found.excess == pytest.approx(1 / 96 / 0.002)
    assert found.values[:, 0] + found.errors == pytest.approx([1 / 3, 26 / 3])


def test_the_tolerance_may_follow_the_integrals():
    def relative(panels, integrals):
        return 0.1 * integrals[panels.lines, 0]

    found = integrate(midpoints_with_errors, TWO_LINES, 2, relative, halvings=9)
    assert found.errors == pytest.approx([2 / 96, 8 / 12])


def vortex(points):
    """The gradient of the azimuth. It is undefined above z = 5."""
    x, y, z = np.moveaxis(points, -1, 0)
    return np.stack([-y, x, np.where(z > 5, np.nan, 0)], axis=-1) / (x**2 + y**2)[..., None]


def test_segments_past_a_vortex_give_their_angles():
    starts = np.array([[1e-4, -1, 0], [2, 0, 0], [1, 1, 1], [1, 0, 0]])
    ends = np.array([[1e-4, 3, 1], [0, -5, 0], [1, 1, 1], [1, 1, 9]])
    found = along_segments(vortex, starts, ends, 1e-12)
    angles = [math.atan(1e4) + math.atan(3e4), -math.pi / 2, 0, math.nan]
    np.testing.assert_allclose(found.values[:, 0], angles, rtol=1e-11)
    assert not len(found.unfinished.lines)
    assert along_segments(vortex, starts, ends, 1e-12, halvings=6).unfinished.lines.max() == 0
