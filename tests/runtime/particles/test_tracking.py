"""Paths against helices and straight lines."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from orbit_cases import LIGHT
from scipy.integrate import solve_ivp

import magforge as mf

C = LIGHT
NOTHING = mf.Sum([])
UNIFORM = mf.UniformField([0, 0, 1])

# In 1 T it circles with a radius of 0.3 m, and gains 0.4 m of z in each radian.
SPIRALLING = mf.Beam("proton", [0, 0.3, 0], [0.3 * C, 0, 0.4 * C])


def helix(angle):
    return [0.3 * math.sin(angle), 0.3 * math.cos(angle), 0.4 * angle]


def test_the_helix_and_its_crossings(backend):
    result = mf.track(
        UNIFORM,
        SPIRALLING,
        10,
        3.0,
        screens=[mf.Plane([0, 0, 0], [0, 1, 0])],
        tolerance=1e-12,
        record=1,
    )
    np.testing.assert_allclose(result.final.position[0], helix(7.5), atol=1e-11)
    np.testing.assert_allclose(
        result.screens[0].position, [helix(math.pi / 2), helix(1.5 * math.pi)], atol=1e-11
    )
    assert abs(result.final.position[0, 2] - 3) < 1e-13 and result.fate[0] == "arrived"
    assert result.final.time[0] == pytest.approx(
        7.5 * math.hypot(0.5 * C, 938_272_089.43) / C**2, rel=1e-10
    )
    np.testing.assert_allclose(np.hypot(*result.trajectories[0].position[:, :2].T), 0.3, atol=1e-11)


def test_an_executor_changes_nothing():
    beam = mf.Beam.gaussian("electron", 5e6, 2600, 0.01, 0.01, 0.02)
    lens = mf.Loop(0.05, 1e4).moved([0, 0, 0.2])
    with ThreadPoolExecutor(2) as pool:
        alone, shared = (
            mf.track(
                lens,
                beam,
                0.5,
                0.4,
                apertures=[mf.Aperture(0.02)],
                step=0.1,
                screens=[0.1],
                record=2502,
                executor=e,
            )
            for e in (None, pool)
        )
    np.testing.assert_array_equal(alone.final.position, shared.final.position)
    np.testing.assert_array_equal(alone.screens[0].ids, shared.screens[0].ids)
    assert shared.final.ids.tolist() == list(range(2600))
    assert len(shared.trajectories) == 2502
    np.testing.assert_array_equal(shared.trajectories[2501].position[0], beam.position[2501])
    assert (alone.fate == shared.fate).all() and 0.5 < alone.transmission < 0.95


def test_the_default_step_is_a_fiftieth_and_no_step_is_longer_than_a_given_one():
    beam = mf.Beam("proton", [0, 0, 0], [0, 0, 1e9])
    (default,) = mf.track(NOTHING, beam, 50, record=9).trajectories
    assert default.position[:, 2] == pytest.approx(np.arange(51))
    (given,) = mf.track(NOTHING, beam, 2.5, step=1, record=1).trajectories
    assert given.position[:, 2] == pytest.approx([0, 1, 2, 2.5])
    assert mf.track(NOTHING, beam, 1, step=1).trajectories == ()


@pytest.mark.parametrize("tolerance", [1e-6, 1e-9, 1e-12])
def test_the_error_and_the_work_follow_the_tolerance(tolerance):
    """SciPy's own DOP853 is the yardstick for the number of steps."""
    result = mf.track(UNIFORM, SPIRALLING, 10, step=10, tolerance=tolerance, record=1)
    steps = len(result.trajectories[0]) - 1
    assert np.linalg.norm(result.final.position[0] - helix(20)) < steps * tolerance

    def rates(_, state):
        return [*state[3:], state[4] / 0.5, -state[3] / 0.5, 0]

    start = [0, 0.3, 0, 0.6, 0, 0.8]
    peer = solve_ivp(rates, (0, 10), start, "DOP853", rtol=3e-14, atol=tolerance / math.sqrt(6))
    assert steps == pytest.approx(len(peer.t) - 1, rel=0.15)


def test_particles_keep_their_numbers_times_and_momenta():
    particle = mf.Particle(4e6, 1)
    beam = mf.Beam(
        particle, [0, 0, 0], [[0, 0, 1], [0, 0, 3e6], [0, 0, -3e6]], time=[0, 1e-8, 2e-8]
    )[1:]
    result = mf.track(NOTHING, beam, 3, screens=[-1.2, 0.6, 9], record=2)
    assert result.fate.tolist() == ["ran out"] * 2 and result.transmission == 1
    assert result.path == pytest.approx([3, 3])
    assert result.final.momentum == pytest.approx(beam.momentum)
    assert [screen.ids.tolist() for screen in result.screens] == [[2], [1], []]
    assert C * result.screens[0].time == pytest.approx([C * 2e-8 + 2])
    assert [set(path.ids.tolist()) for path in result.trajectories] == [{1}, {2}]


def test_a_target_out_of_reach_leaves_no_survivor():
    result = mf.track(UNIFORM, SPIRALLING, 1, target=5)
    assert result.fate.tolist() == ["ran out"] and result.transmission == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"field": 1.0}, "track takes a field"),
        ({"beam": SPIRALLING[:0]}, "with a particle in it"),
        ({"beam": [0, 0, 1]}, "a Beam"),
        ({"apertures": [0.1]}, "Aperture objects"),
        ({"length": 0}, "length must be above zero"),
        ({"method": "euler"}, "method cannot be"),
        ({"method": "boris"}, "needs a step"),
        ({"step": 1e-8}, "number of steps"),
        ({"step": 1e-320}, "number of steps"),
        ({"tolerance": 9e-16}, "below rounding"),
        ({"record": -1}, "record"),
        ({"target": "end"}, "a plane's z"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(mf.InputError, match=message):
        mf.track(**{"field": NOTHING, "beam": SPIRALLING, "length": 1} | arguments)


def test_a_flight_of_too_many_steps_ends(monkeypatch):
    monkeypatch.setattr("magforge.runtime.particles.flight.MAX_STEPS", 3)
    with pytest.raises(mf.ConvergenceError, match="too many steps"):
        mf.track(UNIFORM, SPIRALLING, 1)
