"""The warning that a real piece of soft iron would not bear out its saturated model."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence

import numpy as np

from ...core.checks import Array
from ...core.constants import MU0
from ...core.errors import AccuracyWarning
from ...core.field import Sum, pose_of
from ...sources.curved_shim import CurvedShim
from ...sources.shims import Column, RodShim
from .departure import departure
from .geometry import axis_of, probes_in, section_of, spans_of, with_images
from .main_field import MainField

_MOST_ERROR = 0.04  # of a piece's own field
_MOST_TILT = math.radians(10)
_SLENDER = 0.15  # a width over a height or a distance, at which the errors are about 1%
_IMAGE_TOLERANCE = 1e-3


def warn_unlike_iron(
    pieces: Sequence[Column],
    points: Array,
    poles: float | None,
    main: MainField | None,
    stacklevel: int = 3,
) -> None:
    """Warn of the first piece that real iron would not bear out. Without `main`, all saturate."""
    if main is None:
        faults = (_fault_of_model(piece, points, poles) for piece in pieces)
    else:
        surroundings = zip(main.at(pieces), _from_neighbours(pieces, points, poles), strict=True)
        faults = (
            _fault_of_direction(piece, flux, main.noise)
            or _fault_of_model(piece, points, poles, flux[..., 2].mean(axis=1), from_neighbours)
            for piece, (flux, from_neighbours) in zip(pieces, surroundings, strict=True)
        )
    for number, fault in enumerate(faults, 1):
        if fault:
            name = f"piece {number}" if len(pieces) > 1 else "the shim"
            warnings.warn(f"{name} {fault}", AccuracyWarning, stacklevel=stacklevel)
            return


def _fault_of_direction(piece: Column, flux: Array, noise: float) -> str | None:
    """`flux` is the main field in the piece's frame, of shape (columns, stations, 3)."""
    strength = np.linalg.norm(flux, axis=-1).max()
    if strength <= noise:
        return (
            f"sits in a main field of {strength:.2g} T, which cannot saturate it; if the "
            "measurement is an error about zero, give main_field"
        )
    axial = flux[..., 2]
    if axial.min() < 0 < axial.max():
        return "sits in a main field that reverses along it; split the site, or move it"
    bx, by, bz = flux.mean(axis=1).T
    tilt = np.arctan2(np.hypot(bx, by), np.abs(bz)).max()
    if tilt > _MOST_TILT:
        return (
            f"is tilted by {math.degrees(tilt):.0f} degrees to the main field, so it will not "
            "saturate along its axis; turn the site, or move it"
        )
    return None


def _fault_of_model(
    piece: Column,
    points: Array,
    poles: float | None,
    from_main: Array | None = None,
    from_neighbours: Array | float = 0.0,
) -> str | None:
    """The last two are axial fields in T, in each of the piece's columns."""
    applied = None if from_main is None else from_main + from_neighbours
    if _is_plainly_sound(piece, applied, points, poles):
        return None
    found = departure(piece, applied, points, poles)
    if found.total <= _MOST_ERROR:
        return None
    if from_main is not None and found.saturation > found.thinness:
        return (
            f"will not fully saturate in a main field of {abs(from_main.mean()):.2g} T, and will "
            f"be about {found.saturation:.0%} weaker than designed; make the sites thinner or taller"
        )
    if isinstance(piece, RodShim):
        remedy = "thinner rods, or a FlatShim of the same section"
    elif isinstance(piece, CurvedShim):
        remedy = "thin=False, without first_order"
    else:
        remedy = "thin=False"
    return f"is too thick for its thin model, which is off by about {found.total:.0%}; use {remedy}"


def _is_plainly_sound(
    piece: Column, applied: Array | None, points: Array, poles: float | None
) -> bool:
    """A slender piece, far from the points, in a field that outweighs the J/2 of its own tip."""
    if isinstance(piece, CurvedShim) and piece.first_order:
        return False
    if applied is not None and not (applied / piece.polarization > 0.5).all():
        return False
    spans = spans_of(piece, poles)
    section = section_of(piece)
    z = (points - pose_of(piece).offset) @ axis_of(piece)
    distance = min(np.abs(z - end).min() for span in spans for end in span)
    height = min(span.height for span in spans)
    return bool(section.width < _SLENDER * height and section.thickness < _SLENDER * distance)


def _from_neighbours(pieces: Sequence[Column], points: Array, poles: float | None) -> list[Array]:
    """The axial mu0 H that the other pieces add in each piece's columns."""
    if len(pieces) < 2:
        return [np.zeros(1)] * len(pieces)
    probes = []
    for piece in pieces:
        stations = probes_in(piece, poles, points)
        midway = stations[:, stations.shape[1] // 2]
        probes.append(pose_of(piece).place(midway))

    # All the pieces less one is far quicker than each sum of the others.
    of_all = with_images(Sum(pieces), poles, _IMAGE_TOLERANCE).H(np.vstack(probes))
    ends = np.cumsum([len(places) for places in probes])
    axial_fields = []
    for piece, places, total in zip(pieces, probes, np.split(of_all, ends[:-1]), strict=True):
        of_others = total - with_images(piece, poles, _IMAGE_TOLERANCE).H(places)
        axial_fields.append(MU0 * np.nan_to_num(of_others) @ axis_of(piece))
    return axial_fields
