"""How far the field of a real piece of soft iron departs from that of the shim that stands for it.

Both are fields of sheets of magnetic charge. The shim has sheets on its ends alone. Real iron has
one between each two slices, and its polarization also fans out near a tip, which widens them.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...core.checks import Array
from ...core.constants import MU0
from ...core.field import pose_of
from ...sources.curved_shim import CurvedShim
from ...sources.shims import Column, FlatShim, RodShim, size_of
from .geometry import probes_in, section_of, spans_of
from .slices import Slices, polarizations, slices_of

_COMPARED = 12  # points at which the two fields are compared, most of them near the piece
_ARC_TOLERANCE = 1e-6  # of a curved shim's quadrature


class Departure(NamedTuple):
    """Shares of a piece's field: what its thin model misses, what saturation does, and both."""

    thinness: float
    saturation: float
    total: float


class _Fan(NamedTuple):
    spread: float  # the relative growth of the section's second moment
    losses: Array  # the share of Jz that each slice turns away from the axis


def departure(
    piece: Column, applied: Array | None, points: Array, poles: float | None
) -> Departure:
    """At the points nearest to a piece, whose columns sit in the axial fields `applied`, in T.

    Without those, the iron is taken to be saturated.
    """
    places, distance = _places_to_compare(piece, points, poles)
    slices = slices_of(piece, poles)

    # In saturated iron, the charges between the slices cancel.
    net_charges = slices.charges.sum(axis=1)
    is_end = net_charges != 0
    ends = slices.faces[is_end]
    saturated = net_charges[is_end] @ _sheet_fields(_thick_column(piece, 0.0), places, ends)
    modelled = saturated
    if piece.thin:
        modelled = net_charges[is_end] @ _sheet_fields(_thin_column(piece), places, ends)
    real = saturated
    if applied is not None:
        drives = applied / piece.polarization
        fan = _fan(piece, slices, poles, drives.mean(), distance)
        charges = slices.charges @ (polarizations(piece, slices, drives) * (1 - fan.losses))
        real = charges @ _sheet_fields(_thick_column(piece, fan.spread), places, slices.faces)

    # Bz is what a design corrects, but it may pass through zero; so the whole B is the scale.
    scale = np.linalg.norm(modelled, axis=1).max()
    vertical = pose_of(piece).matrix[2]  # the user's z, in the piece's frame

    def share(difference: Array) -> float:
        return float(np.abs(difference @ vertical).max() / scale) if scale else 0.0

    return Departure(
        thinness=share(saturated - modelled),
        saturation=share(real - saturated),
        total=share(real - modelled),
    )


def _places_to_compare(piece: Column, points: Array, poles: float | None) -> tuple[Array, float]:
    """A few of the points, in the piece's frame, and how far from its tips the nearest one is."""
    places = pose_of(piece).inward(points)
    tips = probes_in(piece, poles, points).reshape(-1, 3)
    squared_distances = np.min([np.sum((places - tip) ** 2, axis=1) for tip in tips], axis=0)
    nearest_first = np.argsort(squared_distances)
    ranks = np.unique(np.geomspace(1, len(places), _COMPARED).round().astype(int)) - 1
    distance = max(math.sqrt(squared_distances.min()), piece.gap / 2)
    return places[nearest_first[ranks]], distance


def _fan(piece: Column, slices: Slices, poles: float | None, drive: float, distance: float) -> _Fan:
    """A tip's own transverse field turns J outwards, by an angle that goes as J/B = 1/`drive`.

    The spread is linear in that angle and the losses are quadratic. The numbers are fitted to the
    iron solver.
    """
    width = section_of(piece).width
    spans = spans_of(piece, poles)
    height = spans[0].height
    free_ends = [span.tip for span in spans]
    if poles is not None and piece.height == math.inf:  # its image continues it
        height *= 2
    else:
        free_ends += [span.far_end for span in spans]
    # In a squat piece, the transverse fields of the two ends cancel.
    angle = -math.expm1(-2 * height / width) / max(drive, 0.5)
    depths = np.abs(slices.middles[:, None] - free_ends).min(axis=1)
    return _Fan(
        # The fan is about as deep as it is wide, so less of it shows from close by.
        spread=0.5 * angle / (1 + 0.7 * width / distance),
        losses=0.012 * angle**2 * np.exp(-2 * depths / width),
    )


def _thick_column(piece: Column, spread: float) -> Column:
    """One endless column at the origin, with the flux of the piece's section at J = 1 T.

    The second moments of its section are greater than the piece's by the share `spread`.
    """
    thickness, length = section_of(piece)
    sideways = 1 / (1 + thickness / length)  # a long plate spreads across, and not along
    wider = math.sqrt(1 + spread * sideways)
    longer = math.sqrt(1 + spread * (1 - sideways))
    if isinstance(piece, CurvedShim):
        wider = min(wider, (1 + 2 * piece.radius / thickness) / 2)  # it must not reach its axis
        return CurvedShim(
            thickness=wider * thickness,
            gap=piece.gap,
            polarization=1 / wider,
            length=length,
            radius=piece.radius,
            pair=False,
            tolerance=_ARC_TOLERANCE,
        )
    return FlatShim(
        thickness=wider * thickness,
        gap=piece.gap,
        polarization=1 / (wider * longer),
        length=longer * length,
        semi_infinite=isinstance(piece, FlatShim) and piece.semi_infinite,
        pair=False,
    )


def _thin_column(piece: Column) -> Column:
    """One endless column of the piece's thin model at the origin, with J = 1 T."""
    if isinstance(piece, CurvedShim):
        return CurvedShim(
            thickness=piece.thickness,
            gap=piece.gap,
            polarization=1,
            length=piece.length,
            radius=piece.radius,
            thin=True,
            first_order=piece.first_order,
            pair=False,
            tolerance=_ARC_TOLERANCE,
        )
    if isinstance(piece, FlatShim):
        return FlatShim(
            thickness=piece.thickness,
            gap=piece.gap,
            polarization=1,
            length=piece.length,
            semi_infinite=piece.semi_infinite,
            thin=True,
            pair=False,
        )
    return RodShim(area=size_of(piece), gap=piece.gap, polarization=1, pair=False)


def _sheet_fields(column: Column, places: Array, faces: Array) -> Array:
    """mu0 H of a unit sheet of charge at each height in `faces`, of shape (places, faces, 3)."""
    shifts = np.outer(column.gap / 2 - faces, [0, 0, 1])
    # H of an endless column is that of the negative charge on its tip.
    return -MU0 * np.nan_to_num(column.H(places[:, None] + shifts))
