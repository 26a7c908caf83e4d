"""The spline of a face, and the search's choices when the bench answers from a script."""

import numpy as np
import pytest

from magforge.runtime.design.poles.bench import Trial
from magforge.runtime.design.poles.face_spline import FaceSpline
from magforge.runtime.design.poles.gauss_newton import corrected_face


def spline(is_round=True, smoothness=0.0):
    return FaceSpline(0.1, 3, is_round, 0.02, (0.01, 0.03), smoothness)


def trial(face, errors):
    return Trial(face, 1.0, None, 1.0, np.array(errors), np.ones(len(errors)))


def test_a_cubic_face_is_fitted_exactly_and_a_cone_is_levelled_on_the_axis():
    round_pole = spline()
    r = round_pole.r
    cubic = 0.02 + 0.3 * r**2 - 5 * r**3
    np.testing.assert_allclose(round_pole.face(round_pole.fitted(cubic)), cubic, rtol=1e-9)
    controls = round_pole.fitted(0.021 + 0.05 * r)
    assert controls[:2] == pytest.approx([0.02, 0.02], rel=1e-9)


def test_a_step_balances_the_errors_against_the_damping():
    """Only the last control point matters, so its step d makes (e + J d)^2 + (3 d/c)^2 least."""
    jacobian = np.array([[0, 0, 0, 0, 0, 200.0]])
    moved = spline().stepped(np.full(6, 0.02), jacobian, np.array([0.5]), damping=3)
    step = -0.5 * 200 / (200**2 + 150**2)
    np.testing.assert_allclose(moved, [0.02] * 5 + [0.02 + step], rtol=1e-9)


def test_a_step_balances_the_bends_against_the_damping():
    controls = np.array([0.02, 0.02, 0.02, 0.02, 0.02, 0.024])
    moved = spline(smoothness=2).stepped(controls, np.zeros((1, 6)), np.zeros(1), damping=1)
    bends = np.diff(np.eye(6), 2, axis=0) * 2 / 0.02
    slopes = bends.T @ bends @ moved + (moved - controls) / controls**2
    np.testing.assert_allclose(slopes[2:], 0, atol=1e-6)


class ScriptedBench:
    """Its probes find that the errors follow the face's edge. Its steps end as they are told."""

    def __init__(self, *outcomes):
        self.outcomes = list(outcomes)
        self.edges = []
        self.probes = []

    def measure(self, face, excitation):
        self.probes.append(face[-1])
        return trial(face, [2 + 300 * (face[-1] - 0.02), 0])

    def at_wanted_level(self, face, excitation):
        self.edges.append(face[-1] - 0.02)
        return trial(face, self.outcomes.pop(0))


def search(*outcomes):
    bench = ScriptedBench(*outcomes)
    first = trial(np.full(10, 0.02), [2, 0])
    return corrected_face(bench, spline(), first, len(outcomes)), bench


def test_a_step_that_fails_is_tried_again_with_fresh_slopes_and_more_damping():
    found, bench = search([3, 0], [1.9, 0])
    steps = [-2 * 300 / (300**2 + (damping / 0.02) ** 2) for damping in (3, 12)]
    assert bench.edges == pytest.approx(steps)
    assert len(bench.probes) == 14 and bench.probes[6] == pytest.approx(0.98 * 0.02)
    assert found.best.worst == 1.9 and not found.was_improving


def test_a_step_that_succeeds_corrects_the_slopes():
    found, bench = search([1.5, 0], [1.3, 0])
    first = bench.edges[0]
    slope = (1.5 - 2) / first
    second = -1.5 * slope / (slope**2 + (3 / (0.02 + first)) ** 2)
    assert bench.edges[1] == pytest.approx(first + second)
    assert len(bench.probes) == 7 and found.was_improving


def test_the_search_ends_at_half_the_tolerance():
    found, bench = search([0.51, 0], [0.49, 0], [0, 0])
    assert found.best.worst == 0.49 and len(bench.edges) == 2


@pytest.mark.parametrize(
    ("outcomes", "kept"),
    [
        (([0.9, 0.9], [1.1, 0]), [0.9, 0.9]),  # only the first is within tolerance
        (([0.9, 0.9], [0.95, 0]), [0.95, 0]),
        (([1.1, 1.1], [1.2, 0]), [1.2, 0]),
    ],
)
def test_the_least_sum_of_squares_wins_unless_it_alone_misses_a_tolerance(outcomes, kept):
    found, _ = search(*outcomes)
    assert found.best.errors.tolist() == kept
