"""Plane geometry of straight segments, given as (..., 2, 2) arrays of their ends."""

from __future__ import annotations

import numpy as np

from ..core.checks import Array


def lengths(segments: Array) -> Array:
    return np.hypot(*np.moveaxis(segments[..., 1, :] - segments[..., 0, :], -1, 0))


def normals(segments: Array) -> Array:
    """Unit vectors to the right."""
    return (
        (segments[..., 1, ::-1] - segments[..., 0, ::-1]) * [1, -1] / lengths(segments)[..., None]
    )


def along(segments: Array, shares: Array) -> Array:
    """Points at these shares of each segment, of shape (segments, shares, 2)."""
    return segments[:, None, 0] + shares[..., None] * (segments[:, None, 1] - segments[:, None, 0])


def nearest(points: Array, segments: Array) -> tuple[Array, Array]:
    """The share along a segment that is nearest to a point, and the distance. Arrays broadcast."""
    dx, dy = (segments[..., 1, k] - segments[..., 0, k] for k in (0, 1))
    x, y = (points[..., k] - segments[..., 0, k] for k in (0, 1))
    share = np.clip((x * dx + y * dy) / (dx * dx + dy * dy), 0, 1)
    return share, np.sqrt((x - share * dx) ** 2 + (y - share * dy) ** 2)


def separation(first: Array, second: Array) -> Array:
    """The distance between segments that do not cross."""
    pairs = [(first, second), (second, first)]
    return np.minimum.reduce([nearest(a[..., end, :], b)[1] for a, b in pairs for end in (0, 1)])


def free_path(points: Array, directions: Array, walls: Array, skin: float) -> Array:
    """How far each ray runs before it meets a wall."""
    paths = np.full(len(points), np.inf)
    for start in range(0, len(points) if len(walls) else 0, 256):
        rows = slice(start, start + 256)
        (x, y), (dx, dy) = (walls[:, 0] - points[rows, None]).T, directions[rows].T[:, None]
        wx, wy = (walls[:, 1] - walls[:, 0]).T[..., None]
        with np.errstate(divide="ignore", invalid="ignore"):
            path, share = (
                (x * wy - y * wx) / (dx * wy - dy * wx),
                (x * dy - y * dx) / (dx * wy - dy * wx),
            )
        paths[rows] = np.where(
            (path > skin) & (np.abs(share - 0.5) < 0.5 + 1e-9), path, np.inf
        ).min(axis=0)
    return paths
