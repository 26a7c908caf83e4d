"""Polygons that users type."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.checks import Array
from ..core.errors import InputError


def simple_polygon(name: str, corners: ArrayLike) -> Array:
    """Its corners, anticlockwise and without repeats. One that crosses itself is refused."""
    import shapely

    points = checks.array(name, corners, (-1, 2))
    if len(points):
        steps = np.abs(points - np.roll(points, -1, axis=0)).max(axis=1)
        points = points[steps > 1e-13 * np.abs(points).max()]
    if len(points) < 3:
        raise InputError(f"{name} needs at least three different corners")
    polygon = shapely.Polygon(points)
    if not polygon.is_valid:
        numbers = re.findall(r"[-+\d.e]*\d", shapely.is_valid_reason(polygon).partition("[")[2])
        place = ", ".join(f"{float(number):.6g}" for number in numbers)
        raise InputError(
            f"{name} crosses or touches itself at ({place}); list its corners in order"
        )
    return checks.array(name, points if polygon.exterior.is_ccw else points[::-1])
