"""The length of each particle's next step."""

from __future__ import annotations

import numpy as np

from ..core.checks import Array, Indices, Mask
from ..core.field import lookout_of
from .course import Course
from .rays import Rays, Steps

# Shares of the longest step.
_SHORTEST = 1e-9  # how closely a particle feels its way to the edge of a field
_SHORTEST_GRAZE = 1e-6

_SAFETY = 0.9
_ORDER = 8
_LEAST_GROWTH = 0.2
_MOST_GROWTH = 5
_GROWTH_IF_UNDEFINED = 0.3
# Across a jump of the field, a tight tolerance may ask for less than rounding can resolve.
_TOLERANCE_AT_A_JUMP = 1e-9
_OVERSTRIDE = 1.25  # how far a bent step may exceed what its chord allows


class StepControl:
    """Each particle has a step of its own, so that none depends on the others.

    `resolution` is the least length that rounding lets each particle resolve, in m.
    """

    def __init__(self, course: Course, resolution: Array) -> None:
        self._longest = course.longest_step
        self._tolerance = course.tolerance
        self._resolution = resolution
        self._planned = np.full(len(resolution), course.longest_step)
        # Boris's method keeps the user's own step.
        self._lookout = None if course.method == "boris" else lookout_of(course.field)

    def propose(self, rows: Indices, rays: Rays, remaining: Array) -> Array:
        """The planned step, unless the path ends sooner or a magnet lies ahead."""
        planned = np.minimum(self._planned[rows], remaining)
        self._planned[rows] = planned
        if self._lookout is None:
            return planned
        return np.minimum(planned, self._stride(rays.position, rays.direction))

    def judge(self, steps: Steps, error: Array) -> tuple[Mask, Mask]:
        """Which steps are accurate, and which failed but can get no shorter. Plans the next ones."""
        is_defined = steps.after.are_finite()
        is_unresolved = steps.length <= self._resolution[steps.rows]
        relaxed = max(self._tolerance, _TOLERANCE_AT_A_JUMP)
        is_accurate = is_defined & (error <= np.where(is_unresolved, relaxed, self._tolerance))
        is_at_edge = ~is_defined & (steps.length < _SHORTEST * self._longest)
        is_stuck = ~is_accurate & (is_unresolved | is_at_edge)
        self._plan_next(steps, error, is_defined)
        return is_accurate, is_stuck

    def without_hasty(self, steps: Steps) -> Steps:
        """A path bends, so it may cut into a body that lay clear of its first direction."""
        if self._lookout is None:
            return steps
        chords = (steps.after.position - steps.before.position) / steps.length[:, None]
        allowed = self._stride(steps.before.position, chords)
        is_hasty = steps.length > _OVERSTRIDE * allowed
        self._planned[steps.rows[is_hasty]] = np.sqrt(steps.length * allowed)[is_hasty]
        return steps.only(~is_hasty)

    def retry_grazes(self, steps: Steps, may_graze: Mask) -> Mask:
        """Which steps may have touched a surface and come back, and so will be tried again halved."""
        is_retried = may_graze & (steps.length >= _SHORTEST_GRAZE * self._longest)
        self._planned[steps.rows[is_retried]] = steps.length[is_retried] / 2
        return is_retried

    def _plan_next(self, steps: Steps, error: Array, is_defined: Mask) -> None:
        with np.errstate(divide="ignore"):
            growth = _SAFETY * (self._tolerance / error) ** (1 / _ORDER)
        growth = np.where(
            is_defined, growth.clip(_LEAST_GROWTH, _MOST_GROWTH), _GROWTH_IF_UNDEFINED
        )
        length = steps.length * growth
        # A good step that was cut short near a magnet says nothing against the earlier plan.
        length = np.where(growth >= 1, np.maximum(length, self._planned[steps.rows]), length)
        self._planned[steps.rows] = length.clip(self._resolution[steps.rows], self._longest)

    def _stride(self, points: Array, directions: Array) -> Array:
        """The longest straight step that passes over no magnet."""
        assert self._lookout is not None
        return np.maximum(self._lookout.stride(points, directions), _SHORTEST * self._longest)
