"""Shims, and what they leave."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..runtime.core.field import pose_of
from ..runtime.design.shims.design import ShimDesign
from ..runtime.design.shims.main_shim import MainShim
from .canvas import panels

if TYPE_CHECKING:  # optional, and slow to import
    from matplotlib.figure import Figure

_MILLITESLA = 1e3  # in a tesla
_ERROR_LABEL = "error of Bz [mT]"


def main(found: MainShim) -> Figure:
    """The error with and without the shim, beside what the other matching pairs would do."""
    figure, (errors, trade) = panels(1, 2)
    errors.plot(found.x, -_MILLITESLA * found.dip, label="the channel alone")
    errors.plot(found.x, _MILLITESLA * found.residual, label="with the shim")
    errors.set(xlabel="x [m]", ylabel=_ERROR_LABEL)

    # Fields count along the main field, so that a reversed one gives the same picture.
    scale = _MILLITESLA * np.sign(found.dip[0])
    in_channel = scale * found.trade["channel_field"]
    remaining_dip = -scale * found.trade["worst_residual"]
    trade.plot(in_channel, remaining_dip, ".-", label="matching pairs")
    trade.plot(scale * found.channel_field, -scale * found.worst_residual, "o", label="chosen")
    trade.set(
        xlabel="the shim's field in the channel [mT]",
        ylabel="worst remaining dip [mT]",
        xscale="log",
    )
    for axes in (errors, trade):
        axes.grid(alpha=0.3)
        axes.legend()
    return figure


def designed(design: ShimDesign) -> Figure:
    """The error before and after: as maps, or as curves if the points lie along x or along y."""
    figure, (before, after) = panels(1, 2)
    shown = [
        (before, "before", _MILLITESLA * design.before),
        (after, "after", _MILLITESLA * design.after),
    ]
    # One scale serves both panels, so that the gain can be seen.
    limit = max(np.abs(errors).max() for *_, errors in shown) or 1.0
    x, y, _ = design.points.T
    centres = np.reshape([pose_of(piece).offset for piece in design.pieces], (-1, 3))

    if np.ptp(x) and np.ptp(y):
        for axes, _, errors in shown:
            dots = axes.scatter(x, y, s=14, c=errors, cmap="RdBu_r", vmin=-limit, vmax=limit)
            figure.colorbar(dots, ax=axes, label=_ERROR_LABEL)
            axes.set(xlabel="x [m]", ylabel="y [m]", aspect="equal")
        after.plot(centres[:, 0], centres[:, 1], "k+", label="pieces")
    else:
        along = 1 if np.ptp(y) else 0
        for axes, _, errors in shown:
            axes.plot(design.points[:, along], errors, ".-")
            axes.set(xlabel=f"{'xy'[along]} [m]", ylabel=_ERROR_LABEL)
            axes.set_ylim(-1.1 * limit, 1.1 * limit)
        after.plot(centres[:, along], np.zeros(len(centres)), "k+", label="pieces")

    for axes, name, errors in shown:
        axes.set_title(f"{name}: at most {np.abs(errors).max():.3g} mT")
    after.legend()
    return figure
