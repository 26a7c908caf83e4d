"""One step of each method, and what Boris's conserves."""

import math

import numpy as np
import pytest
from orbit_cases import LIGHT

import magforge as mf
from magforge.runtime.particles.pushers import dop853
from magforge.runtime.particles.rays import Rays

C = LIGHT
NOTHING = mf.Sum([])
UNIFORM = mf.UniformField([0, 0, 1])

# In 1 T it circles with a radius of 0.3 m, and gains 0.4 m of z in each radian.
SPIRALLING = mf.Beam("proton", [0, 0.3, 0], [0.3 * C, 0, 0.4 * C])


def helix(angle):
    return [0.3 * math.sin(angle), 0.3 * math.cos(angle), 0.4 * angle]


def test_boris_is_of_second_order_and_keeps_volume():
    errors = [
        np.linalg.norm(
            mf.track(UNIFORM, SPIRALLING, 2, 1.0, method="boris", step=h).final.position[0]
            - helix(2.5)
        )
        for h in (0.02, 0.01)
    ]
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.02)

    def end(state):
        beam = mf.Beam("proton", state[:3], state[3:] * C)
        final = mf.track(mf.Loop(0.5, 1e6), beam, 1, method="boris", step=0.25).final
        return np.append(final.position, final.momentum / C)

    start = np.array([0.1, 0, -0.4, 0.1, 0.2, 0.4])
    assert np.linalg.det(
        [(end(start + d) - end(start - d)) / 2e-6 for d in 1e-6 * np.eye(6)]
    ) == pytest.approx(1, abs=1e-7)


def test_dop853_is_of_eighth_order_and_its_estimate_covers_its_error():
    angles = np.array([1.0, 0.5])
    rays = Rays(np.tile([0, 0.3, 0], (2, 1)), np.tile([0.6, 0, 0.8], (2, 1)), np.full(2, 0.5))
    after, estimates = dop853(UNIFORM, rays, 0.5 * angles)
    errors = np.linalg.norm(after.position - [helix(angle) for angle in angles], axis=1)
    assert errors[0] / errors[1] == pytest.approx(2**9, rel=0.2)
    assert estimates[0] / estimates[1] == pytest.approx(2**8, rel=0.2)
    assert (errors < estimates).all() and (estimates < 100 * errors).all()
    assert np.linalg.norm(after.direction, axis=1) == pytest.approx(1, abs=1e-15)


class GradedThenUniform(mf.Field):
    """Bz = 1 + 0.1 x near the median plane, and 1 above z = 1, so that one flight tries both."""

    def local_B(self, points):
        x, _, z = points.T
        gradient = np.where(z < 1, 0.1, 0)
        return np.column_stack([gradient * z, 0 * z, 1 + gradient * x])


@pytest.mark.parametrize(
    ("steps", "bound"), [(1000, 1e-14), pytest.param(100_000, 1e-13, marks=pytest.mark.slow)]
)
def test_momentum_does_not_drift(steps, bound):
    beam = mf.Beam("proton", [[0, 0.3, 0], [0, 0.3, 2]], [[0.3 * C, 0, 0], [0.3 * C, 0, 0.4 * C]])
    final = mf.track(GradedThenUniform(), beam, 0.02 * steps, method="boris", step=0.02).survivors
    assert np.linalg.norm(final.momentum, axis=1) == pytest.approx([0.3 * C, 0.5 * C], rel=bound)
