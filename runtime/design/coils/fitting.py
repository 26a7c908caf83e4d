"""Least squares over the dimensions and currents of a coil system."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core import checks
from ...core.checks import Array
from ...core.errors import InputError
from .system import CoilSystem

Free = Sequence[str] | Mapping[str, tuple[float, float]]
_FAILED = 1e3  # the residual of a trial that cannot be built
_TRIALS = 50  # in a round
_MAX_ROUNDS = 12
# Two dimensions that share the room up to a wall: the second gets what the first leaves.
_SHARING = {"radius": "thickness", "z": "length"}


class Fit(NamedTuple):
    """`unfinished` says why the `system` may be no optimum. It is empty if the search converged."""

    system: CoilSystem
    unfinished: str


def fit(
    system: CoilSystem,
    free: Free,
    residuals: Callable[[CoilSystem], Array],
    clearance: float,
    negligible: float = 0.0,
) -> Fit:
    """Vary the `free` parameters for the least residuals, keeping a `clearance` from the shield.

    In a long curved valley a search gains a little for ever. It ends once the norm of the residuals
    is `negligible`.
    """
    from scipy.optimize import least_squares

    if isinstance(free, str) or not len(names := list(dict.fromkeys(free))):
        raise InputError('free must list at least one parameter, as in ["loops.current"]')
    start = np.array([system.value(name) for name in names])
    width = len(residuals(system))
    ranges = _ranges(system, free, names, clearance)
    largest = {
        key: max(abs(getattr(coil, key)) for coil in system.coils.values()) or 1.0
        for key in ("current", "radius")
    }
    units = np.array([largest["current" if n.endswith(".current") else "radius"] for n in names])
    refused: list[tuple[Array, str]] = []

    def build(shifts: Array) -> CoilSystem:
        values = dict(zip(names, start + (shifts - 1) * units, strict=True))
        for _, second in _pairs(names):
            values[second] = min(values[second], _room(system, second, values, clearance)[1])
        return system.changed(values)

    def attempt(shifts: Array) -> Array:
        try:
            return residuals(build(shifts))
        except InputError as error:
            refused.append((shifts.copy(), str(error)))
            return np.full(width, _FAILED)

    lower, upper = 1 + (ranges.T - start) / units
    shifts = np.clip(1, lower, upper)
    for _ in range(_MAX_ROUNDS):
        found = least_squares(
            attempt,
            shifts,
            bounds=(lower, upper),
            xtol=1e-13,
            ftol=1e-8,
            gtol=1e-15,
            diff_step=1e-7,
            max_nfev=_TRIALS,
        )
        shifts = found.x
        if np.linalg.norm(found.fun) < negligible:
            return Fit(build(shifts), "")
        if found.success:
            break
    else:
        return Fit(build(shifts), "the search stopped at its limit of trials")
    best = build(shifts)
    for trial, reason in refused:
        if np.abs(trial - shifts).max() < 1e-5:  # it shrank its steps before a forbidden region
            return Fit(best, f"the search was stopped where {reason.partition(';')[0]}")
    return Fit(best, "")


def _pairs(names: Sequence[str]) -> list[tuple[str, str]]:
    """The free parameters that share their room."""
    split = [name.rpartition(".") for name in names]
    pairs = [(f"{coil}.{key}", f"{coil}.{_SHARING.get(key)}") for coil, _, key in split]
    return [pair for pair in pairs if pair[1] in names]


def _ranges(system: CoilSystem, free: Free, names: Sequence[str], clearance: float) -> Array:
    """The least and the greatest value of each parameter."""
    given = np.tile([-math.inf, math.inf], (len(names), 1))
    if isinstance(free, Mapping):
        given = checks.array("the ranges of free", list(free.values()), (-1, 2), infinite=True)
    asked = dict(zip(names, given, strict=True))

    # Each of a pair may go as far as it could if the other took the least room.
    modest = {}
    for first, second in _pairs(names):
        _, bottom, top = system._bore()
        coil = system.coils[first.rpartition(".")[0]]
        centred = (bottom + top) / 2 if system.shield and coil.mirror == "none" else 0.0
        modest[first] = float(np.clip(centred if first.endswith(".z") else 0, *asked[first]))
        modest[second] = max(asked[second][0], 0)
    room = np.array([_room(system, name, modest, clearance) for name in names])
    ranges = np.column_stack([np.maximum(room, given)[:, 0], np.minimum(room, given)[:, 1]])
    if (empty := ranges[:, 0] >= ranges[:, 1]).any():
        raise InputError(
            f"{names[int(empty.argmax())]} has no room to vary; "
            "widen its range, or lessen the clearance"
        )
    return ranges


def _room(
    system: CoilSystem, parameter: str, others: Mapping[str, float], clearance: float
) -> tuple[float, float]:
    """The range that the shield leaves to a parameter, if some `others` take new values."""
    name, _, key = parameter.rpartition(".")
    coil = system.coils[name]
    radius, thickness, z, length = (
        others.get(f"{name}.{dimension}", getattr(coil, dimension))
        for dimension in ("radius", "thickness", "z", "length")
    )
    wall, bottom, top = system._bore()
    if coil.mirror != "none":
        top = min(top, -bottom)
        bottom = -top
    wall -= clearance
    bottom += clearance
    top -= clearance
    return {
        "radius": (0, wall - thickness),
        "thickness": (0, wall - radius),
        "length": (0, 2 * min(top - z, z - bottom)),
        "z": (bottom + length / 2, top - length / 2),
    }.get(key, (-math.inf, math.inf))
