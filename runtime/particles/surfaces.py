"""The surfaces that a step must end on if it meets them: targets, screens and apertures."""

from __future__ import annotations

import math

import numpy as np

from ..core.checks import Array, Indices, Mask
from .course import Course
from .obstacles import wall_margin
from .rays import Rays, Steps

_ROUNDING = 1e-14  # of the largest length in a particle's problem
_HANDLE = 0.4  # of a step, along each end's tangent; Bezier's cubic has a third


class Surfaces:
    """The surfaces of a course, and the side of each that every particle is on.

    Arrays of margins and of surfaces reached have a row for each particle, and a column for each
    surface. The slices `target`, `screens`, `entrances`, `exits` and `walls` pick out the kinds.
    All but the walls are planes. Since the ends of an aperture are among them, a step is wholly
    within its length or wholly not.
    """

    def __init__(self, course: Course, start: Rays) -> None:
        self._apertures = course.apertures
        targets = [] if course.target is None else [course.target]
        self.target = slice(0, len(targets))
        self.screens = _following(self.target, len(course.screens))
        self.entrances = _following(self.screens, len(course.apertures))
        self.exits = _following(self.entrances, len(course.apertures))
        self.walls = _following(self.exits, len(course.apertures))
        self._planes = slice(0, self.exits.stop)

        # Each plane is where normal . point = level.
        planes = [*targets, *course.screens]
        ends = [bore.start for bore in course.apertures] + [bore.stop for bore in course.apertures]
        normals = [plane.normal for plane in planes] + [np.array([0, 0, 1.0])] * len(ends)
        self._normals = np.reshape(normals, (-1, 3))
        self._levels = np.array([plane.normal @ plane.point for plane in planes] + ends)

        finite_levels = self._levels[np.isfinite(self._levels)]
        size = np.abs(finite_levels).max(initial=course.longest_step)
        self.resolution = _ROUNDING * np.abs(start.position).max(axis=1, initial=size)

        # A particle that starts on a plane is on the side that it is heading for.
        heights = self._heights(start.position)
        starts_on = np.abs(heights) <= self.resolution[:, None]
        heights = np.where(starts_on, start.direction @ self._normals.T, heights)
        self._sides = np.where(heights < 0, -1.0, 1.0)
        self.touched_at_start = np.zeros((len(start), len(self)), bool)
        self.touched_at_start[:, self._planes] = starts_on

    def __len__(self) -> int:
        return self.walls.stop

    def margins(self, rows: Indices, points: Array) -> Array:
        """The distance to each surface, which is negative once the particle has passed it."""
        margins = np.empty((len(rows), len(self)))
        margins[:, self._planes] = self._heights(points) * self._sides[rows]
        if self._apertures:
            is_between = self._is_between_ends(rows)
            margins[:, self.walls] = np.where(is_between, self._wall_margins(points), math.inf)
        return margins

    def may_graze(self, steps: Steps, passed: Mask) -> Mask:
        """Which steps may have met a surface other than those that their ends have `passed`.

        A path lies between its ends and a point on the tangent at each, so those must be clear.
        """
        handle = _HANDLE * steps.length[:, None]
        first = self.margins(steps.rows, steps.before.position + handle * steps.before.direction)
        second = self.margins(steps.rows, steps.after.position - handle * steps.after.direction)
        is_beyond = np.minimum(first, second) < -self.resolution[steps.rows, None]
        return (is_beyond & ~passed).any(axis=1)

    def cross(self, rows: Indices, reached: Mask) -> None:
        """Put the particles on the far side of the planes that they have reached."""
        self._sides[rows] *= np.where(reached[:, self._planes], -1, 1)

    def lost_in(self, rows: Indices, points: Array, reached: Mask) -> Mask:
        """For each particle and each aperture, whether it is on the material or in it."""
        is_at_end = reached[:, self.entrances] | reached[:, self.exits]
        is_alongside = is_at_end | self._is_between_ends(rows)
        return reached[:, self.walls] | (is_alongside & (self._wall_margins(points) < 0))

    def _heights(self, points: Array) -> Array:
        return np.einsum("nk,pk->np", points, self._normals) - self._levels

    def _is_between_ends(self, rows: Indices) -> Mask:
        return self._sides[rows, self.entrances] > self._sides[rows, self.exits]

    def _wall_margins(self, points: Array) -> Array:
        return np.column_stack([wall_margin(bore, points) for bore in self._apertures])


def _following(earlier: slice, count: int) -> slice:
    return slice(earlier.stop, earlier.stop + count)
