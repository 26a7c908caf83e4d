"""Beams through any field."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.constants import MAX_PARTICLES, MAX_STEPS
from ..core.errors import InputError
from ..core.field import Field
from ..core.parallel import in_order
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

    Parameters
    ----------
    field : Field
    beam : Beam
    length : float
        The longest path, in m.
    target : Plane or float, optional
        Where the flight ends: a plane, or a value of z in m. It may lie on the edge of a map.
    screens : list of Plane or float
        Planes at which every crossing is recorded.
    apertures : list of Aperture
    method : {"dop853", "boris"}
        "dop853" chooses its own steps, and shortens them near each magnet so that it passes over
        none. "boris" takes a fixed `step`, and preserves volume.
    step : float, optional
        In m. For "dop853" it is the longest, by default a fiftieth of the length.
    tolerance : float
        The error allowed in each step of "dop853", in metres and radians.
    record : int
        The first so many particles leave trajectories.
    executor : concurrent.futures.Executor, optional
        Shares out a large beam, with the same result.

    Examples
    --------
    >>> import magforge as mf
    >>> proton = mf.Beam("proton", [0, 0, 0], [0, 0, 299_792_458])  # 1 T m
    >>> result = mf.track(mf.UniformField([0, 1, 0]), proton, length=2, target=0.6)
    >>> result.final.position.round(6)
    array([[-0.2,  0. ,  0.6]])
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
