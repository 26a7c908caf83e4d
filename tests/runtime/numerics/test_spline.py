"""Expected values are the derivatives of polynomials and of waves."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial

from magforge.runtime.numerics.spline import Spline

FIRST = np.linspace(1, 2, 9) ** 2
SECOND = np.array([-1, -0.7, 0, 0.2, 0.9, 1])


def test_a_polynomial_has_all_its_derivatives_and_no_more():
    f = Polynomial([1, -2, 0.5, 3, -1, 0.25])
    g = Polynomial([2, 1, 0, -4, 1, 1])
    spline = Spline(FIRST, SECOND, np.outer(f(FIRST), g(SECOND)), degree=5)
    first = np.array([1, 1.3, 3.9, 4])
    second = np.array([1, 0.1, -0.8, -1])
    exact = [[f.deriv(i)(first) * g.deriv(j)(second) for j in range(7)] for i in range(7)]
    found = spline.derivatives(first, second, highest=6)
    np.testing.assert_allclose(found, np.moveaxis(exact, -1, 0), rtol=1e-8, atol=1e-7)


@pytest.mark.parametrize(("count", "degree"), [(1, 0), (2, 1), (3, 1), (4, 3), (5, 3), (6, 5)])
def test_few_nodes_lower_the_degree(count, degree):
    values = np.random.default_rng(0).normal(size=(9, count))
    spline = Spline(FIRST, SECOND[:count], values, degree=7)
    (derivatives,) = spline.derivatives(FIRST[:1], SECOND[:1], highest=7)
    assert np.flatnonzero(derivatives[0]).max() == degree
    nodes = np.meshgrid(FIRST, SECOND[:count], indexing="ij")
    np.testing.assert_allclose(spline.values(*nodes), values, atol=1e-10)


@pytest.mark.parametrize(("count", "tolerance"), [(4, 1e-3), (7, 3e-6), (40, 1e-11)])
def test_a_periodic_axis_serves_any_turn(count, tolerance):
    angles = 0.3 + np.arange(count) * np.pi / count
    spline = Spline(FIRST, angles, np.outer(FIRST, np.sin(2 * angles)), degree=7, period=np.pi)
    places = np.linspace(-9, 9, 50)
    found = spline.values(np.ones(50), places)
    np.testing.assert_allclose(found, np.sin(2 * places), rtol=0, atol=tolerance)


def test_outside_is_nan_but_for_rounding():
    spline = Spline(FIRST, SECOND, np.ones((9, 6)), degree=3)
    first = np.array([1 - 2.5e-9, 4 + 2.5e-9, 1 - 3.5e-9, 4 + 3.5e-9, 2, 2])
    second = np.array([0, 0, 0, 0, -1.1, 1.1])
    assert np.isnan(spline.values(first, second)).tolist() == [False] * 2 + [True] * 4
