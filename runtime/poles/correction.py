"""Sarkisyan's correction for the edge of a pole, from measured fields."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..errors import InputError
from ..fields.field import Field
from ..median_plane.plane import MedianPlane
from .profile import on_plane, pole_profile


def values_at(name: str, given: Any, points: Array) -> Array:
    """Bz at points, from a field, from an array of it, or from one number."""
    values = given.B(points)[..., 2] if isinstance(given, Field) else checks.array(name, given)
    if values.shape not in ((), points.shape[:-1]):
        raise InputError(
            f"{name} must be a field, or have the shape {points.shape[:-1]}, not {values.shape}"
        )
    if not np.isfinite(values).all():
        raise InputError(f"{name} is undefined at some of the points; keep within its map")
    return np.broadcast_to(values, points.shape[:-1])


def corrected_profile(
    wanted: Field | ArrayLike,
    half_gap: float,
    r: ArrayLike,
    flat: Field | ArrayLike,
    measured: Sequence[Field | ArrayLike] = (),
    phi: ArrayLike | None = None,
    order: int = 1,
    smoothing: float | None = None,
) -> Array:
    """The next face to machine, from the field of the `flat` gap and of each face machined so far.

    Each is a field, or Bz at `r` (and `phi`, as a second axis). The face is the equipotential of the
    wanted law plus every shortfall (equations 9 and 10 of Sarkisyan 1961). Order 1 is his equation 20.
    """
    radii = checks.increasing("r", r)
    angles = None if phi is None else checks.increasing("phi", phi)
    points = on_plane(radii, 0) if angles is None else on_plane(radii[:, None], angles)
    centre = int(np.argmin(np.abs(radii)))

    def scaled(name: str, given: Any) -> Array:
        """The current is set to give the wanted field at the centre."""
        values = values_at(name, given, points)
        if not values[centre].mean():
            raise InputError(
                f"{name} is zero at the centre, so it cannot be scaled to the wanted field"
            )
        return values / values[centre].mean()

    law = scaled("wanted", wanted)
    # Every shortfall is relative to the central field. Dividing by the local one is not harmonic.
    total = (
        law
        + (1 - scaled("flat", flat))
        + sum(law - scaled(f"measured {n}", m) for n, m in enumerate(measured, 1))
    )
    if angles is None and radii[0] < 0:  # a straight magnet
        plane = MedianPlane.from_grid(
            np.tile(total, (4, 1)).T,
            x=radii,
            y=np.arange(4) - 1.5,
            order=order,
            smoothing=smoothing,
        )
    else:
        plane = MedianPlane.from_grid(total, r=radii, phi=angles, order=order, smoothing=smoothing)
    where = (radii, 0.0) if angles is None else (radii[:, None], angles)
    if order == 1:  # the paper's own choice, so its truncation is no cause for a warning
        bz = plane.B(points)[..., 2]
        if (bz <= 0).any():
            raise InputError(
                "the corrected law passes through zero, so no face exists; keep to smaller radii"
            )
        return checks.positive("half_gap", half_gap) * np.ravel(bz[centre])[0] / bz
    return pole_profile(
        plane,
        half_gap,
        where[0],
        where[1],
        reference=(radii[centre], 0.0 if angles is None else angles[0]),
    )


def estimated_field(profile: ArrayLike, half_gap: float, flat: ArrayLike) -> Array:
    """Bz under a face, from Bz of the flat gap at the same radii (equations 17 and 19).

    The first radius is the centre. It assumes that the field is inversely proportional to the gap.
    """
    heights = checks.positives("profile", profile)
    field = checks.array("flat", flat, heights.shape)
    central = field[0].mean()
    return central * checks.positive("half_gap", half_gap) / (2 - field / central) / heights
