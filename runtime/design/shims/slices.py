"""A piece of soft iron, cut into slices along its axis, and the polarization that each takes.

A piece's own field opposes the main field, most of all at its tip. Each step in polarization, from
one slice to the next, is a sheet of magnetic charge.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...core.checks import Array, Indices
from ...core.constants import MU0
from ...core.errors import ConvergenceError
from ...core.field import pose_of
from ...numerics.gauss import unit_gauss
from ...sources.shims import Column, FlatShim
from .geometry import Span, axis_of, section_of, spans_of

_SUSCEPTIBILITY = 2000.0  # of Frohlich's law, for a typical soft iron
_REFLECTIONS = 2  # pairs of images in each pole
_GROWTH = 2.0  # from one slice to the next
_ENDLESS = 100  # gaps or widths: how far an endless column is sliced
_TABLE_ROWS = 80  # of the field of a sheet against height
_NEWTON_STEPS = 200


@dataclass(frozen=True, eq=False)
class Slices:
    """Heights are z in the piece's own frame."""

    middles: Array  # the height of each slice
    columns: Indices  # for each slice, 0 in the upper column and 1 in the lower
    faces: Array  # the heights of the sheets of charge, with those of any images
    charges: Array  # at [face, slice], the charge for a unit polarization of that slice


def slices_of(piece: Column, poles: float | None) -> Slices:
    from scipy.linalg import block_diag  # slow to import

    middles = []
    columns = []
    faces = []
    charges = []
    for number, span in enumerate(spans_of(piece, poles)):
        upwards = np.sign(span.tip)
        cuts = span.tip + upwards * _depths_of_cuts(span, piece.gap, section_of(piece).width)
        middles.append((cuts[1:] + cuts[:-1]) / 2)
        columns.append(np.full(len(cuts) - 1, number))
        # A slice has the charge +1 on its upper face and -1 on its lower.
        steps = upwards * np.diff(np.eye(len(cuts)), axis=1)
        # The last slice of an endless column has no far face.
        face_count = len(cuts) - 1 if span.height == math.inf else len(cuts)
        faces.append(cuts[:face_count])
        charges.append(steps[:face_count])
    slices = Slices(
        middles=np.concatenate(middles),
        columns=np.concatenate(columns),
        faces=np.concatenate(faces),
        charges=block_diag(*charges),
    )
    return slices if poles is None else _with_images(slices, piece, poles)


def polarizations(piece: Column, slices: Slices, drives: Array) -> Array:
    """J/Js in each slice, where `drives` is the applied mu0 H/Js in each column."""
    heights = slices.middles[:, None] - slices.faces
    demagnetising = _mean_sheet_field(piece, heights) @ slices.charges
    return soft_iron(drives[slices.columns], demagnetising)


def soft_iron(applied: Array, demagnetising: Array) -> Array:
    """m = J/Js in each slice, where mu0 H/Js = applied + demagnetising @ m.

    Frohlich's law, solved for the field, is mu0 H/Js = m/(chi (1 - |m|)).
    """
    # Start from what each slice would take if all the others were saturated.
    drive = _SUSCEPTIBILITY * np.maximum(np.abs(applied) + demagnetising.sum(axis=1), 1e-3)
    shares = np.sign(applied) * drive / (1 + drive)
    for _ in range(_NEWTON_STEPS):
        room = 1 - np.abs(shares)
        excess = shares / (_SUSCEPTIBILITY * room) - applied - demagnetising @ shares
        slopes = np.diag(1 / (_SUSCEPTIBILITY * room**2)) - demagnetising
        step = -np.linalg.solve(slopes, excess)
        if (np.abs(step) < 1e-3 * room).all():
            return shares + step
        # No slice may step past saturation, so each goes at most nine tenths of the way.
        shares = np.clip(shares + step, -1 + (1 + shares) / 10, 1 - (1 - shares) / 10)
    raise ConvergenceError("the check that a shim saturates did not converge; change its size")


def _depths_of_cuts(span: Span, gap: float, width: float) -> Array:
    """From the tip. The slices grow away from it, and shrink again towards a far end."""
    is_endless = span.height == math.inf
    reach = _ENDLESS * max(gap, width) if is_endless else span.height / 2
    # A foil is resolved only as finely as can matter from across the gap.
    first = min(max(width / 8, gap / 1000), reach / 2)
    count = math.ceil(math.log(reach / first, _GROWTH)) + 1
    depths = np.append(0, np.geomspace(first, reach, count))
    return depths if is_endless else np.append(depths, span.height - depths[-2::-1])


def _with_images(slices: Slices, piece: Column, poles: float) -> Slices:
    """Each reflection in a pole reverses the charges."""
    median_plane = -pose_of(piece).offset[2] * axis_of(piece)[2]  # in the piece's frame
    orders = np.arange(-2 * _REFLECTIONS, 2 * _REFLECTIONS + 1)
    signs = np.where(orders % 2, -1.0, 1.0)
    faces = median_plane + orders[:, None] * poles + np.outer(signs, slices.faces - median_plane)
    charges = np.vstack([sign * slices.charges for sign in signs])
    return replace(slices, faces=faces.ravel(), charges=charges)


def _mean_sheet_field(piece: Column, heights: Array) -> Array:
    """mu0 Hz at these heights above a unit sheet of charge, averaged over the section."""
    from scipy.interpolate import CubicSpline  # slow to import

    thickness, length = section_of(piece)
    # By symmetry, a quarter of the section will do.
    shares, _ = unit_gauss(2)
    across = shares * thickness / 2
    along = shares * length / 2 if length < math.inf else np.zeros(1)
    # The field is smooth in the logarithm of the distance, so it is taken from a table.
    distances = np.abs(heights)
    nodes = np.geomspace(distances.min(), distances.max(), _TABLE_ROWS)
    places = np.stack(np.meshgrid(across, along, piece.gap / 2 + nodes, indexing="ij"), axis=-1)
    # H of an endless column is that of the negative charge on its tip.
    plate = FlatShim(thickness, piece.gap, polarization=1, length=length, pair=False)
    table = -MU0 * plate.H(places)[..., 2].mean(axis=(0, 1))
    return np.sign(heights) * CubicSpline(np.log(nodes), table)(np.log(distances))
