"""A field on a grid, for viewers such as ParaView, in VTK's legacy binary layout."""

from __future__ import annotations

from collections.abc import Sequence
from typing import BinaryIO

from ..core.checks import Array
from ..core.quantities import FilePath
from ..core.writing import replacing


def write_map(path: FilePath, axes: Sequence[Array], values: Array) -> None:
    counts = " ".join(str(len(axis)) for axis in axes)
    header = [
        "# vtk DataFile Version 3.0",
        "B in T, lengths in m",
        "BINARY",
        "DATASET RECTILINEAR_GRID",
        f"DIMENSIONS {counts}",
    ]
    x_fastest = values.transpose(2, 1, 0, 3)
    with replacing(path) as temporary, temporary.open("wb") as stream:
        stream.writelines(f"{line}\n".encode() for line in header)
        for name, axis in zip("XYZ", axes, strict=True):
            _write_block(stream, f"{name}_COORDINATES {len(axis)} double", axis)
        _write_block(stream, f"POINT_DATA {values.size // 3}\nVECTORS B double", x_fastest)


def _write_block(stream: BinaryIO, heading: str, numbers: Array) -> None:
    big_endian = numbers.astype(">f8")
    stream.writelines([f"{heading}\n".encode(), big_endian.tobytes(), b"\n"])
