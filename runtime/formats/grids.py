"""The files of a field on a rectangular grid."""

from __future__ import annotations

import io
import math
import os
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.constants import MAX_GRID_POINTS
from ..core.errors import InputError, blaming
from ..core.numerals import to_number
from ..core.writing import replacing, write_csv
from . import openpmd
from .cells import without_comment_mark
from .median_plane import gridded
from .table import Column, parse_table
from .text import read_bytes, read_text

ASTRA = (".bx", ".by", ".bz")
SUFFIXES = (".csv", ".npz", ".h5", ".vtk", *ASTRA)
_COLUMNS = [*(Column(axis, "m") for axis in "xyz"), *(Column(f"B{axis}", "T") for axis in "xyz")]
_NAMES = [column.name for column in _COLUMNS]

Grid = tuple[list[Array], Array]


def grid_points(axes: Sequence[Array]) -> Array:
    return np.stack(np.meshgrid(*axes, indexing="ij", copy=False), axis=-1)


def write(path: str | os.PathLike[str], axes: Sequence[Array], values: Array) -> None:
    suffix = checks.choice("the file's extension", Path(path).suffix.lower(), SUFFIXES)
    if suffix == ".h5":
        openpmd.write_mesh(path, axes, values)
    elif suffix in ASTRA:
        _write_astra(Path(path), axes, values)
    elif suffix == ".vtk":
        _write_vtk(path, axes, values)
    else:
        table = np.concatenate([grid_points(axes), values], axis=-1).reshape(-1, 6).T
        columns: dict[str, Any] = dict(zip(_NAMES, table, strict=True))
        with replacing(path) as temporary:
            if suffix == ".npz":
                with temporary.open("wb") as file:
                    np.savez(file, **columns)
            else:
                with temporary.open("w") as stream:
                    write_csv(
                        stream, {f"{own.name} [{own.unit}]": columns[own.name] for own in _COLUMNS}
                    )


def read(path: str | os.PathLike[str], columns: str | None) -> Grid:
    suffix = Path(path).suffix.lower()
    if suffix in (".h5", ".hdf5"):
        return openpmd.read_mesh(path)
    if suffix in ASTRA:
        return _read_astra(Path(path))
    if suffix == ".vtk":
        raise InputError("VTK is written for viewers, and is not read; use .npz or .h5")
    table = (
        _Archive(path)
        if suffix == ".npz"
        else parse_table(
            read_text(path), _COLUMNS, columns, "x [mm], y [mm], z [mm], Bx [T], By [T], Bz [T]"
        )
    )
    return gridded(table, _NAMES[:3], np.column_stack([table[name] for name in _NAMES[3:]]))


class _Archive(dict[str, Array]):
    """The columns of an NPZ file, which stand in for those of a table."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        data = read_bytes(path)
        try:
            sizes = [member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()]
            if max(sizes) > 8 * MAX_GRID_POINTS + 1024:
                raise MemoryError
            with np.load(io.BytesIO(data), allow_pickle=False) as archive:
                stored = {name: archive[name] for name in _NAMES}
        except (
            KeyError,
            ValueError,
            OSError,
            EOFError,
            MemoryError,
            RuntimeError,
            zipfile.BadZipFile,
            zlib.error,
        ):
            raise InputError(
                f"this is not a whole NPZ file of {', '.join(_NAMES)}, "
                f"with at most {MAX_GRID_POINTS} points; export it again"
            ) from None
        count = checks.whole("the number of points", stored["x"].size, 1, MAX_GRID_POINTS)
        super().__init__(
            {name: checks.array(name, column, (count,)) for name, column in stored.items()}
        )
        self.lines = range(1, count + 1)


def _astra_paths(path: Path) -> list[Path]:
    return [
        path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix) for suffix in ASTRA
    ]


def _write_astra(path: Path, axes: Sequence[Array], values: Array) -> None:
    """Each file has a count and the values for each axis, then one component with x varying fastest."""
    header = "\n".join(" ".join(map(repr, [len(axis), *axis.tolist()])) for axis in axes)
    with ExitStack() as stack:
        for k, own in enumerate(_astra_paths(path)):
            np.savetxt(
                stack.enter_context(replacing(own)),
                values[..., k].T.reshape(-1, len(axes[0])),
                "%.17g",
                header=header,
                comments="",
            )


def _read_astra(path: Path) -> Grid:
    grids: list[Grid] = []
    for own in _astra_paths(path):
        with blaming(own.name):
            lines = (
                line
                for line in read_text(own).split("\n")
                if without_comment_mark(line.strip()) is None
            )
            numbers, axes = (
                np.array([to_number(word) for line in lines for word in line.split()]),
                [],
            )
            for name in "xyz":
                count = checks.whole(
                    f"the count of {name}", float(numbers[:1].sum()), 2, MAX_GRID_POINTS
                )
                axes.append(numbers[1 : count + 1])
                numbers = numbers[count + 1 :]
            shape = [len(axis) for axis in axes]
            if len(numbers) != math.prod(shape) or not len(numbers):
                raise InputError(
                    f"its header promises {math.prod(shape)} values, but {len(numbers)} follow; "
                    "check that the file is whole"
                )
            if grids and not all(map(np.array_equal, axes, grids[0][0])):
                raise InputError(
                    "its grid differs from that of Bx; sample all three components on one grid"
                )
            grids.append((axes, numbers.reshape(shape[::-1]).T))
    return grids[0][0], np.stack([values for _, values in grids], axis=-1)


def _write_vtk(path: str | os.PathLike[str], axes: Sequence[Array], values: Array) -> None:
    """The legacy binary layout: big-endian, with x varying fastest."""
    sizes = " ".join(str(len(axis)) for axis in axes)
    blocks = [
        (f"{name}_COORDINATES {len(axis)} double", axis)
        for name, axis in zip("XYZ", axes, strict=True)
    ]
    blocks.append(
        (f"POINT_DATA {values.size // 3}\nVECTORS B double", values.transpose(2, 1, 0, 3))
    )
    with replacing(path) as temporary, temporary.open("wb") as stream:
        stream.write(
            (
                "# vtk DataFile Version 3.0\nB in T, lengths in "
                f"m\nBINARY\nDATASET RECTILINEAR_GRID\nDIMENSIONS {sizes}\n"
            ).encode()
        )
        for heading, numbers in blocks:
            stream.write(f"{heading}\n".encode() + numbers.astype(">f8").tobytes() + b"\n")
