"""A current along straight segments."""

from __future__ import annotations

import math

import numpy as np

from ..core import checks, landmarks
from ..core.checks import Array
from ..core.errors import InputError
from ..core.pose import HOME
from ..core.quantities import Current, Lengths
from ..core.terms import Batch, Term, kernel_name, old_term
from ..numerics.gauss import unit_gauss
from .zoned import Edged, bounding_sphere, circuit_moments


class Polyline(Edged):
    """A filament through `vertices`, in order. Repeat the first one to close it."""

    def __init__(self, vertices: Lengths, current: Current) -> None:
        self.vertices = checks.array("vertices", vertices, (-1, 3))
        self.current = checks.number("current", current)
        ends = np.hstack([self.vertices[:-1], self.vertices[1:]])
        self._ends = ends[(ends[:, :3] != ends[:, 3:]).any(axis=1)]
        if not len(self._ends):
            raise InputError("a polyline needs at least two different vertices")
        self._centre, radius = bounding_sphere(self.vertices)
        # A circle made with sines and cosines closes only to within rounding.
        gap = np.abs(self.vertices[0] - self.vertices[-1]).max()
        closed = gap <= HOME.rounding_margin(2 * np.abs(self.vertices).max())
        self._radius = 1.5 * radius if closed else math.inf

    def _near(self, quantity: str, points: Array) -> Array:
        own = self._cached(
            kernel_name(quantity), lambda: Batch([self._unplaced()._near_term(quantity)])
        )
        return own.total(points)

    def _pooled_from(self) -> float:
        return 0.0

    def _near_term(self, quantity: str) -> Term:
        rows = np.column_stack([self._ends, np.full(len(self._ends), self.current)])
        return old_term("segment", kernel_name(quantity), rows, self._pose)

    def _moments(self) -> Array:
        nodes, weights = (column[:, None, None] for column in unit_gauss(6))
        starts, steps = self._ends[:, :3] - self._centre, self._ends[:, 3:] - self._ends[:, :3]
        return circuit_moments(starts + nodes * steps, self.current * weights * steps)

    def _local_landmarks(self) -> list[landmarks.Landmark]:
        return [landmarks.corners(self.vertices)]

    def _outline(self) -> list[Array]:
        return [self.vertices]
