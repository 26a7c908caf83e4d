"""Figures of beams and of closed orbits."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..runtime.particles.beam import Beam
from ..runtime.particles.isochronism import OrbitScan
from ..runtime.particles.tracking import Tracking
from .canvas import panels

if TYPE_CHECKING:  # optional, and slow to import
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_DOTS = 5000
_MOST_ORBITS = 10
_BLUE = "C0"
_RED = "C3"


def plot_tracking(result: Tracking) -> Figure:
    """The trajectories from the side, and the survivors' spot and phase spaces."""
    figure, (side, spot, x_phase_space, y_phase_space) = panels(2, 2)
    _draw_trajectories(side, result)
    shown = result.survivors[:_MOST_DOTS]
    x, y, _ = shown.position.T
    spot.plot(1e3 * x, 1e3 * y, ".", markersize=2)
    spot.set(xlabel="x [mm]", ylabel="y [mm]")
    _draw_phase_space(x_phase_space, shown, "x")
    _draw_phase_space(y_phase_space, shown, "y")
    return figure


def plot_orbits(scan: OrbitScan) -> Figure:
    """Some of the orbits, their tunes, their frequencies, and the change for isochronism."""
    figure, (plan, tunes, error, change) = panels(2, 2)
    _draw_orbits(plan, scan)
    energies = scan.energies / 1e6

    tunes.plot(energies, scan.column("radial_tune"), ".-", label="radial")
    tunes.plot(energies, scan.column("vertical_tune"), ".-", label="vertical")
    tunes.set(xlabel="kinetic energy [MeV]", ylabel="tune")
    tunes.legend()

    error.plot(energies, 100 * scan.frequency_error, ".-")
    error.set_xlabel("kinetic energy [MeV]")
    error.set_ylabel(f"departure from {scan.frequency / 1e6:.5g} MHz [%]")

    change.plot(scan.column("mean_radius"), 1e3 * scan.field_change, ".-")
    change.set(xlabel="mean radius [m]", ylabel="change of mean field for isochronism [mT]")
    return figure


def _draw_trajectories(axes: Axes, result: Tracking) -> None:
    for trajectory, fate in zip(result.trajectories, result.fate, strict=False):
        x, _, z = trajectory.position.T
        colour = _BLUE if fate in ("arrived", "ran out") else _RED
        axes.plot(z, 1e3 * x, color=colour, linewidth=0.7)
    axes.set(xlabel="z [m]", ylabel="x [mm]")
    axes.set_title(f"transmission {result.transmission:.1%}; lost particles in red")


def _draw_phase_space(axes: Axes, beam: Beam, plane: str) -> None:
    has_slope = beam.momentum[:, 2] != 0
    offsets, slopes = beam[has_slope].phase_space(plane).T
    axes.plot(1e3 * offsets, 1e3 * slopes, ".", markersize=2)
    axes.set(xlabel=f"{plane} [mm]", ylabel=f"d{plane}/dz [mrad]")


def _draw_orbits(axes: Axes, scan: OrbitScan) -> None:
    found = [orbit for orbit in scan.orbits if orbit]
    stride = len(found) // _MOST_ORBITS + 1
    for orbit in found[::stride]:
        x = orbit.r * np.cos(orbit.phi)
        y = orbit.r * np.sin(orbit.phi)
        axes.fill(x, y, fill=False, edgecolor=_BLUE if orbit.stable else _RED)
    axes.set(xlabel="x [m]", ylabel="y [m]", aspect="equal")
