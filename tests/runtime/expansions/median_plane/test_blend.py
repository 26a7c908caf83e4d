"""A blend of two uniform fields, whose weight is the regularised beta function I(5, 5)."""

import numpy as np
from measures import differences
from scipy.special import betainc

from magforge.runtime.expansions.median_plane.blend import Blend
from magforge.runtime.expansions.median_plane.series import Expansion


class Uniform:
    def __init__(self, bz):
        self.bz = bz

    def expansion(self, points):
        field = np.tile([0.0, 0, self.bz], (len(points), 1))
        return Expansion(field, -self.bz * points[:, 2], field[:, 1:])

    def gradient(self, points):
        return np.zeros((len(points), 3, 3))


BLEND = Blend(Uniform(1.0), Uniform(3.0), start=0.5, stop=2.5)
RADII = np.array([0, 0.4, 0.6, 1.1, 1.5, 2.3, 2.6])
POINTS = np.column_stack([0.6 * RADII, -0.8 * RADII, np.full(7, 0.7)])


def test_the_potentials_and_the_terms_are_weighted():
    expected = 1 + 2 * betainc(5, 5, np.clip((RADII - 0.5) / 2, 0, 1))
    _, potential, terms = BLEND.expansion(POINTS)
    np.testing.assert_allclose(potential, -0.7 * expected, rtol=1e-13)
    np.testing.assert_allclose(terms[:, 1], expected, rtol=1e-13)


def test_the_field_and_its_gradient_follow_from_the_potential():
    slopes = differences(lambda points: BLEND.expansion(points).potential, POINTS, 1e-3)
    np.testing.assert_allclose(BLEND.expansion(POINTS).field, -slopes, atol=1e-10)
    slopes = differences(lambda points: BLEND.expansion(points).field, POINTS, 1e-3)
    np.testing.assert_allclose(BLEND.gradient(POINTS), slopes, atol=1e-9)
