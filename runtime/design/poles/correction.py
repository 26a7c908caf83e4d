"""Sarkisyan's correction for the edge of a pole, from measured fields."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core import checks
from ...core.checks import Array
from ...core.constants import MAX_MAP_ORDER
from ...core.errors import AccuracyWarning, InputError
from ...core.field import Field, Sum, quiet_sum
from ...core.sampling import on_plane, values_at
from ...expansions.median_plane.plane import MedianPlane
from .potential import trial_points
from .profile import pole_profile


def corrected_profile(
    wanted: Field | ArrayLike,
    half_gap: float,
    r: ArrayLike,
    flat: Field | ArrayLike,
    measured: Sequence[Field | ArrayLike] = (),
    phi: ArrayLike | None = None,
    order: int = 1,
    smoothing: float | None = None,
    reference: ArrayLike | None = None,
    straight: bool | None = None,
) -> Array:
    """The height in m of the next face to machine, from the fields measured so far.

    The face is the equipotential of the wanted law plus every shortfall (equations 9 and 10 of
    Sarkisyan 1961). All fields are first scaled to agree at the centre, which is r = 0 or else the
    radius nearest to it.

    Parameters
    ----------
    wanted : Field or array
        The law, or its Bz in T at `r` (and `phi`, as a second axis).
    half_gap : float
        The face's height at the reference, in m.
    r : array
        Increasing radii in m. For a straight magnet they are x.
    flat : Field or array
        What was measured in the flat gap.
    measured : list of Field or of array
        What was measured under each face machined so far.
    phi : array, optional
        Increasing angles in rad.
    order : int
        The highest power of z in the potential of the measurements. Order 1 is Sarkisyan's
        equation 20, in which the gap goes as 1/B.
    smoothing : float, optional
        The wavelength in m below which detail of the measurements is noise, as for a map.
    reference : (r, phi), optional
        Where the face has the height `half_gap`; by default, at the centre.
    straight : bool, optional
        Whether the magnet is long in y, and not round. By default it is if `r` starts below zero,
        or if one of the fields changes with x and not with y.

    Examples
    --------
    >>> r = np.linspace(0, 0.3, 4)
    >>> corrected_profile(1.0, 0.05, r, flat=1 - r**2, smoothing=0).round(4).tolist()
    [0.05, 0.0495, 0.0481, 0.0459]
    """
    half_gap = checks.positive("half_gap", half_gap)
    order = checks.whole("order", order, 1, MAX_MAP_ORDER)
    radii = checks.increasing("r", r)
    if len(radii) < 4:
        raise InputError(f"r needs at least 4 values, not {len(radii)}")
    angles = None if phi is None else checks.increasing("phi", phi)
    where = (radii, 0.0) if angles is None else (radii[:, None], angles)
    points = on_plane(*where)
    measured = _listed(measured, len(radii))
    if straight is None:
        fields = [given for given in (wanted, flat, *measured) if isinstance(given, Field)]
        straight = angles is None and (radii[0] < 0 or any(_is_long(f, radii) for f in fields))
    if straight and angles is not None:
        raise InputError("a straight magnet has no phi; give its x as r")
    if reference is None:
        reference = (np.clip(0, radii[0], radii[-1]), 0.0 if angles is None else angles[0])

    def central(name: str, values: Array) -> float:
        if not (level := _at_centre(radii, values)):
            raise InputError(
                f"{name} is zero at the centre, so it cannot be scaled to the wanted field"
            )
        return level

    def scaled(name: str, given: Any) -> Array:
        """The current is set to give the wanted field at the centre."""
        values = values_at(name, given, points)
        return values / central(name, values)

    def expanded(values: Array) -> MedianPlane:
        if not straight:
            return MedianPlane.from_grid(
                values, r=radii, phi=angles, order=order, smoothing=smoothing
            )
        across = np.tile(values, (4, 1)).T
        y = np.arange(4) - 1.5
        return MedianPlane.from_grid(across, x=radii, y=y, order=order, smoothing=smoothing)

    law = scaled("wanted", wanted)
    # Every shortfall is relative to the central field. Dividing by the local one is not harmonic.
    shortfall = 1 - scaled("flat", flat)
    for number, given in enumerate(measured, 1):
        shortfall = shortfall + law - scaled(f"measured {number}", given)
    total: Field
    if isinstance(wanted, Field):  # it is known exactly, so it is neither sampled nor smoothed
        exact = wanted / central("wanted", values_at("wanted", wanted, points))
        total = quiet_sum([*Sum([exact]).parts, expanded(shortfall)])
    else:
        total = expanded(law + shortfall)
    if order > 1:
        return pole_profile(total, half_gap, where[0], where[1], reference)

    # This is the paper's own choice, so its truncation is no cause for a warning.
    bz = values_at("the corrected law", total, points)
    anchor = on_plane(*checks.array("reference", reference, (2,)))
    with trial_points():
        level = total.B(anchor)[2]
    if np.isnan(level):
        raise InputError("the reference lies outside the measurements; move it within r and phi")
    if (bz <= 0).any() or level <= 0:
        raise InputError(
            "the corrected law passes through zero, so no face exists; keep to smaller radii"
        )
    return half_gap * level / bz


def estimated_field(
    profile: ArrayLike, half_gap: float, flat: ArrayLike, r: ArrayLike | None = None
) -> Array:
    """Bz in T under a face, if the field goes as 1/gap (equations 17 and 19 of Sarkisyan 1961).

    Parameters
    ----------
    profile : array
        The face's height in m, with the radius along the first axis.
    half_gap : float
        That of the flat gap, in m.
    flat : array
        Bz in T of the flat gap at the same places, with the same current.
    r : array, optional
        The radii in m, or x for a straight magnet. Without them, the first is the centre.

    Examples
    --------
    >>> estimated_field([0.05, 0.04], 0.05, flat=[1.0, 0.9]).round(3).tolist()
    [1.0, 1.136]
    """
    heights = checks.positives("profile", profile)
    if not (heights.ndim and heights.size):
        raise InputError("profile must list the face's heights, from the centre outwards")
    field = checks.array("flat", flat, heights.shape)
    if r is None:
        _warn_if_two_sided(field)
        central = float(field[0].mean())
    else:
        central = _at_centre(checks.increasing("r", checks.array("r", r, (len(field),))), field)
    if not central or not ((field / central > 0) & (field / central < 2)).all():
        raise InputError("flat must stay between zero and twice its central value; check it, or r")
    return central * checks.positive("half_gap", half_gap) / (2 - field / central) / heights


def _at_centre(radii: Array, values: Array) -> float:
    """The mean over the angles at r = 0, or else at the nearest radius."""
    from scipy.interpolate import CubicSpline

    means = values.reshape(len(radii), -1).mean(axis=1)
    if radii[0] < 0 < radii[-1]:
        return float(CubicSpline(radii, means)(0.0))
    return float(means[np.argmin(np.abs(radii))])


def _listed(measured: Any, count: int) -> list[Any]:
    listed = list(measured) if isinstance(measured, Iterable) else [measured]
    if len(listed) == count and all(np.isscalar(entry) for entry in listed):
        raise InputError("measured is a list with one entry for each face; give [measured]")
    return listed


def _is_long(field: Field, x: Array) -> bool:
    """Whether Bz changes along x, and not along y."""
    line = np.outer(x, [1, 0, 0])
    with trial_points():
        on_axis = field.B(line)[:, 2]
        beside = field.B(line + np.array([0, np.ptp(x) / 10, 0]))[:, 2]
    return bool(np.abs(beside - on_axis).max() < 1e-6 * np.ptp(on_axis))


def _warn_if_two_sided(flat: Array) -> None:
    """A field that sags alike at both ends is that of a straight magnet, from edge to edge."""
    means = np.abs(flat.reshape(len(flat), -1).mean(axis=1))
    middle = means[len(means) // 2]
    sags = middle - means[[0, -1]]
    if sags.min() > max(0.01 * middle, sags.max() / 3):
        warnings.warn(
            "flat sags at both ends, but its first value is taken as the centre; give r",
            AccuracyWarning,
            stacklevel=3,
        )
