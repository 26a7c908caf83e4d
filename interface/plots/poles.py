"""Pole faces."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ..runtime.core.checks import Array
from ..runtime.design.poles.optimise import PoleDesign
from .canvas import panels

if TYPE_CHECKING:  # optional, and slow to import
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def faces(r: Array, phi: Array | None, heights: Mapping[str, Array]) -> Figure:
    """The profile of each named face. Where they vary with phi, the last alone, with its map."""
    if phi is None:
        figure, (profiles,) = panels(1, 1)
        _draw_profiles(profiles, r, heights)
        return figure
    *_, z = heights.values()
    figure, (profiles, plan) = panels(1, 2)
    _draw_profiles(profiles, r, {"valley": z.max(axis=1), "hill": z.min(axis=1)})
    contours = plan.contourf(np.outer(r, np.cos(phi)), np.outer(r, np.sin(phi)), z, levels=20)
    plan.set(xlabel="x [m]", ylabel="y [m]", aspect="equal")
    figure.colorbar(contours, ax=plan, label="half-gap [m]")
    return figure


def solved(design: PoleDesign) -> Figure:
    """The face before and after its correction, beside the errors of their fields."""
    figure, (profiles, errors) = panels(1, 2)
    _draw_profiles(profiles, design.r, {"equipotential": design.ideal, "corrected": design.z})
    errors.plot(design.sampled, 100 * design.before, label="equipotential")
    errors.plot(design.sampled, 100 * design.after, label="corrected")
    errors.set_yscale("symlog", linthresh=0.1)
    errors.set(xlabel="r [m]", ylabel="error of the field [%]")
    errors.grid(alpha=0.3)
    errors.legend()
    return figure


def _draw_profiles(axes: Axes, r: Array, heights: Mapping[str, Array]) -> None:
    for name, z in heights.items():
        axes.plot(r, z, label=name)
    highest = max(z.max() for z in heights.values())
    axes.set(xlabel="r [m]", ylabel="half-gap [m]", ylim=(0, 1.15 * highest))
    axes.legend()
