"""Binary STL: a closed surface as a list of triangles."""

from __future__ import annotations

import numpy as np

from ..core.checks import Array
from ..core.quantities import FilePath
from ..core.writing import replacing

_HEADER_BYTES = 80
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_MILLIMETRES = 1e3  # in a metre; the format has no unit, and CAD programs expect this one


def write_stl(path: FilePath, triangles: Array, title: str) -> None:
    """`triangles` has the shape (n, 3, 3), in m. Each runs anticlockwise as seen from outside."""
    first, second, third = triangles.transpose(1, 0, 2)
    normals = np.cross(second - first, third - first)
    facets = np.zeros(len(triangles), _FACET)
    facets["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    facets["corners"] = _MILLIMETRES * triangles

    header = f"{title}, in mm".encode("ascii").ljust(_HEADER_BYTES)
    count = len(facets).to_bytes(4, "little")
    with replacing(path) as temporary:
        temporary.write_bytes(header + count + facets.tobytes())
