"""The unknowns of one mesh, as a field in the section."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ....core.checks import Array, Indices
from ....numerics import segments
from ..laws import Filling
from ..layers import Densities
from ..layout import OUTSIDE, sides
from .space import Space
from .system import System

_WIDTHS = {"potential": 1, "B": 2, "mu0H": 2, "gradient": 5}


class Solution:
    """A `Section`. It keeps none of the system's matrices."""

    def __init__(
        self, system: System, unknowns: Array, densities: Sequence[Densities], excitation: float
    ) -> None:
        self.layout = system.layout
        self.mesh = system.mesh
        self.unknowns = unknowns
        self.densities = densities
        self.excitation = excitation
        self._space = system.space
        self._layers = {
            air.region: air.layers(on_boundary)
            for air, on_boundary in zip(system.airs, densities, strict=True)
        }

    def evaluate(self, quantity: str, points: Array) -> Array:
        """On a surface it is the mean of both sides."""
        values = np.zeros((len(points), _WIDTHS[quantity]))
        point, in_triangles = self._in_bodies(quantity, points)
        np.add.at(values, point, in_triangles)
        counts = np.bincount(point, minlength=len(points))
        in_air = counts == 0
        values[in_air] = self.in_air(quantity, points[in_air])
        if len(inside := np.flatnonzero(counts)):
            values[inside] /= counts[inside, None]
            chosen, beside = self._beside_surface(points[inside])
            on_surface = inside[chosen]
            values[on_surface] = (values[on_surface] + self.in_air(quantity, beside)) / 2
        return values

    def in_air(self, quantity: str, points: Array) -> Array:
        values = np.zeros((len(points), _WIDTHS[quantity]))
        regions = self.mesh.air_at(points)
        for region, layers in self._layers.items():
            within = regions == region
            if within.any():
                applied = self.excitation if region == OUTSIDE else 0
                values[within] = layers.evaluate(quantity, points[within], applied)
        return values

    def unknowns_on(self, space: Space) -> Array:
        """This solution on another mesh of the same wedge, as a start for Newton's method."""
        point, triangle = self.mesh.locate(space.places)
        start = np.zeros(space.count)
        start[point] = self._space.values(self.unknowns, space.places[point], triangle)
        return start

    def _beside_surface(self, points: Array) -> tuple[Indices, Array]:
        """Which of the points lie on a surface, and a point in the air just beside each."""
        layout = self.layout
        surface = sides(layout.solid)
        surface = surface[(surface[:, :, 0] != layout.geometry.axis).any(axis=1)]
        tree = shapely.STRtree(shapely.linestrings(surface))
        point, side = tree.query(shapely.points(points), "dwithin", 2 * layout.resolution)
        outwards = np.zeros(points.shape)
        np.add.at(outwards, point, segments.normals(surface[side]))
        chosen = np.unique(point)
        return chosen, points[chosen] + 8 * layout.resolution * outwards[chosen]

    def _in_bodies(self, quantity: str, points: Array) -> tuple[Indices, Array]:
        """A point's number and a value, for each triangle or image of one that holds a point."""
        symmetry = self.mesh.symmetry
        margin = 2 * self.layout.resolution
        lowest, highest = np.reshape(self.layout.solid.bounds, (2, 2))
        in_box = (points >= lowest - margin) & (points <= highest + margin)
        candidates = np.flatnonzero(in_box.all(axis=1))
        found = []
        values = []
        for number, images in enumerate(symmetry.images(points[candidates])):
            point, triangle = self.mesh.locate(images)
            in_wedge = self._in_wedge(quantity, images[point], triangle)
            found.append(candidates[point])
            values.append(self._carried_back(quantity, in_wedge, number))
        return np.concatenate(found), np.concatenate(values)

    def _in_wedge(self, quantity: str, points: Array, triangles: Indices) -> Array:
        kernels = self.layout.geometry.kernels
        jets = self._space.jets(self.unknowns, points, triangles)
        if quantity == "gradient":
            return kernels.curl_gradient(points, jet=jets)
        potential, flux = kernels.curl(points, jet=jets)
        if quantity == "potential":
            return potential[:, None]
        if quantity == "mu0H":
            return Filling(self.layout.laws, self.mesh.body[triangles]).response(flux).strength
        return flux

    def _carried_back(self, quantity: str, values: Array, image: int) -> Array:
        """From the values at the images of some points, to those at the points themselves."""
        symmetry = self.mesh.symmetry
        sign = symmetry.signs[image]
        if quantity == "potential":
            return sign * values
        matrix = symmetry.matrices[image]
        field_matrix = sign * symmetry.handedness[image] * matrix  # B and H are axial vectors
        if quantity != "gradient":
            return values @ field_matrix
        hoop = field_matrix[0, 0] * values[:, 0]
        in_plane = field_matrix.T @ values[:, 1:].reshape(-1, 2, 2) @ matrix
        return np.column_stack([hoop, in_plane.reshape(-1, 4)])


def solved(system: System, unknowns: Array, excitation: float) -> Solution:
    """The field of unknowns that solve the system."""
    return Solution(system, unknowns, system.densities(unknowns, excitation), excitation)
