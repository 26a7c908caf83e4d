"""The search for the height at which the potential is the pole's."""

from __future__ import annotations

import numpy as np

from ...core.checks import Array, Indices, Mask
from ...core.errors import ConvergenceError, InputError
from ...core.field import Field
from ...expansions.series_parts import series_error
from .potential import Potential

_HIGHEST = 50  # half-gaps
_STRIDE = 0.15  # of the height so far, or of the half-gap; a longer step might pass the lowest root
_TOLERANCE = 1e-11  # of the half-gap
_UNDEFINED = "the field is undefined; keep within the map or the law's range"


class FaceSearch:
    """Newton's method upwards from each of the `feet`, which lie on the plane z = 0.

    Each point keeps a floor below its face. A trial above the face, or beyond the end of the field,
    or where Bz has reversed, becomes its ceiling. A deficit is the share of the pole's potential
    that is still to be climbed, and a slope is the share that one metre climbs.
    """

    def __init__(
        self,
        field: Field,
        potential: Potential,
        feet: Array,
        pole_potential: float,
        half_gap: float,
    ) -> None:
        self._field = field
        self._potential = potential
        self._pole_potential = pole_potential
        self._half_gap = half_gap

        deficit = 1 - potential.on_plane(feet) / pole_potential
        slope = self._slope(feet)
        refuse_at(feet, np.isnan(deficit + slope), _UNDEFINED)
        refuse_at(feet, deficit <= 0, "the face would cross the plane z = 0; widen the gap")
        self._refuse_reversal(feet, slope <= 0)

        self._points = feet.copy()
        self._floor = feet.copy()
        self._floor_deficit = deficit
        self._ceiling = np.full(len(feet), np.inf)
        self._ceiling_deficit = np.zeros(len(feet))
        with np.errstate(over="ignore"):
            self._newton_height = deficit / slope

    def face(self, max_steps: int) -> Array:
        """The lowest point of the equipotential above each foot."""
        active = np.arange(len(self._points))
        for _ in range(max_steps):
            active = self._step(active)
            if not len(active):
                return self._points
        place = place_of(self._points[active[0]])
        raise ConvergenceError(
            f"at {place} the search for the face did not converge; narrow the gap"
        )

    def _step(self, active: Indices) -> Indices:
        """Try one height for each of these points, and say which of them need another."""
        height = self._next_height(active)
        self._points[active, 2] = height
        trial = self._points[active]
        climbed = self._potential.rise(self._floor[active], trial) / self._pole_potential
        slope = self._slope(trial)
        deficit = np.where(np.isfinite(slope), self._floor_deficit[active] - climbed, np.nan)
        with np.errstate(divide="ignore", invalid="ignore"):
            step = np.where(slope > 0, deficit / slope, np.nan)
        self._newton_height[active] = np.where(np.isnan(step), -np.inf, height + step)

        below = (deficit > 0) & (slope > 0)
        self._floor[active[below]] = trial[below]
        self._floor_deficit[active[below]] = deficit[below]
        self._ceiling[active[~below]] = height[~below]
        self._ceiling_deficit[active[~below]] = deficit[~below]

        tolerance = _TOLERANCE * self._half_gap
        found = np.abs(step) < tolerance
        closed = ~found & (self._ceiling[active] - self._floor[active, 2] < tolerance)
        self._end_on_floor(active[closed])
        too_high = below & (height > _HIGHEST * self._half_gap)
        refuse_at(trial, too_high, "no surface exists: the field is too weak; keep to other radii")
        return active[~(found | closed)]

    def _next_height(self, active: Indices) -> Array:
        """Newton's, within a stride; or the middle of the bracket, if that lies outside it."""
        floor = self._floor[active, 2]
        ceiling = self._ceiling[active]
        stride = _STRIDE * np.maximum(floor, self._half_gap)
        height = np.minimum(self._newton_height[active], floor + stride)
        is_bracketed = (height >= floor) & (height < ceiling)
        return np.where(is_bracketed, height, (floor + ceiling) / 2)

    def _end_on_floor(self, closed: Indices) -> None:
        """The ceiling has met the floor. That is sound where a map ends at the face's height."""
        trial = self._points[closed]
        falls_short = self._floor_deficit[closed] > 1e-9
        ceiling_deficit = self._ceiling_deficit[closed]
        refuse_at(trial, falls_short & np.isnan(ceiling_deficit), _UNDEFINED)
        self._refuse_reversal(trial, falls_short & (ceiling_deficit > 0))
        self._points[closed] = self._floor[closed]

    def _slope(self, points: Array) -> Array:
        return self._field.B(points)[:, 2] / self._pole_potential

    def _refuse_reversal(self, points: Array, is_reversed: Mask) -> None:
        if not is_reversed.any():
            return
        diverges = is_reversed & np.isinf(series_error(self._field, points))
        refuse_at(points, diverges, "the series diverges below the face; narrow the gap")
        refuse_at(
            points,
            is_reversed,
            "no surface exists: Bz falls to zero before the pole's potential is reached; "
            "narrow the gap",
        )


def place_of(point: Array) -> str:
    """In the words of a message."""
    x, y, _ = point
    return f"r = {np.hypot(x, y):.4g} m, phi = {np.arctan2(y, x):.4g}"


def refuse_at(points: Array, failing: Mask, cause: str) -> None:
    """Refuse the input, naming the first point that fails, if any does."""
    if failing.any():
        raise InputError(f"at {place_of(points[np.argmax(failing)])}, {cause}")
