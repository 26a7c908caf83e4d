"""The zonal harmonics of one coil in free space."""

from __future__ import annotations

import math

import numpy as np

from ...core import backend
from ...core.checks import Array
from ...core.constants import MU0
from ...numerics.gauss import unit_gauss

_SHORT = 1e-3  # of the radius; a shorter solenoid's two ends would cancel each other's digits


def zonal_harmonics(
    radius: float, thickness: float, z: float, length: float, order: int, unit: float
) -> Array:
    """b_n unit**n in tesla for one ampere-turn, for n from 0 to `order`."""
    radii = np.array([radius])
    weights = np.ones(1)
    if thickness:
        # The harmonics go as powers of the radius, so each panel spans a factor of 4 at most.
        panels = max(1, math.ceil(math.log1p(thickness / radius) / math.log(4)))
        edges = np.geomspace(radius, radius + thickness, panels + 1)
        shares, weights = unit_gauss(48 + order)
        radii = (edges[:-1, None] + np.outer(np.diff(edges), shares)).ravel()
        widths = np.diff(edges) / thickness if panels > 1 else np.ones(1)
        weights = np.outer(widths, weights).ravel()

    if length > _SHORT * radius:
        ends = z + length * np.array([-0.5, 0.5])
        table = _table(radii / unit, ends / unit, order)[..., 1]
        return MU0 * np.diff(table)[..., 0] @ weights / length
    shares, along = unit_gauss(4 if length else 1)
    table = _table(radii / unit, (z + length * (shares - 0.5)) / unit, order)[..., 0]
    return MU0 * table @ along @ weights / unit


def _table(radii: Array, levels: Array, order: int) -> Array:
    """[n, radius, level, a loop's harmonic or its integral over the level]."""
    following = backend.kernel("zonal", "next_harmonic").arrays
    first = backend.kernel("zonal", "first_harmonic").arrays(radii[:, None], levels)
    rows = [np.zeros_like(first), first]
    for n in range(order):
        earlier = np.stack([rows[-2][..., 0], rows[-1][..., 0]], axis=-1)
        rows.append(following(radii[:, None], levels, n, earlier))
    return np.array(rows[1:])
