import math

import numpy as np
import pytest

from magforge import AccuracyWarning
from magforge.runtime.numerics import azimuth
from magforge.runtime.numerics.gauss import unit_gauss


def lorentzian(place, panel):
    """Like a generated kernel, for the even w/(w**2 + theta**2) and the odd theta."""
    lower, upper, even, odd = panel.T[..., None]

    def gauss(count):
        shares, weights = unit_gauss(count)
        t = lower + (upper - lower) * shares
        theta = 4 * np.arctan(t)
        steps = (upper - lower) * weights * 4 / (1 + t**2)
        integrands = [even * place / (place**2 + theta**2), odd * theta]
        return (np.array(integrands) * steps).sum(axis=-1).T

    fine = gauss(16)
    sizes = np.abs(fine).sum(axis=1)
    return fine, np.column_stack([np.abs(fine - gauss(10)).sum(axis=1), sizes])


def primitive(theta, width):
    return np.array([math.atan(theta / width), theta**2 / 2])


@pytest.mark.parametrize(
    ("start", "extent", "pieces"),
    [
        (-1, 3, [(-1, 2)]),
        (0.5, 1, [(0.5, 1.5)]),
        (-2 + math.tau, 1, [(-2, -1)]),
        (2, 5, [(2, math.pi), (-math.pi, 7 - math.tau)]),
        (1, math.tau, [(-math.pi, math.pi)]),
    ],
)
@pytest.mark.parametrize(("width", "stated_width"), [(1e-9, 1e-9), (0.05, 1)])
def test_a_peak_over_any_span(start, extent, pieces, width, stated_width):
    span = azimuth.Span(np.array([start]), extent)
    found = azimuth.integrate(
        lorentzian, np.array([[width]]), span, np.array([stated_width]), 1e-13
    )
    exact = sum(primitive(b, width) - primitive(a, width) for a, b in pieces)
    assert found[0] == pytest.approx(exact, abs=1e-12)


def test_a_peak_that_is_not_resolved_warns():
    span = azimuth.Span(np.zeros(1), math.tau)
    with pytest.warns(AccuracyWarning, match="reached only a relative error"):
        azimuth.integrate(lorentzian, np.array([[1e-5]]), span, np.ones(1), 1e-12)


def test_the_ends_of_a_span():
    starts = np.array([1e-4, -1 - 1e-4, -0.5, math.tau])
    assert azimuth.Span(starts, 1).ends_at_point(1e-3).tolist() == [True, True, False, True]
    assert not azimuth.Span(starts, math.tau).ends_at_point(1e-3).any()


def test_vectors_and_tensors_from_the_polar_frame():
    angle = np.array([math.atan2(0.6, 0.8)])
    np.testing.assert_allclose(azimuth.from_polar(np.array([[5, 10, 3]]), angle), [[-2, 11, 3]])
    radial_by_z = np.outer([5, 0, 0], [0, 0, 1]).reshape(1, 9)
    expected = np.outer([4, 3, 0], [0, 0, 1]).reshape(1, 9)
    np.testing.assert_allclose(azimuth.from_polar(radial_by_z, angle), expected)
