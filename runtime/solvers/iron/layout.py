"""The checked shape of a problem: its bodies, and the regions of air between them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from ...core import checks
from ...core.checks import Array, Indices, Mask
from ...core.constants import MAX_BOUNDARY_EDGES, MU0
from ...core.errors import InputError
from .bodies import Body, Iron, Winding, polygon_of, rings_of
from .geometry import geometry_named
from .materials import Material, law_of

OUTSIDE = 0  # the number of the unbounded region of air; cavities follow it


class Layout:
    """Bodies are numbered with the iron first.

    Each has one of `polygons`, of `laws` and of `current_densities`, which are mu0 j. `size` is the
    model's diagonal. Points that are nearer each other than `resolution` count as one.
    """

    def __init__(
        self, irons: Iterable[Iron], windings: Iterable[Winding], geometry: str, applied: ArrayLike
    ) -> None:
        self.geometry = geometry_named(geometry)
        self.irons: list[Iron] = _listed("iron", irons, Iron)
        self.windings: list[Winding] = _listed("windings", windings, Winding)
        self.bodies: list[Body] = [*self.irons, *self.windings]
        if not self.bodies:
            raise InputError("there is no iron and no winding; give at least one")
        self.applied = self.geometry.checked_applied(applied)

        corners = np.vstack(rings_of(self.bodies))
        checks.whole("the number of corners", len(corners), 3, 8 * MAX_BOUNDARY_EDGES)
        self.size = float(np.hypot(*np.ptp(corners, axis=0)))
        self.resolution = 1e-9 * self.size + 1e-14 * np.abs(corners).max()
        self._check_side_of_axis()
        self.polygons = self._snapped(corners)
        self._check_polygons()

        self.laws = [law_of(iron.material) for iron in self.irons]
        self.laws += [law_of(Material.linear(1))] * len(self.windings)
        currents = [0.0] * len(self.irons) + [winding.ampere_turns for winding in self.windings]
        self.current_densities = MU0 * np.array(currents) / shapely.area(self.polygons)

        self.solid = shapely.union_all(self.polygons)
        centroid = shapely.get_coordinates(self.solid.centroid)[0]
        centroid[np.abs(centroid) < self.resolution] = 0
        self.centre = self.geometry.centre(centroid)
        air = shapely.get_parts(self.box_round(self.solid) - self.solid)
        self.cavities = sorted(air, key=lambda part: -part.area)[1:]
        shapely.prepare([self.solid, *self.polygons, *self.cavities])

    def is_iron(self, bodies: Indices | int) -> Mask:
        return np.less(bodies, len(self.irons))

    def name(self, body: int) -> str:
        if self.is_iron(body):
            return f"iron {body + 1}"
        return f"winding {body + 1 - len(self.irons)}"

    def number_of(self, body: object) -> int:
        """A body is known by its outline, so that a field that was pickled still knows it."""
        for number, known in enumerate(self.bodies):
            if isinstance(body, type(known)) and np.array_equal(body.outline, known.outline):
                return number
        raise InputError("the force needs one of the Iron or Winding objects that were solved for")

    def body_at(self, points: Array) -> Indices:
        """The number of the body at each point, or -1 in air."""
        return _containing(self.polygons, points)

    def air_at(self, points: Array) -> Indices:
        """The number of the region, for points in air."""
        return _containing(self.cavities, points) + 1

    def applied_potential(self, points: Array) -> Array:
        return self.geometry.applied_potential(self.applied, points - self.centre)

    def walls(self) -> Array:
        """The sides of all bodies."""
        return sides(self.polygons)

    def box_round(self, shape: Any) -> Any:
        """A rectangle with a wide margin, which ends at the axis if there is one."""
        left, bottom, right, top = shape.bounds
        left = self.geometry.air_starts(left - self.size)
        return shapely.box(left, bottom - self.size, right + self.size, top + self.size)

    def _check_side_of_axis(self) -> None:
        for number, body in enumerate(self.bodies):
            r, z = body.outline[np.argmin(body.outline[:, 0])]
            if r < self.geometry.axis - self.resolution:
                raise InputError(
                    f"{self.name(number)} has a corner at r = {r:g}, z = {z:g}; keep r >= 0"
                )

    def _snapped(self, corners: Array) -> Any:
        """Bodies that touch to within rounding get the same corners, and so do those on the axis."""
        merged = corners[first_nearby(corners, self.resolution)]
        on_axis = merged[:, 0] < self.geometry.axis + self.resolution
        merged[on_axis, 0] = self.geometry.axis
        targets = shapely.multipoints(np.unique(merged, axis=0))
        polygons = [polygon_of(body) for body in self.bodies]
        return shapely.snap(polygons, targets, 2 * self.resolution)

    def _check_polygons(self) -> None:
        for number, polygon in enumerate(self.polygons):
            if not polygon.is_valid:
                raise InputError(
                    f"{self.name(number)} has a part thinner than {2 * self.resolution:.1g} m; "
                    "widen or remove it"
                )
        pairs = shapely.STRtree(self.polygons).query(self.polygons, "intersects").T
        for first, second in pairs[pairs[:, 0] < pairs[:, 1]]:
            shared = self.polygons[first] & self.polygons[second]
            if shared.area > self.resolution * shared.length:
                x, y = shapely.get_coordinates(shared.point_on_surface())[0]
                raise InputError(
                    f"{self.name(first)} and {self.name(second)} overlap at ({x:.6g}, {y:.6g}); "
                    "let them touch at most"
                )


def sides(polygons: Any) -> Array:
    """All sides of Shapely's polygons, as (n, 2, 2) ends, with the body on the left."""
    found = [np.empty((0, 2, 2))]
    for part in shapely.get_parts(polygons):
        if part.geom_type == "Polygon" and part.area:
            for ring in shapely.get_rings(shapely.geometry.polygon.orient(part)):
                corners = shapely.get_coordinates(ring)
                found.append(np.stack([corners[:-1], corners[1:]], axis=1))
    return np.concatenate(found)


def first_nearby(points: Array, distance: float) -> list[int]:
    """For each point, the first one that is within this distance of it."""
    return [min(near) for near in cKDTree(points).query_ball_point(points, distance)]


def _containing(polygons: Any, points: Array) -> Indices:
    found = np.full(len(points), -1)
    for number, polygon in enumerate(polygons):
        found[shapely.intersects_xy(polygon, points[:, 0], points[:, 1])] = number
    return found


def _listed(name: str, bodies: Any, kind: type) -> list[Any]:
    listed = list(bodies) if isinstance(bodies, Iterable) else [bodies]
    if not all(isinstance(body, kind) for body in listed):
        raise InputError(f"{name} must be a list of {kind.__name__} objects")
    return listed
