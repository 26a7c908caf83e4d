"""A field and its sources, in one plane."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from ..runtime.core import checks
from ..runtime.core.checks import Array
from ..runtime.core.errors import AccuracyWarning
from ..runtime.core.field import Field, drawing_of
from ..runtime.core.quantities import Length, Lengths
from .canvas import frame, panels

if TYPE_CHECKING:  # optional, and slow to import
    from matplotlib.colors import Normalize
    from matplotlib.figure import Figure

PLANES = ("xz", "yz", "xy")
STYLES = ("lines", "map")
_PIXELS = 160
_BODY_COLOUR = "tab:red"


def plot_field(
    field: Field,
    plane: str = "xz",
    style: str = "lines",
    extent: Lengths | None = None,
    offset: Length = 0.0,
) -> Figure:
    """A picture of a field and its sources in one plane. It needs the extra `plot`.

    Parameters
    ----------
    field : Field
        What to show. Where it is undefined, the picture stays blank.
    plane : {"xz", "yz", "xy"}
        The coordinates across and up the picture.
    style : {"lines", "map"}
        Field lines, or a colour map of the size of B. Lines follow the part of B that lies within
        the plane; if there is none, you get the map.
    extent : array of shape (4,), optional
        The left, right, bottom and top of the picture, in m. By default it surrounds the sources.
    offset : float
        The third coordinate of the plane, in m.

    Returns
    -------
    matplotlib.figure.Figure
        It opens no window. Write it to a file with its `savefig`.

    Examples
    --------
    >>> figure = mf.plot_field(mf.Loop(radius=0.1, current=100), style="map")
    >>> figure.axes[0].get_title()
    'y = 0 m'
    """
    checks.instance("field", field, Field)
    plane = checks.choice("plane", plane, PLANES)
    style = checks.choice("style", style, STYLES)
    offset = checks.number("offset", offset)
    shown = ["xyz".index(axis) for axis in plane]
    bodies = [line[:, shown] for line in drawing_of(field)]
    left, right, bottom, top = frame(bodies, extent, margin=0.35)
    across = np.linspace(left, right, _PIXELS)
    up = np.linspace(bottom, top, _PIXELS)
    points = np.full((_PIXELS, _PIXELS, 3), offset)
    points[..., shown] = np.stack(np.meshgrid(across, up), axis=-1)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*give NaN", AccuracyWarning)  # those stay blank
        values = field.B(points)
    sizes = np.ma.masked_invalid(np.linalg.norm(values, axis=-1))
    in_plane = np.ma.masked_invalid(values[..., shown])

    height = float(np.clip(5 * (top - bottom) / (right - left) + 0.6, 2.6, 7))
    figure, (axes,) = panels(size=(6.4, height))
    scale = _colour_scale(sizes.compressed())
    has_lines = np.ma.filled(np.abs(in_plane).max() > 1e-9 * sizes.max(), False)
    if style == "lines" and has_lines:
        rightwards, upwards = np.moveaxis(in_plane, -1, 0)
        coloured = axes.streamplot(
            across, up, rightwards, upwards, color=sizes, norm=scale, density=1.3, linewidth=0.9
        ).lines
    else:
        coloured = axes.pcolormesh(across, up, sizes, norm=scale, rasterized=True)
    figure.colorbar(coloured, ax=axes, label="|B| [T]")
    _draw_bodies(axes, bodies)
    (normal,) = set("xyz") - set(plane)
    axes.set(xlabel=f"{plane[0]} [m]", ylabel=f"{plane[1]} [m]", title=f"{normal} = {offset:g} m")
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    return figure


def _draw_bodies(axes: Any, lines: list[Array]) -> None:
    from matplotlib.collections import LineCollection  # optional, and slow to import

    axes.add_collection(LineCollection(lines, colors=_BODY_COLOUR, linewidths=1.2, zorder=3))
    for line in lines:
        if len(line) == 1:  # a dipole or a wire
            axes.plot(*line[0], "o", color=_BODY_COLOUR)


def _colour_scale(sizes: Array) -> Normalize:
    """Logarithmic where the field spans decades. It leaves out the extremes next to wires."""
    from matplotlib.colors import LogNorm, Normalize  # optional, and slow to import

    present = sizes[sizes > 0]
    low, high = np.percentile(present, [1, 99.7]) if present.size else (0, 1)
    if high > 30 * low > 0:
        return LogNorm(max(low, 1e-5 * high), high)
    return Normalize(low, high)
