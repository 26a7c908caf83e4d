"""Particles in flight, each with a step of its own, so that none depends on the others."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.checks import Array, Indices, Mask
from ..core.constants import MAX_STEPS
from ..core.errors import ConvergenceError, probing
from ..core.field import Field, lookout_of
from .obstacles import Aperture, Plane
from .pushers import PUSHERS, turned

FLYING, ARRIVED, RAN_OUT, UNDEFINED = -1, 0, 1, 2  # an aperture's number follows on from these
_SHORTEST = 1e-9  # of the longest step: how closely a particle feels its way to an edge
_HOP = 1e-7  # of the length: a surface this far past the edge of a map counts as on it
_HANDLE = 0.4  # of a step, along each end's tangent; Bezier's cubic has a third


@dataclass(frozen=True)
class Course:
    """The first of the `planes` ends the flight if it is a `target`."""

    field: Field
    length: float
    planes: Sequence[Plane]
    target: bool
    apertures: Sequence[Aperture]
    method: str
    step: float
    tolerance: float


class Flight:
    """Rows of `crossings` and `points` are (particle, plane or 0, path, state)."""

    def __init__(self, course: Course, state: Array, rigidity: Array, recorded: int) -> None:
        self._course, self._push, self._recorded = course, PUSHERS[course.method], recorded
        self.state, self._rigidity, count = state.copy(), rigidity, len(state)
        self.path, self.fate, self._steps = (
            np.zeros(count),
            np.full(count, FLYING),
            np.full(count, course.step),
        )
        self.crossings, self.points = [np.zeros((0, 9))], [np.zeros((0, 9))]

        # The ends of an aperture are planes too, so a step is wholly within its length or wholly not.
        ends = [z for own in course.apertures for z in (own.start, own.stop)]
        self._normals = np.array(
            [plane.normal for plane in course.planes] + [[0, 0, 1]] * len(ends)
        ).reshape(-1, 3)
        self._levels = np.array([plane.normal @ plane.point for plane in course.planes] + ends)
        sizes = np.abs(np.append(self._levels[np.isfinite(self._levels)], 0))
        self._close = 1e-14 * np.maximum(
            np.abs(state[:, :3]).max(axis=1), max(sizes.max(), course.step)
        )
        heights = self._heights(state[:, :3])
        on = np.abs(heights) <= self._close[:, None]
        self._sides = np.where(np.where(on, state[:, 3:] @ self._normals.T, heights) < 0, -1.0, 1.0)
        self._settle(np.arange(count), on, started=False)
        for _ in range(2 * MAX_STEPS):
            if not len(rows := np.flatnonzero(self.fate == FLYING)):
                return
            self._advance(rows)
        raise ConvergenceError(
            "a particle needs too many steps; shorten the length or raise the tolerance"
        )

    def _heights(self, points: Array) -> Array:
        return np.einsum("...k,pk->...p", points, self._normals) - self._levels

    def _margins(self, rows: Indices, points: Array) -> Array:
        """The distance to each plane, then to each wall. It is negative once that is passed."""
        sides = self._sides[rows]
        ends = sides[:, len(self._course.planes) :]
        walls = [
            np.where(ends[:, 2 * n] > ends[:, 2 * n + 1], own._margin(points), math.inf)[..., None]
            for n, own in enumerate(self._course.apertures)
        ]
        return np.concatenate([self._heights(points) * sides, *walls], axis=-1)

    def _stride(self, points: Array, directions: Array) -> Array:
        """The longest step that passes over no magnet. Boris's method keeps the user's own."""
        if self._course.method == "boris":
            return np.full(len(points), math.inf)
        longest = lookout_of(self._course.field).stride(points, directions)
        return np.maximum(longest, _SHORTEST * self._course.step)

    def _stop_at_edge(self, rows: Indices) -> None:
        """The field ends just ahead. A surface or the end of the path may lie on that very edge."""
        course, points, directions = self._course, self.state[rows, :3], self.state[rows, 3:]
        reach = _HOP * course.length
        hops = np.full((len(rows), len(self._levels) + len(course.apertures)), math.inf)
        if len(self._levels):
            here = self._margins(rows, points)
            ahead = self._margins(rows, points + reach * directions)
            passed = ahead < 0
            hops[passed] = reach * np.maximum(here[passed], 0) / (here[passed] - ahead[passed])
        hop = np.minimum(hops.min(axis=1, initial=math.inf), course.length - self.path[rows])
        flux = course.field.B(points)
        lands = (hop <= reach) & np.isfinite(flux).all(axis=1)
        if not lands.all():
            course.field.B((points + reach * directions)[~lands])  # its own warning says why
        self.fate[rows[~lands]] = UNDEFINED
        rows, hop = rows[lands], hop[lands]
        self.state[rows, :3] += hop[:, None] * directions[lands]
        self.state[rows, 3:] = turned(directions[lands], flux[lands], self._rigidity[rows], hop)
        self._arrive(rows, hop, hops[lands] <= (hop + 2 * self._close[rows])[:, None])

    def _advance(self, rows: Indices) -> None:
        course, before = self._course, self.state[rows]
        wanted = np.minimum(self._steps[rows], course.length - self.path[rows])
        step = np.minimum(wanted, self._stride(before[:, :3], before[:, 3:]))
        with probing() as doubts:
            after, error = self._push(course.field, before, self._rigidity[rows], step)
        known = np.isfinite(after).all(axis=1)
        # Across a jump of the field, a tight tolerance may ask for less than rounding can resolve.
        unresolved = step <= self._close[rows]
        good = known & (
            error <= np.where(unresolved, max(course.tolerance, 1e-9), course.tolerance)
        )
        with np.errstate(divide="ignore"):
            growth = np.where(
                known, np.clip(0.9 * (course.tolerance / error) ** 0.125, 0.2, 5), 0.3
            )
        following = np.where(growth >= 1, np.maximum(step * growth, wanted), step * growth)
        self._steps[rows] = np.clip(following, self._close[rows], course.step)
        cornered = ~good & (unresolved | (~known & (step < _SHORTEST * course.step)))
        if cornered.any():
            self._stop_at_edge(rows[cornered])
        # A path bends, so it may cut into a body that lay clear of its first direction.
        chords = (after - before)[good, :3] / step[good, None]
        allowed = self._stride(before[good, :3], chords)
        hasty = step[good] > 1.25 * allowed
        self._steps[rows[good][hasty]] = np.sqrt(step[good] * allowed)[hasty]
        good[good] = ~hasty
        rows, before, after, step = rows[good], before[good], after[good], step[good]
        reached = np.zeros((len(rows), len(self._levels) + len(course.apertures)), bool)
        if len(self._levels):
            passed = self._margins(rows, after[:, :3]) < 0
            # A particle may graze a surface and come back within one step. Its path lies between
            # the ends and a point on each tangent. If those are not clear, it takes a shorter step.
            handle = _HANDLE * step[:, None]
            corners = [before[:, :3] + handle * before[:, 3:], after[:, :3] - handle * after[:, 3:]]
            inside = self._margins(rows, np.array(corners))
            clear = ~((inside < -self._close[rows, None]).any(axis=0) & ~passed).any(axis=1) | (
                step < 1e-6 * course.step
            )
            self._steps[rows[~clear]] = step[~clear] / 2
            rows, before, after, step, passed, reached = (
                own[clear] for own in (rows, before, after, step, passed, reached)
            )
            if (hit := passed.any(axis=1)).any():
                after[hit], step[hit], reached[hit] = self._land(
                    rows[hit], after[hit], step[hit], passed[hit]
                )
        self.state[rows] = after
        if doubts:  # raised at trial points, so ask again where the particles really are
            course.field.B(after[:, :3])
        self._arrive(rows, step, reached)

    def _arrive(self, rows: Indices, step: Array, reached: Mask) -> None:
        self.path[rows] += step
        self._sides[rows] *= np.where(reached[:, : len(self._levels)], -1, 1)
        self._settle(rows, reached, started=True)

    def _land(
        self, rows: Indices, after: Array, step: Array, passed: Mask
    ) -> tuple[Array, Array, Mask]:
        """Take the step again, with the length that ends on the first surface: the Illinois method."""

        def margins(own: Indices, states: Array) -> Array:
            return np.where(passed[own], self._margins(rows[own], states[:, :3]), math.inf)

        own, before = np.arange(len(rows)), self.state[rows]
        last = margins(own, after).min(axis=1)
        other, other_value = (
            np.zeros(len(rows)),
            np.maximum(margins(own, before).min(axis=1), -1e-6 * last),
        )
        for _ in range(60):
            trial = step[own] - last[own] * (step[own] - other[own]) / (
                last[own] - other_value[own]
            )
            after[own] = self._push(
                self._course.field, before[own], self._rigidity[rows[own]], trial
            )[0]
            value = margins(own, after[own]).min(axis=1)
            swap = value * last[own] < 0
            other[own], other_value[own] = (
                np.where(swap, step[own], other[own]),
                np.where(swap, last[own], other_value[own] / 2),
            )
            step[own], last[own] = trial, value
            if not len(own := own[np.abs(value) > self._close[rows[own]]]):
                break
        final = margins(np.arange(len(rows)), after)
        return after, step, final <= (final.min(axis=1) + 2 * self._close[rows])[:, None]

    def _settle(self, rows: Indices, reached: Mask, started: bool) -> None:
        """Decide who stops here, and keep the records. Starting on a plane is no crossing."""
        course, count = self._course, len(self._course.planes)
        if not started or reached.any():
            for n, aperture in enumerate(course.apertures):
                start, stop = count + 2 * n, count + 2 * n + 1
                within = reached[:, [start, stop]].any(axis=1) | (
                    self._sides[rows, start] > self._sides[rows, stop]
                )
                lost = within & (aperture._margin(self.state[rows, :3]) < 0) | (
                    started and reached[:, len(self._levels) + n]
                )
                self.fate[rows[lost & (self.fate[rows] == FLYING)]] = UNDEFINED + 1 + n
            which, planes = np.nonzero(
                reached[:, :count] & (self.fate[rows, None] == FLYING) & started
            )
            self.crossings.append(self._rows(rows[which], planes))
            self.fate[rows[which[(planes == 0) & course.target]]] = ARRIVED
        self.fate[
            rows[(self.fate[rows] == FLYING) & (self.path[rows] >= course.length * (1 - 1e-15))]
        ] = RAN_OUT
        if len(shown := rows[rows < self._recorded]):
            self.points.append(self._rows(shown, 0 * shown))

    def _rows(self, rows: Indices, planes: Indices) -> Array:
        return np.column_stack([rows, planes, self.path[rows], self.state[rows]])
