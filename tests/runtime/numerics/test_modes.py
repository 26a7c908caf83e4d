"""A difference over a step h multiplies the wave exp(i k x) by 2 sin(k h/2)/h."""

import numpy as np
import pytest

from magforge.runtime.numerics.modes import Modes


@pytest.mark.parametrize("count", [5, 16])
def test_the_modes_of_a_ring_are_its_harmonics(count):
    step = 0.25
    modes = Modes.along(3 + step * np.arange(count), period=step * count)
    expected = 2 * np.sin(np.pi * np.arange(count) / count) / step
    np.testing.assert_allclose(modes.wavenumbers, np.sort(expected)[::-1], rtol=1e-9, atol=0)


@pytest.mark.parametrize("count", [6, 7, 20])
def test_an_open_line_leaves_six_polynomials_free_whatever_its_steps(count):
    nodes = np.linspace(1, 2, count) ** 2
    modes = Modes.along(nodes, period=None)
    np.testing.assert_allclose(modes.shapes.T @ modes.shapes, np.eye(count), atol=1e-13)
    assert np.count_nonzero(modes.wavenumbers) == count - 6
    amplitudes = modes.shapes.T @ (nodes - 2) ** 5
    np.testing.assert_allclose(amplitudes[: count - 6], 0, atol=1e-8)
    # The sixth derivative of x**6 is 720 at each of the places where it is taken.
    roughness = np.linalg.norm(modes.wavenumbers**6 * (modes.shapes.T @ nodes**6))
    assert roughness == pytest.approx(720 * np.sqrt(count - 6), rel=1e-5)
