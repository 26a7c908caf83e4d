"""Triangles that fill the bodies within one wedge."""

from __future__ import annotations

import itertools
import math
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pythoncdt as cdt
import shapely

from ...core.checks import Array, Indices, Mask
from ...core.constants import MAX_TRIANGLES
from ...core.errors import ConvergenceError, InputError
from ...numerics import segments
from .layout import Layout, first_nearby, sides
from .symmetry import Symmetry

# For a wall, known by its two vertices: the shares of its length at which to cut it.
Cuts: TypeAlias = dict[tuple[int, int], list[float]]

_LEAST_ANGLE = math.radians(20)
_REMEDY = "remove slivers and corners that nearly coincide"
_ENCLOSING = 3  # the triangulator starts with this many vertices of its own


class Surface(NamedTuple):
    """The edges of a mesh that face the air."""

    triangle: Indices
    side: Indices  # of the triangle: 0, 1 or 2
    region: Indices  # of the air; images of a region count as that region
    ends: Array  # with the air on the right


class Mesh:
    """`walls` are the edges that follow outlines. Triangles run anticlockwise, each in a `body`."""

    def __init__(
        self,
        layout: Layout,
        symmetry: Symmetry,
        vertices: Array,
        walls: Indices,
        improve: bool = True,
    ) -> None:
        self.layout = layout
        self.symmetry = symmetry
        try:
            triangulation = self._triangulate(vertices, walls, improve)
        except RuntimeError as error:
            raise ConvergenceError(f"the mesher failed ({error}); {_REMEDY}") from None
        points, triangles, body = self._read(triangulation)
        in_bodies = body >= 0
        if np.count_nonzero(in_bodies) > MAX_TRIANGLES:
            raise InputError(
                f"the mesh needs more than {MAX_TRIANGLES} triangles; thicken the thinnest part"
            )
        self.vertices = points[_ENCLOSING:]
        self.triangles = triangles[in_bodies] - _ENCLOSING
        self.body = body[in_bodies]
        fixed_edges = sorted((edge.v1, edge.v2) for edge in triangulation.fixed_edges_iter())
        self.walls = np.array(fixed_edges) - _ENCLOSING
        # The mesher tells of no triangle that it lost, but the area does.
        missing = shapely.area(layout.polygons).sum() - len(symmetry) * self.areas.sum()
        if abs(missing) > 10 * layout.resolution * shapely.length(layout.polygons).sum():
            raise ConvergenceError(f"the mesh does not fill the bodies; {_REMEDY}")

    @classmethod
    def of_outlines(cls, layout: Layout, symmetry: Symmetry) -> Mesh:
        """With no vertices but the corners."""
        ends = sides(symmetry.wedge(layout)).reshape(-1, 2)
        kept, numbers = np.unique(first_nearby(ends, 2 * layout.resolution), return_inverse=True)
        walls = np.unique(np.sort(numbers.reshape(-1, 2), axis=1), axis=0)
        return cls(layout, symmetry, ends[kept], walls[walls[:, 0] != walls[:, 1]], improve=False)

    def _triangulate(self, vertices: Array, walls: Indices, improve: bool) -> Any:
        triangulation: Any = cdt.Triangulation(
            cdt.VertexInsertionOrder.AS_PROVIDED,
            cdt.IntersectingConstraintEdges.TRY_RESOLVE,
            self.layout.resolution,
        )
        triangulation.insert_vertices(np.ascontiguousarray(vertices))
        triangulation.insert_edges(np.ascontiguousarray(walls, dtype=np.uintc))
        if improve:
            _, _, body = self._read(triangulation)
            in_air = set(np.flatnonzero(body < 0).tolist())
            triangulation.refine_triangles(
                MAX_TRIANGLES, cdt.RefinementCriterion.SMALLEST_ANGLE, _LEAST_ANGLE, in_air
            )
        return triangulation

    def _read(self, triangulation: Any) -> tuple[Array, Indices, Indices]:
        """Its points, its triangles, and the body of each. That is -1 for one that is not wanted."""
        points = triangulation.vertices_array().view(float).reshape(-1, 2)
        triangles = triangulation.triangles_array()["vertices"].astype(np.intp)
        corners = points[triangles]
        centres = corners.mean(axis=1)
        sizes = np.ptp(corners, axis=1).max(axis=1)
        wanted = (triangles >= _ENCLOSING).all(axis=1)
        wanted &= self.symmetry.is_in_wedge(centres)
        wanted &= _areas(corners) > self.layout.resolution * sizes
        return points, triangles, np.where(wanted, self.layout.body_at(centres), -1)

    @cached_property
    def corners(self) -> Array:
        return self.vertices[self.triangles]

    @cached_property
    def areas(self) -> Array:
        return _areas(self.corners)

    @cached_property
    def is_iron(self) -> Mask:
        return self.layout.is_iron(self.body)

    @cached_property
    def edges(self) -> Indices:
        """Vertices, of shape (triangles, 3, 2). Side k runs from corner k to the next."""
        return np.stack([self.triangles, np.roll(self.triangles, -1, axis=1)], axis=2)

    @cached_property
    def unshared(self) -> Mask:
        """For each side of each triangle: whether it has no neighbour."""
        keys = self.keys(self.edges)
        _, inverse, counts = np.unique(keys, return_inverse=True, return_counts=True)
        return (counts[inverse] == 1).reshape(-1, 3)

    @cached_property
    def surface(self) -> Surface:
        triangle, side = np.nonzero(self.unshared)
        ends = self.vertices[self.edges[triangle, side]]
        beyond = self.just_beyond(ends)
        in_air = ~shapely.intersects_xy(self.layout.solid, *beyond.T)
        in_air &= beyond[:, 0] > self.layout.geometry.axis
        return Surface(triangle[in_air], side[in_air], self.air_at(beyond[in_air]), ends[in_air])

    def just_beyond(self, ends: Array) -> Array:
        """A point beside the middle of each edge, outside its triangle."""
        return ends.mean(axis=1) + 4 * self.layout.resolution * segments.normals(ends)

    def air_at(self, points: Array) -> Indices:
        """The region of air at each point. Its images share the lowest of their numbers."""
        images = np.concatenate(self.symmetry.images(points))
        return self.layout.air_at(images).reshape(len(self.symmetry), -1).min(axis=0)

    def keys(self, edges: Indices) -> Indices:
        """A number for each edge, whichever way it runs."""
        return edges.min(axis=-1) * len(self.vertices) + edges.max(axis=-1)

    def locate(self, points: Array) -> tuple[Indices, Indices]:
        """Pairs of a point and a triangle that holds it. A point on an edge has several."""
        reach = 2 * self.layout.resolution
        point, triangle = self._tree.query(shapely.points(points), "dwithin", reach)
        return point, triangle

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.polygons(self.corners))

    def split(self, cuts: Cuts, inner: Array | None = None, improve: bool = True) -> Mesh:
        """A mesh with more vertices: at the cuts along walls, and at points inside."""
        mesh = self._split(cuts, inner, improve)
        # Improving a mesh may cut its walls anew, so the last try does without.
        for improve_again in (improve, improve, False):
            if missing := mesh._unmatched():
                mesh = mesh._split(missing, None, improve_again)
        if mesh._unmatched():
            raise ConvergenceError(
                "the mesh differs on the two sides of its wedge; solve with use_symmetry=False"
            )
        return mesh

    def _split(self, cuts: Cuts, inner: Array | None, improve: bool) -> Mesh:
        walls: list[tuple[int, int]] = []
        vertices = [self.vertices]
        count = len(self.vertices)
        for start, stop in self.walls.tolist():
            shares = sorted(cuts.get((start, stop), ()))
            walls += itertools.pairwise([start, *range(count, count + len(shares)), stop])
            if shares:
                step = self.vertices[stop] - self.vertices[start]
                vertices.append(self.vertices[start] + np.outer(shares, step))
                count += len(shares)
        if inner is not None:
            vertices.append(inner)
        return Mesh(self.layout, self.symmetry, np.vstack(vertices), np.array(walls), improve)

    def _unmatched(self) -> Cuts:
        """Under a rotation without a mirror, both sides of the wedge need the same vertices."""
        cuts: Cuts = {}
        if len(self.symmetry) == 1 or -1 in self.symmetry.handedness:
            return cuts
        resolution = self.layout.resolution
        walls = self.vertices[self.walls]
        images = self.symmetry.images(self.vertices[np.unique(self.walls)])
        neighbours = np.vstack([images[1], images[-1]] if len(images) > 2 else [images[1]])
        lines = shapely.STRtree(shapely.linestrings(walls))
        point, wall = lines.query(shapely.points(neighbours), "dwithin", 4 * resolution)
        shares, _ = segments.nearest(neighbours[point], walls[wall])
        from_ends = np.minimum(shares, 1 - shares) * segments.lengths(walls[wall])
        is_new = from_ends > 8 * resolution
        for ends, share in zip(self.walls[wall[is_new]].tolist(), shares[is_new], strict=True):
            cuts.setdefault(tuple(ends), []).append(share)
        return cuts


def _areas(corners: Array) -> Array:
    first = corners[:, 1] - corners[:, 0]
    second = corners[:, 2] - corners[:, 0]
    return (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2
