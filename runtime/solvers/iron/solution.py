"""The unknowns of one mesh, as a field in the plane."""

from __future__ import annotations

import numpy as np
import shapely

from ...core import backend
from ...core.checks import Array, Indices
from ...numerics import segments
from .air import applied_potential
from .layers import Layers
from .layout import OUTSIDE, Layout, sides
from .space import Space

WIDTHS = {"potential": 1, "B": 2, "mu0H": 2, "gradient": 5}


def in_air(layout: Layout, layers: Layers, quantity: str, points: Array, scale: float) -> Array:
    """What layers give, with `scale` times the applied field. A gradient is B_r/r, then dB_i/dx_j."""
    if quantity == "potential":
        return layers.total(quantity, points) + scale * applied_potential(layout, points)[:, None]
    if quantity != "gradient":
        return layers.total("field", points) + scale * layout.applied
    hoop, shear, upward = layers.total(quantity, points).T
    return np.column_stack([hoop, -hoop - upward, shear, shear, upward])


class Solution:
    def __init__(
        self, space: Space, unknowns: Array, airs: dict[int, Layers], scale: float
    ) -> None:
        self.space, self.mesh, self.layout = space, space.mesh, space.mesh.layout
        self.unknowns, self._airs, self.scale = unknowns, airs, scale

    def evaluate(self, quantity: str, points: Array) -> Array:
        """On a surface it is the mean of both sides."""
        layout = self.layout
        total, counts = np.zeros((len(points), WIDTHS[quantity])), np.zeros(len(points))
        point, values = self._in_bodies(quantity, points)
        np.add.at(total, point, values)
        np.add.at(counts, point, 1)
        air = counts == 0
        total[~air] /= counts[~air, None]
        total[air] = self.in_air(quantity, points[air])
        if len(inside := np.flatnonzero(~air)):
            surface = sides(layout.solid)
            surface = surface[surface[:, :, 0].any(axis=1) | (not layout.round)]
            tree = shapely.STRtree(shapely.linestrings(surface))
            on, side = tree.query(shapely.points(points[inside]), "dwithin", 2 * layout.skin)
            outward = np.zeros((len(inside), 2))
            np.add.at(outward, on, segments.normals(surface[side]))
            on = np.unique(on)
            total[inside[on]] = (
                total[inside[on]]
                + self.in_air(quantity, points[inside[on]] + 8 * layout.skin * outward[on])
            ) / 2
        return total

    def in_air(self, quantity: str, points: Array) -> Array:
        values, regions = np.zeros((len(points), WIDTHS[quantity])), self.mesh.air_at(points)
        for region, layers in self._airs.items():
            if (own := regions == region).any():
                values[own] = in_air(
                    self.layout, layers, quantity, points[own], self.scale * (region == OUTSIDE)
                )
        return values

    def _in_bodies(self, quantity: str, points: Array) -> tuple[Indices, Array]:
        """A value for each triangle, or image of one, that holds a point."""
        symmetry, layout, found, parts = self.mesh.symmetry, self.layout, [], []
        x, y = points.T
        left, bottom, right, top = np.add(
            layout.solid.bounds, 2 * layout.skin * np.array([-1, -1, 1, 1])
        )
        candidates = np.flatnonzero((x >= left) & (x <= right) & (y >= bottom) & (y <= top))
        for image, matrix, sign in zip(
            symmetry.images(points[candidates]), symmetry.matrices, symmetry.signs, strict=True
        ):
            point, triangle = self.mesh.locate(image)
            jets = self.space.jets(sign * self.unknowns, image[point], triangle)
            turn = np.linalg.det(matrix) * matrix  # B is an axial vector
            if quantity == "gradient":
                values = backend.kernel("elements", f"{layout.geometry}_curl_gradient").arrays(
                    image[point], jets
                )
                values *= [turn[0, 0], 1, 1, 1, 1]
                values[:, 1:] = (turn.T @ values[:, 1:].reshape(-1, 2, 2) @ matrix).reshape(-1, 4)
            else:
                potential, flux = backend.kernel("elements", f"{layout.geometry}_curl").arrays(
                    image[point], jets
                )
                values = potential[:, None] if quantity == "potential" else flux @ turn
            for body in np.unique(self.mesh.body[triangle]) if quantity == "mu0H" else ():
                own = self.mesh.body[triangle] == body
                values[own] *= layout.materials[body]._law(np.hypot(*values[own].T))[0][:, None]
            found.append(candidates[point])
            parts.append(values)
        return np.concatenate(found), np.concatenate(parts)

    def unknowns_on(self, space: Space) -> Array:
        """This solution on another mesh of the same wedge, as a start for Newton's method."""
        point, triangle = self.mesh.locate(space.places)
        start = np.zeros(space.count)
        start[point] = self.space.jets(self.unknowns, space.places[point], triangle)[:, 0]
        return start
