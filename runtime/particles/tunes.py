"""The tune of Hill's equation, x'' + K x = 0, round a closed path."""

from __future__ import annotations

import math

import numpy as np

from ..core.checks import Array

_ROUNDING = 1e-9  # of the squared sine of the phase advance, at a whole or half tune


def tune(ds_dphi: Array, focusing: Array) -> float:
    """The oscillations in one turn, or NaN if they grow.

    `ds_dphi` in m and K in 1/m**2 are given at an even number of evenly spaced angles.
    """
    matrices = _running_products(_step_matrices(ds_dphi, focusing))
    (m11, m12), (m21, m22) = matrices[-1]
    cosine = (m11 + m22) / 2
    # From the off-diagonal terms, the sine stays precise at whole and half tunes.
    sine_squared = -m12 * m21 - (m11 - m22) ** 2 / 4
    if not sine_squared > -_ROUNDING:
        return math.nan
    sine = math.copysign(math.sqrt(max(sine_squared, 0)), m12)
    phase = math.atan2(sine, cosine)

    # The matrix of one turn hides the whole oscillations, so count them along the way.
    winding = np.unwrap(np.arctan2(matrices[:, 0, 1], matrices[:, 0, 0]))[-1]
    if not math.isfinite(winding):  # the motion grows until it overflows
        return math.nan
    whole = round((winding - phase) / math.tau)
    return abs(whole + phase / math.tau)


def _step_matrices(ds_dphi: Array, focusing: Array) -> Array:
    """Across each pair of intervals, by Runge and Kutta's classical rule."""
    # The coordinates are x, and x' times this radius, so that all entries are of one size.
    radius = ds_dphi.mean()
    rates = np.zeros((len(ds_dphi), 2, 2))
    rates[:, 0, 1] = ds_dphi / radius
    rates[:, 1, 0] = -ds_dphi * radius * focusing
    rates *= 2 * math.tau / len(ds_dphi)

    start = rates[::2]
    middle = rates[1::2]
    end = np.roll(start, -1, axis=0)
    identity = np.eye(2)
    k1 = start
    k2 = middle @ (identity + k1 / 2)
    k3 = middle @ (identity + k2 / 2)
    k4 = end @ (identity + k3)
    return identity + (k1 + 2 * k2 + 2 * k3 + k4) / 6


def _running_products(matrices: Array) -> Array:
    """From the start to the end of each step. Each pass doubles the steps that a product spans."""
    products = matrices.copy()
    span = 1
    while span < len(products):
        products[span:] = products[span:] @ products[:-span]
        span *= 2
    return products
