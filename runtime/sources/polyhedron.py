"""Uniformly magnetised bodies with flat faces."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core import checks
from ..core.checks import Array, Mask
from ..core.constants import MU0
from ..core.landmarks import Boxes, Landmark
from ..core.pose import HOME, Pose
from ..core.quantities import FluxDensities, Length, Lengths
from ..core.seams import Edges
from ..core.terms import Batch, Term, kernel_name, old_term
from ..numerics.gauss import unit_gauss
from ..numerics.polygons import simple_polygon
from .surface import Surface
from .zoned import REACH, Edged, bounding_sphere, dipole_moments

_RAYS, _SLENDER = 4, 30  # past this many half-widths from a needle, so many rays are exact


class Polyhedron(Edged):
    """A closed surface, which may be concave.

    Each of the `faces` lists the numbers of its `vertices` in order round it, in either sense.
    """

    def __init__(
        self, vertices: Lengths, faces: Sequence[Sequence[int]], polarization: FluxDensities
    ) -> None:
        self.vertices = checks.array("vertices", vertices, (-1, 3))
        self.polarization = checks.polarization(polarization)
        self._surface = Surface(self.vertices, faces)
        self.faces = tuple(tuple(int(corner) for corner in face) for face in faces)
        corners = self._surface.triangles.reshape(-1, 3)
        self._centre, self._radius = bounding_sphere(corners)
        offsets = corners - self._centre
        self._axis = np.linalg.eigh(offsets.T @ offsets)[1][:, -1]
        self._girth = np.linalg.norm(np.cross(offsets, self._axis), axis=1).max()

    def _near(self, quantity: str, points: Array) -> Array:
        if (
            _SLENDER * self._girth >= REACH * self._radius
            or not (clear := self._clear_of_needle(points)).any()
        ):
            return self._by_edges(quantity, points)
        name = f"ray_{kernel_name(quantity)}"
        rays = self._cached(name, lambda: Batch([old_term("polyhedron", name, self._rays(), HOME)]))
        values = np.empty((len(points), 9 if quantity == "gradient" else 3))
        values[clear] = rays.total(points[clear])
        values[~clear] = self._by_edges(quantity, points[~clear])
        return values

    def _clear_of_needle(self, points: Array) -> Mask:
        offsets = points - self._centre
        along = np.clip(offsets @ self._axis, -self._radius, self._radius)
        return (
            np.linalg.norm(offsets - np.outer(along, self._axis), axis=1) > _SLENDER * self._girth
        )

    def _by_edges(self, quantity: str, points: Array) -> Array:
        name = f"edge_{kernel_name(quantity)}"
        values = self._cached(name, lambda: Batch([self._edge_term(name, HOME)])).total(points)
        if quantity == "gradient":
            return values
        if not np.isfinite(values).all():
            values[~np.isfinite(values).all(axis=1)] = np.nan
        field, share = values[:, :3], values[:, 3:]
        if quantity == "B" and not np.abs(share).max(initial=0) < 1e-6:
            # The share inside is a whole number of halves, except on an uncharged edge.
            halves = np.rint(2 * share) / 2
            return (
                field + np.where(np.abs(share - halves) < 1e-6, halves, share) * self.polarization
            )
        return field

    def _pooled_from(self) -> float:
        """Outside the body, unless it is a needle, whose edges cancel there."""
        return 1.01 * self._radius if _SLENDER * self._girth >= REACH * self._radius else np.inf

    def _near_term(self, quantity: str) -> Term:
        return self._edge_term(f"edge_{kernel_name(quantity)}", self._pose)

    def _edge_term(self, name: str, pose: Pose) -> Term:
        vertices, rows = pose.place(self._surface.vertices), []
        skin = self._pose.rounding_margin(np.abs(vertices).max())
        for facet in self._surface.facets:
            plane = [*vertices[facet.edges[0][0]], skin] if name == "edge_field" else []
            shared = [*pose.matrix @ facet.normal, facet.normal @ self.polarization, *plane]
            rows += [[*vertices[start], *vertices[end], *shared] for start, end in facet.edges]
        return old_term("polyhedron", name, np.array(rows), HOME)

    def _rays(self) -> Array:
        """Cut each triangle at its least height, and fan rays from both sharp corners to the cut."""
        triangles, charges = self._surface.triangles, self._surface.areas @ self.polarization
        lengths = np.linalg.norm(np.roll(triangles, -1, axis=1) - triangles, axis=2)
        order = (lengths.argmax(axis=1)[:, None] + np.arange(3)) % 3
        first, second, apex = np.take_along_axis(triangles, order[..., None], axis=1).transpose(
            1, 0, 2
        )
        share = np.sum((apex - first) * (second - first), axis=1) / lengths.max(axis=1) ** 2
        foot = first + share[:, None] * (second - first)
        rows = np.vstack(
            [
                np.column_stack([corner, foot + node * (apex - foot), weight * part * charges])
                for corner, part in [(first, share), (second, 1 - share)]
                for node, weight in zip(*unit_gauss(_RAYS), strict=True)
            ]
        )
        used = (rows[:, 6] != 0) & (rows[:, :3] != rows[:, 3:6]).any(axis=1)
        return (
            rows[used]
            if used.any()
            else rows[np.abs(rows[:, :3] - rows[:, 3:6]).sum(axis=1).argmax(), None]
        )

    def _moments(self) -> Array:
        nodes, weights = unit_gauss(6)
        s, t = (grid.reshape(-1, 1, 1) for grid in np.meshgrid(nodes, nodes))
        a, b, c = (self._surface.triangles - self._centre).transpose(1, 0, 2)
        cones = np.sum(a * self._surface.areas, axis=1, keepdims=True)
        volumes = 2 * s * np.outer(weights, weights).reshape(-1, 1, 1) * cones
        return dipole_moments(
            a + s * (b - a + t * (c - b)), volumes * self.polarization / MU0, shift=2
        )

    def _local_landmarks(self) -> list[Landmark]:
        """Each facet on its own, since a hollow body may have walls of any thinness."""
        vertices = self._surface.vertices
        return [
            Boxes.of_face(vertices[np.array(facet.edges)], facet.normal)
            for facet in self._surface.facets
        ]

    def _local_edges(self) -> list[Edges]:
        return [Edges.of_lines(self._outline())]

    def _outline(self) -> list[Array]:
        edges = [edge for facet in self._surface.facets for edge in facet.edges]
        return list(self._surface.vertices[np.array(edges)])


class ExtrudedPolygon(Polyhedron):
    """A prism along z, on an `outline` of (x, y) corners."""

    def __init__(self, outline: Lengths, height: Length, polarization: FluxDensities) -> None:
        self.outline = simple_polygon("outline", outline)
        self.height = checks.positive("height", height)
        count = len(self.outline)
        ends = [
            np.column_stack([self.outline, np.full(count, sign * self.height / 2)])
            for sign in (-1, 1)
        ]
        sides = [[k, (k + 1) % count, count + (k + 1) % count, count + k] for k in range(count)]
        super().__init__(
            np.vstack(ends), [range(count), range(count, 2 * count), *sides], polarization
        )
