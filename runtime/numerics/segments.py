"""Plane geometry of straight segments, given as (..., 2, 2) arrays of their ends."""

from __future__ import annotations

import numpy as np

from ..core.checks import Array

_RAYS_AT_ONCE = 256


def of_ring(corners: Array) -> Array:
    """The sides of a closed polygon. Side k runs from corner k to the next."""
    return np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)


def lengths(segments: Array) -> Array:
    spans = segments[..., 1, :] - segments[..., 0, :]
    return np.hypot(spans[..., 0], spans[..., 1])


def normals(segments: Array) -> Array:
    """Unit vectors to the right."""
    spans = segments[..., 1, :] - segments[..., 0, :]
    return spans[..., ::-1] * [1, -1] / lengths(segments)[..., None]


def along(segments: Array, shares: Array) -> Array:
    """Points at these shares of each segment, of shape (segments, shares, 2)."""
    starts = segments[:, None, 0]
    return starts + shares[..., None] * (segments[:, None, 1] - starts)


def nearest(points: Array, segments: Array) -> tuple[Array, Array]:
    """The share along a segment that is nearest to a point, and the distance. Arrays broadcast."""
    start_x = segments[..., 0, 0]
    start_y = segments[..., 0, 1]
    dx = segments[..., 1, 0] - start_x
    dy = segments[..., 1, 1] - start_y
    x = points[..., 0] - start_x
    y = points[..., 1] - start_y
    share = np.clip((x * dx + y * dy) / (dx * dx + dy * dy), 0, 1)
    return share, np.sqrt((x - share * dx) ** 2 + (y - share * dy) ** 2)


def separation(first: Array, second: Array) -> Array:
    """The distance between segments that do not cross. It is that of one end from the other."""
    distances = []
    for one, other in [(first, second), (second, first)]:
        for end in (0, 1):
            _, distance = nearest(one[..., end, :], other)
            distances.append(distance)
    return np.minimum.reduce(distances)


def free_path(points: Array, directions: Array, walls: Array, shortest: float) -> Array:
    """How far each ray runs before it meets a wall. It passes any that is nearer than `shortest`."""
    paths = np.empty(len(points))
    spans = walls[:, 1] - walls[:, 0]
    for start in range(0, len(points), _RAYS_AT_ONCE):
        rays = slice(start, start + _RAYS_AT_ONCE)
        # Cramer's rule for point + path * direction = start of the wall + share * span.
        offsets = walls[:, 0] - points[rays, None]
        determinant = _cross(directions[rays, None], spans)
        with np.errstate(divide="ignore", invalid="ignore"):
            path = _cross(offsets, spans) / determinant
            share = _cross(offsets, directions[rays, None]) / determinant
        meets = (path > shortest) & (np.abs(share - 0.5) < 0.5 + 1e-9)
        paths[rays] = np.where(meets, path, np.inf).min(axis=1, initial=np.inf)
    return paths


def _cross(first: Array, second: Array) -> Array:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
