"""A damped Gauss-Newton search for the face whose solved field follows the wanted one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.checks import Array
from .bench import Bench, Trial
from .face_spline import FaceSpline

_ENOUGH = 0.5  # of the tolerances
_PROBE = 0.02  # of the local half-gap: the step that measures each control point's effect
_FIRST_DAMPING = 3.0
_MORE_DAMPING = 4.0  # the factor after a step that failed


class Search(NamedTuple):
    best: Trial
    was_improving: bool  # when the rounds ran out


def corrected_face(bench: Bench, spline: FaceSpline, first: Trial, rounds: int) -> Search:
    """Start from the `first` face, and try one step in each round."""
    controls = spline.fitted(first.face)
    current = first  # the least sum of squares so far
    least_peak = first
    jacobian = None
    damping = _FIRST_DAMPING
    is_improving = False
    for _ in range(rounds):
        if current.worst < _ENOUGH:
            break
        if jacobian is None:
            errors, jacobian = _linearised(bench, spline, controls, current.excitation)
        weights = 1 / current.allowed
        moved = spline.stepped(controls, weights[:, None] * jacobian, weights * errors, damping)
        trial = bench.at_wanted_level(spline.face(moved), current.excitation)

        is_improving = trial.misfit < 0.9 * current.misfit
        if trial.misfit < current.misfit:
            jacobian = _broyden_update(jacobian, moved - controls, trial.errors - errors)
            controls = moved
            errors = trial.errors
            current = trial
        else:
            jacobian = None
            damping *= _MORE_DAMPING
        if trial.worst < least_peak.worst:
            least_peak = trial

    # A smaller sum of squares is no reason to give up a face that meets every tolerance.
    return Search(least_peak if least_peak.worst <= 1 < current.worst else current, is_improving)


def _linearised(
    bench: Bench, spline: FaceSpline, controls: Array, excitation: float
) -> tuple[Array, Array]:
    """The errors, and their change for each metre of each control point."""
    errors = bench.measure(spline.face(controls), excitation).errors
    columns = []
    for number, control in enumerate(controls):
        step = -_PROBE * control  # downwards, since the root may be just above
        probed = controls.copy()
        probed[number] += step
        columns.append((bench.measure(spline.face(probed), excitation).errors - errors) / step)
    return errors, np.column_stack(columns)


def _broyden_update(jacobian: Array, step: Array, change: Array) -> Array:
    """The nearest Jacobian that turns this `step` into the `change` that it caused."""
    if not step.any():
        return jacobian
    return jacobian + np.outer(change - jacobian @ step, step) / (step @ step)
