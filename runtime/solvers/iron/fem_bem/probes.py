"""The points at which the error is judged, and the field that it is judged against."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ....core.checks import Array
from ....numerics import segments
from ..bodies import rings_of
from ..grading import WIDEST_GAP, gap_widths
from ..layout import OUTSIDE, Layout
from ..mesh import Mesh

# Of the largest field. Where the field vanishes by symmetry, it has no relative error to speak of.
NEGLIGIBLE = 1e-7
_MOST_IN_GAPS = 120
_MOST_BY_WINDINGS = 60


class Probes(NamedTuple):
    gaps: Array  # a quarter of the local gap away from the iron; they set the scale of the error
    further: Array  # beside the windings and ahead of sharp tips, where no face of iron may look
    users: Array

    @classmethod
    def of(cls, mesh: Mesh, users: Array | None) -> Probes:
        further = [_beside_windings(mesh)]
        further += [_ahead_of_tips(mesh.layout, ring) for ring in rings_of(mesh.layout.irons)]
        return cls(_in_gaps(mesh), np.vstack(further), np.empty((0, 2)) if users is None else users)


def reference_field(region: int, sizes: Array, largest: float) -> float:
    """What errors in a region of air are relative to, given the sizes of B at its probes.

    Outside, that is the largest field in any gap. A cavity may be shielded, so it has its own.
    """
    if region == OUTSIDE or not len(sizes):
        return largest
    return float(max(sizes.max(), NEGLIGIBLE * largest))


def _in_gaps(mesh: Mesh) -> Array:
    layout = mesh.layout
    edges = mesh.surface.ends
    on_iron = mesh.is_iron[mesh.surface.triangle]
    if on_iron.any():
        edges = edges[on_iron]
    edges = edges[:: 1 + len(edges) // _MOST_IN_GAPS]
    points = _in_the_clear(layout, edges, gap_widths(layout, edges) / 4)
    if not len(points):  # the iron is wrapped in windings
        return layout.centre + layout.size * np.array([[1.0, 0.1], [0.1, 1.0]])
    return points


def _beside_windings(mesh: Mesh) -> Array:
    layout = mesh.layout
    if not layout.irons:  # then the gaps' probes are there already
        return np.empty((0, 2))
    surface = mesh.surface
    chosen = np.flatnonzero(~mesh.is_iron[surface.triangle])
    chosen = chosen[:: 1 + len(chosen) // _MOST_BY_WINDINGS]
    left, bottom, right, top = shapely.bounds(layout.polygons).T
    diameters = np.hypot(right - left, top - bottom)[mesh.body[surface.triangle[chosen]]]
    depths = np.minimum(diameters, WIDEST_GAP * layout.size) / 4
    return _in_the_clear(layout, surface.ends[chosen], depths)


def _ahead_of_tips(layout: Layout, ring: Array) -> Array:
    normals_after = segments.normals(segments.of_ring(ring))
    normals_before = np.roll(normals_after, 1, axis=0)
    is_tip = np.sum(normals_after * normals_before, axis=1) < -0.2
    # The tip is cut off square, by an edge of no length to speak of.
    across = (normals_after + normals_before)[is_tip, ::-1] * [-1, 1]
    across *= 1e-6 * layout.size / np.hypot(*across.T)[:, None]
    edges = np.stack([ring[is_tip] - across, ring[is_tip] + across], axis=1)
    return _in_the_clear(layout, edges, gap_widths(layout, edges) / 4)


def _in_the_clear(layout: Layout, edges: Array, depths: Array) -> Array:
    """Points this far out from the middle of each edge, less those that are nearer another body."""
    points = edges.mean(axis=1) + depths[:, None] * segments.normals(edges)
    clearances = shapely.distance(layout.solid, shapely.points(points))
    return points[(clearances > 0.7 * depths) & (points[:, 0] >= layout.geometry.axis)]
