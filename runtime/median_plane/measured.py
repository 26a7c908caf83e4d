"""A median plane given by a map."""

import math
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from .. import backend, checks
from ..checks import Array
from .grid import Grid
from .smoothing import smoothed
from .spline import Spline

_BLOCK = 4096


class _Patch:
    """A spline in one chart, and the generic series in that chart."""

    def __init__(self, chart: str, spline: Spline, order: int, start_angle: float = 0.0) -> None:
        self._chart, self._spline, self._order, self._start = chart, spline, order, start_angle
        self._terms = (order + 1) // 2

    def _kernel(self, output: str) -> backend.Kernel:
        name = f"{self._chart}_{output}"
        (committed_terms,) = backend.kernel("series", f"{self._chart}_expansion").arrays.results[-1]
        if self._terms < committed_terms:
            return backend.kernel("series", name)
        from .. import on_demand

        return on_demand.series_kernels(self._chart, 2 * self._terms - 1)[name]

    def evaluate(self, output: str, points: Array) -> Array:
        """The kernel's results, side by side."""
        kernel, highest = self._kernel(output), 2 * self._terms + 1
        first, second = points[:, 0], points[:, 1]
        if self._chart != "cartesian":
            # The angle is brought into the turn that starts just before the map does.
            turn = np.mod(np.arctan2(second, first) - self._start + 1e-12, math.tau) - 1e-12
            first, second = np.hypot(first, second), (self._start + turn) * (self._chart == "polar")
        pairs = [(n - j, j) for n in range(highest + 1) for j in range(n + 1)]
        i, j = np.transpose([pair for pair in pairs if self._chart != "radial" or not pair[1]])
        table = np.zeros((len(points), *kernel.arrays.variables[1]))
        for start in range(0, len(points), _BLOCK):
            rows = slice(start, start + _BLOCK)
            table[rows, : len(i)] = self._spline.derivatives(first[rows], second[rows], highest)[
                :, i, j
            ]
        results = kernel(len(points), points, table, self._order)
        if output == "gradient":
            return results.reshape(-1, 9)
        return np.column_stack([*results[:2], results[2][:, : self._terms + 1]])


class MeasuredPlane:
    """A smoothed map. One that surrounds the axis has a Cartesian core, where 1/r does no harm."""

    def __init__(self, grid: Grid, order: int, smoothing: float | None) -> None:
        if smoothing is not None:
            smoothing = checks.non_negative("smoothing", smoothing)
        self.grid = grid
        values, self.smoothing = smoothed(grid, smoothing)
        degree = max(7, (order + 1) // 2 * 2 + 1)
        spline = Spline(grid.first, grid.second, values, degree, grid.period)
        self._main = _Patch(grid.chart, spline, order, grid.second[0])
        self._core, self._core_radius = self._main, 0.0
        surrounds = grid.chart == "radial" or grid.period
        if surrounds and grid.first[0] <= grid.first[1] - grid.first[0]:
            reach = max(grid.first[min(degree + 5, len(grid.first) - 1)], self.smoothing)
            reach = min(reach, grid.first[-1])
            self._core = _Patch("cartesian", _core(grid, spline, reach, degree + 4), order)
            self._core_radius = reach / 2

    def _evaluate(self, output: str, points: Array) -> Array:
        central = np.hypot(points[:, 0], points[:, 1]) < self._core_radius
        if central.all():
            return self._core.evaluate(output, points)
        values = self._main.evaluate(output, points)
        if central.any():
            values[central] = self._core.evaluate(output, points[central])
        return values

    def expansion(self, points: Array) -> Any:
        values = self._evaluate("expansion", points)
        return values[:, :3], values[:, 3], values[:, 4:]

    def gradient(self, points: Array) -> Array:
        return self._evaluate("gradient", points)

    def reach(self, points: Array) -> Array:
        return np.full(len(points), np.inf)


def _core(grid: Grid, spline: Spline, reach: float, degree: int) -> Spline:
    """The least-squares polynomial in x and y over the disc round the axis."""
    rings = grid.first <= reach
    degree = min(degree, 2 * int(rings.sum()) - 3)
    angles = np.linspace(0, math.tau, 8 * degree + 1, endpoint=False)
    r, phi = np.meshgrid(grid.first[rings], angles if grid.period else 0 * angles, indexing="ij")
    samples = spline.derivatives(r.ravel(), phi.ravel(), 0)
    places = np.outer(grid.first[rings] / reach, np.exp(1j * angles)).ravel()
    used = (np.add.outer(np.arange(degree + 1), np.arange(degree + 1)) <= degree).ravel()
    design = chebyshev.chebvander2d(places.real, places.imag, [degree, degree])[:, used]
    coefficients = np.zeros(len(used))
    coefficients[used] = np.linalg.lstsq(design, samples.ravel())[0]
    nodes = chebyshev.chebpts2(degree + 1) / 2
    square = chebyshev.chebgrid2d(nodes, nodes, coefficients.reshape(degree + 1, -1))
    return Spline(nodes * reach, nodes * reach, square.astype(float), degree)
