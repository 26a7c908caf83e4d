"""Multipoles and the good field, against the series of a wire."""

import numpy as np
import pytest

import magforge as mf


def test_the_multipoles_of_a_wire():
    place = 0.08 + 0.06j
    found = mf.multipoles(mf.Wire(100).moved([place.real, place.imag, 0]), 0.03, count=5)
    exact = -mf.MU0 * 100 / (2 * np.pi * place) * (0.03 / place) ** np.arange(5)
    assert found.normal[0] == pytest.approx(1e4)
    np.testing.assert_allclose(
        1e-4 * found.main_field * (found.normal + 1j * found.skew), exact, rtol=1e-12
    )


def test_the_good_field_region_of_a_dipole_with_a_distant_wire():
    region = mf.good_field_region(mf.Wire(1).moved([1, 0, 0]), reach=0.05, tolerance=0.01)
    assert region.x == pytest.approx((-0.01 / 0.99, 0.01 / 1.01), rel=1e-3)  # |x/(1 - x)| = 0.01
