"""Triangles that fill the bodies within one wedge."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pythoncdt as cdt
import shapely
from scipy.spatial import cKDTree

from ...core.checks import Array, Indices, Mask
from ...core.constants import MAX_TRIANGLES
from ...core.errors import ConvergenceError, InputError
from ...numerics import segments
from .layout import Layout, sides
from .symmetry import Symmetry

_LEAST_ANGLE = math.radians(20)
_REMEDY = "remove slivers and corners that nearly coincide"
_SUPER = 3  # the triangulator's own enclosing vertices


class Mesh:
    """`walls` are the edges that follow outlines. Triangles run anticlockwise."""

    def __init__(
        self,
        layout: Layout,
        symmetry: Symmetry,
        vertices: Array,
        walls: Indices,
        improve: bool = True,
    ) -> None:
        self.layout, self.symmetry = layout, symmetry
        kinds = cdt.VertexInsertionOrder.AS_PROVIDED, cdt.IntersectingConstraintEdges.TRY_RESOLVE
        triangulation: Any = cdt.Triangulation(*kinds, layout.skin)
        try:
            triangulation.insert_vertices(np.ascontiguousarray(vertices))
            triangulation.insert_edges(np.ascontiguousarray(walls, dtype=np.uintc))
            points, triangles, body = self._read(triangulation)
            if improve:
                air = set(np.flatnonzero(body < 0).tolist())
                triangulation.refine_triangles(
                    MAX_TRIANGLES, cdt.RefinementCriterion.SMALLEST_ANGLE, _LEAST_ANGLE, air
                )
                points, triangles, body = self._read(triangulation)
        except RuntimeError as error:
            raise ConvergenceError(f"the mesher failed ({error}); {_REMEDY}") from None
        if np.count_nonzero(body >= 0) > MAX_TRIANGLES:
            raise InputError(
                f"the mesh needs more than {MAX_TRIANGLES} triangles; thicken the thinnest part"
            )
        self.vertices, self.triangles, self.body = (
            points[_SUPER:],
            triangles[body >= 0] - _SUPER,
            body[body >= 0],
        )
        self.walls = (
            np.array(sorted((edge.v1, edge.v2) for edge in triangulation.fixed_edges_iter()))
            - _SUPER
        )
        # The mesher tells of no triangle that it lost, but the area does.
        missing = shapely.area(layout.polygons).sum() - len(symmetry) * self.areas.sum()
        if abs(missing) > 10 * layout.skin * shapely.length(layout.polygons).sum():
            raise ConvergenceError(f"the mesh does not fill the bodies; {_REMEDY}")

    def _read(self, triangulation: cdt.Triangulation) -> tuple[Array, Indices, Indices]:
        points = triangulation.vertices_array().view(float).reshape(-1, 2)
        triangles = triangulation.triangles_array()["vertices"].astype(np.intp)
        corners = points[triangles]
        centres, sizes = corners.mean(axis=1), np.ptp(corners, axis=1).max(axis=1)
        x, y = (centres - self.symmetry.centre).T
        within = np.mod(np.arctan2(y, x) - self.symmetry.start, math.tau) <= math.tau / len(
            self.symmetry
        )
        real = (
            (triangles >= _SUPER).all(axis=1)
            & within
            & (_areas(corners) > self.layout.skin * sizes)
        )
        return points, triangles, np.where(real, self.layout.body_at(centres), -1)

    @classmethod
    def of_outlines(cls, layout: Layout, symmetry: Symmetry) -> Mesh:
        """With no vertices but the corners."""
        ends = sides(symmetry.wedge(layout)).reshape(-1, 2)
        first = [min(near) for near in cKDTree(ends).query_ball_point(ends, 2 * layout.skin)]
        kept, numbers = np.unique(first, return_inverse=True)
        walls = np.unique(np.sort(numbers.reshape(-1, 2), axis=1), axis=0)
        return cls(layout, symmetry, ends[kept], walls[walls[:, 0] != walls[:, 1]], improve=False)

    @cached_property
    def corners(self) -> Array:
        return self.vertices[self.triangles]

    @cached_property
    def areas(self) -> Array:
        return _areas(self.corners)

    @cached_property
    def edges(self) -> Indices:
        """Of shape (triangles, 3, 2). Edge k runs from corner k to the next."""
        return np.stack([self.triangles, np.roll(self.triangles, -1, axis=1)], axis=2)

    @cached_property
    def unshared(self) -> Mask:
        _, inverse, counts = np.unique(
            self.keys(self.edges), return_inverse=True, return_counts=True
        )
        return (counts[inverse] == 1).reshape(-1, 3)

    @cached_property
    def facing_air(self) -> tuple[Indices, Indices, Indices]:
        """The triangle, its edge, and the region of air. Images of a region count as that region."""
        triangle, edge = np.nonzero(self.unshared)
        ends = self.vertices[self.edges[triangle, edge]]
        beyond = ends.mean(axis=1) + 4 * self.layout.skin * segments.normals(ends)
        air = ~shapely.intersects_xy(self.layout.solid, *beyond.T) & (
            beyond[:, 0] > (0 if self.layout.round else -np.inf)
        )
        return triangle[air], edge[air], self.air_at(beyond[air])

    def air_at(self, points: Array) -> Indices:
        images = np.concatenate(self.symmetry.images(points))
        return self.layout.air_at(images).reshape(len(self.symmetry), -1).min(axis=0)

    def keys(self, edges: Indices) -> Indices:
        """A number for each edge, whichever way it runs."""
        return edges.min(axis=-1) * len(self.vertices) + edges.max(axis=-1)

    def split(
        self,
        cuts: Mapping[tuple[int, int], Sequence[float]],
        inner: Array | None = None,
        improve: bool = True,
    ) -> Mesh:
        """A mesh with more vertices: at these shares along walls, and at points inside."""
        mesh = self._split(cuts, inner, improve)
        for last in (False, False, True):
            if missing := mesh._unmatched():
                mesh = mesh._split(missing, None, improve and not last)
        if mesh._unmatched():
            raise ConvergenceError(
                "the mesh differs on the two sides of its wedge; solve with use_symmetry=False"
            )
        return mesh

    def _split(
        self, cuts: Mapping[tuple[int, int], Sequence[float]], inner: Array | None, improve: bool
    ) -> Mesh:
        walls: list[tuple[int, int]] = []
        pieces, count = [self.vertices], len(self.vertices)
        for a, b in self.walls.tolist():
            shares = sorted(cuts.get((a, b), ()))
            chain = [a, *range(count, count + len(shares)), b]
            walls += itertools.pairwise(chain)
            if shares:
                pieces.append(
                    self.vertices[a] + np.outer(shares, self.vertices[b] - self.vertices[a])
                )
                count += len(shares)
        vertices = np.vstack(pieces if inner is None else [*pieces, inner])
        return Mesh(self.layout, self.symmetry, vertices, np.array(walls), improve)

    def _unmatched(self) -> dict[tuple[int, int], list[float]]:
        """Under a rotation without a mirror, both sides of the wedge need the same vertices."""
        cuts: dict[tuple[int, int], list[float]] = {}
        if len(self.symmetry) == 1 or np.linalg.det(self.symmetry.matrices[-1]) < 0:
            return cuts
        walls, images = (
            self.vertices[self.walls],
            self.symmetry.images(self.vertices[np.unique(self.walls)]),
        )
        points = np.vstack([images[1], images[-1]] if len(images) > 2 else [images[1]])
        lines = shapely.STRtree(shapely.linestrings(walls))
        point, wall = lines.query(shapely.points(points), "dwithin", 4 * self.layout.skin)
        shares = segments.nearest(points[point], walls[wall])[0]
        inside = (
            np.minimum(shares, 1 - shares) * segments.lengths(walls[wall]) > 8 * self.layout.skin
        )
        for (a, b), share in zip(self.walls[wall[inside]].tolist(), shares[inside], strict=True):
            cuts.setdefault((a, b), []).append(share)
        return cuts

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.polygons(self.corners))

    def locate(self, points: Array) -> tuple[Indices, Indices]:
        """Pairs of a point and a triangle that holds it. A point on an edge has several."""
        point, triangle = self._tree.query(shapely.points(points), "dwithin", 2 * self.layout.skin)
        return point, triangle


def _areas(corners: Array) -> Array:
    a, b = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return (a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2
