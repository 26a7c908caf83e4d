"""The series off the plane, from a spline in one chart."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core import backend
from ...core.checks import Array
from ...numerics.spline import Spline

_BLOCK = 4096
_ROUNDING = 1e-12  # rad


@dataclass(frozen=True, eq=False)
class Patch:
    """`start_angle` is the first angle of a polar spline."""

    chart: str
    spline: Spline
    order: int
    start_angle: float = 0.0

    def expansion(self, points: Array) -> tuple[Array, Array, Array]:
        """B, the potential, and the sizes of the kept terms and of the next one."""
        field, potential, terms = self._call("expansion", points)
        return field, potential, terms[:, : self._terms + 1]

    def gradient(self, points: Array) -> Array:
        return self._call("gradient", points).reshape(-1, 3, 3)

    def angles(self, points: Array) -> Array:
        """The azimuth, within the turn that starts just before the map does."""
        past_start = np.arctan2(points[:, 1], points[:, 0]) - self.start_angle
        return self.start_angle + np.mod(past_start + _ROUNDING, math.tau) - _ROUNDING

    @property
    def _terms(self) -> int:
        return (self.order + 1) // 2

    def _kernel(self, output: str) -> backend.Kernel:
        name = f"{self.chart}_{output}"
        (committed_terms,) = backend.kernel("series", f"{self.chart}_expansion").arrays.results[-1]
        if self._terms < committed_terms:
            return backend.kernel("series", name)
        from ...core import on_demand

        return on_demand.series_kernels(self.chart, 2 * self._terms - 1)[name]

    def _call(self, output: str, points: Array) -> Any:
        kernel = self._kernel(output)
        highest = 2 * self._terms + 1
        first = points[:, 0]
        second = points[:, 1]
        if self.chart != "cartesian":
            first = np.hypot(first, second)
            second = self.angles(points) * (self.chart == "polar")
        pairs = [(n - j, j) for n in range(highest + 1) for j in range(n + 1)]
        i, j = np.transpose([pair for pair in pairs if self.chart != "radial" or not pair[1]])
        table = np.zeros((len(points), *kernel.arrays.variables[1]))
        for start in range(0, len(points), _BLOCK):
            rows = slice(start, start + _BLOCK)
            derivatives = self.spline.derivatives(first[rows], second[rows], highest)
            table[rows, : len(i)] = derivatives[:, i, j]
        return kernel(len(points), points, table, self.order)
