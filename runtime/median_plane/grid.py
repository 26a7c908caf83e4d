"""Values of Bz on a rectangular grid of the median plane."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..constants import MAX_GRID_SIDE
from ..errors import InputError

_CHARTS = {("r", "phi"): "polar", ("r",): "radial", ("x", "y"): "cartesian"}
_FEWEST = 4


@dataclass(frozen=True, eq=False)
class Grid:
    """values[i, j] at (first[i], second[j]). A periodic grid leaves out its closing angle."""

    chart: str
    first: Array
    second: Array
    values: Array
    period: float | None = None

    @classmethod
    def of(cls, Bz: ArrayLike, **coordinates: ArrayLike | None) -> "Grid":
        axes = {
            name: checks.increasing(name, v) for name, v in coordinates.items() if v is not None
        }
        if tuple(axes) not in _CHARTS:
            raise InputError("a grid needs r and phi, or r alone, or x and y")
        values = checks.array("Bz", Bz, tuple(len(axis) for axis in axes.values()))
        if len(axes.get("phi", ())) == 1:
            del axes["phi"]
        for name, axis in axes.items():
            checks.whole(f"the number of values of {name}", len(axis), _FEWEST, MAX_GRID_SIDE)
        chart, (first, second, *_) = _CHARTS[tuple(axes)], (*axes.values(), np.zeros(1))
        if chart != "cartesian" and first[0] < 0:
            raise InputError(f"r must not be negative, but it starts at {first[0]:g}")
        values = values.reshape(len(first), len(second))
        return (
            _polar(first, second, values) if chart == "polar" else cls(chart, first, second, values)
        )


def _polar(r: Array, phi: Array, values: Array) -> Grid:
    """Find the period: a whole fraction of a turn, over which the values join up."""
    span, step = phi[-1] - phi[0], float(np.median(np.diff(phi)))
    if span > math.tau + step / 10:
        raise InputError(
            f"phi spans {span:g} rad, which is more than a turn; if it is in degrees, say so in "
            "the header as phi [deg], or convert it"
        )
    seam = np.linalg.norm(values[:, -1] - values[:, 0])
    strides = np.linalg.norm(np.diff(values, axis=1), axis=0)
    usual = strides.max() + 1e-12 * np.linalg.norm(values)

    def whole_fraction(angle: float) -> float | None:
        period = math.tau / max(1, round(math.tau / angle))
        return period if abs(period - angle) < step / 10 else None

    closed, unclosed = whole_fraction(span), whole_fraction(span + step)
    if closed and unclosed and seam > strides[[0, -1]].mean() / 2:
        closed = None  # both fit a short sector, and its ends differ by a step
    if closed and (closed == math.tau or seam <= 1.5 * usual):
        merged = values[:, :-1].copy()
        merged[:, 0] = (values[:, 0] + values[:, -1]) / 2
        return Grid("polar", r, phi[:-1], merged, closed)
    if unclosed and (unclosed == math.tau or seam <= 1.5 * usual):
        return Grid("polar", r, phi, values, unclosed)
    return Grid("polar", r, phi, values)
