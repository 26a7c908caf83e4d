"""Coil systems that cancel harmonics, or that are as uniform as they can be."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .. import checks
from ..analysis.volumes import Volume, spread
from ..checks import Array
from ..constants import MAX_ZONAL_ORDER
from ..errors import InputError
from .system import CoilSystem

Free = Sequence[str] | Mapping[str, tuple[float, float]]
_FAILED = 1e3  # the residual of a trial that cannot be built


def _fit(
    system: CoilSystem, free: Free, residuals: Callable[[CoilSystem], Array], clearance: float
) -> CoilSystem:
    from scipy.optimize import least_squares

    if isinstance(free, str) or not len(names := list(dict.fromkeys(free))):
        raise InputError('free must list at least one parameter, as in ["loops.current"]')
    start, width = np.array([system.value(name) for name in names]), len(residuals(system))
    ranges = np.array([_range(system, name, clearance) for name in names])
    if isinstance(free, Mapping):
        given = checks.array("the ranges of free", list(free.values()), (-1, 2), infinite=True)
        ranges = np.column_stack([np.maximum(ranges, given)[:, 0], np.minimum(ranges, given)[:, 1]])
    if (empty := ranges[:, 0] >= ranges[:, 1]).any():
        raise InputError(
            f"{names[empty.argmax()]} has no room to vary; widen its range, or lessen the clearance"
        )
    largest = {
        key: max(abs(getattr(coil, key)) for coil in system.coils.values()) or 1.0
        for key in ("current", "radius")
    }
    units = np.array(
        [largest["current" if name.endswith(".current") else "radius"] for name in names]
    )

    def build(shifts: Array) -> CoilSystem:
        return system.changed(dict(zip(names, start + (shifts - 1) * units, strict=True)))

    def attempt(shifts: Array) -> Array:
        try:
            return residuals(build(shifts))
        except InputError:
            return np.full(width, _FAILED)

    lower, upper = 1 + (ranges.T - start) / units
    found = least_squares(
        attempt,
        np.clip(1, lower, upper),
        bounds=(lower, upper),
        xtol=1e-13,
        ftol=1e-8,
        gtol=1e-15,
        diff_step=1e-7,
        max_nfev=200,
    )
    return build(found.x)


def _range(system: CoilSystem, parameter: str, clearance: float) -> tuple[float, float]:
    name, _, key = parameter.rpartition(".")
    coil, (radius, length) = (
        system.coils[name],
        system.shield.layers[0, :2] if system.shield else (math.inf, math.inf),
    )
    across, along = radius - clearance, length / 2 - clearance
    return {
        "radius": (0, across - coil.thickness),
        "thickness": (0, across - coil.radius),
        "length": (0, 2 * (along - abs(coil.z))),
        "z": (coil.length / 2 - along, along - coil.length / 2),
    }.get(key, (-math.inf, math.inf))


def cancel_harmonics(
    system: CoilSystem, free: Free, orders: Sequence[int], each: Sequence[int] = ()
) -> CoilSystem:
    """Vary the `free` parameters until the zonal harmonics of these `orders` vanish in free space.

    Every coil must also cancel the orders in `each` by itself. `free` may give each name a range.
    """
    together, alone = (
        [checks.whole("an order", n, 1, MAX_ZONAL_ORDER) for n in own] for own in (orders, each)
    )
    if not together + alone:
        raise InputError("give at least one order to cancel")
    top, unit = max(together + alone), min(coil.radius for coil in system.coils.values())

    def residuals(trial: CoilSystem) -> Array:
        rows = np.array([coil._harmonics(top, unit) for coil in trial.coils.values()])
        sizes = (
            np.hypot(rows[:, 0], rows[:, 1]) + 1e-300
        )  # a gradient coil has no field at the centre
        return np.append(rows.sum(axis=0)[together] / sizes.sum(), rows[:, alone] / sizes[:, None])

    solved = _fit(system, free, residuals, 0.0)
    if (left := np.abs(residuals(solved)).max()) > 1e-10:
        raise InputError(
            f"the harmonics cannot be cancelled; {left:.2g} of the field is the least found. "
            "Free more parameters, or start elsewhere"
        )
    return solved


def optimise_coils(
    system: CoilSystem,
    volume: Volume,
    free: Free,
    target: float | None = None,
    clearance: float = 0.005,
) -> CoilSystem:
    """Vary the `free` parameters for the least rms inhomogeneity, inside the shield if there is one.

    Coils keep the `clearance` from the shield. A `target` that cannot be reached is refused.
    """
    points, weights = volume.samples(1)
    points, weights = points[weights > 0], weights[weights > 0]

    def residuals(trial: CoilSystem) -> Array:
        trial._require_clear(volume)
        values = trial.B(points)[:, 2]
        return np.sqrt(weights) * (values / spread(values, weights).mean - 1)

    limit = math.inf if target is None else checks.positive("target", target)
    best = _fit(system, free, residuals, checks.non_negative("clearance", clearance))
    if (reached := np.linalg.norm(residuals(best))) > limit:
        raise InputError(
            f"an inhomogeneity of {limit:g} cannot be reached; "
            f"the least found is {reached:.2g}. Free more parameters, or add coils"
        )
    return best


def shares_of_field(system: CoilSystem, points: Array) -> Array:
    """Bz of each coil at the points, for one ampere-turn."""
    return np.array(
        [
            CoilSystem({name: coil}, system.shield).changed({f"{name}.current": 1}).B(points)[:, 2]
            for name, coil in system.coils.items()
        ]
    )


@dataclass(frozen=True, eq=False)
class WoundCoils:
    """The `turns` of each coil, the `current` in all of them, and the `system` that they make."""

    system: CoilSystem
    turns: dict[str, int]
    current: float


def whole_turns(system: CoilSystem, volume: Volume, max_turns: int) -> WoundCoils:
    """The most uniform winding with one current in series, and the same mean field.

    No coil has more than `max_turns`. Negative turns are wound the other way.
    """
    system._require_clear(volume)
    (points, weights), currents = (
        volume.samples(1),
        np.array([coil.current for coil in system.coils.values()]),
    )
    fields = shares_of_field(system, points)
    mean, most = (
        spread(currents @ fields, weights).mean,
        checks.whole("max_turns", max_turns, 1, 10**6),
    )
    choices = np.rint(np.arange(1, most + 1)[:, None] * currents / np.abs(currents).max())
    means = fields @ weights
    deviations = (fields - means[:, None]) * np.sqrt(weights)
    variances = np.einsum("ck,kl,cl->c", choices, deviations @ deviations.T, choices) / (
        (choices @ means) ** 2 + 1e-300
    )
    turns = choices[np.argmin(variances)]
    turns = turns / np.gcd.reduce(turns.astype(int))
    current = mean / float(turns @ means)
    wound = system.changed(
        {f"{name}.current": n * current for name, n in zip(system.coils, turns, strict=True)}
    )
    return WoundCoils(wound, dict(zip(system.coils, map(int, turns), strict=True)), current)
