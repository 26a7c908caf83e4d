"""Hill's equation with known solutions."""

import math

import numpy as np
import pytest

from magforge.runtime.particles.tunes import tune

PHI = np.linspace(0, math.tau, 720, endpoint=False)


@pytest.mark.parametrize("expected", [0, 0.2, 0.5, 0.8, 1, 1.3, 2.5, 3.9])
def test_constant_focusing_at_an_uneven_pace(expected):
    """The path is 2 pi times 3 m long, so K = (tune/3 m)**2."""
    found = tune(3 + np.cos(PHI), np.full(720, (expected / 3) ** 2))
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-12)


def test_a_known_envelope():
    """If w'' + K w = 1/w**3, the phase advances by the integral of 1/w**2."""
    w = 0.8 + 0.2 * np.cos(3 * PHI)
    focusing = (1 / w**3 + 1.8 * np.cos(3 * PHI)) / w
    assert tune(np.ones(720), focusing) == pytest.approx(0.8 / (0.64 - 0.04) ** 1.5, rel=1e-7)


@pytest.mark.parametrize(
    "focusing",
    [-1e-6 + 0 * PHI, 0.25 + 0.01 * np.cos(PHI), -1e5 + 0 * PHI],
    ids=["defocusing", "stop band", "overflow"],
)
def test_growing_motion_has_no_tune(focusing):
    with np.errstate(all="ignore"):
        assert math.isnan(tune(np.ones(720), focusing))
