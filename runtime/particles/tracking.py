"""Beams through any field."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from .. import checks
from ..checks import Array
from ..constants import MAX_PARTICLES, MAX_STEPS
from ..errors import InputError
from ..fields.field import Field
from ..fields.parallel import in_order
from .beam import Beam
from .flight import Course, Flight
from .obstacles import Aperture, Plane, as_plane
from .pushers import PUSHERS

_CHUNK = 2500
_FATES = ("arrived", "ran out", "undefined field")


@dataclass(frozen=True, eq=False)
class Tracking:
    """`final` has every particle where it stopped, after its `path`, and `fate` says why.

    A fate is "arrived", "ran out", "undefined field", or "aperture 1" and so on. `screens` has
    every crossing of each screen. A trajectory is a `Beam` of one particle's states.
    """

    final: Beam
    path: Array
    fate: np.ndarray
    survivors: Beam
    screens: tuple[Beam, ...]
    trajectories: tuple[Beam, ...]

    @property
    def transmission(self) -> float:
        """The share that reached the target, or without one that went the whole length."""
        return len(self.survivors) / len(self.final)


def track(
    field: Field,
    beam: Beam,
    length: float,
    target: Plane | float | None = None,
    *,
    screens: Sequence[Plane | float] = (),
    apertures: Sequence[Aperture] = (),
    method: str = "dop853",
    step: float | None = None,
    tolerance: float = 1e-9,
    record: int = 0,
    executor: Executor | None = None,
) -> Tracking:
    """Follow each particle for a path of `length`, or until it meets the `target` or an aperture.

    "boris" takes a fixed `step` and preserves volume. "dop853" keeps each step's error, in metres
    and radians, within the `tolerance`; `step` is then the longest, by default a fiftieth of the
    length. The first `record` particles leave trajectories.
    """
    if not (
        isinstance(field, Field)
        and isinstance(beam, Beam)
        and len(beam)
        and all(isinstance(own, Aperture) for own in apertures)
    ):
        raise InputError(
            "track takes a field, a Beam with a particle in it, and apertures that are Aperture objects"
        )
    length, record = (
        checks.positive("length", length),
        min(checks.whole("record", record, 0, MAX_PARTICLES), len(beam)),
    )
    if checks.choice("method", method, PUSHERS) == "boris" and step is None:
        raise InputError(
            "the boris method needs a step; give one well below the radius of curvature"
        )
    step = length / 50 if step is None else checks.positive("step", step)
    checks.whole("the number of steps", math.ceil(min(length / step, 1e300)), 1, MAX_STEPS)
    if checks.positive("tolerance", tolerance) < 1e-15:
        raise InputError("tolerance is below rounding; give 1e-15 or more")
    aimed = [] if target is None else [target]
    course = Course(
        field,
        length,
        [as_plane(own) for own in (*aimed, *screens)],
        bool(aimed),
        tuple(apertures),
        method,
        step,
        tolerance,
    )

    momenta = np.linalg.norm(beam.momentum, axis=1)
    states, rigidities = (
        np.hstack([beam.position, beam.momentum / momenta[:, None]]),
        beam.particle.rigidity(momenta),
    )
    jobs = (
        (course, states[n : n + _CHUNK], rigidities[n : n + _CHUNK], n, record)
        for n in range(0, len(beam), _CHUNK)
    )
    ends, crossings, points = (
        np.vstack(own) for own in zip(*in_order(_fly, jobs, executor), strict=True)
    )

    def beam_of(rows: Array) -> Beam:
        own = rows[:, 0].astype(int)
        time = beam.time[own] + rows[:, 2] / beam.particle.speed(momenta[own])
        return beam._with(
            position=rows[:, 3:6],
            momentum=rows[:, 6:] * momenta[own, None],
            time=time,
            ids=beam.ids[own],
        )

    final, fate = (
        beam_of(ends),
        np.array([*_FATES, *(f"aperture {n + 1}" for n in range(len(apertures)))])[
            ends[:, 1].astype(int)
        ],
    )
    seen = tuple(
        beam_of(crossings[crossings[:, 1] == n]) for n in range(len(aimed), len(course.planes))
    )
    paths = np.split(points, np.searchsorted(points[:, 0], np.arange(1, record))) if record else []
    return Tracking(
        final,
        ends[:, 2],
        fate,
        final[fate == ("arrived" if aimed else "ran out")],
        seen,
        tuple(map(beam_of, paths)),
    )


def _fly(course: Course, states: Array, rigidities: Array, first: int, record: int) -> list[Array]:
    flight = Flight(course, states, rigidities, record - first)
    tables = [
        np.column_stack([np.arange(len(states)), flight.fate, flight.path, flight.state]),
        np.vstack(flight.crossings),
        np.vstack(flight.points),
    ]
    for table in tables:
        table[:, 0] += first
    return [table[np.argsort(table[:, 0], kind="stable")] for table in tables]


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
