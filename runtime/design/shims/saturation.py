"""How far a real piece of soft iron departs from the saturated shim that stands for it.

A piece's own field opposes the main field, most of all at its tip. So the piece is cut into slices
along its axis, and each slice is given the polarization that soft iron takes in the field there.
The steps in polarization are sheets of magnetic charge, whose field is compared with the shim's.
The polarization also fans out near a tip, which widens those sheets.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.checks import Array
from ...core.constants import MU0
from ...core.errors import AccuracyWarning, ConvergenceError
from ...core.field import Field, Sum, pose_of
from ...sources.between_poles import BetweenPoles
from ...sources.curved_shim import CurvedShim
from ...sources.shims import Column, FlatShim, RodShim
from .main_field import MainField, probes_in, spans

_MOST_ERROR = 0.04  # of a piece's own field
_MOST_TILT = math.radians(10)
_SUSCEPTIBILITY = 2000.0  # of Frohlich's law, for a typical soft iron
_COMPARED = 12  # points at which the two fields are compared, most of them near the piece
_REFLECTIONS = 2  # pairs of images in each pole
_GROWTH = 2.0  # from one slice to the next
_NEWTON_STEPS = 200
_SLENDER = 0.15  # a width over a height or a distance, at which the errors are about 1%


@dataclass(frozen=True)
class Departure:
    """Shares of a piece's field: what its thin model misses, what saturation does, and both."""

    thinness: float
    saturation: float
    total: float


def warn_unlike_iron(
    pieces: Sequence[Column], points: Array, poles: float | None, main: MainField | None
) -> None:
    """Warn of the first piece that real iron would not bear out. Without `main`, all saturate."""
    fields = [None] * len(pieces) if main is None else main.at(pieces)
    from_others = _from_neighbours(pieces, points, poles)
    for number, (piece, field) in enumerate(zip(pieces, fields, strict=True)):
        noise = 0.0 if main is None else main.noise
        fault = "" if field is None else _misdirection(piece, field, noise)
        if not fault:
            applied = None if field is None else field[..., 2].mean(axis=1) + from_others[number]
            if not _is_plainly_sound(piece, applied, points, poles):
                fault = _described(piece, departure(piece, applied, points, poles), field)
        if fault:
            name = f"piece {number + 1}" if len(pieces) > 1 else "the shim"
            warnings.warn(f"{name} {fault}", AccuracyWarning, stacklevel=3)
            return


def departure(
    piece: Column, applied: Array | None, points: Array, poles: float | None
) -> Departure:
    """At the points nearest to a piece, whose columns sit in the axial fields `applied`, in T."""
    places = pose_of(piece).inward(points)
    tips = probes_in(piece, poles, points).reshape(-1, 3)
    distances = np.min([np.sum((places - tip) ** 2, axis=1) for tip in tips], axis=0)
    ranks = np.unique(np.geomspace(1, len(places), _COMPARED).round().astype(int)) - 1
    places = places[np.argsort(distances)[ranks]]

    middles, faces, charges, column = _slices(piece, poles)
    faces, charges = _with_images(piece, poles, faces, charges)
    ends = np.flatnonzero(charges.sum(axis=1))
    end_charges = charges.sum(axis=1)[ends]
    saturated = end_charges @ _widened_sheets(piece, 0.0, places, faces[ends])
    modelled = saturated
    if piece.thin:
        modelled = end_charges @ _sheet_fields(_thin_column(piece), places, faces[ends])
    real = saturated
    if applied is not None:
        drive = applied / piece.polarization
        demagnetising = _across_section(piece, middles[:, None] - faces) @ charges
        shares = _soft_iron(drive[column], demagnetising)
        distance = math.sqrt(max(distances.min(), piece.gap**2 / 4))
        fanning, turned_away = _fanned(piece, poles, drive.mean(), distance, middles)
        shares *= 1 - turned_away
        real = (charges @ shares) @ _widened_sheets(piece, fanning, places, faces)

    def share(difference: Array) -> float:
        """Bz is what a design corrects, but it may pass through zero; so the whole B is the scale."""
        scale = np.linalg.norm(modelled, axis=1).max()
        return float(np.abs(difference @ pose_of(piece).matrix[2]).max() / scale) if scale else 0.0

    return Departure(share(saturated - modelled), share(real - saturated), share(real - modelled))


def _is_plainly_sound(
    piece: Column, applied: Array | None, points: Array, poles: float | None
) -> bool:
    """A slender piece, far from the points, in a field that outweighs the J/2 of its own tip."""
    ends = np.array(spans(piece, poles))
    heights = (
        points @ pose_of(piece).matrix[:, 2] - pose_of(piece).offset @ pose_of(piece).matrix[:, 2]
    )
    clearance = min(np.abs(heights - end).min() for end in ends.ravel())
    return bool(
        min(_section(piece)) < _SLENDER * min(clearance, np.abs(np.diff(ends)).min())
        and _section(piece)[0] < _SLENDER * clearance
        and (applied is None or (applied / piece.polarization > 0.5).all())
        and not getattr(piece, "first_order", False)
    )


def _misdirection(piece: Column, field: Array, noise: float) -> str:
    """What is wrong with the direction of the main field, which is given in the piece's frame."""
    strength = np.linalg.norm(field, axis=-1).max()
    if strength <= noise:
        return (
            f"sits in a main field of {strength:.2g} T, which cannot saturate it; if the "
            "measurement is an error about zero, give main_field"
        )
    along = field[..., 2] * np.sign(piece.polarization)
    if along.min() < 0 < along.max():
        return "sits in a main field that reverses along it; split the site, or move it"
    mean = field.mean(axis=1)
    tilt = np.arctan2(np.hypot(mean[:, 0], mean[:, 1]), np.abs(mean[:, 2])).max()
    if tilt > _MOST_TILT:
        return (
            f"is tilted by {math.degrees(tilt):.0f} degrees to the main field, so it will not "
            "saturate along its axis; turn the site, or move it"
        )
    return ""


def _described(piece: Column, found: Departure, field: Array | None) -> str:
    if found.total <= _MOST_ERROR:
        return ""
    if field is not None and found.saturation > found.thinness:
        return (
            f"will not fully saturate in a main field of {abs(field[..., 2].mean()):.2g} T, and will be "
            f"about {found.saturation:.0%} weaker than designed; make the sites thinner or taller"
        )
    remedy = "thin=False, without first_order" if isinstance(piece, CurvedShim) else "thin=False"
    if isinstance(piece, RodShim):
        remedy = "thinner rods, or a FlatShim of the same section"
    return f"is too thick for its thin model, which is off by about {found.total:.0%}; use {remedy}"


def _from_neighbours(pieces: Sequence[Column], points: Array, poles: float | None) -> list[Array]:
    """The axial mu0 H that the other pieces add in each piece's columns."""
    if len(pieces) < 2:
        return [np.zeros(1)] * len(pieces)

    def with_images(shims: Field) -> Field:
        return shims if poles is None else BetweenPoles(shims, poles, tolerance=1e-3)

    probes = []
    for piece in pieces:
        stations = probes_in(piece, poles, points)
        probes.append(pose_of(piece).place(stations[:, stations.shape[1] // 2]))
    together = with_images(Sum(pieces)).H(np.vstack(probes))
    groups = np.split(together, np.cumsum([len(places) for places in probes])[:-1])
    return [
        MU0 * np.nan_to_num(group - with_images(piece).H(places)) @ pose_of(piece).matrix[:, 2]
        for piece, group, places in zip(pieces, groups, probes, strict=True)
    ]


def _section(piece: Column) -> tuple[float, float]:
    """The sides of a rectangle like the piece's section: a rod is squared, and an arc unrolled."""
    if isinstance(piece, RodShim):
        return math.sqrt(piece.area), math.sqrt(piece.area)
    assert isinstance(piece, FlatShim | CurvedShim)
    return piece.thickness, piece.length


def _slices(piece: Column, poles: float | None) -> tuple[Array, Array, Array, Array]:
    """z of the slices' middles and faces, each slice's charge on each face, and its column."""
    from scipy.linalg import block_diag

    width = min(_section(piece))
    middles = []
    faces = []
    steps = []
    column = []
    for number, (tip, end) in enumerate(spans(piece, poles)):
        height = abs(end - tip)
        reach = height / 2 if height < math.inf else 100 * max(piece.gap, width)
        # A foil is resolved only as finely as can matter from across the gap.
        first = min(max(width / 8, piece.gap / 1000), reach / 2)
        count = math.ceil(math.log(reach / first, _GROWTH)) + 1
        depths = np.append(0, np.geomspace(first, reach, count))
        if height < math.inf:
            depths = np.append(depths, height - depths[-2::-1])
        heights = tip + np.sign(tip) * depths
        # The last slice of an endless column has no far face.
        kept = len(heights) - (height == math.inf)
        step = np.sign(tip) * np.diff(np.eye(len(heights)), axis=1)
        middles.append((heights[1:] + heights[:-1]) / 2)
        faces.append(heights[:kept])
        steps.append(step[:kept])
        column += [number] * (len(heights) - 1)

    return np.concatenate(middles), np.concatenate(faces), block_diag(*steps), np.array(column)


def _with_images(
    piece: Column, poles: float | None, faces: Array, charges: Array
) -> tuple[Array, Array]:
    if poles is None:
        return faces, charges
    middle = (
        -pose_of(piece).offset[2] * pose_of(piece).matrix[2, 2]
    )  # of the poles, in the piece's frame
    orders = np.arange(-2 * _REFLECTIONS, 2 * _REFLECTIONS + 1)
    signs = np.where(orders % 2, -1.0, 1.0)
    images = middle + orders[:, None] * poles + np.outer(signs, faces - middle)
    return images.ravel(), np.vstack([sign * charges for sign in signs])


def _fanned(
    piece: Column, poles: float | None, drive: float, distance: float, middles: Array
) -> tuple[float, Array]:
    """The growth of the section's second moment, and the share of Jz that each slice loses.

    A tip's own transverse field turns J outwards by an angle that goes as J/B, which is 1/`drive`.
    The first effect is linear in that angle and the second quadratic. The numbers are fitted to
    the iron solver.
    """
    width = min(_section(piece))
    columns = spans(piece, poles)
    height = abs(columns[0][1] - columns[0][0])
    free_ends = np.ravel(columns)
    if poles is not None and piece.height == math.inf:  # its image continues it
        free_ends = free_ends[::2]
        height *= 2
    # In a squat piece, the transverse fields of the two ends cancel.
    angle = -math.expm1(-2 * height / width) / max(drive, 0.5)
    depths = np.abs(middles[:, None] - free_ends).min(axis=1)
    # The fan is about as deep as it is wide, so less of it shows from close by.
    fanning = 0.5 * angle / (1 + 0.7 * width / distance)
    return fanning, 0.012 * angle**2 * np.exp(-2 * depths / width)


def _widened_sheets(piece: Column, fanning: float, places: Array, faces: Array) -> Array:
    """`_sheet_fields` of the true section, whose second moments grow by the share `fanning`."""
    thickness, length = _section(piece)
    sideways = 1 / (1 + thickness / length)
    wider = math.sqrt(1 + fanning * sideways)
    longer = math.sqrt(1 + fanning * (1 - sideways))
    column: Column
    if isinstance(piece, CurvedShim):
        wider = min(wider, (1 + 2 * piece.radius / thickness) / 2)
        sizes = (wider * thickness, piece.gap, 1 / wider, length, piece.radius)
        column = CurvedShim(*sizes, pair=False, tolerance=1e-6)
    else:
        half_line = isinstance(piece, FlatShim) and piece.semi_infinite
        diluted = 1 / (wider * longer)
        column = FlatShim(
            wider * thickness, piece.gap, diluted, longer * length, half_line, pair=False
        )
    return _sheet_fields(column, places, faces)


def _thin_column(piece: Column) -> Column:
    """One endless column of the piece's thin model, with J = 1 T, at the origin."""
    if isinstance(piece, CurvedShim):
        sizes = (piece.thickness, piece.gap, 1, piece.length, piece.radius)
        return CurvedShim(*sizes, True, piece.first_order, pair=False, tolerance=1e-6)
    if isinstance(piece, FlatShim):
        return FlatShim(
            piece.thickness, piece.gap, 1, piece.length, piece.semi_infinite, True, False
        )
    return RodShim(piece._size, piece.gap, 1, pair=False)


def _sheet_fields(column: Column, places: Array, faces: Array) -> Array:
    """mu0 H of a unit sheet of charge at each height in `faces`, of shape (places, faces, 3)."""
    shifts = np.outer(column.gap / 2 - faces, [0, 0, 1])
    # H of an endless column is that of the negative charge on its tip.
    return -MU0 * np.nan_to_num(column.H(places[:, None] + shifts))


def _across_section(piece: Column, heights: Array) -> Array:
    """mu0 Hz at these heights above a unit sheet of charge, averaged over the section."""
    from scipy.interpolate import CubicSpline

    thickness, length = _section(piece)
    plate = FlatShim(thickness, piece.gap, 1, length, pair=False)
    # Gauss's two-point rule on a quarter of the section. The field is smooth in log |height|.
    shares = (1 + np.array([-1, 1]) / math.sqrt(3)) / 4
    across = shares * thickness
    along = shares * length if length < math.inf else np.zeros(1)
    nodes = np.geomspace(np.abs(heights).min(), np.abs(heights).max(), 80)
    places = np.stack(np.meshgrid(across, along, piece.gap / 2 + nodes, indexing="ij"), axis=-1)
    table = -MU0 * plate.H(places)[..., 2].mean(axis=(0, 1))

    return np.sign(heights) * CubicSpline(np.log(nodes), table)(np.log(np.abs(heights)))


def _soft_iron(applied: Array, demagnetising: Array) -> Array:
    """J/Js in each slice, where mu0 H/Js = applied + demagnetising @ (J/Js).

    Frohlich's law, solved for the field, is mu0 H/Js = m/(chi (1 - |m|)) with m = J/Js.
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
        # No slice may step past saturation.
        shares = np.clip(shares + step, -1 + (1 + shares) / 10, 1 - (1 - shares) / 10)
    raise ConvergenceError("the check that a shim saturates did not converge; change its size")
