"""A median plane from a file: a table with one point to a row, or one of OPAL's layouts."""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from ..core.checks import Array
from ..core.constants import MAX_GRID_SIDE
from ..core.errors import InputError
from ..numerics.period import possible_periods
from . import opal
from .table import Column, parse_table
from .text import read_text

_COLUMNS = [
    Column("r", "m", ("radius", "rho")),
    Column("phi", "rad", ("theta", "angle", "azimuth", "\u03c6", "\u03b8")),
    Column("x", "m"),
    Column("y", "m"),
    Column("z", "m"),
    Column("Bz", "T", ("b", "field", "hz")),
]


def read_map(path: str | os.PathLike[str], columns: str | None = None) -> dict[str, Any]:
    """Bz and its coordinates, as `MedianPlane.from_grid` takes them."""
    text = read_text(path)
    if columns is None and opal.is_cyclotron_map(text):
        arguments = opal.parse_cyclotron_map(text)
        if len(arguments["phi"]) > 1 and possible_periods(arguments["phi"]):
            arguments["periodic"] = True  # as OPAL takes it, whatever the ends look like
        return arguments
    table = parse_table(text, _COLUMNS, columns, example="r [mm], phi [deg], Bz [kG]")
    if "z" in table and table["z"].any():
        line = table.lines[int(np.argmax(table["z"] != 0))]
        raise InputError(f"line {line}: z is not zero; keep only the rows of the median plane")
    names = ["r", "phi"] if "r" in table and "phi" in table else ["x", "y"]
    if "r" in table and not any(name in table for name in ("phi", "x", "y")):
        names = ["r"]
        table.refuse_varying_extras()
    axes, values = gridded(table, names, table["Bz"])
    return {"Bz": values, **dict(zip(names, axes, strict=True))}


def gridded(table: Any, names: list[str], values: Array) -> tuple[list[Array], Array]:
    """Arrange rows, in any order, on the grid that their coordinates span."""
    axes, indices = zip(*(_levels(table[name]) for name in names), strict=True)
    shape = tuple(len(axis) for axis in axes)
    if max(shape) > MAX_GRID_SIDE or np.prod(shape, dtype=float) > 2 * len(values) + 100:
        raise InputError(
            f"{len(values)} rows have {' x '.join(map(str, shape))} values of {', '.join(names)}; "
            f"give a full grid, with at most {MAX_GRID_SIDE} values to a side"
        )
    cells = np.ravel_multi_index(indices, shape)
    filled, first = np.unique(cells, return_index=True)
    earlier = first[np.searchsorted(filled, cells)]
    if (clash := (values != values[earlier]).reshape(len(values), -1).any(axis=1)).any():
        row = int(np.argmax(clash))
        raise InputError(
            f"line {table.lines[row]}: this point has another value on line "
            f"{table.lines[earlier[row]]}; keep one of them"
        )
    if len(filled) < np.prod(shape):
        hole = np.unravel_index(np.setdiff1d(np.arange(len(filled) + 1), filled)[0], shape)
        where = ", ".join(f"{n} = {a[i]:g}" for n, a, i in zip(names, axes, hole, strict=True))
        raise InputError(f"the grid has no row for {where} (in SI units); add it")
    return list(axes), values[first].reshape(shape + values.shape[1:])


def _levels(coordinates: Array) -> tuple[Array, Any]:
    """The distinct values, ignoring rounding, and the index of each row's among them."""
    distinct, inverse = np.unique(coordinates, return_inverse=True)
    new = np.append(True, np.diff(distinct) > 1e-9 * np.ptp(distinct))
    return distinct[new], (np.cumsum(new) - 1)[inverse]
