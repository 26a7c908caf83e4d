"""The cross-section of solved iron."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..runtime.core import checks
from ..runtime.core.checks import Array
from ..runtime.core.errors import InputError
from ..runtime.core.field import Field
from ..runtime.core.quantities import Lengths
from ..runtime.solvers.iron.bodies import rings_of
from ..runtime.solvers.iron.section import Section, SectionField, section_of
from .canvas import frame, panels

if TYPE_CHECKING:  # slow to import
    from matplotlib.figure import Figure

STYLES = ("flux", "saturation", "mesh")
_PIXELS = 170
_BANDS = 10  # the picture is evaluated in parts, which bounds the memory


def plot_iron(field: Field, style: str = "flux", extent: Lengths | None = None) -> Figure:
    """A picture of the cross-section, in the coordinates of its outlines.

    Parameters
    ----------
    field : IronField or DzyubaField
        What `solve_iron` gave, and not a sum that holds it.
    style : {"flux", "saturation", "mesh"}
        Flux lines over |B|, the relative permeability of the iron, or the triangles.
    extent : (left, right, bottom, top), optional
        The part to show, in m. By default it is all the bodies.

    Returns
    -------
    matplotlib.figure.Figure
        Its `savefig` writes it to a file.

    Examples
    --------
    >>> block = mf.Iron([[0, 0], [1, 0], [1, 2], [0, 2]], mf.Material.linear(100))
    >>> field = mf.solve_iron([block], applied=(0, 1), tolerance=1e-2)
    >>> mf.plot_iron(field, "mesh").axes[0].get_xlabel()
    'x [m]'
    """
    checks.choice("style", style, STYLES)
    if not isinstance(field, SectionField):
        raise InputError(f"the style {style!r} needs a field that solve_iron gave, on its own")
    section = section_of(field)
    layout = section.layout
    left, right, bottom, top = frame(rings_of(layout.bodies), extent, margin=0.12)
    left = max(left, layout.geometry.axis)
    height = float(np.clip(5.4 * (top - bottom) / (right - left) + 0.6, 2.6, 8))
    figure, (axes,) = panels(size=(7, height))

    across = np.linspace(left, right, _PIXELS)
    up = np.linspace(bottom, top, _PIXELS)
    if style == "mesh":
        _draw_mesh(axes, section)
    elif style == "flux":
        _draw_flux(axes, section, across, up)
    else:
        _draw_permeability(axes, section, across, up)
    for number, body in enumerate(layout.bodies):
        colour = "k" if layout.is_iron(number) else "tab:red"
        for ring in rings_of([body]):
            axes.fill(*ring.T, fill=False, linewidth=1, color=colour)
    xlabel, ylabel = (f"{name} [m]" for name in layout.geometry.coordinates)
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", xlabel=xlabel, ylabel=ylabel)
    return figure


def _draw_mesh(axes: Any, section: Section) -> None:
    mesh = section.mesh
    for image, vertices in enumerate(mesh.symmetry.images(mesh.vertices)):
        colour = "0.7" if image else "tab:blue"
        axes.triplot(*vertices.T, mesh.triangles, linewidth=0.4, color=colour)
    note = " (images in grey)" if len(mesh.symmetry) > 1 else ""
    axes.set_title(f"{len(mesh.triangles)} triangles{note}")


def _draw_flux(axes: Any, section: Section, across: Array, up: Array) -> None:
    points = _grid(across, up)
    sizes = np.linalg.norm(_sampled(section, "B", points), axis=2)
    highest = np.percentile(sizes, 99.7)  # a corner's singular field would wash out the rest
    colours = axes.pcolormesh(
        across, up, sizes, vmin=0, vmax=highest, cmap="YlGnBu", rasterized=True
    )
    potential = _sampled(section, "potential", points)[..., 0]
    axes.contour(across, up, potential, 24, colors="k", linewidths=0.5, linestyles="solid")
    axes.figure.colorbar(colours, ax=axes, label="|B| [T]")


def _draw_permeability(axes: Any, section: Section, across: Array, up: Array) -> None:
    layout = section.layout
    points = _grid(across, up)
    body = layout.body_at(points.reshape(-1, 2)).reshape(points.shape[:2])
    permeability = np.full(body.shape, np.nan)
    for number in range(len(layout.irons)):
        flux = section.evaluate("B", points[body == number])
        flux[np.hypot(*flux.T) < 1e-9] = [1e-9, 0]  # without a field, it is the initial one
        strength = layout.laws[number].response(flux).strength
        permeability[body == number] = np.hypot(*flux.T) / np.hypot(*strength.T)
    colours = axes.pcolormesh(across, up, permeability, norm="log", cmap="magma", rasterized=True)
    axes.figure.colorbar(colours, ax=axes, label="relative permeability")


def _grid(across: Array, up: Array) -> Array:
    return np.stack(np.meshgrid(across, up), axis=-1)


def _sampled(section: Section, quantity: str, points: Array) -> Array:
    """As [row, column, component]."""
    bands = [section.evaluate(quantity, band) for band in points.reshape(_BANDS, -1, 2)]
    return np.concatenate(bands).reshape(*points.shape[:2], -1)
