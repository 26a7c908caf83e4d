"""Outlines from and to DXF drawings. Drawings and their entities are ezdxf's objects."""

from __future__ import annotations

import io
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..core import units
from ..core.checks import Array
from ..core.errors import InputError, blaming, suggestion
from ..core.extras import require
from ..core.quantities import FilePath
from ..core.writing import replacing
from ..numerics.curves import arc_points
from .text import read_bytes, read_text

# The size in metres of each unit, by its code in the drawing's $INSUNITS.
_UNITS = {1: 0.0254, 2: 0.3048, 4: 1e-3, 5: 1e-2, 6: 1.0, 13: 1e-6, 14: 0.1}
_MILLIMETRES = 4
_GAP = 1e-6  # of the drawing's size: ends this close are joined
_SAGITTA = 3e-5  # of a spline's or an ellipse's size: how far its chords may lie from it
_MOST_ENTITIES = 100_000


def read_outline(
    path: FilePath, layer: str | None = None, unit: str | None = None
) -> tuple[Array, list[Array]]:
    """The one closed outline on a layer of a DXF drawing, and its holes.

    Lines, arcs, circles, polylines, splines, ellipses and blocks of them are read, and curves become
    short chords. Text, dimensions and hatching are passed over. It needs the extra `cad`.

    Parameters
    ----------
    path : str or path
        The drawing, as text or binary DXF.
    layer : str, optional
        Its name, in any letter case. By default, all layers are read together.
    unit : str, optional
        Such as "mm". It overrides the drawing's own, and is needed where that states none.

    Returns
    -------
    outline : array of shape (n, 2)
        Its corners, in m.
    holes : list of arrays of shape (n, 2)
        The corners of each hole, in m.

    Examples
    --------
    >>> import ezdxf
    >>> drawing = ezdxf.new()
    >>> _ = drawing.modelspace().add_lwpolyline([(0, 0), (40, 0), (0, 30)], close=True)
    >>> drawing.saveas("yoke.dxf")
    >>> outline, holes = mf.read_outline("yoke.dxf", unit="mm")
    >>> sorted(outline.tolist()), holes
    ([[0.0, 0.0], [0.0, 0.03], [0.04, 0.0]], [])
    """
    with blaming(path):
        drawing = _open(path)
        scale = units.scale(unit, "m") if unit else _UNITS.get(drawing.units)
        if scale is None:
            raise InputError('the drawing states no unit; give one, such as "mm"')
        entities = list(drawing.modelspace())
        layers = sorted({entity.dxf.layer for entity in entities})
        if layer is not None:
            entities = [one for one in entities if one.dxf.layer.casefold() == layer.casefold()]
            if not entities:
                raise InputError(
                    f"nothing is drawn on the layer {layer!r}; {suggestion(layer, layers)}"
                )
        lines = [scale * line for line in _lines(entities)]
        if not lines or not all(np.isfinite(line).all() for line in lines):
            raise InputError(
                "it holds no usable lines, arcs or polylines; draw the outline with those"
            )
        _join_ends(lines)
        return _enclosed(lines, layers)


def write_lines(path: FilePath, lines: Sequence[Array]) -> None:
    """Polylines of two or three coordinates in metres, as a drawing in millimetres."""
    drawing = require("ezdxf", "cad").new(units=_MILLIMETRES)
    for line in lines:
        corners = (1e3 * line).tolist()
        if line.shape[1] == 2:
            drawing.modelspace().add_lwpolyline(corners)
        else:
            drawing.modelspace().add_polyline3d(corners)
    with replacing(path) as temporary:
        drawing.saveas(temporary)


def _open(path: FilePath) -> Any:
    ezdxf = require("ezdxf", "cad")
    recover = require("ezdxf.recover", "cad")
    is_binary = read_bytes(path).startswith(b"AutoCAD Binary DXF")
    try:
        if is_binary:
            return ezdxf.readfile(path)
        drawing, _audit = recover.read(io.BytesIO(read_text(path).encode()))
        return drawing
    except InputError:
        raise
    except Exception:  # the library has no one error for a damaged file
        raise InputError("this is not a whole DXF drawing; export it again") from None


def _lines(entities: Sequence[Any]) -> Iterator[Array]:
    """Each curve as (n, 2) corners, in the drawing's unit."""
    waiting = list(entities)  # it grows as polylines and blocks are taken apart
    for count, entity in enumerate(waiting):
        if count > _MOST_ENTITIES:
            raise InputError(f"the drawing has more than {_MOST_ENTITIES} parts; simplify it")
        kind = entity.dxftype()
        if kind in ("LWPOLYLINE", "POLYLINE", "INSERT"):
            waiting += entity.virtual_entities()
        elif kind == "LINE":
            yield np.array([entity.dxf.start, entity.dxf.end])[:, :2]
        elif kind == "ARC":
            yield _arc(entity, entity.dxf.start_angle, entity.dxf.end_angle)
        elif kind == "CIRCLE":
            yield _arc(entity, 0, 360)
        elif kind in ("SPLINE", "ELLIPSE"):
            yield _chords(entity)


def _arc(entity: Any, start_degrees: float, end_degrees: float) -> Array:
    start = math.radians(start_degrees)
    turn = math.radians((end_degrees - start_degrees) % 360)
    is_whole = turn == 0
    stop = start + (math.tau if is_whole else turn)
    centre = tuple(entity.dxf.center)[:2]
    points = arc_points(entity.dxf.radius, (start, stop), centre)
    if is_whole:
        points = np.vstack([points, points[:1]])
    # An arc has axes of its own, which are reversed if it was mirrored.
    in_drawing = entity.ocs().points_to_wcs(points.tolist())
    return np.array(list(in_drawing))[:, :2]


def _chords(entity: Any) -> Array:
    rough = np.array(list(entity.flattening(math.inf, 8)))
    size = np.ptp(rough, axis=0).max()
    return np.array(list(entity.flattening(_SAGITTA * size)))[:, :2]


def _join_ends(lines: list[Array]) -> None:
    """Move ends that nearly meet onto one point. An end that meets no other is refused."""
    from scipy.spatial import cKDTree  # slow to import

    ends = np.vstack([line[[0, -1]] for line in lines])
    gap = _GAP * np.ptp(np.vstack(lines), axis=0).max()
    joints = []
    for (x, y), neighbours in zip(ends, cKDTree(ends).query_ball_point(ends, gap), strict=True):
        if len(neighbours) < 2:  # an end is its own neighbour
            raise InputError(
                f"the outline is open at ({x:.6g}, {y:.6g}) m; close it, or choose a layer"
            )
        joints.append(ends[min(neighbours)])
    for line, first, last in zip(lines, joints[0::2], joints[1::2], strict=True):
        line[0] = first
        line[-1] = last


def _enclosed(lines: list[Array], layers: list[str]) -> tuple[Array, list[Array]]:
    import shapely  # slow to import

    drawn = shapely.union_all([shapely.LineString(line) for line in lines])
    bodies = shapely.get_parts(shapely.build_area(drawn))
    # A line across a body is no part of its boundary, and so makes the lengths differ.
    if len(bodies) != 1 or not math.isclose(bodies[0].length, drawn.length):
        raise InputError(
            "the lines do not form one outline; "
            f"put each body on its own layer (there are {', '.join(layers)})"
        )
    outline, *holes = (shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(bodies[0]))
    return outline, holes
