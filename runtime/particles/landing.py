"""End a step exactly on a surface."""

from __future__ import annotations

import math

import numpy as np

from ..core.checks import Array, Indices, Mask
from .course import Course
from .pushers import PUSHERS, turned
from .rays import Rays, Steps
from .surfaces import Surfaces

_MOST_TRIALS = 60
_HOP = 1e-7  # of the course's length: a surface this far past the edge of a map counts as on it


def land(course: Course, surfaces: Surfaces, steps: Steps, passed: Mask) -> tuple[Steps, Mask]:
    """Take the steps again, each with the length that ends on the first surface that it `passed`.

    The result is the shorter steps, and the surfaces that they reach. The lengths come from the
    Illinois method: false position, which halves the value at an end that it keeps.
    """
    push = PUSHERS[course.method]
    resolution = surfaces.resolution[steps.rows]

    def margins(chosen: Indices, points: Array) -> Array:
        return np.where(passed[chosen], surfaces.margins(steps.rows[chosen], points), math.inf)

    everyone = np.arange(len(steps.rows))
    after = steps.after[everyone]
    # The root lies between the latest length and the other one.
    latest = steps.length.copy()
    latest_margin = margins(everyone, after.position).min(axis=1)
    other = np.zeros(len(everyone))
    other_margin = margins(everyone, steps.before.position).min(axis=1)
    other_margin = np.maximum(other_margin, -1e-6 * latest_margin)  # it may start on the surface

    active = everyone
    for _ in range(_MOST_TRIALS):
        length = latest[active]
        margin = latest_margin[active]
        trial = length - margin * (length - other[active]) / (margin - other_margin[active])
        rays, _error = push(course.field, steps.before[active], trial)
        trial_margin = margins(active, rays.position).min(axis=1)

        changed_sign = trial_margin * margin < 0
        other[active] = np.where(changed_sign, length, other[active])
        other_margin[active] = np.where(changed_sign, margin, other_margin[active] / 2)
        latest[active] = trial
        latest_margin[active] = trial_margin
        after[active] = rays

        active = active[np.abs(trial_margin) > resolution[active]]
        if not len(active):
            break

    final = margins(everyone, after.position)
    reached = final <= (final.min(axis=1) + 2 * resolution)[:, None]
    return Steps(steps.rows, steps.before, after, latest), reached


def hop_over_edge(
    course: Course, surfaces: Surfaces, rows: Indices, rays: Rays, remaining: Array
) -> tuple[Steps, Mask]:
    """For particles whose field ends just ahead. A surface or the path's end may lie on that edge.

    The result is the last tiny step of those for which one does, and the surfaces that they reach.
    """
    reach = _HOP * course.length
    ahead = rays.position + reach * rays.direction
    margin_here = surfaces.margins(rows, rays.position)
    margin_ahead = surfaces.margins(rows, ahead)
    passed = margin_ahead < 0
    closing = margin_here[passed] - margin_ahead[passed]
    distances = np.full(passed.shape, math.inf)
    distances[passed] = reach * np.maximum(margin_here[passed], 0) / closing
    hop = np.minimum(distances.min(axis=1, initial=math.inf), remaining)
    reached = distances <= (hop + 2 * surfaces.resolution[rows])[:, None]

    flux_density = course.field.B(rays.position)
    lands = (hop <= reach) & np.isfinite(flux_density).all(axis=1)
    if not lands.all():
        course.field.B(ahead[~lands])  # so that the field's own warning says why it ends

    before = rays[lands]
    hop = hop[lands]
    position = before.position + hop[:, None] * before.direction
    after = Rays(position, turned(before, flux_density[lands], hop), before.rigidity)
    return Steps(rows[lands], before, after, hop), reached[lands]
