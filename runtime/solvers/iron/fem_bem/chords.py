"""The error of chords that stand for a curved face, which no refinement of the mesh removes.

Chords that keep the area leave a ripple of no mean height. To the second order it acts as a shift
of the face, by its mean square height times its wavenumber, and that shift moves some energy.
"""

from __future__ import annotations

import math

import numpy as np
import shapely

from ....core.checks import Array
from ....numerics import segments
from ..bodies import rings_of
from ..grading import SHARP, gap_widths
from ..laws import reluctivity_across
from ..layout import Layout
from .solution import Solution
from .system import System

# A chord of length L that turns by t leaves a mean square of (L t)**2/720, at a wavelength of L.
_SHIFT = math.tau / 720
_FIELD_OVER_ENERGY = 2  # of their relative changes; from shells, against their closed forms


def chord_error(system: System, solution: Solution) -> float:
    """Relative to the field. It is zero for outlines whose corners are all sharp."""
    layout = system.layout
    walls, turns = _bends(layout)
    if not turns.any():
        return 0.0
    tree = shapely.STRtree(shapely.linestrings(walls))
    is_iron = system.mesh.is_iron
    flux = system.flux(solution.unknowns)
    reluctivities = reluctivity_across(flux, system.filling.response(flux).tangent)

    # These four are energies, but for a common factor.
    in_iron = np.sum((system.volumes * reluctivities * np.sum(flux**2, axis=2))[is_iron])
    in_gaps = 0.0
    moved_in_iron = 0.0
    moved_in_gaps = 0.0
    for air, densities in zip(system.airs, solution.densities, strict=True):
        faces = is_iron[air.triangles]
        if not faces.any():
            continue
        triangles = air.triangles[faces]
        middles = air.edges.middles[faces]
        normals = air.edges.normals[faces]
        radii = layout.geometry.weight(middles)
        reluctivity = reluctivities[triangles].mean(axis=1)

        wall = tree.nearest(shapely.points(middles))
        chords = segments.lengths(walls[wall])
        contrast = ((1 - reluctivity) / (1 + reluctivity)) ** 2
        shifts = _SHIFT * chords * turns[wall] ** 2 * contrast

        # H along a face is small in the air, and is better known from the iron's side.
        along_face = np.einsum("eqc,ec->eq", flux[triangles], normals[:, ::-1] * [-1, 1])
        iron_side = np.mean(along_face**2, axis=1) * reluctivity * air.edges.lengths[faces] * radii
        currents = np.sum(air.weights * densities.current**2, axis=1)[faces]
        charges = np.sum(air.weights * densities.charge**2, axis=1)[faces]
        air_side = currents * radii + charges / radii

        # A wall or a gap that is thinner than a chord follows the ripple, and feels less of it.
        thicknesses = segments.free_path(middles, -normals, walls, 4 * layout.resolution)
        gaps = gap_widths(layout, air.edges.ends[faces])
        moved_in_iron += shifts * np.tanh(math.pi * thicknesses / chords) @ iron_side
        moved_in_gaps += shifts * np.tanh(math.pi * gaps / chords) @ air_side
        in_gaps += gaps @ air_side / 2  # a gap has two faces
    shares = moved_in_iron / max(in_iron, 1e-300) + moved_in_gaps / max(in_gaps, 1e-300)
    return float(_FIELD_OVER_ENERGY * shares)


def _bends(layout: Layout) -> tuple[Array, Array]:
    """The sides of the iron, and the angle that each turns by if it is one chord among others."""
    walls = [np.empty((0, 2, 2))]
    turns = [np.empty(0)]
    for ring in rings_of(layout.irons):
        ends = segments.of_ring(ring)
        steps = (ends[:, 1] - ends[:, 0]) @ [1, 1j]
        at_start = np.abs(np.angle(steps / np.roll(steps, 1)))
        at_end = np.roll(at_start, -1)
        is_gentle = np.maximum(at_start, at_end) < 2 * SHARP
        # A long straight side between two arcs is no chord.
        lengths = np.abs(steps)
        is_short = lengths < 1.5 * np.maximum(np.roll(lengths, 1), np.roll(lengths, -1))
        walls.append(ends)
        turns.append(np.where(is_gentle & is_short, np.minimum(at_start, at_end), 0))
    return np.concatenate(walls), np.concatenate(turns)
