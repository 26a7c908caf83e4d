"""Ellipses round points of phase space. Each point is a row of an offset and a slope."""

from __future__ import annotations

import math

import numpy as np

from ..core.checks import Array

_ROUNDS = 30
_SMALLEST_CORE = 20  # points; fewer would not define an ellipse well


def rms_emittance(points: Array) -> float:
    determinant = np.linalg.det(np.cov(points.T, ddof=0))
    return math.sqrt(max(determinant, 0))


def share_in_matched_ellipse(points: Array, area: float) -> float:
    """Tails would distort the ellipse, so it is fitted to a core that sheds them by degrees."""
    if not len(points):
        return 0.0
    core = points
    best = 0.0
    for _ in range(_ROUNDS):
        areas = _enclosed_areas(points, core)
        if areas is None:  # a line has no area, so any ellipse can hold it
            return max(best, len(core) / len(points))
        inside = int(np.count_nonzero(areas <= area))
        best = max(best, inside / len(points))
        kept = max(inside, 3 * len(core) // 4, _SMALLEST_CORE)
        core = points[np.argsort(areas)[:kept]]
    return best


def _enclosed_areas(points: Array, core: Array) -> Array | None:
    """The area of the ellipse through each point, with the centre and the shape of the core.

    It is None if the core lies on a line.
    """
    (offset_variance, covariance), (_, slope_variance) = np.cov(core.T, ddof=0)
    emittance_squared = offset_variance * slope_variance - covariance**2
    if emittance_squared <= 1e-12 * offset_variance * slope_variance:
        return None
    x, slope = (points - core.mean(axis=0)).T
    # Courant and Snyder's invariant, times the emittance.
    invariant = slope_variance * x**2 - 2 * covariance * x * slope + offset_variance * slope**2
    return math.pi * invariant / math.sqrt(emittance_squared)
