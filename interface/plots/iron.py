"""The cross-section of solved iron."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..runtime.core import checks
from ..runtime.core.constants import MU0
from ..runtime.core.errors import InputError
from ..runtime.core.field import Field
from .canvas import frame, panels

STYLES = ("flux", "saturation", "mesh")
_PIXELS = 170


def plot_iron(field: Field, style: str = "flux", extent: ArrayLike | None = None) -> Any:
    """A Matplotlib figure of "flux" lines over |B|, of "saturation" as mu_r, or of the "mesh"."""
    from ..runtime.solvers.iron.field import SectionField

    checks.choice("style", style, STYLES)
    if not isinstance(field, SectionField):
        raise InputError(f"the style {style!r} needs a field that solve_iron gave, on its own")
    layout, mesh = field._layout, field._mesh
    rings = [np.vstack([ring, ring[:1]]) for body in layout.bodies for ring in body._rings]
    left, right, bottom, top = frame(rings, extent, margin=0.12)
    left = max(left, 0) if layout.round else left
    figure, (axes,) = panels(
        size=(7, float(np.clip(5.4 * (top - bottom) / (right - left) + 0.6, 2.6, 8)))
    )
    if style == "mesh":
        for number, vertices in enumerate(mesh.symmetry.images(mesh.vertices)):
            axes.triplot(
                *vertices.T, mesh.triangles, linewidth=0.4, color="0.7" if number else "tab:blue"
            )
        axes.set_title(
            f"{len(mesh.triangles)} triangles" + " (images in grey)" * (len(mesh.symmetry) > 1)
        )
    else:
        across, up = np.linspace(left, right, _PIXELS), np.linspace(bottom, top, _PIXELS)
        points = np.stack(np.meshgrid(across, up), axis=-1)

        def sample(quantity: str) -> Any:
            return np.stack(
                [field._section(quantity, row) for row in points.reshape(10, -1, 2)]
            ).reshape(_PIXELS, _PIXELS, -1)

        body, flux = (
            layout.body_at(points.reshape(-1, 2)).reshape(_PIXELS, -1),
            np.linalg.norm(sample("B"), axis=2),
        )
        if style == "flux":
            shown = axes.pcolormesh(
                across,
                up,
                flux,
                vmin=0,
                vmax=np.percentile(flux, 99.7),
                cmap="YlGnBu",
                rasterized=True,
            )
            axes.contour(
                across,
                up,
                sample("potential")[..., 0],
                24,
                colors="k",
                linewidths=0.5,
                linestyles="solid",
            )
        else:
            permeability = np.full(flux.shape, np.nan)
            for number, iron in enumerate(layout.irons):
                size = np.maximum(flux[body == number], 1e-9)
                permeability[body == number] = size / (MU0 * iron.material.H(size))
            shown = axes.pcolormesh(
                across, up, permeability, norm="log", cmap="magma", rasterized=True
            )
        figure.colorbar(
            shown, ax=axes, label="|B| [T]" if style == "flux" else "relative permeability"
        )
    for number, own in enumerate(layout.bodies):
        for ring in own._rings:
            axes.fill(
                *ring.T,
                fill=False,
                linewidth=1,
                color="k" if number < len(layout.irons) else "tab:red",
            )
    names = "rz" if layout.round else "xy"
    axes.set(
        xlim=(left, right),
        ylim=(bottom, top),
        aspect="equal",
        xlabel=f"{names[0]} [m]",
        ylabel=f"{names[1]} [m]",
    )
    return figure
