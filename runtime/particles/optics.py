"""Linear optics about one path."""

from __future__ import annotations

import math
import warnings

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.errors import AccuracyWarning, InputError, probing
from ..core.field import Field
from .beam import Beam
from .obstacles import Plane
from .tracking import Tracking, track

_TOLERANCE = 1e-13
_OFFSET = 1e-5  # of a neighbouring ray, in metres, radians and relative momentum
_NONLINEAR = 1e-3


def transfer_matrix(
    field: Field,
    reference: Beam,
    length: float,
    target: Plane | float | None = None,
    step: float | None = None,
) -> Array:
    """The 6 x 6 matrix in (x, x', y, y', extra path, dp/p), about the path of one particle.

    Both ends are planes across that path. Their x and y are the model's, turned as little as can be.

    Parameters
    ----------
    field : Field
    reference : Beam
        One particle, where the matrix starts.
    length : float
        Of its path, in m. With a `target` it is the most that the particle may fly.
    target : Plane or float, optional
        Where the matrix ends: a plane, or a value of z in m.
    step : float, optional
        The longest step, in m.

    Examples
    --------
    >>> import magforge as mf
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
    scale = min(length, 1)
    sizes = _OFFSET * np.array([scale, 1, scale, 1, 1, 1])
    offsets = np.multiply.outer([1, -1, 2, -2], np.diag(sizes))
    ends = _ends(field, reference, central, offsets.reshape(-1, 6), step).reshape(offsets.shape)
    narrow = (ends[0] - ends[1]).T / (2 * sizes)
    wide = (ends[2] - ends[3]).T / (4 * sizes)
    weights = sizes / sizes[:, None]
    if np.abs((narrow - wide) * weights).max() > _NONLINEAR * np.abs(narrow * weights).max():
        warnings.warn(
            f"the field is not linear within {2 * sizes[0]:.0e} m of the path, so the matrix is "
            "rough; keep the path clear of edges and wires",
            AccuracyWarning,
            stacklevel=2,
        )
    return narrow + (narrow - wide) / 3  # Richardson's extrapolation


def _ends(
    field: Field, reference: Beam, central: Tracking, offsets: Array, step: float | None
) -> Array:
    """Where rays that start with these offsets cross the last plane."""
    momentum = np.linalg.norm(reference.momentum)
    rigidity = reference.particle.rigidity(momentum)
    path = float(central.path[0])
    first = _frame(reference.momentum[0])
    last = _frame(central.final.momentum[0])
    points = reference.position + offsets[:, [0, 2]] @ first[:2]
    directions = np.column_stack([offsets[:, [1, 3]], np.ones(len(offsets))]) @ first
    # A path that starts at a slant on the edge of a map has neighbours outside it.
    margin = 100 * np.abs(offsets[:, 0]).max()
    with probing():
        lead = 0.0 if np.isfinite(field.B(points)).all() else margin
    if lead:
        flux = field.B(reference.position[0] + lead / 2 * first[2])
        turns = lead * np.cross(directions, flux) / (rigidity * (1 + offsets[:, 5:]))
        points = points + lead * (directions + turns / 2)
        directions = directions + turns
    momenta = momentum * (1 + offsets[:, 5:]) * directions
    momenta /= np.linalg.norm(directions, axis=1, keepdims=True)
    beam = Beam(reference.particle, points, momenta)
    with probing():
        rays = track(field, beam, path - lead, step=step, tolerance=_TOLERANCE)
        # The last point itself may be on the edge of a map, or a rounding error beyond.
        flux = field.B(central.final.position[0] - 1e-6 * path * last[2])
    unflown = path - lead - rays.path
    if (unflown > margin * max(path, 1)).any():
        raise InputError("the field is undefined beside the reference path; widen its map")
    place = (rays.final.position - central.final.position) @ last.T
    heading = rays.final.momentum @ last.T
    # Each ray is still short of the last plane, and bends on its way there.
    short = -place[:, 2]
    bend = np.cross(last[2], flux) @ last.T / rigidity
    slopes = heading[:, :2] / heading[:, 2:] + short[:, None] * bend[:2]
    extra_path = offsets[:, 4] + short - unflown
    return np.column_stack(
        [place[:, 0], slopes[:, 0], place[:, 1], slopes[:, 1], extra_path, offsets[:, 5]]
    )


def _frame(momentum: Array) -> Array:
    """Rows are the unit vectors x, y and along the path."""
    from scipy.spatial.transform import Rotation

    along = momentum / np.linalg.norm(momentum)
    axis = np.cross([0, 0, 1], along)
    sine = np.linalg.norm(axis)
    # Straight back, every axis is as good, and y is the one that a bend has.
    defined = sine > 1e-6 or (sine and along[2] > 0)
    axis = axis / sine if defined else np.array([0, 1, 0])
    return Rotation.from_rotvec(math.atan2(sine, along[2]) * axis).as_matrix().T
