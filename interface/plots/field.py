"""A field and its sources, in one plane."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..runtime.core import checks
from ..runtime.core.errors import AccuracyWarning
from ..runtime.core.field import Field, drawing_of
from .canvas import frame, panels

PLANES = ("xz", "yz", "xy")
STYLES = ("lines", "map")
_PIXELS = 160


def plot_field(
    field: Field,
    plane: str = "xz",
    style: str = "lines",
    extent: ArrayLike | None = None,
    offset: float = 0.0,
) -> Any:
    """A Matplotlib figure of the sources, with field "lines" or a "map" of |B|.

    `extent` is (left, right, bottom, top), and by default surrounds the sources. `offset` moves the
    plane along its normal. Field lines follow the part of B that lies within the plane.
    """
    checks.instance("field", field, Field)
    shown = ["xyz".index(axis) for axis in checks.choice("plane", plane, PLANES)]
    checks.choice("style", style, STYLES)
    lines = [line[:, shown] for line in drawing_of(field)]
    left, right, bottom, top = frame(lines, extent, margin=0.35)
    across, up = np.linspace(left, right, _PIXELS), np.linspace(bottom, top, _PIXELS)
    points = np.full((_PIXELS, _PIXELS, 3), checks.number("offset", offset))
    points[..., shown] = np.stack(np.meshgrid(across, up), axis=-1)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*give NaN", AccuracyWarning)  # those stay blank
        values = field.B(points)
    size = np.ma.masked_invalid(np.linalg.norm(values, axis=-1))

    figure, (axes,) = panels(
        size=(6.4, float(np.clip(5 * (top - bottom) / (right - left) + 0.6, 2.6, 7)))
    )
    from matplotlib.collections import LineCollection

    inplane = np.ma.masked_invalid(values[..., shown])
    if style == "lines" and np.ma.filled(np.abs(inplane).max() > 1e-9 * size.max(), False):
        colours = axes.streamplot(
            across,
            up,
            inplane[..., 0],
            inplane[..., 1],
            color=size,
            norm=_scale(size),
            density=1.3,
            linewidth=0.9,
        ).lines
    else:
        colours = axes.pcolormesh(across, up, size, norm=_scale(size), rasterized=True)
    figure.colorbar(colours, ax=axes, label="|B| [T]")
    axes.add_collection(LineCollection(lines, colors="tab:red", linewidths=1.2, zorder=3))
    for line in lines:
        if not np.ptp(line, axis=0).any() and len(line) == 1:
            axes.plot(*line[0], "o", color="tab:red")
    normal = "xyz"[3 - sum(shown)]
    axes.set(xlabel=f"{plane[0]} [m]", ylabel=f"{plane[1]} [m]", title=f"{normal} = {offset:g} m")
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    return figure


def _scale(size: Any) -> Any:
    """Logarithmic where the field spans decades."""
    from matplotlib import colors

    present = size.compressed()[size.compressed() > 0]
    low, high = np.percentile(present, [1, 99.7]) if present.size else (0, 1)
    return (
        colors.LogNorm(max(low, 1e-5 * high), high)
        if high > 30 * low > 0
        else colors.Normalize(low, high)
    )
