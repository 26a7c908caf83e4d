"""A median plane given by a formula."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ...core import checks
from ...core.checks import Array, Mask
from ...core.errors import InputError, suggestion
from ...core.landmarks import Rule
from . import doubts, truncation
from .continuation import Continuation, PlaneFunction

# Far into a fringe, errors are compared with this share of the law's amplitude.
_FRINGE_FLOOR = 0.01
_ROUNDING = 2e-16
_UNDERFLOW = 1e-150  # T; the sizes of terms are roots of squares, and vanish below this


class Law:
    """The series of a formula for Bz on the plane, and the estimate of its error."""

    def __init__(self, formula: str, order: int, parameters: Mapping[str, Any]) -> None:
        values = _checked(formula, parameters)
        self._derive(formula, order, values, doubts.examine(formula, values))

    def _derive(
        self, formula: str, order: int, values: dict[str, float], first_angle: float | None
    ) -> None:
        from ...core import on_demand

        self._recipe = (formula, order, values, first_angle)
        self._first_angle = first_angle  # None for a periodic law
        self._kept = (order + 1) // 2
        self._series = on_demand.law_kernels(formula, order, values, first_angle)
        self._values = [values[name] for name in self._series.parameters]

    def __getstate__(self) -> tuple[Any, ...]:
        return self._recipe  # another process derives its own kernels, and need not warn again

    def __setstate__(self, recipe: tuple[Any, ...]) -> None:
        self._derive(*recipe)

    def expansion(self, points: Array) -> tuple[Array, Array, Array]:
        """B, the potential, and the sizes of the kept terms, of all the others together, and zero."""
        results = self._series.expansion(len(points), points, *self._values)
        field, potential, terms, amplitude, hidden, misfit = results
        sizes = np.zeros((len(points), self._kept + 2), order="F")
        sizes[:, : self._kept] = terms[:, : self._kept]
        sizes[:, 0] = np.maximum(terms[:, 0], _FRINGE_FLOOR * amplitude)
        if points[:, 2].any():
            sizes[:, -2] = self._error(points, field, terms, sizes[:, 0], hidden > 0, misfit)
        return field, potential, sizes

    def gradient(self, points: Array) -> Array:
        return self._series.gradient(len(points), points, *self._values)

    def reach(self, points: Array) -> Array:
        """No bound, since `expansion` has already allowed for the axis, kinks and seams."""
        return np.full(len(points), np.inf)

    def landmark(self) -> Rule:
        return Rule(self._stride)

    def _stride(self, points: Array, directions: Array) -> Array:
        place = [points[:, 0], points[:, 1], self._angles(points)]
        rates = self._feature_rates(*place, directions[:, 0], directions[:, 1])
        return 1 / np.fmax.reduce(rates, axis=-1)

    @cached_property
    def _feature_rates(self) -> Callable[..., Array]:
        from ...core import on_demand

        formula, _, values, _ = self._recipe
        return on_demand.law_feature_rates(formula, values)

    def _error(
        self, points: Array, field: Array, terms: Array, scale: Array, hidden: Mask, misfit: Array
    ) -> Any:
        height = np.abs(points[:, 2])
        if self._series.ends:
            error = terms[:, self._kept :].sum(axis=1)
            doubtful = hidden
        else:
            error, trusted = truncation.extrapolated(terms, self._kept, scale)
            doubtful = hidden | ~trusted
        if self._first_angle is not None:
            doubtful |= height >= self._distance_to_seam(points)
        if not (self._series.smooth or self._series.ends):
            beyond = (height > np.hypot(points[:, 0], points[:, 1])) & (misfit < 0)
            error[beyond & (terms[:, -1] > truncation.NEGLIGIBLE * scale)] = np.inf
            doubtful |= beyond
        undefined = ~np.isfinite(scale)
        error[np.isnan(error) & ~undefined] = np.inf
        if len(rows := np.flatnonzero(doubtful & (height > 0) & np.isfinite(error))):
            negligible = np.maximum(truncation.NEGLIGIBLE * scale[rows], 4 * misfit[rows])
            angles = self._angles(points[rows])
            error[rows] = self._continuation.error(points[rows], angles, field[rows], negligible)
        if not self._series.ends:
            error += 2 * np.maximum(misfit, 0) + _ROUNDING * terms[:, 0] + _UNDERFLOW
        return np.where(height > 0, error, 0.0)

    def _angles(self, points: Array) -> Array:
        start = -math.pi if self._first_angle is None else self._first_angle
        return start + (np.arctan2(points[:, 1], points[:, 0]) - start) % math.tau

    def _distance_to_seam(self, points: Array) -> Array:
        along = points[:, 0] * math.cos(self._first_angle or 0.0)
        return np.hypot(np.minimum(along, 0), points[:, 1])

    @cached_property
    def _continuation(self) -> Continuation:
        from ...core import on_demand

        formula, _, values, start = self._recipe
        form = on_demand.LawForm(formula, values)
        law = PlaneFunction(*form.whole())

        def within_one_turn(phi: Any = 0.0, **place: Any) -> Any:
            if start is not None:
                phi = phi - math.tau * np.floor((np.real(phi) - start) / math.tau)
            return law(phi=phi, **place)

        return Continuation(within_one_turn, form.coordinates, self._kept, form.highest_power)


def _checked(formula: str, parameters: Mapping[str, Any]) -> dict[str, float]:
    from ...core import on_demand

    names = on_demand.law_parameters(formula)
    for name in parameters:
        if name not in names:
            raise InputError(f"the law has no parameter {name!r}; {suggestion(name, names)}")
    if missing := [name for name in names if name not in parameters]:
        slips = on_demand.LawForm(formula, None).slips
        hints = "".join(f", or {slips[name]}" for name in missing if name in slips)
        raise InputError(
            f"the law needs a value for {', '.join(missing)}; give one for each{hints}"
        )
    return {name: checks.number(name, parameters[name]) for name in names}
