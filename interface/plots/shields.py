"""Figures of shields."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..runtime.design.shields.design import ShieldDesign
from ..runtime.solvers.shields.finite import DIRECTIONS, FiniteShield
from ..runtime.solvers.shields.shells import Shield
from .canvas import panels


def section(axes: Any, shield: FiniteShield) -> None:
    for (radius, length, _, _), hole in zip(shield.layers, shield.holes, strict=True):
        axes.plot(np.array([-1, -1, 1, 1]) * length / 2, [hole, radius, radius, hole], color="0.3")
    axes.set(xlabel="z [m]", ylabel="r [m]", aspect="equal", ylim=(0, None))


def analysed(shield: Shield | FiniteShield) -> Any:
    figure, (left, right) = panels(1, 2)
    if isinstance(shield, FiniteShield):
        section(left, shield)
        z = np.linspace(0, 0.45 * shield.layers[0, 1], 60)
        for name, axis in DIRECTIONS.items():
            own = shield._in_field(axis)
            right.semilogy(z, np.linalg.norm(own.B(np.outer(z, [0, 0, 1])), axis=1), label=name)
        right.set(xlabel="z on the axis [m]", ylabel="|B| over the applied field")
    else:
        counts = np.arange(1, len(shield.inner_radii) + 1)
        left.bar(counts, shield.peak_flux_density)
        left.set(xlabel="layer, from the inside", ylabel="peak |B| [T]", xticks=counts)
        inner = [
            Shield(
                shield.inner_radii[:n],
                shield.thickness[:n],
                shield.mu[:n],
                shield.shape,
                shield.multipole,
            )
            for n in counts
        ]
        right.semilogy(counts, [own.factor for own in inner], "o-", label="exact")
        right.semilogy(
            counts, [own.high_mu_factor for own in inner], "o--", label="Taran's equation 4"
        )
        right.set(xlabel="layers", ylabel="shielding factor", xticks=counts)
    right.legend()
    return figure


def designed(
    design: ShieldDesign, factor: float, thickness: float, mu: float, outer_limit: float
) -> Any:
    """Factor against outer radius, and mass against layers, after figures 2 and 3 of Taran 1973."""
    figure, (left, right) = panels(1, 2)
    bore, best = design.inner_radii[0], len(design.inner_radii)
    for count in range(max(2, best - 2), best + 3):
        outer = np.linspace(
            bore + 2 * count * thickness, max(outer_limit, bore + 3 * count * thickness), 60
        )
        shields = [Shield(np.linspace(bore, r, count), thickness, mu) for r in outer]
        (line,) = left.semilogy(outer, [own.factor for own in shields], label=f"{count} layers")
        left.semilogy(outer, [own.high_mu_factor for own in shields], "--", color=line.get_color())
    left.axhline(factor, color="0.5", linewidth=1)
    left.set(
        xlabel="outer radius [m]",
        ylabel="shielding factor",
        ylim=(factor / 300, None),
        title="endless, evenly spaced; dashed: Taran's equation 4",
    )
    left.legend()
    met = design.options["factor"] >= factor
    right.plot(design.options["layers"][met], design.options["mass"][met], "o-")
    unit = "kg/m" if isinstance(design.shield, Shield) else "kg"
    right.set(
        xlabel="layers",
        ylabel=f"least mass [{unit}]",
        xticks=design.options["layers"][met],
        title=f"for a factor of {factor:g}",
    )
    return figure
