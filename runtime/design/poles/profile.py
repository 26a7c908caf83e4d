"""The equipotential that an ideal pole face follows."""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import ArrayLike

from ...core import checks
from ...core.checks import Array, Mask
from ...core.constants import MU0
from ...core.errors import AccuracyWarning, ConvergenceError, InputError
from ...core.field import Field
from ...core.sampling import on_plane
from ...core.species import Particle, species
from ...expansions.median_plane.plane import MedianPlane
from .potential import Potential, series_error, trial_points

_HIGHEST = 50  # half-gaps
_ROUGH = 1e-3
_STEPS = 300
_OBSTRUCTED = 0.05  # of the field: J, or the curl of B times the half-gap, below the face
_CIRCULATION = 3e-3  # of the pole's potential


def isochronous_law(particle: str | Particle, central_field: float, order: int = 11) -> MedianPlane:
    """The axisymmetric field in which a particle's revolution takes the same time at every energy.

    Parameters
    ----------
    particle : str or Particle
        Such as "proton".
    central_field : float
        Bz on the axis, in T, of either sign.
    order : int
        The highest power of z in the potential.

    Examples
    --------
    >>> round(float(isochronous_law("proton", 1.0).B([1.0, 0, 0])[2]), 4)
    1.0553
    """
    kind = species(particle)
    field = checks.number("central_field", central_field)
    limit = abs(kind.rigidity(kind.mass)) / checks.positive("the size of central_field", abs(field))
    return MedianPlane.from_formula("B0/sqrt(1 - (r/R)^2)", order, B0=field, R=limit)


def pole_profile(
    field: Field, half_gap: float, r: ArrayLike, phi: ArrayLike = 0.0, reference: ArrayLike = (0, 0)
) -> Array:
    """The height z in m of an ideal pole face, which is an equipotential of the field.

    Parameters
    ----------
    field : Field
        The wanted field, of either sign.
    half_gap : float
        The face's height at the reference, in m.
    r, phi : array
        Where the height is wanted, in m and rad. They broadcast. For a straight magnet, `r` is x
        and may be negative.
    reference : (r, phi)
        Where the face has the height `half_gap`; by default, on the axis.

    Examples
    --------
    >>> gradient_magnet = MedianPlane.from_formula("1 + 4*x")
    >>> pole_profile(gradient_magnet, 0.02, [-0.05, 0, 0.25]).round(4).tolist()
    [0.025, 0.02, 0.01]
    """
    if not isinstance(field, Field):
        raise InputError("field must be a field, such as a MedianPlane")
    half_gap = checks.positive("half_gap", half_gap)
    feet = on_plane(r, phi)
    anchor = on_plane(*checks.array("reference", reference, (2,)))
    top = anchor + np.array([[0, 0, half_gap]])
    if not feet.size:
        return np.zeros(feet.shape[:-1])
    potential = Potential(field, anchor)
    with trial_points():
        _check_reference(field, top)
        level = potential.rise(anchor[None], top)[0]
        points = _climb(field, potential, feet.reshape(-1, 3), level, half_gap)
        # An error at the reference shifts the whole face.
        checked = np.vstack([points, top])
        errors = series_error(field, checked) / np.linalg.norm(field.B(checked), axis=1)
    _refuse(
        checked,
        np.isinf(errors),
        "the series diverges below the face; narrow the gap, or keep to other radii",
    )
    if (errors > _ROUGH).any():
        message = (
            f"at {_place(checked[np.nanargmax(errors)])} the series "
            f"is good only to {np.nanmax(errors):.1%}; raise its order"
        )
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    _warn_if_obstructed(field, potential, checked, level)
    return points[:, 2].reshape(feet.shape[:-1])


def _check_reference(field: Field, top: Array) -> None:
    rising = field.B(top * np.column_stack([np.ones((33, 2)), np.linspace(0, 1, 33)]))[:, 2]
    if not np.isfinite(rising).all() or np.isinf(series_error(field, top)):
        raise InputError(
            "the field is undefined, or its series diverges, above "
            f"the reference r = {np.hypot(*top[0, :2]):g} m; "
            "give a reference (r, phi) where it is sound"
        )
    if not (rising * rising[0] > 0).all():
        raise InputError(
            "Bz passes through zero below the half-gap at the reference; "
            "narrow the gap, or move the reference"
        )


def _climb(field: Field, potential: Potential, feet: Array, level: float, half_gap: float) -> Array:
    """Newton's method upwards from the plane, in steps short enough to find the lowest root.

    Each point keeps a `floor` below its face. A trial above the face, or beyond the end of the
    field, or where Bz has reversed, becomes its ceiling.
    """
    undefined = "the field is undefined; keep within the map or the law's range"
    tolerance = 1e-11 * half_gap
    floor = feet.copy()
    # Potentials and their slopes are shares of the pole's.
    lacking = 1 - potential.on_plane(feet) / level
    slope = field.B(feet)[:, 2] / level
    _refuse(feet, np.isnan(lacking + slope), undefined)
    _refuse(feet, lacking <= 0, "the face would cross the plane z = 0; widen the gap")
    _refuse_reversal(field, feet, slope <= 0)

    points = feet.copy()
    ceiling = np.full(len(feet), np.inf)
    ceiling_lacks = np.zeros(len(feet))
    with np.errstate(over="ignore"):
        aim = lacking / slope
    active = np.arange(len(feet))
    for _ in range(_STEPS):
        low = floor[active, 2]
        high = ceiling[active]
        height = np.minimum(aim[active], low + 0.15 * np.maximum(low, half_gap))
        height = np.where((height >= low) & (height < high), height, (low + high) / 2)
        points[active, 2] = height
        trial = points[active]
        lacks = lacking[active] - potential.rise(floor[active], trial) / level
        slope = field.B(trial)[:, 2] / level
        lacks[~np.isfinite(slope)] = np.nan
        with np.errstate(divide="ignore", invalid="ignore"):
            step = np.where(slope > 0, lacks / slope, np.nan)
        aim[active] = np.where(np.isnan(step), -np.inf, height + step)

        below = (lacks > 0) & (slope > 0)
        floor[active[below]] = trial[below]
        lacking[active[below]] = lacks[below]
        ceiling[active[~below]] = height[~below]
        ceiling_lacks[active[~below]] = lacks[~below]

        found = np.abs(step) < tolerance
        closed = ~found & (ceiling[active] - floor[active, 2] < tolerance)
        # A map may end at the very height of the face.
        closed_short = closed & (lacking[active] > 1e-9)
        _refuse(trial, closed_short & np.isnan(ceiling_lacks[active]), undefined)
        _refuse_reversal(field, trial, closed_short & (ceiling_lacks[active] > 0))
        _refuse(
            trial,
            below & (height > _HIGHEST * half_gap),
            "no surface exists: the field is too weak; keep to other radii",
        )
        points[active[closed]] = floor[active[closed]]
        active = active[~(found | closed)]
        if not len(active):
            return points
    raise ConvergenceError(
        f"at {_place(points[active[0]])} the search for the face did not converge; narrow the gap"
    )


def _refuse_reversal(field: Field, points: Array, reversed_here: Mask) -> None:
    if reversed_here.any():
        diverging = reversed_here & np.isinf(series_error(field, points))
        _refuse(points, diverging, "the series diverges below the face; narrow the gap")
        _refuse(
            points,
            reversed_here,
            "no surface exists: Bz falls to zero before the pole's potential is reached; narrow the gap",
        )


def _warn_if_obstructed(field: Field, potential: Potential, face: Array, level: float) -> None:
    """B has a potential only in air. The last point of the `face` is the reference."""
    sources = potential.others
    if sources is None:
        return
    shares = np.column_stack([np.ones((8, 2)), np.linspace(0.1, 0.98, 8)])
    points = face[:, None] * shares
    # These points are no trials, so the sources may give warnings of their own.
    polarization = np.linalg.norm(sources.B(points) - MU0 * sources.H(points), axis=-1)
    with trial_points():
        gradient = sources.gradient(points)
        strength = np.linalg.norm(field.B(points), axis=-1)
        # A thin conductor falls between those points, but shows as a circulation round it.
        feet = face * [1, 1, 0]
        lid = feet + np.array([0, 0, 0.98 * face[:, 2].min()])
        at_lid = potential.on_plane(feet) + potential.rise(feet, lid)
        circulation = at_lid - at_lid[-1] - potential.rise(np.tile(lid[-1], (len(lid), 1)), lid)
    curl = np.abs(gradient - gradient.swapaxes(-1, -2)).max(axis=(-1, -2))
    obstructed = (polarization + curl * face[-1, 2] > _OBSTRUCTED * strength).any(axis=1)
    obstructed |= np.abs(circulation) > _CIRCULATION * abs(level)
    if obstructed.any():
        warnings.warn(
            f"by {_place(face[np.argmax(obstructed)])} a magnet, iron or current lies below the "
            "face, so no pole alone can make this field; narrow the gap, or leave that source out",
            AccuracyWarning,
            stacklevel=3,
        )


def _place(point: Array) -> str:
    return f"r = {np.hypot(*point[:2]):.4g} m, phi = {np.arctan2(point[1], point[0]):.4g}"


def _refuse(points: Array, failing: Mask, why: str) -> None:
    if failing.any():
        raise InputError(f"at {_place(points[np.argmax(failing)])}, {why}")
