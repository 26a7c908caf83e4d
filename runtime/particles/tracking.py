"""Beams through any field."""

from __future__ import annotations

import itertools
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
from ..core.quantities import Length, Number
from .beam import Beam, restated
from .course import Course
from .flight import fly
from .obstacles import Aperture, Plane, as_plane
from .pushers import PUSHERS
from .rays import Rays
from .records import ARRIVED, RAN_OUT, Log, Sightings, fate_names

_CHUNK = 2500  # particles that fly together, as one job of an executor
_FEWEST_STEPS = 50  # along the whole length, unless the user gives a step


@dataclass(frozen=True, eq=False)
class Tracking:
    """What `track` found.

    Attributes
    ----------
    final : Beam
        Every particle, where it stopped.
    path : array of shape (n,)
        How far each one flew, in m.
    fate : array of str
        Why each one stopped: "arrived" at the target, "ran out" of length, met an "undefined
        field", or was lost in "aperture 1", "aperture 2" and so on.
    survivors : Beam
        Those that reached the target, or without one, those that went the whole length.
    screens : tuple of Beam
        For each screen, every crossing of it. `ids` tells whose each is.
    trajectories : tuple of Beam
        For each recorded particle, its state at the start and after every step.

    Examples
    --------
    >>> beam = mf.Beam("proton", [[0, 0, 0], [0, 0, -5]], [0, 0, 1e9])
    >>> result = mf.track(mf.Sum([]), beam, length=2, target=1)
    >>> result.fate.tolist(), result.path.round(6).tolist(), result.transmission
    (['arrived', 'ran out'], [1.0, 2.0], 0.5)
    """

    final: Beam
    path: Array
    fate: np.ndarray
    survivors: Beam
    screens: tuple[Beam, ...]
    trajectories: tuple[Beam, ...]

    @property
    def transmission(self) -> float:
        """The survivors' share of the beam."""
        return len(self.survivors) / len(self.final)


def track(
    field: Field,
    beam: Beam,
    length: Length,
    target: Plane | Length | None = None,
    *,
    screens: Sequence[Plane | Length] = (),
    apertures: Sequence[Aperture] = (),
    method: str = "dop853",
    step: Length | None = None,
    tolerance: Number = 1e-9,
    record: int = 0,
    executor: Executor | None = None,
) -> Tracking:
    """Follow each particle for a path of `length`, or until it meets the `target` or an aperture.

    Parameters
    ----------
    field : Field
        Any field. A particle stops where it is undefined, as it is beyond a map.
    beam : Beam
        The particles at the start. They do not act on each other.
    length : float
        The longest path, in m.
    target : Plane or float, optional
        Where the flight ends: a plane, or a value of z in m. It may lie on the edge of a map.
    screens : list of Plane or float
        Planes, or values of z in m, at which every crossing is recorded.
    apertures : list of Aperture
        Bores whose material stops the particles.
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

    Returns
    -------
    Tracking
        Where and why each particle stopped, and what the screens saw.

    Examples
    --------
    >>> proton = mf.Beam("proton", [0, 0, 0], [0, 0, 299_792_458])  # 1 T m
    >>> result = mf.track(mf.UniformField([0, 1, 0]), proton, length=2, target=0.6)
    >>> result.final.position.round(6)
    array([[-0.2,  0. ,  0.6]])
    """
    apertures = tuple(apertures)
    _check_objects(field, beam, apertures)
    length = checks.positive("length", length)
    method = checks.choice("method", method, PUSHERS)
    tolerance = checks.positive("tolerance", tolerance)
    if tolerance < 1e-15:
        raise InputError("tolerance is below rounding; give 1e-15 or more")
    course = Course(
        field=field,
        length=length,
        target=None if target is None else as_plane(target),
        screens=[as_plane(screen) for screen in screens],
        apertures=apertures,
        method=method,
        longest_step=_longest_step(step, length, method),
        tolerance=tolerance,
        recorded=min(checks.whole("record", record, 0, MAX_PARTICLES), len(beam)),
    )

    momenta = np.linalg.norm(beam.momentum, axis=1)
    rays = Rays(beam.position, beam.momentum / momenta[:, None], beam.particle.rigidity(momenta))
    chunks = np.split(np.arange(len(beam)), range(_CHUNK, len(beam), _CHUNK))
    jobs = ((course, rays[rows], rows) for rows in chunks)
    log = Log.joined(list(in_order(fly, jobs, executor)))
    return _result(course, beam, log)


def _check_objects(field: Field, beam: Beam, apertures: Sequence[Aperture]) -> None:
    has_particles = isinstance(beam, Beam) and len(beam) > 0
    are_apertures = all(isinstance(aperture, Aperture) for aperture in apertures)
    if not (isinstance(field, Field) and has_particles and are_apertures):
        raise InputError(
            "track takes a field, a Beam with a particle in it, "
            "and apertures that are Aperture objects"
        )


def _longest_step(step: float | None, length: float, method: str) -> float:
    if step is None:
        if method == "boris":
            raise InputError(
                "the boris method needs a step; give one well below the radius of curvature"
            )
        return length / _FEWEST_STEPS
    step = checks.positive("step", step)
    count = math.ceil(min(length / step, 1e300))  # the ratio may overflow
    checks.whole("the number of steps", count, 1, MAX_STEPS)
    return step


def _result(course: Course, beam: Beam, log: Log) -> Tracking:
    final = _as_beam(beam, log.final)
    success = RAN_OUT if course.target is None else ARRIVED
    states = _as_beam(beam, log.trajectories)
    starts = np.searchsorted(log.trajectories.particle, np.arange(course.recorded + 1))
    return Tracking(
        final=final,
        path=log.final.path,
        fate=fate_names(len(course.apertures))[log.fate],
        survivors=final[log.fate == success],
        screens=tuple(_as_beam(beam, crossings) for crossings in log.screens),
        trajectories=tuple(states[start:stop] for start, stop in itertools.pairwise(starts)),
    )


def _as_beam(beam: Beam, seen: Sightings) -> Beam:
    """The particles of the beam, as they were when they were seen."""
    start = beam[seen.particle]
    momenta = np.linalg.norm(start.momentum, axis=1)
    time = start.time + seen.path / beam.particle.speed(momenta)
    return restated(beam, seen.position, seen.direction * momenta[:, None], time, start.ids)
