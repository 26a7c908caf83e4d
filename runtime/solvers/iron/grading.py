"""What makes a mesh need to be fine, which is corners and gaps, and how to make it finer."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np
import shapely

from ...core.checks import Array, Mask
from ...numerics import segments
from .layout import Layout, sides
from .mesh import Cuts, Mesh

SHARP = math.radians(12)  # a smaller turn of an outline is no corner
WIDEST_GAP = 0.2  # of the model's size


def iron_corners(layout: Layout) -> tuple[Array, Array]:
    """The corners where the field is singular, and the angle by which the outline turns left."""
    by_law = defaultdict(list)
    for body in range(len(layout.irons)):
        by_law[layout.laws[body]].append(layout.polygons[body])
    if not by_law:
        return np.empty((0, 2)), np.empty(0)
    edges = np.concatenate([sides(shapely.union_all(polygons)) for polygons in by_law.values()])
    steps = (edges[:, 1] - edges[:, 0]) @ [1, 1j]
    turns = np.angle(steps[_following(edges)] / steps)
    corners = edges[:, 1]
    # A face that meets the axis squarely has no corner there.
    on_axis = corners[:, 0] == layout.geometry.axis
    is_square = np.abs(np.abs(turns) - math.pi / 2) < SHARP
    singular = (np.abs(turns) > SHARP) & ~(on_axis & is_square)
    return corners[singular], turns[singular]


def _following(edges: Array) -> Array:
    """For the sides of closed rings, listed one ring after another: the next side of each."""
    is_joined = (edges[1:, 0] == edges[:-1, 1]).all(axis=1)
    firsts = np.flatnonzero(np.append(True, ~is_joined))
    lasts = np.flatnonzero(np.append(~is_joined, True))
    following = np.arange(len(edges)) + 1
    following[lasts] = firsts
    return following


def gap_widths(layout: Layout, edges: Array) -> Array:
    """How far it is from the middle of each edge, outwards, to the next iron."""
    walls = sides(layout.polygons[: len(layout.irons)])
    middles = edges.mean(axis=1)
    paths = segments.free_path(middles, segments.normals(edges), walls, 4 * layout.resolution)
    return np.minimum(paths, WIDEST_GAP * layout.size)


def halved(mesh: Mesh, marked: Mask, cuts: Cuts | None = None) -> Mesh:
    """Halve the longer edges of the marked triangles, and make these other cuts too."""
    cuts = dict(cuts or {})
    edges = mesh.edges[marked]
    lengths = segments.lengths(mesh.vertices[edges])
    is_long = lengths > 0.6 * lengths.max(axis=1, keepdims=True)
    edges = np.unique(np.sort(edges[is_long | mesh.unshared[marked]], axis=1), axis=0)
    on_wall = np.isin(mesh.keys(edges), mesh.keys(mesh.walls))
    for start, stop in edges[on_wall].tolist():
        shares = cuts.get((start, stop), [])
        if not any(0.25 < share < 0.75 for share in shares):
            cuts[start, stop] = [*shares, 0.5]
    return mesh.split(cuts, mesh.vertices[edges[~on_wall]].mean(axis=1))
