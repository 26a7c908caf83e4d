"""Figures of coil systems."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..runtime.analysis.volumes import Volume, spread
from ..runtime.design.coils.system import CoilSystem, unit_fields
from ..runtime.design.coils.tolerances import Tolerances
from .canvas import panels
from .shields import section

if TYPE_CHECKING:  # optional, and slow to import
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def system_figure(
    system: CoilSystem, volume: Volume | None, tolerances: Tolerances | None
) -> Figure:
    """The coils and their field, and with a volume its uniformity."""
    figure, axes = panels(2 if volume else 1, 2)
    _windings(axes[0], system, volume)
    _profiles(axes[1], system, volume)
    if volume:
        _current_scan(axes[2], system, volume)
        if tolerances and len(tolerances.rms):
            axes[3].hist(1e6 * tolerances.rms, 25)
            axes[3].set(xlabel="rms inhomogeneity with random errors [ppm]", ylabel="samples")
        else:
            axes[3].remove()
    return figure


def _windings(axes: Axes, system: CoilSystem, volume: Volume | None) -> None:
    for number, (name, coil) in enumerate(system.coils.items()):
        style = "-" if coil.length else "o"
        r = coil.radius + np.array([0, 0, 1, 1, 0]) * coil.thickness
        for is_twin, member in enumerate(coil.members()):
            z = member.z + np.array([-1, 1, 1, -1, -1]) * coil.length / 2
            axes.plot(z, r, style, color=f"C{number}", linewidth=3, label=None if is_twin else name)
    if system.shield:
        section(axes, system.shield)
    if volume:
        points, weights = volume.samples(1)
        r, _, z = points[weights == 0].T  # those on its surface
        axes.plot(z, r, ".", color="0.6", markersize=2, label="volume")
    axes.set(xlabel="z [m]", ylabel="r [m]", ylim=(0, None), aspect="equal")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=4, ncols=4)


def _profiles(axes: Axes, system: CoilSystem, volume: Volume | None) -> None:
    """Bz through the centre, along the axis and across it."""
    volume = volume or Volume(0.6 * min(coil.radius for coil in system.coils.values()))
    half_length = volume.length / 2 if volume.length else volume.radius
    lines = {"along z": ([0, 0, 1], half_length), "along x": ([1, 0, 0], volume.radius)}
    for label, (direction, reach) in lines.items():
        distances = np.linspace(-reach, reach, 81)
        values = system.B(np.outer(distances, direction))[:, 2]
        axes.plot(distances, 1e6 * (values - values[len(values) // 2]), label=label)
    axes.set(xlabel="distance from the centre [m]", ylabel="Bz less its central value [µT]")
    axes.legend()


def _current_scan(axes: Axes, system: CoilSystem, volume: Volume) -> None:
    """The inhomogeneity as the last coil's current is varied, after figure 9 of Taran 1973."""
    points, weights = volume.samples(1)
    currents = np.array([coil.current for coil in system.coils.values()])
    fields = currents[:, None] * unit_fields(system, points)
    of_others = fields[:-1].sum(axis=0)
    ratios = np.linspace(0.85, 1.15, 301)
    scan = [spread(of_others + ratio * fields[-1], weights) for ratio in ratios]
    axes.semilogy(ratios, [found.rms for found in scan], label="rms")
    axes.semilogy(ratios, [found.peak for found in scan], label="peak")
    *_, last = system.coils
    axes.set(xlabel=f"current of {last}, over its design value", ylabel="inhomogeneity")
    axes.legend()
