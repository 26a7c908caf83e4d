"""A field interpolated on a rectangular grid."""

from __future__ import annotations

import math
import os
from concurrent.futures import Executor
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks, landmarks
from ..core.checks import Array
from ..core.constants import MAX_GRID_POINTS
from ..core.errors import InputError, blaming
from ..core.field import Field, LocalField
from ..core.parallel import evaluate
from ..core.pose import HOME
from ..formats import grids as formats
from ..numerics import outlines


class FieldMap(LocalField):
    """Cubic splines through `values`[i, j, k], which is B at (x[i], y[j], z[k]). H is B/mu0.

    The field `outside` the grid is "undefined", which gives NaN, or "zero".
    """

    _background = True

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        values: ArrayLike,
        outside: str = "undefined",
    ) -> None:
        self.x, self.y, self.z = axes = _axes(x, y, z)
        self.values = checks.array("the field on the grid", values, (*map(len, axes), 3))
        self.outside = checks.choice("outside", outside, ("undefined", "zero"))

    @classmethod
    def sample(
        cls,
        field: Field,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        outside: str = "undefined",
        executor: Executor | None = None,
    ) -> Self:
        """Of any field."""
        checks.instance("field", field, Field)
        return cls(
            x,
            y,
            z,
            evaluate(field, formats.grid_points(_axes(x, y, z)), executor=executor),
            outside,
        )

    @classmethod
    def read(
        cls, path: str | os.PathLike[str], outside: str = "undefined", columns: str | None = None
    ) -> Self:
        """From openPMD (.h5), NumPy (.npz), ASTRA (.bx, .by and .bz), or else a table."""
        with blaming(path):
            (x, y, z), values = formats.read(path, columns)
            return cls(x, y, z, values, outside)

    def write(self, path: str | os.PathLike[str]) -> None:
        """As .csv, .npz, .h5, .vtk, or .bx with its .by and .bz."""
        if self._pose is not HOME:
            raise InputError(
                "a map that was moved or turned has no grid in the model's frame; sample it afresh"
            )
        formats.write(path, [self.x, self.y, self.z], self.values)

    def _spline(self) -> Any:
        from scipy.interpolate import NdBSpline, make_interp_spline

        # SciPy's compiled code refuses unaligned or read-only arrays, such as Dask hands back.
        coefficients = self.values
        knots = []
        degrees = []
        for n, axis in enumerate((self.x, self.y, self.z)):
            degree = min(3, len(axis) - 1)
            line = make_interp_spline(axis.copy(), coefficients.copy(), degree, axis=n)
            coefficients = np.moveaxis(line.c, 0, n)
            knots.append(line.t)
            degrees.append(degree)
        return NdBSpline(tuple(knots), np.ascontiguousarray(coefficients), tuple(degrees))

    def _local_landmarks(self) -> list[landmarks.Landmark]:
        return [landmarks.lattice([self.x, self.y, self.z])]

    def _outline(self) -> list[Array]:
        centre = np.array([self.x[0] + self.x[-1], self.y[0] + self.y[-1]]) / 2
        return outlines.prism(
            outlines.rectangle(np.ptp(self.x), np.ptp(self.y)) + centre, self.z[0], self.z[-1]
        )

    def _local(self, quantity: str, points: Array) -> Array:
        spline, (low, high) = (
            self._cached("spline", self._spline),
            np.array([own[[0, -1]] for own in (self.x, self.y, self.z)]).T,
        )
        inside = np.clip(points, low, high)
        values = (
            np.stack([spline(inside, nu=row) for row in np.eye(3, dtype=int)], axis=-1)
            if quantity == "gradient"
            else spline(inside)
        )
        values[(np.abs(inside - points) > 1e-12 * (high - low)).any(axis=1)] = (
            0 if self.outside == "zero" else np.nan
        )
        return values


def _axes(*given: ArrayLike) -> list[Array]:
    axes = [checks.increasing(name, values) for name, values in zip("xyz", given, strict=True)]
    if min(map(len, axes)) < 2:
        raise InputError("a map needs two values or more along each of x, y and z")
    checks.whole("the number of points", math.prod(map(len, axes)), 1, MAX_GRID_POINTS)
    return axes
