"""The gradient of a field that gives only its values, and whose scale of length is not known."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .checks import Array
from .errors import doubt

# Far from any simple fraction, so that two steps cannot agree on a staircase of rounded values.
_GROWTH = 2 + 5**0.5
_STEPS = 2e-11 * _GROWTH ** np.arange(16)  # m, up to 6 cm
_TRUSTED = 1e-6  # of the gradient
_AMPLE = 1e-9  # of the gradient: an error at which longer steps are not tried
_SHOWN = 1e-5  # of B: a change that single precision shows clearly
_EPSILON = np.finfo(float).eps


def gradient_by_differences(values: Callable[[Array], Array], points: Array) -> Array:
    """dB_i/dx_j at (n, 3) points, from a function that gives B.

    The step grows for as long as that lowers the error. Starting from long steps instead would
    pass over a narrow magnet, and find a gradient of zero with no sign of an error.
    """
    centre = values(points)
    size = np.abs(centre).max(axis=1)
    best = np.zeros((len(points), 3, 3))
    least_error = np.full(len(points), np.inf)
    noise = _EPSILON * size
    first_rise = np.zeros(len(points))  # of the shortest step that changes B on both sides
    rows = np.arange(len(points))
    shorter, rise = _central(values, points, centre, _STEPS[0])
    starts_flat = rise == 0
    for step in _STEPS[1:]:
        longer, rise = _central(values, points[rows], centre[rows], step)
        # B may be flat here, or may have too few digits to show so short a step.
        first_rise[rows] = np.where(first_rise[rows] == 0, rise, first_rise[rows])
        flat = starts_flat[rows] & (first_rise[rows] == 0) & np.isfinite(longer).all(axis=(1, 2))
        # Rounding falls only as 1/step, so two steps that agree better do so by chance.
        change = np.abs(longer - shorter).max(axis=(1, 2))
        seen = np.maximum(change * step, starts_flat[rows] * first_rise[rows] / 4)
        noise[rows] = np.where(flat, noise[rows], np.maximum(noise[rows], seen))
        error = np.where(flat, np.inf, noise[rows] / step)
        # In single precision, small components move first. When a large one follows, it shows
        # that the shorter steps saw too little.
        woken = np.abs(longer * (shorter == 0)).max(axis=(1, 2)) * step
        least_error[rows[(woken > 100 * _EPSILON * size[rows]) & (woken < _SHOWN * size[rows])]] = (
            np.inf
        )
        better = error < least_error[rows]
        # Richardson's extrapolation: the error of order step**2 is removed.
        best[rows[better]] = (shorter + (shorter - longer) / (_GROWTH**2 - 1))[better]
        least_error[rows[better]] = error[better]
        slope = np.abs(longer).max(axis=(1, 2))
        wanting = (error > _AMPLE * slope) | (slope * step < _SHOWN * size[rows])
        go_on = flat | (wanting & (error < 100 * least_error[rows]))
        rows = rows[go_on]
        shorter = longer[go_on]
        if not len(rows):
            break

    # Few digits make a staircase of small steps. Any other end of a flat stretch is a real edge.
    slope = np.abs(best).max(axis=(1, 2))
    staircase = (first_rise > 0) & ((first_rise < size / 10) | (least_error < slope / 5))
    plateau = starts_flat & ~staircase
    best[plateau] = 0
    least_error[plateau] = 0
    undefined = np.isinf(least_error) | ~np.isfinite(size)
    best[undefined] = np.nan
    # Where the gradient vanishes, the error is judged against a change of B over a metre.
    scale = np.maximum(slope * ~plateau, size)[~undefined].max(initial=0)
    if (rough := ~undefined & (least_error > _TRUSTED * scale)).any():
        doubt(
            f"differences give the gradient only to {least_error[rough].max():.1g} T/m, since B "
            "jumps, is noisy or has few digits; define local_gradient",
            stacklevel=6,
        )
    return best


class _Difference(NamedTuple):
    slopes: Array  # dB_i/dx_j
    rise: Array  # the largest change of B that shows on both sides of the point


def _central(
    values: Callable[[Array], Array], points: Array, centre: Array, step: float
) -> _Difference:
    front = points[:, None] + step * np.eye(3)
    back = points[:, None] - step * np.eye(3)
    ahead = values(front.reshape(-1, 3)).reshape(-1, 3, 3) - centre[:, None]
    behind = values(back.reshape(-1, 3)).reshape(-1, 3, 3) - centre[:, None]
    run = np.einsum("njj->nj", front - back)  # as rounding has left it
    slopes = (ahead - behind).transpose(0, 2, 1) / run[:, None, :]
    return _Difference(slopes, np.minimum(np.abs(ahead), np.abs(behind)).max(axis=(1, 2)))
