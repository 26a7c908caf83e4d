"""Coil systems that cancel harmonics, or that are as uniform as they can be."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...analysis.volumes import Volume, spread
from ...core import checks
from ...core.checks import Array
from ...core.constants import MAX_ZONAL_ORDER
from ...core.errors import AccuracyWarning, ConvergenceError, InputError
from ...core.quantities import Length, Number
from .fitting import Free, fit
from .sampling import enough_nodes, samples
from .system import CoilSystem

_CANCELLED = 1e-10  # of the central field
_NEGLIGIBLE = 1e-9  # an inhomogeneity that the search need not improve on
_NEGLIGIBLE_IN_SHIELD = 1e-6  # the accuracy of the shield's response


def cancel_harmonics(
    system: CoilSystem, free: Free, orders: Sequence[int], each: Sequence[int] = ()
) -> CoilSystem:
    """Vary some parameters until these zonal harmonics vanish, in free space.

    Parameters
    ----------
    system : CoilSystem
        The starting guess. The harmonics are about its own centre.
    free : sequence of str, or mapping of str to (low, high)
        Names such as "pair.z", perhaps with ranges in m or A.
    orders : sequence of int
        Those that vanish for the whole system.
    each : sequence of int
        Those that vanish for every coil by itself.

    Examples
    --------
    >>> from magforge import Coil
    >>> guess = CoilSystem({"pair": Coil(1.0, 1.0, z=0.7, mirror="same")})
    >>> round(float(cancel_harmonics(guess, ["pair.z"], orders=[2]).value("pair.z")), 6)
    0.5
    """
    checks.instance("system", system, CoilSystem)
    together = [checks.whole("an order", n, 1, MAX_ZONAL_ORDER) for n in orders]
    alone = [checks.whole("an order", n, 1, MAX_ZONAL_ORDER) for n in each]
    if not together + alone:
        raise InputError("give at least one order to cancel")
    top = max(together + alone)

    def residuals(trial: CoilSystem, unit: float | None = None) -> Array:
        """Without a `unit`, lengths are measured by the distance to the nearest loop or end."""
        coils = list(trial.coils.values())
        reaches = np.array([math.hypot(c.radius, abs(c.z) - c.length / 2) for c in coils])
        nearest = unit or reaches.min()
        rows = np.array([coil._harmonics(top, nearest) for coil in coils])
        # A gradient coil has no field at the centre.
        sizes = np.hypot(rows[:, 0], rows[:, 1]) + 1e-300
        singly = rows[:, alone] / sizes[:, None]
        if unit is None:
            singly *= (reaches[:, None] / nearest) ** np.array(alone)
        return np.append(rows.sum(axis=0)[together] / sizes.sum(), singly)

    # A fixed unit gives the smoothest search, but in it any coil that runs off to infinity looks
    # perfect. So the result is judged by its own size, and sought again in that unit if need be.
    unit = min(coil.radius for coil in system.coils.values())
    fits = [fit(system, free, partial(residuals, unit=unit), 0.0)]
    left = [np.abs(residuals(fits[0].system)).max()]
    for start in (fits[0].system, system):
        if min(left) > _CANCELLED:
            fits.append(fit(start, free, residuals, 0.0))
            left.append(np.abs(residuals(fits[-1].system)).max())
    best = fits[np.argmin(left)]
    if min(left) <= _CANCELLED:
        return best.system
    if best.unfinished:
        raise ConvergenceError(
            f"{best.unfinished}, with harmonics of {min(left):.2g} of the field; start elsewhere"
        )
    raise InputError(
        f"the harmonics cannot be cancelled; {min(left):.2g} of the field is the least found. "
        "Free more parameters, or start elsewhere"
    )


def optimise_coils(
    system: CoilSystem,
    volume: Volume,
    free: Free,
    target: Number | None = None,
    clearance: Length = 0.005,
) -> CoilSystem:
    """Vary some parameters for the least rms inhomogeneity, inside the shield if there is one.

    A search that stops early gives an `AccuracyWarning`, or a `ConvergenceError` if it has not yet
    met the `target`.

    Parameters
    ----------
    system : CoilSystem
        The starting guess. If it was moved or turned, the volume and Bz stay those of your frame.
    volume : Volume
        Over which Bz is to be uniform.
    free : sequence of str, or mapping of str to (low, high)
        Names such as "pair.z", perhaps with ranges in m or A.
    target : float, optional
        The rms inhomogeneity that must be reached, or else the job is refused.
    clearance : float
        That the free dimensions keep from the shield, in m.

    Examples
    --------
    >>> from magforge import Coil
    >>> guess = CoilSystem({"pair": Coil(1.0, 1.0, z=0.7, mirror="same")})
    >>> round(float(optimise_coils(guess, Volume(0.05), ["pair.z"]).value("pair.z")), 3)
    0.5
    """
    checks.instance("system", system, CoilSystem)
    checks.instance("volume", volume, Volume)
    limit = math.inf if target is None else checks.positive("target", target)
    clearance = checks.non_negative("clearance", clearance)

    def residuals(trial: CoilSystem, points: Array, weights: Array) -> Array:
        trial._require_clear(volume)
        values = trial.B(points)[:, 2]
        return np.sqrt(weights) * (values / spread(values, weights).mean - 1)

    # A search can hide ripples between too few samples, so its result is checked on more.
    system._require_clear(volume)
    negligible = min(_NEGLIGIBLE_IN_SHIELD if system.shield else _NEGLIGIBLE, limit / 2)
    nodes = 0
    while nodes < (needed := enough_nodes(system, volume)):
        nodes = needed
        points, weights = samples(system, volume, nodes)
        deviations = partial(residuals, points=points, weights=weights)
        system, unfinished = fit(system, free, deviations, clearance, negligible)
    reached = np.linalg.norm(residuals(system, *samples(system, volume, 2 * nodes)))

    if unfinished:
        message = (
            f"{unfinished}, at an inhomogeneity of {reached:.2g} that may not be the least; "
            "start again from there, or give the parameters ranges"
        )
        if reached > limit:
            raise ConvergenceError(message)
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    elif reached > limit:
        raise InputError(
            f"an inhomogeneity of {limit:g} cannot be reached; "
            f"the least found is {reached:.2g}. Free more parameters, or add coils"
        )
    return system


def shares_of_field(system: CoilSystem, points: Array) -> Array:
    """Bz of each coil at the points, for one ampere-turn."""
    singles = [
        system._with({name: replace(coil, current=1)}) for name, coil in system.coils.items()
    ]
    return np.array([single.B(points)[:, 2] for single in singles])


@dataclass(frozen=True, eq=False)
class WoundCoils:
    """The `turns` of each coil, the `current` in all of them, and the `system` that they make."""

    system: CoilSystem
    turns: dict[str, int]
    current: float


def whole_turns(system: CoilSystem, volume: Volume, max_turns: int) -> WoundCoils:
    """Round a system's currents to whole turns of one current in series, with the same mean field.

    The strongest coil is given each number of turns, the others get the nearest to their share, and
    the most uniform of these windings is returned. Negative turns are wound the other way.

    Parameters
    ----------
    system : CoilSystem
        Its currents set the ratios, so optimise them first.
    volume : Volume
        Over which Bz is to be uniform.
    max_turns : int
        On any one coil.

    Examples
    --------
    >>> from magforge import Coil
    >>> ends = Coil((4 / 7) ** 0.5, 49 / 64, z=(3 / 7) ** 0.5, mirror="same")
    >>> whole_turns(CoilSystem({"middle": Coil(1, 1), "ends": ends}), Volume(0.05), 99).turns
    {'middle': 64, 'ends': 49}
    """
    checks.instance("system", system, CoilSystem)
    checks.instance("volume", volume, Volume)
    most = checks.whole("max_turns", max_turns, 1, 10**6)
    system._require_clear(volume)
    points, weights = samples(system, volume, enough_nodes(system, volume))
    currents = np.array([coil.current for coil in system.coils.values()])
    fields = shares_of_field(system, points)
    mean = spread(currents @ fields, weights).mean
    choices = np.rint(np.arange(1, most + 1)[:, None] * currents / np.abs(currents).max())
    means = fields @ weights
    deviations = (fields - means[:, None]) * np.sqrt(weights)
    # The triangular factor keeps the digits that a matrix of covariances would square away.
    scatter = np.linalg.norm(choices @ np.linalg.qr(deviations.T).R.T, axis=1)
    turns = choices[np.argmin(scatter / (np.abs(choices @ means) + 1e-300))]
    turns = turns / np.gcd.reduce(turns.astype(int))
    current = mean / float(turns @ means)
    wound = system.changed(
        {f"{name}.current": n * current for name, n in zip(system.coils, turns, strict=True)}
    )
    return WoundCoils(wound, dict(zip(system.coils, map(int, turns), strict=True)), current)
