"""A median plane from a file: a table with one point to a row, or one of OPAL's layouts."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..core.checks import Array, Indices
from ..core.constants import MAX_GRID_SIDE
from ..core.errors import InputError
from ..core.quantities import FilePath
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
_ROUNDING = 1e-9  # of the extent: coordinates this close are the same


def read_map(path: FilePath, columns: str | None = None) -> dict[str, Any]:
    """Bz and its coordinates, as the keywords of `MedianPlane.from_grid`."""
    text = read_text(path)
    if columns is None and opal.is_cyclotron_map(text):
        return _from_opal(text)
    return _from_table(text, columns)


def gridded(table: Any, names: list[str], values: Array) -> tuple[list[Array], Array]:
    """Arrange rows, in any order, on the grid that their coordinates span.

    `table[name]` is a coordinate of each row, and `table.lines` has the rows' places in the file.
    The result is the axes, and the values with one leading dimension for each.
    """
    axes, indices = zip(*(_levels(table[name]) for name in names), strict=True)
    shape = tuple(len(axis) for axis in axes)
    # A few missing rows are named below. Scattered points would ask for a vast grid.
    if max(shape) > MAX_GRID_SIDE or math.prod(shape) > 2 * len(values) + 100:
        raise InputError(
            f"{len(values)} rows have {' x '.join(map(str, shape))} values of {', '.join(names)}; "
            f"give a full grid, with at most {MAX_GRID_SIDE} values to a side"
        )
    nodes = np.ravel_multi_index(indices, shape)
    filled, first_rows = np.unique(nodes, return_index=True)

    earlier = first_rows[np.searchsorted(filled, nodes)]
    clashes = (values != values[earlier]).reshape(len(values), -1).any(axis=1)
    if clashes.any():
        row = int(np.argmax(clashes))
        raise InputError(
            f"line {table.lines[row]}: this point has another value on line "
            f"{table.lines[earlier[row]]}; keep one of them"
        )
    if len(filled) < math.prod(shape):
        first_missing = np.setdiff1d(np.arange(len(filled) + 1), filled)[0]
        hole = zip(names, axes, np.unravel_index(first_missing, shape), strict=True)
        where = ", ".join(f"{name} = {axis[index]:g}" for name, axis, index in hole)
        raise InputError(f"the grid has no row for {where} (in SI units); add it")
    return list(axes), values[first_rows].reshape(shape + values.shape[1:])


def _from_opal(text: str) -> dict[str, Any]:
    keywords = opal.parse_cyclotron_map(text)
    if len(keywords["phi"]) > 1 and possible_periods(keywords["phi"]):
        keywords["periodic"] = True  # as OPAL takes it, whatever the ends look like
    return keywords


def _from_table(text: str, columns: str | None) -> dict[str, Any]:
    table = parse_table(text, _COLUMNS, columns, example="r [mm], phi [deg], Bz [kG]")
    if "z" in table and table["z"].any():
        line = table.lines[int(np.argmax(table["z"] != 0))]
        raise InputError(f"line {line}: z is not zero; keep only the rows of the median plane")
    if "r" in table and "phi" in table:
        names = ["r", "phi"]
    elif "r" in table and "x" not in table and "y" not in table:
        names = ["r"]
        table.refuse_varying_extras()
    else:
        names = ["x", "y"]
    axes, values = gridded(table, names, table["Bz"])
    return {"Bz": values, **dict(zip(names, axes, strict=True))}


def _levels(coordinates: Array) -> tuple[Array, Indices]:
    """The distinct values, ignoring rounding, and the index of each row's among them."""
    exact, of_rows = np.unique(coordinates, return_inverse=True)
    is_new = np.append(True, np.diff(exact) > _ROUNDING * np.ptp(exact))
    level = np.cumsum(is_new) - 1
    return exact[is_new], level[of_rows]
