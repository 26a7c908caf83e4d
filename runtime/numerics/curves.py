"""Arcs and hyperbolas, as points for an outline.

The chords cross the curve so that they enclose the same area. That leaves an error in the field of
the third order in the step, about 1e-5 for the default.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.checks import Array
from ..core.errors import InputError

STEP = math.radians(2)
_MOST = 20_000


def arc_points(
    radius: float, angles: ArrayLike = (0, math.tau), centre: ArrayLike = (0, 0), step: float = STEP
) -> Array:
    """From the first angle to the second, either way round. A full turn gives a circle."""
    radius, (start, stop) = checks.positive("radius", radius), checks.array("angles", angles, (2,))
    middle = checks.array("centre", centre, (2,))
    if not 0 < abs(stop - start) <= math.tau * (1 + 1e-12):
        raise InputError("an arc's angles must differ by at most a turn; give them in radians")

    def circle(angle: Array) -> Array:
        points = np.column_stack([np.cos(angle), np.sin(angle)])
        return middle + radius * np.where(np.abs(points) < 1e-15, 0, points)

    return _chords(circle, np.linspace(start, stop, _count(stop - start, step) + 1))


def hyperbola_points(
    start: ArrayLike, to_x: float, centre: ArrayLike = (0, 0), step: float = STEP
) -> Array:
    """Along (x - x0)(y - y0) = constant, from the point `start` until x = `to_x`."""
    middle = checks.array("centre", centre, (2,))
    first = checks.array("start", start, (2,)) - middle
    last = checks.number("to_x", to_x) - middle[0]
    if not first.all() or last / first[0] <= 0 or last == first[0]:
        raise InputError(
            "a hyperbola cannot reach or cross its asymptotes, and needs two different ends"
        )
    reach = math.log(last / first[0])
    return _chords(
        lambda t: middle + first * np.exp(np.outer(t, [1, -1])),
        np.linspace(0, reach, _count(reach, step) + 1),
    )


def _count(turn: float, step: float) -> int:
    """A multiple of four, so that a curve keeps its symmetry."""
    count = 4 * math.ceil(abs(turn) / checks.positive("step", step) / 4 - 1e-9)
    return checks.whole("the number of chords", max(count, 4), 1, _MOST)


def _chords(curve: Callable[[Array], Array], places: Array) -> Array:
    points = curve(places)
    bulges = curve((places[1:] + places[:-1]) / 2) - (points[1:] + points[:-1]) / 2
    # A chord cuts off two thirds of its length times its bulge.
    shifts = (np.roll(bulges, 1, axis=0) + bulges) / 3
    if np.abs(points[0] - points[-1]).max() < 1e-12 * np.abs(points).max():
        return points[:-1] + shifts
    shifts[[1, -1]] *= 1.5  # the ends stay where they are, so their neighbours make up for them
    points[1:-1] += shifts[1:]
    return points
