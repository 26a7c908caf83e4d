"""A pole face as a table, a drawing or a solid.

`heights[i, j]` is z at `radii[i]` and `angles[j]`. A round face has no angles, and `heights[i]`.
"""

from __future__ import annotations

import math

import numpy as np

from ..core.checks import Array
from ..core.errors import InputError
from ..core.quantities import FilePath
from ..core.writing import replacing, write_csv
from . import dxf
from .stl import write_stl

_SECTORS = 180  # of a round face's solid
_SAME_ANGLE = 1e-9  # rad


def face_columns(radii: Array, angles: Array | None, heights: Array) -> dict[str, Array]:
    """A row for each point of the face, under headings with units."""
    if angles is None:
        return {"r [m]": radii, "z [m]": heights}
    r, phi = np.meshgrid(radii, angles, indexing="ij")
    return {"r [m]": r.ravel(), "phi [rad]": phi.ravel(), "z [m]": heights.ravel()}


def write_table(path: FilePath, radii: Array, angles: Array | None, heights: Array) -> None:
    with replacing(path) as temporary, temporary.open("w") as stream:
        write_csv(stream, face_columns(radii, angles, heights))


def write_drawing(path: FilePath, radii: Array, angles: Array | None, heights: Array) -> None:
    """A round face is one line in (r, z). Any other is a line in space for each angle."""
    if angles is None:
        dxf.write_lines(path, [np.column_stack([radii, heights])])
    else:
        dxf.write_lines(path, list(_surface(radii, angles, heights).transpose(1, 0, 2)))


def write_solid(
    path: FilePath, radii: Array, angles: Array | None, heights: Array, top: float
) -> None:
    """The iron between the face and the plane z = `top`."""
    if angles is None:
        angles = np.linspace(0, math.tau, _SECTORS + 1)
        heights = heights[:, None]
    elif _lacks_closing_angle(angles):  # or the solid would come out with a slit
        angles = np.append(angles, angles[0] + math.tau)
        heights = np.column_stack([heights, heights[:, 0]])

    turn = float(np.ptp(angles))
    has_area = len(radii) > 1 and len(angles) > 1 and radii[0] >= 0
    if not has_area or top <= heights.max() or turn > math.tau + _SAME_ANGLE:
        raise InputError(
            "a solid needs a top above the whole face, two radii from zero up, "
            "and angles within a turn"
        )
    face = _surface(radii, angles, heights)
    sheets = _sheets(face, top, is_full_turn=turn > math.tau - _SAME_ANGLE)
    write_stl(path, np.concatenate([_triangles(sheet) for sheet in sheets]), "magforge pole")


def _lacks_closing_angle(angles: Array) -> bool:
    """Whether one more step, like the first and the last, would complete the turn."""
    if len(angles) < 3:
        return False
    steps = np.diff(angles)
    missing = math.tau - np.ptp(angles)
    return bool(_SAME_ANGLE < missing < 1.001 * min(steps[0], steps[-1]))


def _surface(radii: Array, angles: Array, heights: Array) -> Array:
    """Points of the shape (radii, angles, 3). Those on the axis are all the same."""
    points = np.empty((len(radii), len(angles), 3))
    points[..., 0] = np.outer(radii, np.cos(angles))
    points[..., 1] = np.outer(radii, np.sin(angles))
    points[..., 2] = heights
    if radii[0] == 0:
        points[0] = [0, 0, heights[0].mean()]
    return points + 0.0  # no negative zeros


def _sheets(face: Array, top: float, is_full_turn: bool) -> list[Array]:
    """Grids of points that bound the solid. Along rows, crossed with along columns, is outwards."""
    if is_full_turn:  # the seam must match to the last bit
        face = np.concatenate([face[:, :-1], face[:, :1]], axis=1)
    lid = face.copy()
    lid[..., 2] = top

    outer_wall = np.stack([lid[-1], face[-1]])
    sheets = [face[::-1], lid, outer_wall]
    has_bore = face[0, 0, :2].any()
    if has_bore:
        sheets.append(np.stack([face[0], lid[0]]))
    if not is_full_turn:
        sheets.append(np.stack([lid[:, 0], face[:, 0]]))
        sheets.append(np.stack([face[:, -1], lid[:, -1]]))
    return sheets


def _triangles(sheet: Array) -> Array:
    """Two for each cell of the grid, less those that collapse on the axis."""
    corner = sheet[:-1, :-1]
    next_row = sheet[1:, :-1]
    opposite = sheet[1:, 1:]
    next_column = sheet[:-1, 1:]
    halves = [
        np.stack([corner, next_row, opposite], axis=2),
        np.stack([corner, opposite, next_column], axis=2),
    ]
    triangles = np.reshape(halves, (-1, 3, 3))
    side_has_length = (triangles != np.roll(triangles, 1, axis=1)).any(axis=2)
    return triangles[side_has_length.all(axis=1)]
