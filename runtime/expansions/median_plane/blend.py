"""Pass smoothly from one expansion to another, with the distance from the axis.

It is the potentials that are weighted, so that the field stays free of curl.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.polynomial import Polynomial

from ...core.checks import Array

# It rises from 0 to 1, and its first four derivatives vanish at both ends.
_RISE = Polynomial([0, 0, 0, 0, 0, 126, -420, 540, -315, 70])
_WITHIN_PLANE = np.diag([1.0, 1.0, 0.0])


class Series(Protocol):
    def expansion(self, points: Array) -> tuple[Array, Array, Array]:
        """B, the potential, and the sizes of the terms."""

    def gradient(self, points: Array) -> Array:
        """Of shape (n, 3, 3)."""


@dataclass(frozen=True, eq=False)
class Blend:
    """`inner` up to the radius `start`, and `outer` from the radius `stop`."""

    inner: Series
    outer: Series
    start: float
    stop: float

    def expansion(self, points: Array) -> tuple[Array, Array, Array]:
        progress = self._progress(points)
        if (progress >= 1).all():
            return self.outer.expansion(points)
        results: list[Array] = []
        for series, rows, sign in self._parts(progress):
            field, potential, terms = series.expansion(points[rows])
            weight, slope, _ = self._weight(points[rows], sign)
            parts = [weight * field - slope * potential[:, None], weight[:, 0] * potential]
            parts.append(weight * terms)
            results = results or [np.zeros((len(points), *part.shape[1:])) for part in parts]
            for result, part in zip(results, parts, strict=True):
                result[rows] += part
        return results[0], results[1], results[2]

    def gradient(self, points: Array) -> Array:
        progress = self._progress(points)
        if (progress >= 1).all():
            return self.outer.gradient(points)
        gradient = np.zeros((len(points), 3, 3))
        between = (progress > 0) & (progress < 1)
        for series, rows, sign in self._parts(progress):
            weight = self._weight(points[rows], sign)[0]
            gradient[rows] += weight[:, :, None] * series.gradient(points[rows])
            if between.any():
                field, potential, _ = series.expansion(points[between])
                _, slope, curvature = self._weight(points[between], sign)
                cross = field[:, :, None] * slope[:, None, :]
                gradient[between] += cross + cross.transpose(0, 2, 1)
                gradient[between] -= potential[:, None, None] * curvature
        return gradient

    def _progress(self, points: Array) -> Array:
        radius = np.hypot(points[:, 0], points[:, 1])
        return np.clip((radius - self.start) / (self.stop - self.start), 0, 1)

    def _parts(self, progress: Array) -> list[tuple[Series, Array, int]]:
        parts = [(self.inner, progress < 1, -1), (self.outer, progress > 0, 1)]
        return [part for part in parts if part[1].any()]

    def _weight(self, points: Array, sign: int) -> tuple[Array, Array, Array]:
        """The weight of the outer (+1) or inner (-1) series, its gradient and its Hessian."""
        progress = self._progress(points)[:, None]
        progress = progress if sign > 0 else 1 - progress
        radius = np.maximum(np.hypot(points[:, :1], points[:, 1:2]), self.start)
        outward = points @ _WITHIN_PLANE / radius
        width = self.stop - self.start
        first = sign * _RISE.deriv()(progress) / width
        second = _RISE.deriv(2)(progress) / width**2
        along = outward[:, :, None] * outward[:, None, :]
        across = _WITHIN_PLANE - along
        hessian = second[:, :, None] * along + (first / radius)[:, :, None] * across
        return _RISE(progress), first * outward, hessian
