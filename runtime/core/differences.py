"""The gradient of a field that gives only its values, and whose scale of length is not known."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .checks import Array
from .errors import doubt

_STEPS = 2.0 ** np.arange(-32, -2, 2)  # m: from 0.2 nm to 6 cm, and exact in binary
_TRUSTED = 1e-6  # of the gradient
_EPSILON = np.finfo(float).eps


def gradient_by_differences(values: Callable[[Array], Array], points: Array) -> Array:
    """dB_i/dx_j at (n, 3) points, from a function that gives B.

    The step grows for as long as that lowers the error. Starting from long steps instead would
    pass over a narrow magnet, and find a gradient of zero with no sign of an error.
    """
    size = np.abs(values(points)).max(axis=1)
    best = np.full((len(points), 3, 3), np.nan)
    least_error = np.full(len(points), np.inf)
    rows = np.arange(len(points))
    shorter = _central(values, points, _STEPS[0])
    for step in _STEPS[1:]:
        longer = _central(values, points[rows], step)
        # Between the two steps, the error of order step**2 grows 16 times and rounding falls.
        change = np.abs(longer - shorter).max(axis=(1, 2))
        error = change + _EPSILON * size[rows] / step
        better = error <= least_error[rows]
        best[rows[better]] = (shorter + (shorter - longer) / 15)[better]
        least_error[rows[better]] = error[better]
        promising = (error < 100 * least_error[rows]) & (error > 0)
        rows = rows[promising]
        shorter = longer[promising]
        if not len(rows):
            break
    # Where the gradient vanishes, the error is judged against a change of B over a metre.
    scale = np.maximum(np.abs(best).max(axis=(1, 2)), size)
    if (rough := least_error > _TRUSTED * scale.max(initial=0, where=np.isfinite(scale))).any():
        doubt(
            f"differences cannot settle the gradient at {rough.sum()} of the points, where B may "
            "jump or be noisy; define local_gradient",
            stacklevel=6,
        )
    return best


def _central(values: Callable[[Array], Array], points: Array, step: float) -> Array:
    ahead = points[:, None] + step * np.eye(3)
    behind = points[:, None] - step * np.eye(3)
    rise = values(ahead.reshape(-1, 3)) - values(behind.reshape(-1, 3))
    run = np.einsum("njj->nj", ahead - behind)  # as rounding has left it
    return rise.reshape(-1, 3, 3).transpose(0, 2, 1) / run[:, None, :]
