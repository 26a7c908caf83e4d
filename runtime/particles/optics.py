"""Linear optics about one path."""

import math

import numpy as np

from ..checks import Array
from ..errors import InputError
from ..fields.field import Field
from .beam import Beam
from .obstacles import Plane
from .tracking import track


def transfer_matrix(
    field: Field,
    reference: Beam,
    length: float,
    target: Plane | float | None = None,
    step: float | None = None,
) -> Array:
    """The 6 x 6 matrix in (x, x', y, y', extra path, dp/p), about the path of one particle.

    Both ends are planes across that path. Their x and y are the model's, turned as little as can be.
    """
    if len(reference) != 1:
        raise InputError("the reference must be a Beam of one particle")
    central = track(field, reference, length, target, step=step, tolerance=1e-13)
    if not central.transmission:
        raise InputError(
            f"the reference particle does not get there ({central.fate[0]}); check the length and the target"
        )
    first, last = (_frame(own.momentum[0]) for own in (reference, central.final))
    size, path = (
        1e-5 * np.array([min(length, 1), 1, min(length, 1), 1, 1, 1]),
        float(central.path[0]),
    )
    offsets = np.vstack([np.diag(size), -np.diag(size)])
    directions = np.column_stack([offsets[:, [1, 3]], np.ones(12)]) @ first
    momenta = (
        directions
        * (
            np.linalg.norm(reference.momentum)
            * (1 + offsets[:, 5])
            / np.linalg.norm(directions, axis=1)
        )[:, None]
    )
    rays = track(
        field,
        Beam(reference.particle, reference.position + offsets[:, [0, 2]] @ first[:2], momenta),
        path,
        step=step,
        tolerance=1e-13,
    )
    if rays.transmission < 1:
        raise InputError("the field is undefined beside the reference path; widen its map")
    place, heading = (
        (rays.final.position - central.final.position) @ last.T,
        rays.final.momentum @ last.T,
    )
    # Each ray is still short of the last plane by -place[:, 2], and bends on its way there.
    bend = (
        np.cross(last[2], field.B(central.final.position[0]))
        @ last.T
        / reference.particle.rigidity(np.linalg.norm(reference.momentum))
    )
    slopes = heading[:, :2] / heading[:, 2:] - place[:, 2:] * bend[:2]
    ends = np.column_stack(
        [
            place[:, 0],
            slopes[:, 0],
            place[:, 1],
            slopes[:, 1],
            offsets[:, 4] - place[:, 2],
            offsets[:, 5],
        ]
    )
    return (ends[:6] - ends[6:]).T / (2 * size)


def _frame(momentum: Array) -> Array:
    from scipy.spatial.transform import Rotation

    along = momentum / np.linalg.norm(momentum)
    axis = np.cross([0, 0, 1], along)
    sine = np.linalg.norm(axis)
    return (
        Rotation.from_rotvec(
            math.atan2(sine, along[2])
            * (axis / sine if sine > 1e-6 or (sine and along[2] > 0) else np.array([0, 1, 0]))
        )
        .as_matrix()
        .T
    )
