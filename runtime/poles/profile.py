"""The equipotential that an ideal pole face follows."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array, Mask
from ..errors import AccuracyWarning, InputError
from ..fields.field import Field
from ..median_plane.plane import MedianPlane
from ..particles.species import Particle, species
from ..sources.zoned import unit_gauss

_HIGHEST = 50  # half-gaps
_ROUGH = 1e-3


def isochronous_law(particle: str | Particle, central_field: float, order: int = 11) -> MedianPlane:
    """The axisymmetric field in which a particle's revolution takes the same time at every energy."""
    kind, field = species(particle), checks.number("central_field", central_field)
    limit = abs(kind.rigidity(kind.mass)) / checks.positive("the size of central_field", abs(field))
    return MedianPlane.from_formula("B0/sqrt(1 - (r/R)^2)", order, B0=field, R=limit)


def on_plane(r: ArrayLike, phi: ArrayLike) -> Array:
    radii, angles = checks.array("r", r), checks.array("phi", phi)
    try:
        return np.stack(
            np.broadcast_arrays(radii * np.cos(angles), radii * np.sin(angles), 0.0), axis=-1
        )
    except ValueError:
        raise InputError(
            f"r of shape {radii.shape} does not broadcast with phi of shape {angles.shape}"
        ) from None


def pole_profile(
    field: Field, half_gap: float, r: ArrayLike, phi: ArrayLike = 0.0, reference: ArrayLike = (0, 0)
) -> Array:
    """z of the equipotential that has z = `half_gap` on the axis, or else at (r, phi) = `reference`.

    `r` and `phi` broadcast. For a straight magnet, `r` is x and may be negative.
    """
    if not isinstance(field, Field):
        raise InputError("field must be a field, such as a MedianPlane")
    half_gap, feet = checks.positive("half_gap", half_gap), on_plane(r, phi)
    anchor = on_plane(*checks.array("reference", reference, (2,)))[None]
    top = anchor + np.array([0, 0, half_gap])
    with warnings.catch_warnings():
        warnings.simplefilter(
            "ignore", AccuracyWarning
        )  # trial heights may stray; the result is checked
        rising = field.B(anchor + np.outer(np.linspace(0, half_gap, 33), [0, 0, 1]))[:, 2]
        if not np.isfinite(rising).all() or np.isinf(_error(field, top)):
            raise InputError(
                "the field is undefined, or its series diverges, above "
                f"the reference r = {np.hypot(*anchor[0, :2]):g} m; "
                "give a reference (r, phi) where it is sound"
            )
        if not (rising * rising[0] > 0).all():
            raise InputError(
                "Bz passes through zero below the half-gap at the reference; "
                "narrow the gap, or move the reference"
            )
        level = _potential(field, top)[0]
        points = _climb(field, feet.reshape(-1, 3).copy(), level, half_gap)
        errors = _error(field, points) / np.linalg.norm(field.B(points), axis=1)
    _refuse(
        points,
        np.isinf(errors),
        "the series diverges below the face; narrow the gap, or keep to other radii",
    )
    if (errors > _ROUGH).any():
        message = (
            f"at {_place(points[np.argmax(errors)])} the series "
            f"is good only to {errors.max():.1%}; raise its order"
        )
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return points[:, 2].reshape(feet.shape[:-1])


def _climb(field: Field, points: Array, level: float, half_gap: float) -> Array:
    """Newton's method upwards from the plane, in steps short enough to find the lowest root."""
    active = np.arange(len(points))
    for _ in range(200):
        here = points[active]
        slope, short = field.B(here)[:, 2] / level, 1 - _potential(field, here) / level
        _refuse(
            here,
            np.isnan(slope + short),
            "the field is undefined; keep within the map or the law's range",
        )
        turned = (slope <= 0) & (short > 0)
        _refuse(
            here,
            turned & np.isinf(_error(field, here)),
            "the series diverges below the face; narrow the gap",
        )
        _refuse(
            here,
            turned,
            "no surface exists: Bz falls to zero before the pole's potential is reached; narrow the gap",
        )
        _refuse(
            here,
            here[:, 2] > _HIGHEST * half_gap,
            "no surface exists: the field is too weak; keep to other radii",
        )
        longest = 0.15 * np.maximum(here[:, 2], half_gap)
        step = np.where(
            slope > 0,
            np.clip(short / np.where(slope > 0, slope, 1), -longest / 2, longest),
            -longest / 4,
        )
        points[active, 2] += step
        if not len(active := active[np.abs(step) > 1e-9 * half_gap]):
            return points
    raise InputError(
        f"at {_place(points[active[0]])} the surface is too steep to follow; narrow the gap"
    )


def _potential(field: Field, points: Array) -> Array:
    """The integral of Bz from the plane."""
    if isinstance(field, MedianPlane) and not field._pose.turned and not field._pose.offset[2]:
        return -field.potential(points)
    shares, weights = unit_gauss(24)
    path = points[:, None] * np.column_stack([np.ones((len(shares), 2)), shares])
    return field.B(path)[..., 2] @ weights * points[:, 2]


def _error(field: Field, points: Array) -> Array:
    planes = [part for part in getattr(field, "parts", [field]) if isinstance(part, MedianPlane)]
    return sum((plane.truncation_error(points) for plane in planes), np.zeros(len(points)))


def _place(point: Array) -> str:
    return f"r = {np.hypot(*point[:2]):.4g} m, phi = {np.arctan2(point[1], point[0]):.4g}"


def _refuse(points: Array, failing: Mask, why: str) -> None:
    if failing.any():
        raise InputError(f"at {_place(points[np.argmax(failing)])}, {why}")
