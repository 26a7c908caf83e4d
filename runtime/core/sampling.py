"""Points of the median plane, and Bz at them."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array
from .errors import InputError
from .field import Field


def on_plane(r: ArrayLike, phi: ArrayLike) -> Array:
    """The points (x, y, 0) at these radii and angles, which broadcast against each other."""
    radii = checks.array("r", r)
    angles = checks.array("phi", phi)
    try:
        x = radii * np.cos(angles)
        y = radii * np.sin(angles)
    except ValueError:
        raise InputError(
            f"r of shape {radii.shape} does not broadcast with phi of shape {angles.shape}"
        ) from None
    return np.stack([x, y, np.zeros_like(x)], axis=-1)


def values_at(name: str, given: Field | ArrayLike, points: Array) -> Array:
    """Bz at points, from a field, from an array of it, or from one number."""
    values = given.B(points)[..., 2] if isinstance(given, Field) else checks.array(name, given)
    if values.shape not in ((), points.shape[:-1]):
        raise InputError(
            f"{name} must be a field, or have the shape {points.shape[:-1]}, not {values.shape}"
        )
    if not np.isfinite(values).all():
        raise InputError(f"{name} is undefined at some of the points; keep within its map")
    return np.broadcast_to(values, points.shape[:-1])
