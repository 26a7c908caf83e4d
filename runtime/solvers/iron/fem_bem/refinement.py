"""Where a mesh should be fine: at first from the shapes alone, and then from the error."""

from __future__ import annotations

import math

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ....core.checks import Array, Indices, Mask
from ....core.constants import MAX_BOUNDARY_EDGES
from ....core.errors import InputError
from ....numerics import segments
from ..grading import WIDEST_GAP, gap_widths, halved, iron_corners
from ..layout import Layout
from ..mesh import Cuts, Mesh
from ..symmetry import Symmetry

_RATIO = 0.3  # of successive edges towards a corner
_GAIN = 5.0  # by which one such level cuts a right-angled corner's share of the error
_MOST_LEVELS = 5  # in one refinement


def first_mesh(layout: Layout, symmetry: Symmetry) -> Mesh:
    """No edge is long beside the gap that it faces, and edges shrink towards corners."""
    mesh = Mesh.of_outlines(layout, symmetry)
    outlines = layout.walls()
    tree = shapely.STRtree(shapely.linestrings(outlines))
    for _ in range(30):
        walls = mesh.vertices[mesh.walls]
        lengths = segments.lengths(walls)
        excess = lengths / _longest_allowed(mesh)
        too_long = excess > 1 + 1e-9
        # Boundary integrals need edges that are no longer than a few times their separation.
        wall, neighbour = tree.query(shapely.linestrings(walls), "dwithin", lengths / 4)
        separations = segments.separation(walls[wall], outlines[neighbour])
        too_long[wall[separations > 4 * layout.resolution]] = True
        if not too_long.any():
            break
        if len(walls) > 4 * MAX_BOUNDARY_EDGES:
            x, y = walls[np.argmin(lengths), 0]
            raise InputError(
                f"a gap or a body near ({x:.6g}, {y:.6g}) is too thin to mesh; widen or close it"
            )
        pieces = np.clip(np.ceil(excess[too_long] - 1e-9), 2, 3).astype(int)
        cuts = {
            tuple(ends): list(np.arange(1, count) / count)
            for ends, count in zip(mesh.walls[too_long].tolist(), pieces, strict=True)
        }
        mesh = mesh.split(cuts, improve=False)
    corners, turns = _corner_vertices(mesh)
    levels = np.zeros(len(mesh.vertices), dtype=int)
    levels[corners] = np.where(np.abs(turns) > 1, 2, 1)
    return mesh.split(_towards_corners(mesh, levels))


def refined(mesh: Mesh, errors: Array, share: float, also: Mask) -> Mesh:
    """Refine so that the triangles' `errors` add up to about this share of their present sum.

    The triangles that are marked `also` are halved in any case.
    """
    corners = np.unique(_corner_vertices(mesh)[0])
    triangle, corner = np.nonzero(np.isin(mesh.triangles, corners))
    # A triangle at singular corners hands its error to them. Halving it would gain little.
    corners_touched = np.bincount(triangle, minlength=len(errors))
    at_vertices = np.zeros(len(mesh.vertices))
    handed = errors[triangle] / corners_touched[triangle]
    np.add.at(at_vertices, mesh.triangles[triangle, corner], handed)
    smooth = np.where(corners_touched, 0, errors)

    threshold = _threshold(np.concatenate([at_vertices[corners], smooth]), share)
    excess = np.maximum(at_vertices / threshold, 1)
    levels = np.ceil(np.log(excess) / math.log(_GAIN)).astype(int)
    cuts = _towards_corners(mesh, np.minimum(levels, _MOST_LEVELS))
    return halved(mesh, (smooth > threshold) | also, cuts)


def coarse_near(mesh: Mesh, points: Array) -> Mask:
    """The triangles that hold one of the points, or are large beside their distance from one."""
    surface = mesh.surface
    _, distances = segments.nearest(points[:, None], surface.ends)
    too_long = segments.lengths(surface.ends) > 1.5 * distances.min(axis=0, initial=np.inf)
    _, holding = mesh.locate(points)
    marked = np.zeros(len(mesh.triangles), dtype=bool)
    marked[surface.triangle[too_long]] = True
    marked[holding] = True
    return marked


def _longest_allowed(mesh: Mesh) -> Array:
    """For each wall: a fifth of the model, or half of the gap that a face of iron looks across."""
    layout = mesh.layout
    surface = mesh.surface
    on_iron = mesh.is_iron[surface.triangle]
    faces = mesh.edges[surface.triangle[on_iron], surface.side[on_iron]]
    gaps = gap_widths(layout, surface.ends[on_iron])
    gaps = np.maximum(gaps, layout.size / 100)  # or a wedge of air would be refined without end
    is_closed = gaps < WIDEST_GAP * layout.size
    limits = np.full(len(mesh.walls), layout.size / 5)
    wall = np.searchsorted(mesh.keys(mesh.walls), mesh.keys(faces[is_closed]))
    limits[wall] = gaps[is_closed] / 2
    return limits


def _threshold(errors: Array, share: float) -> float:
    """The error above which to refine, if each one above it ends at about a third of it."""
    errors = np.sort(errors)
    below = np.cumsum(errors) - errors
    count_above = np.arange(len(errors), 0, -1)
    remaining = below + errors * count_above / 3
    threshold = max(np.interp(share * errors.sum(), remaining, errors), 1e-300)
    return float(min(threshold, errors[-1] / 2)) or 1.0


def _corner_vertices(mesh: Mesh) -> tuple[Indices, Array]:
    """The iron's corners within the wedge, and their turns."""
    points, turns = iron_corners(mesh.layout)
    distances, vertices = cKDTree(mesh.vertices).query(points)
    present = distances < 4 * mesh.layout.resolution
    return vertices[present], turns[present]


def _towards_corners(mesh: Mesh, levels: Indices) -> Cuts:
    """Cuts that shrink the walls geometrically, by so many levels towards each vertex."""
    cuts = {}
    lengths = segments.lengths(mesh.vertices[mesh.walls])
    for wall in np.flatnonzero(levels[mesh.walls].any(axis=1)):
        start, stop = mesh.walls[wall].tolist()
        least = 1e3 * mesh.layout.resolution / lengths[wall]
        from_start = _shrinking(levels[start], least)
        from_stop = _shrinking(levels[stop], least)
        cuts[start, stop] = from_start + [1 - share for share in from_stop]
    return cuts


def _shrinking(levels: int, least: float) -> list[float]:
    return [_RATIO**n for n in range(1, levels + 1) if _RATIO**n > least]
