"""Values of Bz on a rectangular grid of the median plane."""

from __future__ import annotations

import math
import reprlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core import checks
from ...core.checks import Array
from ...core.constants import MAX_GRID_SIDE
from ...core.errors import InputError
from ...numerics.period import find_period

_CHARTS = {("r", "phi"): "polar", ("r",): "radial", ("x", "y"): "cartesian"}
_FEWEST = 4
_ABSURD = 1e20  # tesla; some programs write such a number for "no value"


@dataclass(frozen=True, eq=False)
class Grid:
    """values[i, j] at (first[i], second[j]).

    A periodic grid leaves out its closing angle. If that was given, the first column is the mean
    of the two, and `closing` is half their difference.
    """

    chart: str
    first: Array
    second: Array
    values: Array
    period: float | None = None
    closing: Array | None = None

    @classmethod
    def of(
        cls, Bz: ArrayLike, periodic: bool | None = None, **coordinates: ArrayLike | None
    ) -> Grid:
        if periodic is not None and not isinstance(periodic, bool | np.bool_):
            raise InputError(f"periodic must be True, False or None, not {reprlib.repr(periodic)}")
        axes = {
            name: checks.increasing(name, v) for name, v in coordinates.items() if v is not None
        }
        if tuple(axes) not in _CHARTS:
            raise InputError("a grid needs r and phi, or r alone, or x and y")
        values = checks.array("Bz", Bz, tuple(len(axis) for axis in axes.values()))
        if (largest := np.abs(values).max(initial=0)) > _ABSURD:
            raise InputError(f"Bz reaches {largest:g} T; correct or remove that value")
        if len(axes.get("phi", ())) == 1:
            del axes["phi"]
        for name, axis in axes.items():
            checks.whole(f"the number of values of {name}", len(axis), _FEWEST, MAX_GRID_SIDE)
        chart = _CHARTS[tuple(axes)]
        first, second, *_ = *axes.values(), np.zeros(1)
        if chart != "cartesian" and first[0] < 0:
            raise InputError(f"r must not be negative, but it starts at {first[0]:g}")
        if chart == "cartesian" and periodic:
            raise InputError("only a map in r and phi can be periodic; leave out periodic")
        values = values.reshape(len(first), len(second))
        if chart == "polar":
            return _polar(first, second, values, None if periodic is None else bool(periodic))
        return cls(chart, first, second, values)

    @property
    def surrounds_axis(self) -> bool:
        return self.chart == "radial" or self.period is not None

    def nodes(self, rows: Any = slice(None)) -> Array:
        """The points in space of some rows of the grid, of shape (rows, columns, 3)."""
        first, second = np.meshgrid(self.first[rows], self.second, indexing="ij")
        if self.chart != "cartesian":
            first, second = first * np.cos(second), first * np.sin(second)
        return np.stack([first, second, np.zeros_like(first)], axis=-1)


def _polar(r: Array, phi: Array, values: Array, periodic: bool | None) -> Grid:
    span = phi[-1] - phi[0]
    if span > math.tau + np.median(np.diff(phi)) / 10:
        raise InputError(
            f"phi spans {span:g} rad, which is more than a turn; if it is in degrees, say so in "
            "the header as phi [deg], or convert it"
        )
    period = find_period(phi, values, periodic)
    if period is None:
        return Grid("polar", r, phi, values)
    if not period.closed:
        return Grid("polar", r, phi, values, period.angle)
    closing = (values[:, -1] - values[:, 0]) / 2
    merged = values[:, :-1].copy()
    merged[:, 0] += closing
    return Grid("polar", r, phi[:-1], merged, period.angle, closing)
