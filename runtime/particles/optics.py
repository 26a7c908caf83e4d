"""Linear optics about one path."""

from __future__ import annotations

import math
import warnings
from typing import NamedTuple

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.errors import AccuracyWarning, InputError, probing
from ..core.field import Field
from ..core.quantities import Length
from .beam import Beam
from .obstacles import Plane
from .tracking import Tracking, track

_TOLERANCE = 1e-13
_OFFSET = 1e-5  # of a neighbouring ray, in metres, radians and relative momentum
_NONLINEAR = 1e-3  # the change of the matrix at twice that offset which draws a warning
_MARGIN = 100  # times the largest offset: how far a ray may go by hand at the edge of a map


class _Deviations(NamedTuple):
    """Of some rays from the reference particle, in the order of the matrix's rows."""

    x: Array
    x_slope: Array
    y: Array
    y_slope: Array
    extra_path: Array
    relative_momentum: Array


def transfer_matrix(
    field: Field,
    reference: Beam,
    length: Length,
    target: Plane | Length | None = None,
    step: Length | None = None,
) -> Array:
    """The linear map of rays near the path of one particle.

    Both ends are planes across that path. Their x and y are the model's, turned as little as can be.

    Parameters
    ----------
    field : Field
        Any field. The path may start and end on the edge of a map.
    reference : Beam
        One particle, where the matrix starts.
    length : float
        Of its path, in m. With a `target` it is the most that the particle may fly.
    target : Plane or float, optional
        Where the matrix ends: a plane, or a value of z in m.
    step : float, optional
        The longest step, in m.

    Returns
    -------
    array of shape (6, 6)
        In (x, x', y, y', extra path, dp/p), with lengths in m and slopes in rad.

    Examples
    --------
    >>> proton = mf.Beam("proton", [0, 0, 0], [0, 0, 1e9])
    >>> round(float(mf.transfer_matrix(mf.Sum([]), proton, 2.0)[0, 1]), 6)
    2.0
    """
    checks.instance("reference", reference, Beam)
    if len(reference) != 1:
        raise InputError("the reference must be a Beam of one particle")
    central = track(field, reference, length, target, step=step, tolerance=_TOLERANCE)
    if not central.transmission:
        raise InputError(
            f"the reference particle does not get there ({central.fate[0]}); "
            "check the length and the target"
        )

    # Each ray deviates in one coordinate, by once or twice its offset, to either side.
    scale = min(length, 1)
    offsets = _OFFSET * np.array([scale, 1, scale, 1, 1, 1])
    starts = np.vstack([multiple * np.diag(offsets) for multiple in (1, -1, 2, -2)])
    ends = _follow(field, reference, central, _Deviations(*starts.T), step)
    plus, minus, plus_twice, minus_twice = np.hsplit(np.array(ends), 4)
    narrow = (plus - minus) / (2 * offsets)
    wide = (plus_twice - minus_twice) / (4 * offsets)

    weights = offsets / offsets[:, None]  # they make the entries comparable
    if np.abs((narrow - wide) * weights).max() > _NONLINEAR * np.abs(narrow * weights).max():
        warnings.warn(
            f"the field is not linear within {2 * _OFFSET * scale:.0e} m of the path, so the "
            "matrix is rough; keep the path clear of edges and wires",
            AccuracyWarning,
            stacklevel=2,
        )
    return narrow + (narrow - wide) / 3  # Richardson's extrapolation


def _follow(
    field: Field, reference: Beam, central: Tracking, start: _Deviations, step: float | None
) -> _Deviations:
    """The deviations at the last plane, of rays that have these at the first."""
    path = float(central.path[0])
    margin = _MARGIN * np.abs(start.x).max()
    beam, head_start = _launch(field, reference, start, margin)
    frame = _frame(central.final.momentum[0])
    _, _, forwards = frame
    with probing():
        rays = track(field, beam, path - head_start, step=step, tolerance=_TOLERANCE)
        # The last point itself may be on the edge of a map, or a rounding error beyond.
        flux_density = field.B(central.final.position[0] - 1e-6 * path * forwards)
    unflown = path - head_start - rays.path
    if (unflown > margin * max(path, 1)).any():
        raise InputError("the field is undefined beside the reference path; widen its map")

    # Each ray is still a little off the last plane, and bends on its way there.
    x, y, beyond = frame @ (rays.final.position - central.final.position).T
    px, py, pz = frame @ rays.final.momentum.T
    rigidity = reference.particle.rigidity(np.linalg.norm(reference.momentum))
    x_curvature, y_curvature, _ = frame @ np.cross(forwards, flux_density) / rigidity
    return _Deviations(
        x=x,
        x_slope=px / pz - beyond * x_curvature,
        y=y,
        y_slope=py / pz - beyond * y_curvature,
        extra_path=start.extra_path - beyond - unflown,
        relative_momentum=start.relative_momentum,
    )


def _launch(field: Field, reference: Beam, start: _Deviations, margin: float) -> tuple[Beam, float]:
    """The rays as a beam, and the length of path that they have already been carried."""
    x_axis, y_axis, forwards = _frame(reference.momentum[0])
    points = reference.position + np.outer(start.x, x_axis) + np.outer(start.y, y_axis)
    directions = forwards + np.outer(start.x_slope, x_axis) + np.outer(start.y_slope, y_axis)
    momenta = np.linalg.norm(reference.momentum) * (1 + start.relative_momentum[:, None])

    # A path that starts at a slant on the edge of a map has neighbours outside it. They are
    # carried in along an arc, in the field that the reference particle meets.
    with probing():
        head_start = 0.0 if np.isfinite(field.B(points)).all() else margin
    if head_start:
        flux_density = field.B(reference.position[0] + head_start / 2 * forwards)
        turns = (
            head_start * np.cross(directions, flux_density) / reference.particle.rigidity(momenta)
        )
        points = points + head_start * (directions + turns / 2)
        directions = directions + turns

    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return Beam(reference.particle, points, momenta * directions), head_start


def _frame(momentum: Array) -> Array:
    """Rows are the unit vectors x, y and forwards: the model's axes, after the least turn."""
    from scipy.spatial.transform import Rotation  # slow to import

    forwards = momentum / np.linalg.norm(momentum)
    axis = np.cross([0, 0, 1], forwards)
    sine = np.linalg.norm(axis)
    cosine = forwards[2]
    # Straight back, every axis is as good, and y is the one that a bend has.
    has_axis = sine > 1e-6 or (sine > 0 and cosine > 0)
    unit_axis = axis / sine if has_axis else np.array([0, 1, 0])
    return Rotation.from_rotvec(math.atan2(sine, cosine) * unit_axis).as_matrix().T
