"""Find a problem's mirrors and rotations, so that only one wedge of it needs solving."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...core.checks import Array
from .bodies import rotation
from .layout import Layout, sides


@dataclass(frozen=True, eq=False)
class Symmetry:
    """Under each matrix about `centre`, the potential is multiplied by its sign.

    The rotations come first, in the order of their angles.
    """

    centre: Array
    matrices: list[Array]
    signs: list[float]
    start: float = 0.0  # the wedge's first angle

    def __len__(self) -> int:
        return len(self.signs)

    @cached_property
    def handedness(self) -> list[int]:
        """For each matrix: +1 for a rotation, and -1 for a mirror."""
        return [_handedness(matrix) for matrix in self.matrices]

    def images(self, points: Array) -> list[Array]:
        return [(points - self.centre) @ matrix.T + self.centre for matrix in self.matrices]

    def is_in_wedge(self, points: Array) -> Array:
        x, y = (points - self.centre).T
        return np.mod(np.arctan2(y, x) - self.start, math.tau) <= math.tau / len(self)

    def wedge(self, layout: Layout) -> Any:
        """The bodies' parts within the wedge."""
        if len(self) == 1:
            return layout.polygons
        angles = self.start + np.linspace(0, math.tau / len(self), 5)
        furthest = np.abs(shapely.get_coordinates(layout.solid) - self.centre).max()
        directions = np.array([rotation(angle)[:, 0] for angle in angles])
        rim = self.centre + 4 * (layout.size + furthest) * directions
        corners = shapely.multipoints(shapely.get_coordinates(layout.polygons))
        wedge = shapely.snap(shapely.Polygon([self.centre, *rim]), corners, 2 * layout.resolution)
        return shapely.intersection(layout.polygons, wedge)


def no_symmetry(layout: Layout) -> Symmetry:
    return Symmetry(layout.centre, [np.eye(2)], [1.0])


def find_symmetry(layout: Layout) -> Symmetry:
    model = _Marks(layout)
    order, sign = _highest_rotation(model, layout.geometry.rotation_orders)
    matrices = [rotation(math.tau * k / order) for k in range(order)]
    signs = [float(sign**k) for k in range(order)]
    for angle in np.arange(layout.geometry.mirror_directions) * math.pi / (4 * order):
        mirror = rotation(2 * angle) @ np.diag([1.0, -1])
        if mirror_sign := model.sign_under(mirror):
            matrices += [matrix @ mirror for matrix in matrices]
            signs += [sign * mirror_sign for sign in signs]
            return Symmetry(layout.centre, matrices, signs, angle)
    return Symmetry(layout.centre, matrices, signs)


class _Marks:
    """A point just inside the middle of each side. It tells the two sides of a shared edge apart."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        sides_by_body = [sides([polygon]) for polygon in layout.polygons]
        counts = [len(edges) for edges in sides_by_body]
        self._body = np.arange(len(counts)).repeat(counts)
        ends = np.concatenate(sides_by_body) - layout.centre
        leftwards = (ends[:, 1] - ends[:, 0])[:, ::-1] * [-1, 1]
        self._points = ends.mean(axis=1) + 1e-3 * leftwards
        self._tree = cKDTree(self._points)

    def sign_under(self, matrix: Array) -> int:
        """What the matrix multiplies the potential by, or zero if it is no symmetry."""
        distances, match = self._tree.query(self._points @ matrix.T)
        if distances.max() > self._layout.resolution:
            return 0
        pairs = set(zip(self._body.tolist(), self._body[match].tolist(), strict=True))
        for sign in (1, -1):
            if self._keeps_physics(matrix, sign, pairs):
                return sign
        return 0

    def _keeps_physics(self, matrix: Array, sign: int, pairs: set[tuple[int, int]]) -> bool:
        """Whether the applied field is kept, and each body has its image's current and law."""
        layout = self._layout
        field_matrix = sign * _handedness(matrix) * matrix  # B is an axial vector
        change = field_matrix @ layout.applied - layout.applied
        if np.abs(change).max() > 1e-12 * np.abs(layout.applied).max():
            return False
        currents = layout.current_densities
        return all(
            math.isclose(currents[image], sign * currents[body], rel_tol=1e-10)
            and layout.laws[body].turns_into(layout.laws[image], field_matrix)
            for body, image in pairs
        )


def _highest_rotation(model: _Marks, orders: tuple[int, ...]) -> tuple[int, int]:
    """Its order and its sign. A full turn must give the potential back."""
    for order in orders:
        sign = model.sign_under(rotation(math.tau / order))
        if sign**order > 0:
            return order, sign
    return 1, 1


def _handedness(matrix: Array) -> int:
    return round(np.linalg.det(matrix))
