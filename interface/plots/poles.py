"""Pole faces."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..runtime.core.checks import Array
from ..runtime.design.poles.optimise import PoleDesign
from .canvas import panels


def _profiles(axes: Any, r: Array, lines: Mapping[str, Array]) -> None:
    for name, z in lines.items():
        axes.plot(r, z, label=name)
    highest = max(z.max() for z in lines.values())
    axes.set(xlabel="r [m]", ylabel="half-gap [m]", ylim=(0, 1.15 * highest))
    axes.legend()


def faces(r: Array, phi: Array | None, found: Mapping[str, Array]) -> Any:
    figure, axes = panels(1, 1 + (phi is not None))
    if phi is None:
        _profiles(axes[0], r, found)
        return figure
    z = [*found.values()][-1]
    _profiles(axes[0], r, {"valley": z.max(axis=1), "hill": z.min(axis=1)})
    filled = axes[1].contourf(np.outer(r, np.cos(phi)), np.outer(r, np.sin(phi)), z, 20)
    axes[1].set(xlabel="x [m]", ylabel="y [m]", aspect="equal")
    figure.colorbar(filled, ax=axes[1], label="half-gap [m]")
    return figure


def solved(design: PoleDesign) -> Any:
    figure, (shape, errors) = panels(1, 2)
    _profiles(shape, design.r, {"equipotential": design.ideal, "corrected": design.z})
    for name, values in [("equipotential", design.before), ("corrected", design.after)]:
        errors.plot(design.sampled, 100 * values, label=name)
    errors.set_yscale("symlog", linthresh=0.1)
    errors.set(xlabel="r [m]", ylabel="error of the field [%]")
    errors.grid(alpha=0.3)
    errors.legend()
    return figure
