"""Where a mesh should be fine: at first from the geometry alone, and then from the error."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...core.checks import Array, Indices, Mask
from ...core.constants import MAX_BOUNDARY_EDGES
from ...core.errors import InputError
from ...numerics import segments
from .layout import Layout, sides
from .mesh import Mesh
from .symmetry import Symmetry

_RATIO = 0.3  # of successive edges towards a corner
SHARP = math.radians(12)
_GAIN = 5.0  # by which one such step cuts a right-angled corner's share of the error
_WIDEST_GAP = 0.2  # of the model's size


def iron_corners(layout: Layout) -> tuple[Array, Array]:
    """The corners where the field is singular, and the angle by which the outline turns left."""
    by_material = defaultdict(list)
    for polygon, iron in zip(layout.polygons, layout.irons, strict=False):
        by_material[id(iron.material)].append(polygon)
    edges = np.concatenate(
        [sides([]), *(sides(shapely.union_all(own)) for own in by_material.values())]
    )
    if not len(edges):
        return np.empty((0, 2)), np.empty(0)
    steps = (edges[:, 1] - edges[:, 0]) @ [1, 1j]
    follows = np.append((edges[1:, 0] == edges[:-1, 1]).all(axis=1), False)
    firsts = np.flatnonzero(np.append(True, ~follows[:-1]))
    following = np.where(
        follows, np.arange(len(edges)) + 1, firsts[np.cumsum(np.append(0, ~follows[:-1]))]
    )
    turns = np.angle(steps[following] / steps)
    if layout.round:  # a face that meets the axis squarely has no corner there
        turns[(edges[:, 1, 0] == 0) & (np.abs(np.abs(turns) - math.pi / 2) < SHARP)] = 0
    return edges[np.abs(turns) > SHARP, 1], turns[np.abs(turns) > SHARP]


def gap_widths(layout: Layout, edges: Array) -> Array:
    """How far it is from the middle of each edge, outwards, to the next iron."""
    walls = sides(layout.polygons[: len(layout.irons)])
    paths = segments.free_path(edges.mean(axis=1), segments.normals(edges), walls, 4 * layout.skin)
    return np.minimum(paths, _WIDEST_GAP * layout.size)


def first_mesh(layout: Layout, symmetry: Symmetry) -> Mesh:
    """No edge is long beside the gap that it faces, and edges shrink towards corners."""
    mesh, outlines = Mesh.of_outlines(layout, symmetry), sides(layout.polygons)
    lines = shapely.STRtree(shapely.linestrings(outlines))
    for _ in range(30):
        walls = mesh.vertices[mesh.walls]
        limits = np.full(len(walls), layout.size / 5)
        triangle, edge, _ = mesh.facing_air
        facing = mesh.edges[triangle, edge]
        own = np.searchsorted(mesh.keys(mesh.walls), mesh.keys(facing))
        gaps = np.where(
            mesh.body[triangle] < len(layout.irons),
            gap_widths(layout, mesh.vertices[facing]),
            np.inf,
        )
        gaps = np.maximum(gaps, layout.size / 100)  # or a wedge of air would be refined without end
        limits[own] = np.minimum(
            limits[own], np.where(gaps < _WIDEST_GAP * layout.size, gaps / 2, gaps)
        )
        # Boundary integrals need edges that are no longer than a few times their separation.
        sizes = segments.lengths(walls)
        near, other = lines.query(shapely.linestrings(walls), "dwithin", sizes / 4)
        apart = segments.separation(walls[near], outlines[other])
        crowded = near[apart > 4 * layout.skin]
        long = sizes > limits * (1 + 1e-9)
        long[crowded] = True
        if not long.any():
            break
        if len(walls) > 4 * MAX_BOUNDARY_EDGES:
            x, y = walls[np.argmin(sizes), 0]
            raise InputError(
                f"a gap or a body near ({x:.6g}, {y:.6g}) is too thin to mesh; widen or close it"
            )
        counts = np.clip(np.ceil(sizes / limits - 1e-9), 2, 3).astype(int)
        cuts = {
            (a, b): list(np.arange(1, n) / n)
            for (a, b), n in zip(mesh.walls[long].tolist(), counts[long], strict=True)
        }
        mesh = mesh.split(cuts, improve=False)
    corners, turns = _corner_vertices(mesh)
    levels = np.zeros(len(mesh.vertices), dtype=int)
    levels[corners] = 1 + (np.abs(turns) > 1)
    return mesh.split(_towards_corners(mesh, levels))


def _corner_vertices(mesh: Mesh) -> tuple[Indices, Array]:
    points, turns = iron_corners(mesh.layout)
    distances, vertices = cKDTree(mesh.vertices).query(points)
    present = distances < 4 * mesh.layout.skin
    return vertices[present], turns[present]


def _towards_corners(mesh: Mesh, levels: Indices) -> dict[tuple[int, int], list[float]]:
    cuts = {}
    sizes = segments.lengths(mesh.vertices[mesh.walls])
    for k in np.flatnonzero(levels[mesh.walls].any(axis=1)):
        a, b = mesh.walls[k].tolist()
        shares = [
            [
                _RATIO**n
                for n in range(1, levels[v] + 1)
                if _RATIO**n * sizes[k] > 1e3 * mesh.layout.skin
            ]
            for v in (a, b)
        ]
        cuts[a, b] = [*shares[0], *(1 - share for share in shares[1])]
    return cuts


def refined(mesh: Mesh, errors: Array, share: float, also: Mask) -> Mesh:
    """Refine so that the triangles' `errors` add up to about this share of their present sum."""
    corners = np.unique(_corner_vertices(mesh)[0])
    at_corner = np.isin(mesh.triangles, corners)
    by_corner = np.zeros(len(mesh.vertices))
    np.add.at(
        by_corner,
        mesh.triangles[at_corner],
        (errors / np.maximum(at_corner.sum(axis=1), 1))[np.nonzero(at_corner)[0]],
    )
    smooth = np.where(at_corner.any(axis=1), 0, errors)
    parts = np.sort(np.concatenate([by_corner[corners], smooth]))
    # Whatever is above the threshold ends at about a third of it.
    remaining = np.cumsum(parts) - parts + parts * np.arange(len(parts), 0, -1) / 3
    threshold = max(np.interp(share * parts.sum(), remaining, parts), 1e-300)
    threshold = min(threshold, parts[-1] / 2) or 1.0

    levels = np.ceil(np.log(np.maximum(by_corner / threshold, 1)) / math.log(_GAIN)).astype(int)
    cuts = _towards_corners(mesh, np.minimum(levels, 5))
    return halved(mesh, (smooth > threshold) | also, cuts)


def halved(
    mesh: Mesh, marked: Mask, cuts: dict[tuple[int, int], list[float]] | None = None
) -> Mesh:
    """Halve the longer edges of the marked triangles."""
    cuts, edges = dict(cuts or {}), mesh.edges[marked]
    sizes = segments.lengths(mesh.vertices[edges])
    edges = np.unique(
        np.sort(
            edges[(sizes > 0.6 * sizes.max(axis=1, keepdims=True)) | mesh.unshared[marked]], axis=1
        ),
        axis=0,
    )
    on_wall = np.isin(mesh.keys(edges), mesh.keys(mesh.walls))
    for a, b in edges[on_wall].tolist():
        shares = cuts.get((a, b), [])
        if not any(0.25 < share < 0.75 for share in shares):
            cuts[a, b] = [*shares, 0.5]
    return mesh.split(cuts, mesh.vertices[edges[~on_wall]].mean(axis=1))


def probe_points(mesh: Mesh, most: int = 120) -> Array:
    """Points in the air, a quarter of the local gap away from the iron."""
    layout = mesh.layout
    triangle, edge, _ = mesh.facing_air
    edges = mesh.vertices[mesh.edges[triangle, edge]]
    if (iron := mesh.body[triangle] < len(layout.irons)).any():
        edges = edges[iron]
    edges = edges[:: 1 + len(edges) // most]
    points = _clear(layout, edges, gap_widths(layout, edges) / 4)
    if not len(points):  # the iron is wrapped in windings
        return layout.centre + layout.size * np.array([[1.0, 0.1], [0.1, 1.0]])
    return points


def further_probe_points(mesh: Mesh, most: int = 60) -> Array:
    """Beside the windings and ahead of sharp tips, which no face of the iron may look at."""
    layout = mesh.layout
    triangle, edge, _ = mesh.facing_air
    chosen = np.flatnonzero(mesh.body[triangle] >= len(layout.irons))
    chosen = chosen[:: 1 + len(chosen) // most] if layout.irons else chosen[:0]
    edges = mesh.vertices[mesh.edges[triangle[chosen], edge[chosen]]]
    left, bottom, right, top = shapely.bounds(layout.polygons).T
    diameters = np.hypot(right - left, top - bottom)[mesh.body[triangle[chosen]]]
    points = [_clear(layout, edges, np.minimum(diameters, _WIDEST_GAP * layout.size) / 4)]
    for ring in (ring for iron in layout.irons for ring in iron._rings):
        leaving = segments.normals(np.stack([ring, np.roll(ring, -1, axis=0)], axis=1))
        arriving = np.roll(leaving, 1, axis=0)
        tips = np.sum(leaving * arriving, axis=1) < -0.2
        # The tip is cut off square, by an edge of no length to speak of.
        across = (leaving + arriving)[tips, ::-1] * [-1, 1]
        across *= 1e-6 * layout.size / np.hypot(*across.T)[:, None]
        edges = np.stack([ring[tips] - across, ring[tips] + across], axis=1)
        points.append(_clear(layout, edges, gap_widths(layout, edges) / 4))
    return np.vstack(points)


def _clear(layout: Layout, edges: Array, depths: Array) -> Array:
    """Points this far out from the middle of each edge, less those that are nearer another body."""
    points = edges.mean(axis=1) + depths[:, None] * segments.normals(edges)
    clearances = shapely.distance(layout.solid, shapely.points(points))
    return points[(clearances > 0.7 * depths) & (points[:, 0] >= (0 if layout.round else -np.inf))]
