import numpy as np
import pytest

from magforge.runtime.numerics.gauss import gauss_for_masses, unit_gauss


@pytest.mark.parametrize("count", [1, 4, 10])
def test_the_unit_rule_is_exact_for_polynomials(count):
    nodes, weights = unit_gauss(count)
    degrees = np.arange(2 * count)
    assert len(nodes) == count
    np.testing.assert_allclose(weights @ nodes[:, None] ** degrees, 1 / (degrees + 1), rtol=1e-14)


def test_a_few_nodes_keep_the_moments_of_many_masses():
    places, masses = np.random.default_rng(1).uniform(0.1, 2, (2, 50))
    nodes, weights = gauss_for_masses(places, masses, 4)
    assert len(nodes) == 4
    np.testing.assert_allclose(
        weights @ np.vander(nodes, 8), masses @ np.vander(places, 8), rtol=1e-13
    )
