"""Find a problem's mirrors and rotations, so that only one wedge of it needs solving."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...core.checks import Array
from .bodies import rotation
from .layout import Layout, sides

_ORDERS = (24, 20, 18, 16, 12, 10, 8, 6, 5, 4, 3, 2)


@dataclass(frozen=True, eq=False)
class Symmetry:
    """Under each matrix about `centre`, the potential is multiplied by its sign."""

    centre: Array
    matrices: list[Array]
    signs: list[float]
    start: float = 0.0  # the wedge's first angle

    def __len__(self) -> int:
        return len(self.signs)

    def images(self, points: Array) -> list[Array]:
        return [(points - self.centre) @ matrix.T + self.centre for matrix in self.matrices]

    def wedge(self, layout: Layout) -> Any:
        """The bodies' parts within the wedge."""
        if len(self) == 1:
            return layout.polygons
        angles = self.start + np.linspace(0, math.tau / len(self), 5)
        reach = 4 * (
            layout.size + np.abs(shapely.get_coordinates(layout.solid) - self.centre).max()
        )
        rim = self.centre + reach * np.array([rotation(angle)[:, 0] for angle in angles])
        corners = shapely.multipoints(shapely.get_coordinates(layout.polygons))
        wedge = shapely.snap(shapely.Polygon([self.centre, *rim]), corners, 2 * layout.skin)
        return shapely.intersection(layout.polygons, wedge)


def no_symmetry(layout: Layout) -> Symmetry:
    return Symmetry(layout.centre, [np.eye(2)], [1.0])


def find_symmetry(layout: Layout) -> Symmetry:
    own = [sides([polygon]) for polygon in layout.polygons]
    body = np.arange(len(own)).repeat([len(edges) for edges in own])
    ends = np.concatenate(own) - layout.centre
    # Just inside the middle of each side, which tells the two sides of a shared edge apart.
    steps = ends[:, 1] - ends[:, 0]
    marks = ends.mean(axis=1) + 1e-3 * steps[:, ::-1] * [-1, 1]
    tree, materials = (
        cKDTree(marks),
        np.array([id(material) for material in layout.materials])[body],
    )
    densities = layout.densities[body]
    potential = np.array([-layout.applied[1], layout.applied[0]])

    def sign_under(matrix: Array) -> float:
        distances, match = tree.query(marks @ matrix.T)
        if distances.max() > layout.skin or (materials[match] != materials).any():
            return 0
        for sign in (1, -1):
            field = (
                np.abs(matrix.T @ potential - sign * potential).max()
                <= 1e-12 * np.abs(potential).max()
            )
            if field and np.allclose(densities[match], sign * densities, rtol=1e-10, atol=0):
                return sign
        return 0

    turns = () if layout.round else _ORDERS
    order, sign = next(
        ((n, s) for n in turns if (s := sign_under(rotation(math.tau / n))) and s**n > 0), (1, 1)
    )
    matrices, signs = (
        [rotation(math.tau * k / order) for k in range(order)],
        [float(sign**k) for k in range(order)],
    )
    for angle in np.arange(1 if layout.round else 4) * math.pi / (4 * order):
        mirror = rotation(2 * angle) @ np.diag([1.0, -1])
        if flip := sign_under(mirror):
            matrices, signs = (
                matrices + [m @ mirror for m in matrices],
                signs + [s * flip for s in signs],
            )
            return Symmetry(layout.centre, matrices, signs, angle)
    return Symmetry(layout.centre, matrices, signs)
