"""A median plane given by a map."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np

from ...core import checks, landmarks
from ...core.checks import Array
from ...core.errors import AccuracyWarning
from ...numerics.spline import Spline
from .blend import Blend
from .core import with_core
from .grid import Grid
from .patch import Patch
from .smoothing import smoothed

_CLASH = 1e-2  # of the field: two readings of one point that differ by this are not noise


@dataclass(frozen=True, eq=False)
class Changes:
    """How far the field at the nodes is from the data, in T, and the node where it is furthest."""

    rms: float
    largest: float
    place: Array


class MeasuredPlane:
    """A spline through a smoothed map, with a core where the map comes near the axis."""

    def __init__(self, grid: Grid, order: int, smoothing: float | None) -> None:
        if smoothing is not None:
            smoothing = checks.non_negative("smoothing", smoothing)
        self.grid = grid
        _warn_of_clashes(grid)
        smooth = smoothed(grid, smoothing)
        self.smoothing = smooth.cutoff
        values = smooth.values.copy()
        if grid.chart == "polar" and grid.first[0] == 0:
            values[0] = values[0].mean()
        degree = max(7, (order + 1) // 2 * 2 + 1)
        spline = Spline(grid.first, grid.second, values, degree, grid.period)
        main = Patch(grid.chart, spline, order, grid.second[0])
        self._series = with_core(
            replace(grid, values=values), main, degree, smooth.cutoff, smooth.noise
        )
        self.changes = self._changes(values)

    def expansion(self, points: Array) -> tuple[Array, Array, Array]:
        return self._series.expansion(points)

    def gradient(self, points: Array) -> Array:
        return self._series.gradient(points)

    def landmark(self) -> landmarks.Landmark:
        grid = self.grid
        if grid.chart == "cartesian":
            return landmarks.lattice([grid.first, grid.second])
        return landmarks.polar_lattice(
            grid.first, float(np.diff(grid.second).min(initial=math.tau))
        )

    def reach(self, points: Array) -> Array:
        return np.full(len(points), np.inf)

    def _changes(self, values: Array) -> Changes:
        grid = self.grid
        changes = np.abs(values - grid.values)
        if isinstance(self._series, Blend):
            rows = grid.first < self._series.stop
            nodes = grid.nodes(rows)
            field = self._series.expansion(nodes.reshape(-1, 3))[0].reshape(nodes.shape)
            changes[rows] = np.abs(field[..., 2] - grid.values[rows])
        if grid.closing is not None:
            changes[:, 0] += np.abs(grid.closing)
        row, column = np.unravel_index(np.argmax(changes), changes.shape)
        rms = float(np.sqrt(np.mean(changes**2)))
        return Changes(rms, float(changes.max()), grid.nodes([row])[0, column])


def _warn_of_clashes(grid: Grid) -> None:
    """A polar grid may hold several values for one point. Their mean is used."""
    clashes = {}
    if grid.chart == "polar" and grid.first[0] == 0:
        clashes["on the axis, at different angles,"] = np.ptp(grid.values[0])
    if grid.closing is not None:
        clashes["at the first and the closing angle"] = 2 * np.abs(grid.closing).max()
    for where, difference in clashes.items():
        # Seven times the scatter from one radius to the next covers the range of plain noise.
        scatter = np.median(np.abs(np.diff(grid.values, 3, axis=0))) / 3
        if difference > max(_CLASH * np.abs(grid.values).max(), 7 * scatter):
            warnings.warn(
                f"the values {where} differ by up to {difference:.2g} T, though they are of one "
                "point; their mean is used, so check the map",
                AccuracyWarning,
                stacklevel=4,
            )
