"""The checked geometry of a problem: its bodies, and the regions of air between them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...core import checks
from ...core.checks import Array, Indices
from ...core.constants import MAX_BOUNDARY_EDGES, MU0
from ...core.errors import InputError
from .bodies import Body, Iron, Winding
from .materials import Material

OUTSIDE = 0  # the number of the unbounded region of air


class Layout:
    """Bodies are numbered with the iron first. `densities` is mu0 j in each."""

    def __init__(
        self, irons: Iterable[Iron], windings: Iterable[Winding], geometry: str, applied: ArrayLike
    ) -> None:
        self.geometry = checks.choice("symmetry", geometry, ("planar", "axisymmetric"))
        self.round = geometry == "axisymmetric"
        self.irons, self.windings = (
            _listed("iron", irons, Iron),
            _listed("windings", windings, Winding),
        )
        self.bodies: list[Body] = [*self.irons, *self.windings]
        if not self.bodies:
            raise InputError("there is no iron and no winding; give at least one")
        self.applied = checks.array("applied", applied, (2,))
        if self.round and self.applied[0]:
            raise InputError("round an axis, the applied field must be (0, Bz)")
        corners = np.vstack([ring for body in self.bodies for ring in body._rings])
        checks.whole("the number of corners", len(corners), 3, 8 * MAX_BOUNDARY_EDGES)
        self.size = float(np.hypot(*np.ptp(corners, axis=0)))
        self.skin = 1e-9 * self.size + 1e-14 * np.abs(corners).max()
        self.polygons = self._fitted([body._polygon for body in self.bodies], corners)
        self.materials = [iron.material for iron in self.irons] + [Material.linear(1)] * len(
            self.windings
        )
        currents = [0.0] * len(self.irons) + [winding.ampere_turns for winding in self.windings]
        self.densities = MU0 * np.array(currents) / shapely.area(self.polygons)

        self.solid = shapely.union_all(self.polygons)
        centre = shapely.get_coordinates(self.solid.centroid)[0]
        self.centre = np.where(np.abs(centre) < self.skin, 0, centre) * [not self.round, 1]
        low, high = corners.min(axis=0) - self.size, corners.max(axis=0) + self.size
        air = shapely.get_parts(
            shapely.box(0 if self.round else low[0], low[1], *high) - self.solid
        )
        self.cavities = sorted(air, key=lambda part: -part.area)[1:]
        shapely.prepare([self.solid, *self.polygons, *self.cavities])

    def name(self, body: int) -> str:
        return (
            f"iron {body + 1}"
            if body < len(self.irons)
            else f"winding {body + 1 - len(self.irons)}"
        )

    def number_of(self, body: object) -> int:
        """A body is known by its outline, so that a field that was pickled still knows it."""
        for number, known in enumerate(self.bodies):
            if isinstance(body, type(known)) and np.array_equal(body.outline, known.outline):
                return number
        raise InputError("the force needs one of the Iron or Winding objects that were solved for")

    def _fitted(self, polygons: list[Any], corners: Array) -> Any:
        """Bodies that touch to within rounding get the same corners, and so do those on the axis."""
        for number, body in enumerate(self.bodies if self.round else []):
            r, z = body.outline[np.argmin(body.outline[:, 0])]
            if r < -self.skin:
                raise InputError(
                    f"{self.name(number)} has a corner at r = {r:g}, z = {z:g}; keep r >= 0"
                )
        from scipy.spatial import cKDTree

        merged = corners[
            [min(near) for near in cKDTree(corners).query_ball_point(corners, self.skin)]
        ]
        if self.round:
            merged[merged[:, 0] < self.skin, 0] = 0
        fitted = shapely.snap(
            polygons, shapely.multipoints(np.unique(merged, axis=0)), 2 * self.skin
        )
        for number in np.flatnonzero(~shapely.is_valid(fitted)).tolist():
            raise InputError(
                f"{self.name(number)} has a part thinner than {2 * self.skin:.1g} m; widen or remove it"
            )
        for a, b in shapely.STRtree(fitted).query(fitted, "intersects").T:
            if a < b and (shared := fitted[a] & fitted[b]).area > self.skin * shared.length:
                x, y = shapely.get_coordinates(shared.point_on_surface())[0]
                raise InputError(
                    f"{self.name(a)} and {self.name(b)} overlap at ({x:.6g}, {y:.6g}); let them touch at most"
                )
        return fitted

    def body_at(self, points: Array) -> Indices:
        """The number of the body at each point, or -1 in air."""
        return _containing(self.polygons, points)

    def air_at(self, points: Array) -> Indices:
        """The number of the region, for points in air."""
        return _containing(self.cavities, points) + 1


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


def sides(polygons: Any) -> Array:
    """All sides, as (n, 2, 2) ends, with the body on the left."""
    parts = [
        part for part in shapely.get_parts(polygons) if part.geom_type == "Polygon" and part.area
    ]
    rings = (
        [
            shapely.get_coordinates(ring)
            for ring in shapely.get_rings([shapely.geometry.polygon.orient(part) for part in parts])
        ]
        if parts
        else []
    )
    return np.concatenate(
        [np.empty((0, 2, 2)), *(np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings)]
    )
