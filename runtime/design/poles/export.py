"""A pole face for the workshop."""

from __future__ import annotations

import math
import os
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...core import checks
from ...core.checks import Array
from ...core.errors import InputError
from ...core.sampling import on_plane
from ...core.writing import replacing, write_csv
from ...formats import dxf

SUFFIXES = (".csv", ".dxf", ".stl")
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])


def write_pole(
    path: str | os.PathLike[str],
    r: ArrayLike,
    z: ArrayLike,
    phi: ArrayLike | None = None,
    top: float | None = None,
) -> None:
    """Write a pole face as .csv in metres, or as .dxf or .stl in millimetres.

    Parameters
    ----------
    path : str or path
        Its extension chooses the format.
    r, z, phi : array
        The face, in m and rad: z[i] at r[i], or z[i, j] at (r[i], phi[j]). Without `phi` it is a
        full disc. A full turn may leave out its closing angle.
    top : float, optional
        An STL file is a closed solid up to the plane z = `top`, in m. The default is a quarter
        above the highest point of the face.

    Examples
    --------
    >>> write_pole("pole.stl", [0, 0.1, 0.2], [0.030, 0.029, 0.026], top=0.08)  # doctest: +SKIP
    """
    radii = checks.increasing("r", r)
    angles = np.zeros(1) if phi is None else checks.increasing("phi", phi)
    heights = checks.array("z", z, radii.shape + angles.shape[: phi is not None]).reshape(
        len(radii), -1
    )
    suffix = checks.choice("the file's extension", Path(path).suffix.lower(), SUFFIXES)
    if suffix == ".csv":
        grid = np.meshgrid(radii, angles, indexing="ij")
        columns = {
            "r [m]": grid[0],
            **({} if phi is None else {"phi [rad]": grid[1]}),
            "z [m]": heights,
        }
        with replacing(path) as temporary, temporary.open("w") as stream:
            write_csv(stream, {name: column.ravel() for name, column in columns.items()})
    elif suffix == ".dxf":
        lines = _surface(radii, angles, heights).transpose(1, 0, 2)
        dxf.write_lines(path, [lines[0, :, ::2]] if phi is None else list(lines))
    else:
        angles = np.linspace(0, math.tau, 181) if phi is None else angles
        gap = math.tau - np.ptp(angles)
        if len(angles) > 2 and 1e-9 < gap < 1.001 * np.diff(angles)[[0, -1]].min():
            # A full turn that leaves out its closing angle must not come out with a slit.
            angles = np.append(angles, angles[0] + math.tau)
            heights = np.column_stack([heights, heights[:, 0]])
        lid = 1.25 * heights.max() if top is None else checks.number("top", top)
        if (
            lid <= heights.max()
            or radii[0] < 0
            or min(len(radii), len(angles)) < 2
            or np.ptp(angles) > math.tau + 1e-9
        ):
            raise InputError(
                "a solid needs a top above the whole face, two radii from zero up, and angles within a turn"
            )
        _write_stl(
            path,
            _solid(_surface(radii, angles, heights), lid, float(np.ptp(angles)) > math.tau - 1e-9),
        )


def _surface(radii: Array, angles: Array, heights: Array) -> Array:
    points = on_plane(radii[:, None], angles) + 0.0
    points[..., 2] = heights
    if radii[0] == 0:
        points[0] = 0, 0, heights[0].mean()
    return points


def _solid(face: Array, top: float, full_turn: bool) -> Array:
    """Triangles that run anticlockwise as seen from outside."""
    if full_turn:
        face[:, -1] = face[:, 0]
    lid = face.copy()
    lid[..., 2] = top
    sheets = [face[::-1], lid, np.stack([face[-1], lid[-1]])[::-1]]
    if face[0, 0, :2].any():
        sheets.append(np.stack([face[0], lid[0]]))
    if not full_turn:
        sheets += [np.stack([lid[:, 0], face[:, 0]]), np.stack([face[:, -1], lid[:, -1]])]
    triangles = []
    for sheet in sheets:
        a, b, c, d = sheet[:-1, :-1], sheet[1:, :-1], sheet[1:, 1:], sheet[:-1, 1:]
        triangles += [
            np.stack(corners, axis=2).reshape(-1, 3, 3) for corners in ((a, b, c), (a, c, d))
        ]
    whole = np.concatenate(triangles)
    return whole[(whole != np.roll(whole, 1, axis=1)).any(axis=2).all(axis=1)]


def _write_stl(path: str | os.PathLike[str], triangles: Array) -> None:
    facets = np.zeros(len(triangles), _FACET)
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    facets["normal"], facets["corners"] = (
        normals / np.linalg.norm(normals, axis=1, keepdims=True),
        1e3 * triangles,
    )
    with replacing(path) as temporary:
        temporary.write_bytes(
            b"magforge pole, in mm".ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes()
        )
