"""Shims, and what they leave."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..runtime.core.field import pose_of
from ..runtime.design.shims.design import ShimDesign
from ..runtime.design.shims.main_shim import MainShim
from .canvas import panels


def main(found: MainShim) -> Any:
    figure, (field, trade) = panels(1, 2)
    field.plot(found.x, -1e3 * found.dip, label="the channel alone")
    field.plot(found.x, 1e3 * found.residual, label="with the shim")
    field.set(xlabel="x [m]", ylabel="error of Bz [mT]")
    along = 1e3 * np.sign(found.dip[0])  # mT, along the main field
    trade.plot(
        along * found.trade["channel_field"],
        -along * found.trade["worst_residual"],
        ".-",
        label="matching pairs",
    )
    trade.plot(along * found.channel_field, -along * found.worst_residual, "o", label="chosen")
    trade.set(
        xlabel="the shim's field in the channel [mT]",
        ylabel="worst remaining dip [mT]",
        xscale="log",
    )
    for axes in (field, trade):
        axes.grid(alpha=0.3)
        axes.legend()
    return figure


def designed(design: ShimDesign) -> Any:
    figure, (first, second) = panels(1, 2)
    x, y, _ = design.points.T
    centres = np.array([pose_of(piece).offset for piece in design.pieces]).reshape(-1, 3)
    # One scale serves both panels, so that the gain can be seen.
    limit = 1e3 * max(np.abs(design.before).max(), np.abs(design.after).max()) or 1.0
    for axes, name, errors in [(first, "before", design.before), (second, "after", design.after)]:
        if np.ptp(x) and np.ptp(y):
            figure.colorbar(
                axes.scatter(x, y, 14, 1e3 * errors, cmap="RdBu_r", vmin=-limit, vmax=limit),
                ax=axes,
                label="error of Bz [mT]",
            )
            axes.set(xlabel="x [m]", ylabel="y [m]", aspect="equal")
            marks = centres[:, :2].T
        else:
            along = int(np.ptp(y) > 0)
            axes.plot(design.points[:, along], 1e3 * errors, ".-")
            axes.set(xlabel=f"{'xy'[along]} [m]", ylabel="error of Bz [mT]")
            axes.set_ylim(-1.1 * limit, 1.1 * limit)
            marks = np.array([centres[:, along], 0 * centres[:, 0]])
        axes.set_title(f"{name}: at most {1e3 * np.abs(errors).max():.3g} mT")
    second.plot(*marks, "k+", label="pieces")
    second.legend()
    return figure
