"""Outlines from and to DXF drawings."""

from __future__ import annotations

import io
import math
import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..core import units
from ..core.checks import Array
from ..core.errors import InputError, blaming, suggestion
from ..core.extras import require
from ..core.writing import replacing
from ..numerics.curves import arc_points
from .text import read_bytes, read_text

_UNITS = {1: 0.0254, 2: 0.3048, 4: 1e-3, 5: 1e-2, 6: 1.0, 13: 1e-6, 14: 0.1}  # by $INSUNITS
_GAP = 1e-6  # of the drawing's size: ends this close are joined
_MOST_ENTITIES = 100_000


def read_outline(
    path: str | os.PathLike[str], layer: str | None = None, unit: str | None = None
) -> tuple[Array, list[Array]]:
    """The one closed outline on a layer of a drawing, and its holes, in metres.

    `unit`, such as "mm", is needed where the drawing states none.
    """
    with blaming(path):
        drawing = _open(path)
        scale = units.scale(unit, "m") if unit else _UNITS.get(drawing.units)
        if scale is None:
            raise InputError('the drawing states no unit; give one, such as "mm"')
        layers = sorted({entity.dxf.layer for entity in drawing.modelspace()})
        if layer is not None and layer.casefold() not in map(str.casefold, layers):
            raise InputError(
                f"nothing is drawn on the layer {layer!r}; {suggestion(layer, layers)}"
            )
        chosen = [
            e
            for e in drawing.modelspace()
            if layer is None or e.dxf.layer.casefold() == layer.casefold()
        ]
        return _enclosed([scale * line for line in _lines(chosen)], layers)


def _open(path: str | os.PathLike[str]) -> Any:
    ezdxf, data = require("ezdxf", "cad"), read_bytes(path)
    try:
        if data.startswith(b"AutoCAD Binary DXF"):
            return ezdxf.readfile(path)
        return require("ezdxf.recover", "cad").read(io.BytesIO(read_text(path).encode()))[0]
    except InputError:
        raise
    except Exception:  # the library has no one error for a damaged file
        raise InputError("this is not a whole DXF drawing; export it again") from None


def _lines(entities: Sequence[Any]) -> Iterator[Array]:
    """Text, dimensions and hatching are passed over."""
    waiting = list(entities)
    for count, entity in enumerate(waiting):
        if count > _MOST_ENTITIES:
            raise InputError(f"the drawing has more than {_MOST_ENTITIES} parts; simplify it")
        kind = entity.dxftype()
        if kind in ("LWPOLYLINE", "POLYLINE", "INSERT"):
            waiting += entity.virtual_entities()
        elif kind == "LINE":
            yield np.array([entity.dxf.start, entity.dxf.end])[:, :2]
        elif kind in ("ARC", "CIRCLE"):
            start = math.radians(entity.dxf.start_angle) if kind == "ARC" else 0.0
            turn = (
                math.radians((entity.dxf.end_angle - entity.dxf.start_angle) % 360)
                if kind == "ARC"
                else 0
            )
            points = arc_points(
                entity.dxf.radius, (start, start + (turn or math.tau)), tuple(entity.dxf.center)[:2]
            )
            closed = points if turn else np.vstack([points, points[:1]])
            yield np.array(list(entity.ocs().points_to_wcs(closed.tolist())))[:, :2]
        elif kind in ("SPLINE", "ELLIPSE"):
            rough = np.array(list(entity.flattening(math.inf, 8)))
            yield np.array(list(entity.flattening(3e-5 * np.ptp(rough, axis=0).max())))[:, :2]


def _enclosed(lines: list[Array], layers: list[str]) -> tuple[Array, list[Array]]:
    import shapely
    from scipy.spatial import cKDTree

    if not lines or not all(np.isfinite(line).all() for line in lines):
        raise InputError("it holds no usable lines, arcs or polylines; draw the outline with those")
    ends, gap = (
        np.array([line[[0, -1]] for line in lines]).reshape(-1, 2),
        _GAP * np.ptp(np.vstack(lines), axis=0).max(),
    )
    joints = cKDTree(ends).query_ball_point(ends, gap)
    for end, joint in zip(ends, joints, strict=True):
        if len(joint) < 2:
            raise InputError(
                f"the outline is open at ({end[0]:.6g}, {end[1]:.6g}) m; close it, or choose a layer"
            )
    for line, pair in zip(
        lines, ends[[min(joint) for joint in joints]].reshape(-1, 2, 2), strict=True
    ):
        line[[0, -1]] = pair
    drawn = shapely.union_all([shapely.LineString(line) for line in lines])
    parts = shapely.get_parts(shapely.build_area(drawn))
    if len(parts) != 1 or not math.isclose(parts[0].length, drawn.length):
        raise InputError(
            "the lines do not form one outline; "
            f"put each body on its own layer (there are {', '.join(layers)})"
        )
    outline, *holes = (shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(parts[0]))
    return outline, holes


def write_lines(path: str | os.PathLike[str], lines: Sequence[Array]) -> None:
    """Polylines of two or three coordinates, in millimetres."""
    drawing = require("ezdxf", "cad").new(units=4)
    for line in lines:
        add = (
            drawing.modelspace().add_lwpolyline
            if line.shape[1] == 2
            else drawing.modelspace().add_polyline3d
        )
        add((1e3 * line).tolist())
    with replacing(path) as temporary:
        drawing.saveas(temporary)
