"""Figures of coil systems."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..runtime.analysis.volumes import Volume, spread
from ..runtime.design.coils.design import shares_of_field
from ..runtime.design.coils.system import CoilSystem
from ..runtime.design.coils.tolerances import Tolerances
from .canvas import panels
from .shields import section


def system_figure(system: CoilSystem, volume: Volume | None, tolerances: Tolerances | None) -> Any:
    figure, axes = panels(2 if volume else 1, 2)
    for number, (name, coil) in enumerate(system.coils.items()):
        for twin, member in enumerate(coil.members()):
            z, r = (
                member.z + np.array([-1, 1, 1, -1, -1]) * coil.length / 2,
                coil.radius + np.array([0, 0, 1, 1, 0]) * coil.thickness,
            )
            axes[0].plot(
                z,
                r,
                "-" if coil.length else "o",
                color=f"C{number}",
                linewidth=3,
                label=None if twin else name,
            )
    if system.shield:
        section(axes[0], system.shield)
    reach = 0.6 * min(coil.radius for coil in system.coils.values())
    half = reach if volume is None else volume.length / 2 if volume.length else volume.radius
    for label, s, direction in [
        ("along z", np.linspace(-half, half, 81), 2),
        ("along x", np.linspace(-1, 1, 81) * (volume.radius if volume else reach), 0),
    ]:
        values = system.B(np.outer(s, np.eye(3)[direction]))[:, 2]
        axes[1].plot(s, 1e6 * (values - values[40]), label=label)
    axes[1].set(xlabel="distance from the centre [m]", ylabel="Bz less its central value [µT]")
    if volume:
        points, weights = volume.samples(1)
        axes[0].plot(
            *points[weights == 0][:, [2, 0]].T, ".", color="0.6", markersize=2, label="volume"
        )
        _current_scan(axes[2], system, volume)
        if tolerances and len(tolerances.rms):
            axes[3].hist(1e6 * tolerances.rms, 25)
            axes[3].set(xlabel="rms inhomogeneity with random errors [ppm]", ylabel="samples")
        else:
            axes[3].remove()
    axes[0].set(xlabel="z [m]", ylabel="r [m]", ylim=(0, None), aspect="equal")
    axes[0].legend(loc="upper center", bbox_to_anchor=(0.5, -0.3), ncols=4)
    axes[1].legend()
    return figure


def _current_scan(axes: Any, system: CoilSystem, volume: Volume) -> None:
    """Figure 9 of Taran 1973, for the last coil."""
    points, weights = volume.samples(1)
    fields = shares_of_field(system, points) * [[coil.current] for coil in system.coils.values()]
    factors = np.linspace(0.85, 1.15, 301)
    found = [spread(fields[:-1].sum(axis=0) + factor * fields[-1], weights) for factor in factors]
    for name in ("rms", "peak"):
        axes.semilogy(factors, [getattr(own, name) for own in found], label=name)
    axes.set(
        xlabel=f"current of {[*system.coils][-1]}, over its design value", ylabel="inhomogeneity"
    )
    axes.legend()
