"""Integrals of a field along a straight line."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..errors import AccuracyWarning, InputError
from ..fields.field import Field
from ..sources.zoned import unit_gauss

_MOST_PANELS = 20_000


@dataclass(frozen=True, eq=False)
class LineIntegral:
    """`first` is the integral of B in T m, and `second` the integral of that in T m**2.

    `error_estimate` is that of `first`.
    `effective_length` is `first` over the `peak` field, for the component that has the greatest peak.
    """

    first: Array
    second: Array
    peak: Array
    effective_length: float
    error_estimate: float


def line_integral(
    field: Field, start: ArrayLike, stop: ArrayLike, tolerance: float = 1e-10
) -> LineIntegral:
    """From one point to another, with panels halved until they agree to the relative `tolerance`."""
    from scipy.optimize import minimize_scalar

    origin, tolerance = checks.array("start", start, (3,)), checks.positive("tolerance", tolerance)
    span = checks.array("stop", stop, (3,)) - origin
    length, (nodes, weights) = (
        checks.positive("the line's length", np.linalg.norm(span)),
        unit_gauss(8),
    )
    places, values = [], []

    def panels(lefts: Array, width: float) -> Array:
        shares = (lefts[:, None] + width * nodes).ravel()
        flux = field.B(origin + shares[:, None] * span)
        if not np.isfinite(flux).all():
            raise InputError(
                "the field is undefined on part of the line; keep within its map and off its wires"
            )
        places.append(shares)
        values.append(flux)
        return (
            width
            * weights
            @ np.hstack([flux, flux * (1 - shares[:, None])]).reshape(len(lefts), -1, 6)
        )

    lefts, width, total, error = np.arange(256) / 256, 1 / 256, np.zeros(6), 0.0
    coarse = panels(lefts, width)
    allowed = tolerance * np.abs(coarse).sum(axis=0).max() / 256
    while len(lefts):
        lefts, width = (lefts[:, None] + [0, width / 2]).ravel(), width / 2
        fine = panels(lefts, width)
        misses = np.abs(fine[::2] + fine[1::2] - coarse).max(axis=1)
        done = (misses <= allowed) | (width < 1e-13 or len(lefts) > _MOST_PANELS)
        total, error = total + fine[done.repeat(2)].sum(axis=0), error + float(misses[done].sum())
        lefts, coarse = lefts[~done.repeat(2)], fine[~done.repeat(2)]
    if error > 1e4 * allowed:
        warnings.warn(
            f"the integral is good only to {error * length:.1g} T m", AccuracyWarning, stacklevel=2
        )

    shares, flux = np.concatenate(places), np.vstack(values)
    row, main = np.unravel_index(np.abs(flux).argmax(), flux.shape)
    around = np.clip(shares[row] + np.array([-1, 1]) / 1024, 0, 1)
    top = minimize_scalar(
        lambda share: -abs(field.B(origin + share * span)[main]),
        bounds=around,
        options={"xatol": 1e-12},
    )
    peak = max(flux[row], field.B(origin + top.x * span), key=lambda own: abs(own[main]))
    effective = length * total[main] / peak[main] if peak[main] else np.nan
    return LineIntegral(
        length * total[:3], length**2 * total[3:], peak, float(effective), error * length
    )
