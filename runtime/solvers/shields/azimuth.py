"""A finite shield is a body of revolution, so each azimuthal order is solved by itself.

A potential or a charge has three parts, along its last axis, which go as 1, cos(phi) and sin(phi).
"""

from __future__ import annotations

import numpy as np

from ...core.checks import Array

PARTS = (slice(0, 1), slice(1, 3))  # those of order 0, and those of order 1


def part_weights(angles: Array) -> Array:
    """What each part counts for at these azimuths, as [angle, part]."""
    return np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)])


def meridian(points: Array) -> Array:
    """From (x, y, z) to (r, z)."""
    return np.column_stack([np.hypot(points[:, 0], points[:, 1]), points[:, 2]])
