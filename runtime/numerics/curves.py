"""Arcs and hyperbolas, as points for an outline.

The chords cross the curve so that they enclose the same area. That leaves an error in the field of
the third order in the step, about 1e-5 for the default.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.errors import InputError
from ..core.quantities import Angle, Angles, Length, Lengths

STEP = math.radians(2)
_MOST_CHORDS = 20_000


def arc_points(
    radius: Length, angles: Angles = (0, math.tau), centre: Lengths = (0, 0), step: Angle = STEP
) -> Array:
    """Points along an arc or round a circle, for an outline.

    The ends lie on the arc. The other points lie just outside it, so that the chords keep its area.

    Parameters
    ----------
    radius : float
        In m.
    angles : (float, float)
        From the first to the second, either way round, in radians. A full turn gives a circle.
    centre : (float, float)
        In m.
    step : float
        The most that one chord may turn by, in radians. The default is 2 degrees.

    Returns
    -------
    array of shape (n, 2)
        In m. A circle does not repeat its first point.

    Examples
    --------
    >>> mf.arc_points(0.1, angles=(0, np.pi / 2))[[0, -1]].tolist()
    [[0.1, 0.0], [0.0, 0.1]]
    """
    radius = checks.positive("radius", radius)
    start, stop = checks.array("angles", angles, (2,))
    middle = checks.array("centre", centre, (2,))
    if not 0 < abs(stop - start) <= math.tau * (1 + 1e-12):
        raise InputError("an arc's angles must differ by at most a turn; give them in radians")

    def circle(angle: Array) -> Array:
        points = np.column_stack([np.cos(angle), np.sin(angle)])
        return middle + radius * np.where(np.abs(points) < 1e-15, 0, points)

    return _chords(circle, np.linspace(start, stop, _count(stop - start, step) + 1))


def hyperbola_points(
    start: Lengths, to_x: Length, centre: Lengths = (0, 0), step: Angle = STEP
) -> Array:
    """Points along (x - x0)(y - y0) = constant, for an outline such as a quadrupole's pole.

    The ends lie on the curve. The other points lie just off it, so that the chords keep its area.

    Parameters
    ----------
    start : (float, float)
        The first point, in m. It fixes the constant.
    to_x : float
        The x of the last point, in m.
    centre : (float, float)
        (x0, y0), where the asymptotes cross, in m.
    step : float
        The most that one chord may turn by, in radians. The default is 2 degrees.

    Returns
    -------
    array of shape (n, 2)
        In m.

    Examples
    --------
    >>> mf.hyperbola_points(start=(0.02, 0.08), to_x=0.08)[-1].round(6).tolist()
    [0.08, 0.02]
    """
    middle = checks.array("centre", centre, (2,))
    first = checks.array("start", start, (2,)) - middle
    last_x = checks.number("to_x", to_x) - middle[0]
    if not first.all() or last_x / first[0] <= 0 or last_x == first[0]:
        raise InputError(
            "a hyperbola cannot reach or cross its asymptotes, and needs two different ends"
        )

    def hyperbola(logarithm: Array) -> Array:
        return middle + first * np.exp(np.outer(logarithm, [1, -1]))

    # The curve turns no faster than the logarithm of x grows.
    reach = math.log(last_x / first[0])
    return _chords(hyperbola, np.linspace(0, reach, _count(reach, step) + 1))


def _count(turn: float, step: float) -> int:
    """A multiple of four, so that a curve keeps its symmetry."""
    count = 4 * math.ceil(abs(turn) / checks.positive("step", step) / 4 - 1e-9)
    return checks.whole("the number of chords", max(count, 4), 1, _MOST_CHORDS)


def _chords(curve: Callable[[Array], Array], places: Array) -> Array:
    points = curve(places)
    bulges = curve((places[1:] + places[:-1]) / 2) - (points[1:] + points[:-1]) / 2
    # A chord cuts off two thirds of its length times its bulge.
    shifts = (np.roll(bulges, 1, axis=0) + bulges) / 3
    is_closed = np.abs(points[0] - points[-1]).max() < 1e-12 * np.abs(points).max()
    if is_closed:
        return points[:-1] + shifts
    shifts[[1, -1]] *= 1.5  # the ends stay where they are, so their neighbours make up for them
    points[1:-1] += shifts[1:]
    return points
