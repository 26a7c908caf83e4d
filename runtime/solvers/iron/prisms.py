"""A mesh for the paper's method, and a check of the paper's five rules for one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...numerics import segments
from .grading import gap_widths, halved, iron_corners
from .layout import Layout
from .mesh import Mesh
from .symmetry import no_symmetry


@dataclass(frozen=True)
class Rule:
    """The paper states its rules in words. `limit` is the number that stands for one here."""

    text: str
    value: float
    limit: float
    kept: bool


def prism_mesh(layout: Layout, triangles: int) -> Mesh:
    """About this many triangles of iron, graded towards corners and towards the narrowest gap."""
    mesh = Mesh.of_outlines(layout, no_symmetry(layout))
    corners = iron_corners(layout)[0]
    for _ in range(200):
        iron = mesh.body < len(layout.irons)
        room = triangles - np.count_nonzero(iron)
        if room <= 0.05 * triangles or not iron.any():
            break
        triangle, edge, _ = mesh.facing_air
        faces = mesh.vertices[mesh.edges[triangle, edge]][iron[triangle]]
        centres = mesh.corners.mean(axis=1)
        wanted = np.ones(len(centres))
        if len(corners):
            wanted *= (cKDTree(corners).query(centres)[0] / layout.size) ** 0.7
        if len(faces):
            gaps = gap_widths(layout, faces)
            wanted *= (
                1
                + 5
                * cKDTree(faces[gaps < 1.5 * gaps.min()].mean(axis=1)).query(centres)[0]
                / layout.size
            )
        excess = np.where(iron, np.sqrt(mesh.areas) / wanted, 0)
        count = max(1, min(int(room) // 6, int(iron.sum()) // 5))
        mesh = halved(mesh, excess >= np.sort(excess)[-count] * (1 - 1e-9))
    # The paper's first rule: a corner that has only one triangle gets a vertex on its bisector.
    for _ in range(3):
        iron = mesh.body < len(layout.irons)
        counts = np.bincount(mesh.triangles[iron].ravel(), minlength=len(mesh.vertices))
        if (lonely := iron & (counts[mesh.triangles] == 1).any(axis=1)).any():
            mesh = mesh.split({}, mesh.corners[lonely].mean(axis=1))
    return mesh


def check_rules(mesh: Mesh) -> tuple[Rule, ...]:
    layout, iron = mesh.layout, mesh.body < len(mesh.layout.irons)
    sizes, edges = np.sqrt(mesh.areas), mesh.vertices[mesh.edges]
    corners = cKDTree(mesh.vertices).query(iron_corners(layout)[0])[1]
    fewest = np.bincount(mesh.triangles[iron].ravel(), minlength=len(mesh.vertices))[corners].min(
        initial=99
    )

    triangle, edge, _ = mesh.facing_air
    triangle, edge = triangle[iron[triangle]], edge[iron[triangle]]
    gaps = gap_widths(layout, edges[triangle, edge])
    at_gap = sizes[triangle[gaps < 1.5 * gaps.min(initial=np.inf)]]
    typical = np.average(sizes[iron], weights=mesh.areas[iron])
    slenderness = (segments.lengths(edges).max(axis=1) ** 2 / (2 * mesh.areas))[iron].max()

    open_edges = edges[mesh.unshared]
    middles = open_edges.mean(axis=1) + 4 * layout.skin * segments.normals(open_edges)
    hanging = np.count_nonzero(layout.body_at(middles) >= 0)
    keys = mesh.keys(mesh.edges[iron]).ravel()
    order = np.argsort(keys)
    shared = np.flatnonzero(np.diff(keys[order]) == 0)
    jump = np.exp(np.abs(np.diff(np.log(sizes[iron].repeat(3)[order]))[shared]).max(initial=0))
    finer = at_gap.mean() / typical if len(at_gap) else 0.0
    return (
        Rule(
            "each corner of the iron is a vertex of at least two triangles",
            float(fewest),
            2,
            fewest >= 2,
        ),
        Rule(
            "triangles at the gap are smaller than the typical one",
            float(finer),
            1,
            bool(finer <= 1),
        ),
        Rule(
            "no triangle is elongated: its length over its height",
            float(slenderness),
            6,
            bool(slenderness <= 6),
        ),
        Rule("neighbours share their vertices: edges that do not", float(hanging), 0, hanging == 0),
        Rule(
            "large and small triangles are not neighbours: the ratio of sizes",
            float(jump),
            3,
            bool(jump <= 3),
        ),
    )
