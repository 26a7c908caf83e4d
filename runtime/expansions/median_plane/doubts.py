"""Warn of a law that may not mean what its author thinks: slips, kinks and the range of phi."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from ...core.checks import Array
from ...core.errors import AccuracyWarning
from .continuation import PlaneFunction

_RADII = np.geomspace(1e-7, 1e5, 1200)
_ACROSS = np.concatenate([-_RADII[::-1], [0.0], _RADII])
_ANGLES = np.linspace(-1.01 * math.pi, 1.01 * math.pi, 1500)
_TRIAL_LENGTHS = (0.0137, 0.61, 4.3)
_MOST_MINIMA = 40
_SAME = 1e-8  # of the largest value


def examine(formula: str, values: Mapping[str, float] | None = None) -> float | None:
    """Warn of what is doubtful. Without `values` the law is for a file, which takes phi as given.

    Returns the angle at which the range of phi begins, or None if the law is periodic.
    """
    from ...core import on_demand

    form = on_demand.LawForm(formula, values)
    messages = [
        f"{name} is taken as a parameter of the law; {remedy}, or else rename it"
        for name, remedy in form.slips.items()
    ]
    if form.open_exponents:
        messages.append(
            f"the exponent {form.open_exponents[0]} is a parameter, so the file is wrong where r is "
            "well below |z|; to use it near the axis, write the exponent as a number"
        )
    for part, argument, crossing in form.corners():
        if _reaches_zero(PlaneFunction(*argument), form.coordinates, crossing):
            messages.append(
                f"the law has a kink in {part}, across which B jumps off the plane; "
                "round it off, as sqrt(x^2 + w^2) does abs(x)"
            )
            break
    start = None
    angular = form.angular_part()
    if angular and not _is_periodic(law := PlaneFunction(*angular)):
        start, doubt = _range_of_phi(law)
        if doubt:
            outcome = doubt if values is not None else "the file takes phi as given, in any turn"
            messages.append(
                f"the law is not periodic in phi: {outcome}; "
                "write it in sines and cosines of whole multiples of phi"
            )
    for message in messages:
        warnings.warn(message, AccuracyWarning, stacklevel=4)
    return start


def _lines(function: PlaneFunction, coordinates: set[str]) -> Iterator[tuple[Any, Array]]:
    """The function along a few lines of the plane, each with the places at which to try it."""

    def along(name: str, fixed: dict[str, float], places: Array) -> Any:
        return function(**{name: places}, **fixed)

    if coordinates <= {"x", "y"}:
        for offset in (0.0, *_TRIAL_LENGTHS):
            yield partial(along, "x", {"y": offset}), _ACROSS
            yield partial(along, "y", {"x": offset}), _ACROSS
    else:
        for length in _TRIAL_LENGTHS:
            yield partial(along, "r", {"phi": length % math.pi}), _RADII
            yield partial(along, "phi", {"r": length}), _ANGLES


def _reaches_zero(function: PlaneFunction, coordinates: set[str], crossing: bool) -> bool:
    """Whether the function touches zero, or with `crossing` passes through it."""
    for line, places in _lines(function, coordinates):
        values = line(places)
        sizes = np.abs(values)
        dips = (sizes[1:-1] < sizes[:-2]) & (sizes[1:-1] <= sizes[2:]) & (sizes[2:] > 0)
        dips &= (np.sign(values[:-2]) != np.sign(values[2:])) == crossing
        found = np.flatnonzero(dips)
        found = found[np.argsort(np.abs(places[found]))[:_MOST_MINIMA]]
        if len(found):
            least = _least(line, places[found], places[found + 2])
            depth = 1e-6 if crossing else 1e-11
            beside = np.minimum(sizes[found], sizes[found + 2])
            if (least <= depth * beside).any():
                return True
    return False


def _least(line: Callable[[Array], Array], lower: Array, upper: Array) -> Array:
    """The smallest magnitude within each bracket, by repeated subdivision of them all at once."""
    rows = np.arange(len(lower))
    for _ in range(12):
        places = np.linspace(lower, upper, 21, axis=1)
        sizes = np.nan_to_num(np.abs(line(places)), nan=np.inf)
        best = sizes.argmin(axis=1).clip(1, 19)
        lower = places[rows, best - 1]
        upper = places[rows, best + 1]
    return sizes.min(axis=1)


def _turn(law: PlaneFunction, start: float) -> Array:
    """The law over one turn, at each trial radius."""
    angles = start + np.linspace(0, math.tau, 4001)
    return law(r=np.array(_TRIAL_LENGTHS)[:, None], phi=angles)


def _is_periodic(law: PlaneFunction) -> bool:
    turns = np.array([_turn(law, n * math.pi + 1e-3) for n in (-3, -1, 1)])
    scale = np.abs(turns[np.isfinite(turns)]).max(initial=0.0)
    return np.allclose(turns[1:], turns[:-1], rtol=0, atol=_SAME * scale, equal_nan=True)


def _range_of_phi(law: PlaneFunction) -> tuple[float, str]:
    """The turn that holds all of the law's detail, if one does, and what there is to say of it."""
    outcomes = {
        -math.pi: "",
        0.0: "phi is taken from 0 to 2 pi, where its detail lies",
        -math.tau: "phi is taken from -2 pi to 0, where its detail lies",
    }
    for start, outcome in outcomes.items():
        outside = np.hstack([_turn(law, start - math.tau), _turn(law, start + math.tau)])
        inside = _turn(law, start)
        finite = np.isfinite(outside).all() and np.isfinite(inside).all()
        if finite and (np.ptp(outside, axis=1) <= _SAME * np.ptp(inside, axis=1)).all():
            return start, outcome
    return -math.pi, "phi is taken from -pi to pi, so the field has a seam on the negative x axis"
