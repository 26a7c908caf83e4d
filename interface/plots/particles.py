"""Figures of beams and of closed orbits."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..runtime.particles.isochronism import OrbitScan
from ..runtime.particles.tracking import Tracking
from .canvas import panels

_MOST_DOTS = 5000


def tracked(result: Tracking) -> Any:
    figure, (side, spot, *phases) = panels(2, 2)
    for number, path in enumerate(result.trajectories):
        lost = result.fate[number] not in ("arrived", "ran out")
        side.plot(
            path.position[:, 2],
            1e3 * path.position[:, 0],
            color="C3" if lost else "C0",
            linewidth=0.7,
        )
    side.set(
        xlabel="z [m]",
        ylabel="x [mm]",
        title=f"transmission {result.transmission:.1%}; lost particles in red",
    )
    shown = result.survivors[:_MOST_DOTS]
    spot.plot(*1e3 * shown.position[:, :2].T, ".", markersize=2)
    spot.set(xlabel="x [mm]", ylabel="y [mm]")
    for axes, plane in zip(phases, "xy", strict=True):
        axes.plot(*1e3 * shown[shown.momentum[:, 2] != 0].phase_space(plane).T, ".", markersize=2)
        axes.set(xlabel=f"{plane} [mm]", ylabel=f"d{plane}/dz [mrad]")
    return figure


def orbits(scan: OrbitScan) -> Any:
    figure, (plan, tunes, error, change) = panels(2, 2)
    found = [orbit for orbit in scan.orbits if orbit]
    for orbit in found[:: len(found) // 10 + 1]:
        plan.fill(
            orbit.r * np.cos(orbit.phi),
            orbit.r * np.sin(orbit.phi),
            fill=False,
            edgecolor="C0" if orbit.stable else "C3",
        )
    plan.set(xlabel="x [m]", ylabel="y [m]", aspect="equal")
    for way in ("radial", "vertical"):
        tunes.plot(scan.energies / 1e6, scan.column(f"{way}_tune"), ".-", label=way)
    tunes.set(xlabel="kinetic energy [MeV]", ylabel="tune")
    tunes.legend()
    error.plot(scan.energies / 1e6, 100 * scan.frequency_error, ".-")
    error.set(
        xlabel="kinetic energy [MeV]", ylabel=f"departure from {scan.frequency / 1e6:.5g} MHz [%]"
    )
    change.plot(scan.column("mean_radius"), 1e3 * scan.field_change, ".-")
    change.set(xlabel="mean radius [m]", ylabel="change of mean field for isochronism [mT]")
    return figure
