"""Forces on bodies: Maxwell's stress round the iron, and j x B in the windings."""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np
import shapely

from ....core.checks import Array
from ....core.constants import MU0
from ....core.errors import AccuracyWarning, InputError
from ....numerics.boundary.elements import Elements
from ....numerics.gauss import triangle_rule, unit_gauss
from ..layout import Layout, sides
from .solution import Solution
from .space import points_in

_INSIDE = 1e-3  # the relative error of B within a body


class _Lorentz(NamedTuple):
    force: Array
    pulls: float  # the sum of the sizes of its parts


def force_on(solution: Solution, chosen: set[int]) -> Array:
    """The force in space on the bodies with these numbers."""
    layout = solution.layout
    irons = {body for body in chosen if layout.is_iron(body)}
    # Maxwell's stress needs air all round, so windings that touch the iron go in with it.
    enclosed = _with_touching(layout, irons)
    for body in sorted(enclosed - irons):
        if layout.is_iron(body):
            raise InputError(
                f"the body touches {layout.name(body)}; ask for both together, or leave a gap"
            )
    force = _stress(solution, enclosed) if enclosed else np.zeros(3)
    pulls = 0.0
    for winding in sorted(chosen ^ enclosed):
        lorentz = _lorentz(solution, winding)
        force += lorentz.force if winding in chosen else -lorentz.force
        pulls += lorentz.pulls

    # A winding's own field pulls each part of it hard, and on a coarse mesh those pulls do not
    # quite cancel. In the air round it they cancel exactly.
    size = np.linalg.norm(force)
    if size < pulls / 2 and _with_touching(layout, chosen) == chosen:
        return _stress(solution, chosen)
    if 1e-9 * pulls < size < 20 * _INSIDE * pulls:
        warnings.warn(
            "this force is what remains of far larger ones, and may be off by "
            f"{_INSIDE * pulls:.1g} N; leave a gap round each winding",
            AccuracyWarning,
            stacklevel=4,
        )
    return force


def _with_touching(layout: Layout, bodies: set[int]) -> set[int]:
    """These bodies, and all that are joined to them by touch."""
    group = set(bodies)
    waiting = list(bodies)
    while waiting:
        polygon = layout.polygons[waiting.pop()]
        touching = shapely.dwithin(layout.polygons, polygon, 4 * layout.resolution)
        new = set(np.flatnonzero(touching).tolist()) - group
        group |= new
        waiting += new
    return group


def _lorentz(solution: Solution, winding: int) -> _Lorentz:
    layout = solution.layout
    geometry = layout.geometry
    mesh = solution.mesh
    unit, weights = triangle_rule()
    # Along the third axis of a right-handed frame, whose first two are those of the section.
    density = geometry.handedness * solution.excitation * layout.current_densities[winding] / MU0
    force = np.zeros(2)
    pulls = 0.0
    for image in mesh.symmetry.images(points_in(mesh, unit)):
        within = layout.body_at(image.mean(axis=1)) == winding
        points = image[within].reshape(-1, 2)
        volumes = np.outer(mesh.areas[within], weights).ravel() * geometry.weight(points)
        across, up = solution.evaluate("B", points).T
        force += density * volumes @ np.column_stack([-up, across])
        pulls += abs(density) * volumes @ np.hypot(across, up)
    return _Lorentz(geometry.net_force(force), geometry.span * pulls)


def _stress(solution: Solution, enclosed: set[int]) -> Array:
    """Maxwell's stress on a contour through the air round these bodies."""
    geometry = solution.layout.geometry
    contour = _contour(solution.layout, sorted(enclosed))
    shares, weights = unit_gauss(10)
    points = contour.along(shares)
    flux = solution.in_air("B", points.reshape(-1, 2)).reshape(points.shape)
    normals = contour.normals[:, None]
    normal_flux = np.sum(flux * normals, axis=2, keepdims=True)
    pressure = np.sum(flux**2, axis=2, keepdims=True) / 2
    traction = (flux * normal_flux - normals * pressure) / MU0
    areas = contour.weights(weights) * geometry.weight(points)
    return geometry.net_force(np.einsum("eq,eqc->c", areas, traction))


def _contour(layout: Layout, enclosed: list[int]) -> Elements:
    """It keeps well clear of these bodies and of all others."""
    inside = shapely.union_all(layout.polygons[enclosed])
    others = np.delete(layout.polygons, enclosed)
    margin = np.min(0.3 * shapely.distance(inside, others), initial=0.05 * layout.size)
    region = inside.buffer(margin, quad_segs=2) & layout.box_round(inside)
    return Elements(sides(shapely.segmentize(region, 1.5 * margin)))
