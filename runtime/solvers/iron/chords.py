"""The error of chords that stand for a curved face, which no refinement of the mesh removes.

Chords that keep the area leave a ripple of no mean height. To the second order it acts as a shift
of the face, by its mean square height times its wavenumber, and that shift moves some energy.
"""

from __future__ import annotations

import math

import numpy as np
import shapely

from ...core.checks import Array
from ...numerics import segments
from .grading import SHARP, gap_widths
from .layout import Layout, sides
from .solution import Solution
from .system import System

# A chord of length L that turns by t leaves a mean square of (L t)**2/720, at a wavelength of L.
_SHIFT = math.tau / 720
_FIELD_OVER_ENERGY = 2  # of their relative changes; from shells, against their closed forms


def chord_error(system: System, solution: Solution, densities: list[Array]) -> float:
    """Relative to the field. It is zero for outlines whose corners are all sharp."""
    layout = system.layout
    walls, turns = _bends(layout)
    if not turns.any():
        return 0.0
    tree = shapely.STRtree(shapely.linestrings(walls))
    flux = system.flux(solution.unknowns)
    secant = system.reluctivities(flux)[0]
    iron = system.mesh.body < len(layout.irons)
    in_iron = np.sum((system.volumes * secant * np.sum(flux**2, axis=2))[iron])
    moved_in_iron = moved_in_gaps = in_gaps = 0.0
    for air, layers in zip(system.airs, densities, strict=True):
        faces = iron[air.triangles]
        if not faces.any():
            continue
        edges = air.edges[faces]
        middles = edges.mean(axis=1)
        wall = tree.nearest(shapely.points(middles))
        lengths = segments.lengths(walls[wall])
        reluctivity = secant[air.triangles[faces]].mean(axis=1)
        contrast = ((1 - reluctivity) / (1 + reluctivity)) ** 2
        shifts = _SHIFT * lengths * turns[wall] ** 2 * contrast
        # A wall or a gap that is thinner than a chord follows the ripple, and feels less of it.
        thickness = segments.free_path(middles, -segments.normals(edges), walls, 4 * layout.skin)
        gaps = gap_widths(layout, edges)
        r = middles[:, 0] if layout.round else 1
        # H along a face is small in the air, and is better known from the iron's side.
        tangents = segments.normals(edges)[:, ::-1] * [-1, 1]
        tangential = np.einsum("eqc,ec->eq", flux[air.triangles[faces]], tangents)
        along = np.mean(tangential**2, axis=1) * reluctivity * segments.lengths(edges) * r
        squares = air.weights[..., None] * layers[..., :2] ** 2
        currents, charges = squares[faces].sum(axis=1).T
        across = currents * r + charges / r
        moved_in_iron += shifts * np.tanh(math.pi * thickness / lengths) @ along
        moved_in_gaps += shifts * np.tanh(math.pi * gaps / lengths) @ across
        in_gaps += gaps @ across / 2  # a gap has two faces
    shares = moved_in_iron / max(in_iron, 1e-300) + moved_in_gaps / max(in_gaps, 1e-300)
    return float(_FIELD_OVER_ENERGY * shares)


def _bends(layout: Layout) -> tuple[Array, Array]:
    """The sides of the iron, and the angle that each turns by if it is one chord among others."""
    walls = [sides([])]
    turns = [np.empty(0)]
    for ring in (ring for iron in layout.irons for ring in iron._rings):
        ends = np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)
        steps = (ends[:, 1] - ends[:, 0]) @ [1, 1j]
        at_start = np.abs(np.angle(steps / np.roll(steps, 1)))
        at_end = np.roll(at_start, -1)
        # A long straight side between two arcs is no chord.
        neighbours = np.maximum(np.abs(np.roll(steps, 1)), np.abs(np.roll(steps, -1)))
        chord = (np.maximum(at_start, at_end) < 2 * SHARP) & (np.abs(steps) < 1.5 * neighbours)
        walls.append(ends)
        turns.append(np.where(chord, np.minimum(at_start, at_end), 0))
    return np.concatenate(walls), np.concatenate(turns)
