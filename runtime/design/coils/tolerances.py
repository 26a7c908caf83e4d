"""What errors of manufacture do to a coil system."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ...analysis.volumes import Volume
from ...core import checks
from ...core.checks import Array
from ...core.errors import AccuracyWarning
from ...core.parallel import in_order
from ...core.threads import one_blas_thread
from ...solvers.shields.finite import solver_of
from .layout import room_in
from .system import CoilSystem, layout_of
from .trials import ACROSS_AXIS, KINDS, Trials

_BATCH = 50  # samples in one job of an executor
_FAR_OFF_AXIS = 0.05  # of the shield's radius
_FELT = 0.3  # a coil's size over the shield's, at which the image of order 2 is about 1%


@dataclass(frozen=True, eq=False)
class Tolerances:
    """What errors of manufacture do to Bz, as `coil_tolerances` finds it.

    Attributes
    ----------
    sensitivity : dict
        `sensitivity[coil][error]` is the rms change of Bz over its mean, for one standard deviation
        of that error alone, on that coil without its twin.
    rms, peak : array of shape (samples,)
        The inhomogeneities of the systems that were drawn at random.

    Examples
    --------
    >>> pair = mf.CoilSystem({"pair": mf.Coil(1.0, 1.0, z=0.5, mirror="same")})
    >>> found = mf.coil_tolerances(pair, mf.Volume(0.01), {"z": 1e-3}, samples=5)
    >>> found.rms.shape, bool((found.rms < found.peak).all())
    ((5,), True)
    """

    sensitivity: dict[str, dict[str, float]]
    rms: Array
    peak: Array


@one_blas_thread()
def coil_tolerances(
    system: CoilSystem,
    volume: Volume,
    errors: Mapping[str, float],
    samples: int = 200,
    seed: int = 0,
    executor: Executor | None = None,
) -> Tolerances:
    """What random errors of manufacture do to the uniformity of Bz.

    Parameters
    ----------
    system : CoilSystem
        If it was moved or turned, the volume and Bz stay those of your frame.
    volume : Volume
        Over which Bz is to be uniform.
    errors : mapping of str to float
        Standard deviations, drawn for each coil and each twin on its own. "current" and
        "ellipticity" are relative, "tilt" is in radians, and "radius", "length", "z" and "offset"
        are in m. Ellipticity e means r = radius (1 + e cos 2 phi).
    samples, seed : int
        How many systems to draw, and the seed of the draws.
    executor : concurrent.futures.Executor, optional
        Shares out the samples. The result does not depend on it.

    Returns
    -------
    Tolerances
        The effect of each error alone, and the inhomogeneity of each sample.

    Examples
    --------
    >>> pair = mf.CoilSystem({"pair": mf.Coil(1.0, 1.0, z=0.5, mirror="same")})
    >>> found = mf.coil_tolerances(pair, mf.Volume(0.01), {"current": 1e-3}, samples=0)
    >>> f"{found.sensitivity['pair']['current']:.1e}"
    '2.7e-06'
    """
    checks.instance("system", system, CoilSystem)
    checks.instance("volume", volume, Volume)
    layout_of(system).require_clear_of(volume)
    sizes = {
        checks.choice("an error", kind, KINDS): checks.non_negative(kind, size)
        for kind, size in errors.items()
    }
    count = checks.whole("samples", samples, 0, 10**6)
    _warn_of_higher_orders(system, sizes)
    draws = _draws(system, sizes, count, seed)

    trials = Trials(system, volume, oval=bool(sizes.get("ellipticity")))
    sensitivity = _sensitivity(system, trials, sizes)
    jobs = ((trials, draws[start : start + _BATCH]) for start in range(0, count, _BATCH))
    rms, peak = np.vstack([np.zeros((0, 2)), *in_order(_sampled, jobs, executor)]).T
    return Tolerances(sensitivity, rms, peak)


def _draws(system: CoilSystem, sizes: Mapping[str, float], count: int, seed: int) -> Array:
    """Random errors, as [sample, member, kind, component]."""
    deviations = np.zeros((len(KINDS), 2))
    for kind, size in sizes.items():
        components = 2 if kind in ACROSS_AXIS else 1
        deviations[KINDS.index(kind), :components] = size
    members = len(layout_of(system).members())
    return checks.seeded(seed).normal(size=(count, members, *deviations.shape)) * deviations


def _sensitivity(
    system: CoilSystem, trials: Trials, sizes: Mapping[str, float]
) -> dict[str, dict[str, float]]:
    names_of_members = [name for name, coil in system.coils.items() for _ in coil.members()]
    no_errors = np.zeros((len(names_of_members), len(KINDS), 2))

    def relative_field(errors: Array) -> Array:
        values = trials.field(errors)
        return values / (trials.weights @ values)

    perfect = relative_field(no_errors)

    def change(name: str, kind: str) -> float:
        errors = no_errors.copy()
        errors[names_of_members.index(name), KINDS.index(kind), 0] = sizes[kind]
        return math.sqrt(trials.weights @ (relative_field(errors) - perfect) ** 2)

    return {name: {kind: change(name, kind) for kind in sizes} for name in system.coils}


def _sampled(trials: Trials, draws: Array) -> Array:
    """The rms and the peak for each draw."""
    return np.array([trials.inhomogeneity(errors) for errors in draws])


def _warn_of_higher_orders(system: CoilSystem, sizes: Mapping[str, float]) -> None:
    """The shield answers only to azimuthal orders 0 and 1."""
    if system.shield is None or all(can.mu == 1 for can in solver_of(system.shield).cans):
        return
    room = room_in(system.shield)
    reach = max(
        math.hypot(coil.radius + coil.thickness, abs(coil.z) + coil.length / 2)
        for coil in system.coils.values()
    )
    off_axis = max(sizes.get("offset", 0), sizes.get("tilt", 0) * reach)
    if sizes.get("ellipticity") and reach > _FELT * min(room.radius, room.top, -room.bottom):
        message = (
            "the shield's response to ellipticity is left out, and near the wall it can double "
            "the effect; allow for that, or leave ellipticity out"
        )
    elif off_axis > _FAR_OFF_AXIS * room.radius:
        message = (
            "the shield's response is rough for coils this far off its axis; lessen the errors"
        )
    else:
        return
    warnings.warn(message, AccuracyWarning, stacklevel=4)
