"""Tables of particles."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.errors import InputError, blaming
from ..core.species import Particle
from ..core.writing import replacing, write_csv
from . import openpmd
from .table import Column, parse_table
from .text import read_text

SUFFIXES = (".csv", ".h5")
_COLUMNS = [
    *(Column(axis, "m") for axis in "xyz"),
    *(Column(f"p{axis}", "eV/c") for axis in "xyz"),
    Column("t", "s", ("time",)),
    Column("id", ""),
]


def read_particles(path: str | os.PathLike[str], columns: str | None) -> tuple[Array, Array, Any]:
    with blaming(path):
        table = parse_table(
            read_text(path),
            _COLUMNS,
            columns,
            "x [mm], y [mm], z [mm], px [MeV/c], py [MeV/c], pz [MeV/c]",
        )
        if not all(table.has_unit(f"p{axis}") for axis in "xyz"):
            raise InputError("the momenta have no unit; name them like px [MeV/c]")
        position, momentum = (
            np.column_stack([table[prefix + axis] for axis in "xyz"]) for prefix in ("", "p")
        )
        timed = "t" in table
        return position, momentum, table["t"] if timed else 0.0


def write_particles(
    path: str | os.PathLike[str],
    kind: Particle,
    position: Array,
    momentum: Array,
    time: Array,
    ids: Any,
) -> None:
    if checks.choice("the file's extension", Path(path).suffix.lower(), SUFFIXES) == ".h5":
        return openpmd.write_particles(path, kind, position, momentum, time, ids)
    names = [f"{column.name} [{column.unit}]".removesuffix(" []") for column in _COLUMNS]
    with replacing(path) as temporary, temporary.open("w") as stream:
        write_csv(stream, dict(zip(names, [*position.T, *momentum.T, time, ids], strict=True)))
