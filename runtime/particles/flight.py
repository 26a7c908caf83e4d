"""Particles in flight: step each one on until it meets its fate."""

from __future__ import annotations

import numpy as np

from ..core.checks import Indices, Mask
from ..core.constants import MAX_STEPS
from ..core.errors import ConvergenceError, probing
from .course import Course
from .landing import hop_over_edge, land
from .pushers import PUSHERS
from .rays import Rays, Steps
from .records import ARRIVED, FLYING, LOST_IN_APERTURE, RAN_OUT, UNDEFINED_FIELD, Log, Sightings
from .step_control import StepControl
from .surfaces import Surfaces


def fly(course: Course, rays: Rays, numbers: Indices) -> Log:
    """Fly a part of a beam. `numbers` are the rows that its particles have in the whole beam."""
    return _Flight(course, rays, numbers).run()


class _Flight:
    """Everywhere here, `rows` are the indices of some of this flight's particles."""

    def __init__(self, course: Course, rays: Rays, numbers: Indices) -> None:
        self._course = course
        self._numbers = numbers
        self._everyone = np.arange(len(rays))
        self._surfaces = Surfaces(course, rays)
        self._control = StepControl(course, self._surfaces.resolution)

        self._rays = rays[self._everyone]  # a copy, which changes as they fly
        self._path = np.zeros(len(rays))
        self._fate = np.full(len(rays), FLYING)

        nobody = self._sighted(self._everyone[:0])
        self._crossings = [[nobody] for _ in course.screens]
        self._trajectories = [nobody]

    def run(self) -> Log:
        # To start on a target or a screen is not to cross it, but one may start inside material.
        self._lose_in_apertures(self._everyone, self._surfaces.touched_at_start)
        self._record_trajectories(self._everyone)
        for _ in range(2 * MAX_STEPS):
            rows = np.flatnonzero(self._fate == FLYING)
            if not len(rows):
                return self._log()
            self._advance(rows)
        raise ConvergenceError(
            "a particle needs too many steps; shorten the length or raise the tolerance"
        )

    def _advance(self, rows: Indices) -> None:
        """Each particle tries one step. Where that is refused, it stays and plans a shorter one."""
        course = self._course
        before = self._rays[rows]
        length = self._control.propose(rows, before, course.length - self._path[rows])
        with probing() as doubts:
            after, error = PUSHERS[course.method](course.field, before, length)
        steps = Steps(rows, before, after, length)

        is_accurate, is_stuck = self._control.judge(steps, error)
        if is_stuck.any():
            self._stop_at_edge(rows[is_stuck])
        steps = self._control.without_hasty(steps.only(is_accurate))
        if len(self._surfaces):
            steps = self._meet_surfaces(steps)
        else:
            self._take(steps)
        if doubts:  # they were raised at trial points, so ask again where the particles really are
            course.field.B(self._rays.position[steps.rows])

    def _meet_surfaces(self, steps: Steps) -> Steps:
        """Take the steps, but none beyond a surface. The result is those that were not refused."""
        surfaces = self._surfaces
        passed = surfaces.margins(steps.rows, steps.after.position) < 0
        is_retried = self._control.retry_grazes(steps, surfaces.may_graze(steps, passed))
        hits = passed.any(axis=1) & ~is_retried
        self._take(steps.only(~hits & ~is_retried))
        if hits.any():
            self._take(*land(self._course, surfaces, steps.only(hits), passed[hits]))
        return steps.only(~is_retried)

    def _stop_at_edge(self, rows: Indices) -> None:
        remaining = self._course.length - self._path[rows]
        hops, reached = hop_over_edge(
            self._course, self._surfaces, rows, self._rays[rows], remaining
        )
        self._fate[np.setdiff1d(rows, hops.rows)] = UNDEFINED_FIELD
        self._take(hops, reached)

    def _take(self, steps: Steps, reached: Mask | None = None) -> None:
        """Move the particles, keep the records, and decide who stops here."""
        rows = steps.rows
        self._rays[rows] = steps.after
        self._path[rows] += steps.length
        if reached is not None:
            self._surfaces.cross(rows, reached)
            self._lose_in_apertures(rows, reached)
            self._record_crossings(rows, reached)
            self._stop(rows[reached[:, self._surfaces.target].any(axis=1)], ARRIVED)
        has_run_out = self._path[rows] >= self._course.length * (1 - 1e-15)
        self._stop(rows[has_run_out], RAN_OUT)
        self._record_trajectories(rows)

    def _stop(self, rows: Indices, fate: int) -> None:
        """A particle keeps the first fate that it meets."""
        if len(rows):
            self._fate[rows[self._fate[rows] == FLYING]] = fate

    def _lose_in_apertures(self, rows: Indices, reached: Mask) -> None:
        if self._course.apertures:
            losses = self._surfaces.lost_in(rows, self._rays.position[rows], reached)
            for index, is_lost in enumerate(losses.T):
                self._stop(rows[is_lost], LOST_IN_APERTURE + index)

    def _record_crossings(self, rows: Indices, reached: Mask) -> None:
        is_flying = self._fate[rows] == FLYING
        by_screen = reached[:, self._surfaces.screens].T
        for crossings, is_there in zip(self._crossings, by_screen, strict=True):
            if is_there.any():
                crossings.append(self._sighted(rows[is_there & is_flying]))

    def _record_trajectories(self, rows: Indices) -> None:
        recorded = rows[self._numbers[rows] < self._course.recorded]
        if len(recorded):
            self._trajectories.append(self._sighted(recorded))

    def _sighted(self, rows: Indices) -> Sightings:
        rays = self._rays[rows]
        return Sightings(self._numbers[rows], self._path[rows], rays.position, rays.direction)

    def _log(self) -> Log:
        return Log(
            fate=self._fate,
            final=self._sighted(self._everyone),
            screens=[Sightings.joined(crossings) for crossings in self._crossings],
            trajectories=Sightings.joined(self._trajectories),
        )
