"""One step for many particles, each with its own length of path."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ...generated.lazy import motion
from ..core import backend
from ..core.checks import Array
from ..core.field import Field
from .rays import Rays

# From rays and the lengths of their steps, to the rays afterwards and the error of each step.
Pusher: TypeAlias = Callable[[Field, Rays, Array], tuple[Rays, Array]]


def turned(rays: Rays, flux_density: Array, step: Array) -> Array:
    """The directions after a short step through a uniform field."""
    rotate = backend.fastest(motion.boris, len(rays))
    return rotate(direction=rays.direction, field=flux_density, rigidity=rays.rigidity, step=step)


def boris(field: Field, rays: Rays, step: Array) -> tuple[Rays, Array]:
    """Half a drift, a rotation and half a drift: second order, with no estimate of its error."""
    half_step = step[:, None] / 2
    middle = rays.position + half_step * rays.direction
    direction = turned(rays, _flux_density(field, middle), step)
    position = middle + half_step * direction
    return Rays(position, direction, rays.rigidity), np.zeros(len(rays))


def dop853(field: Field, rays: Rays, step: Array) -> tuple[Rays, Array]:
    """Dormand and Prince's eighth order, and its error in metres and radians."""
    from scipy.integrate import DOP853  # slow to import; only its coefficients are used

    start = np.stack([rays.position, rays.direction])
    rates = np.empty((DOP853.n_stages, *start.shape))  # of both, along the path
    lengths = step.repeat(3).reshape(-1, 3)  # NumPy is slow to broadcast along a short axis

    def change(weights: Array) -> Array:
        total = np.einsum("s,s...->...", weights, rates[: len(weights)])
        total *= lengths
        return total

    for stage, weights in enumerate(DOP853.A):
        position, direction = start + change(weights[:stage])
        bend = backend.fastest(motion.bend, len(rays))
        flux_density = _flux_density(field, position)
        rates[stage, 0] = direction
        rates[stage, 1] = bend(direction=direction, field=flux_density, rigidity=rays.rigidity)
    position, direction = start + change(DOP853.B)
    direction /= np.sqrt(np.einsum("pk,pk->p", direction, direction))[:, None]

    # Hairer's blend of the embedded rules of the fifth and third orders. Their last weights are 0.
    fifth = _squared_size(change(DOP853.E5[:-1]))
    third = _squared_size(change(DOP853.E3[:-1]))
    error = fifth / np.sqrt(fifth + 0.01 * third + 1e-300)
    return Rays(position, direction, rays.rigidity), error


PUSHERS: dict[str, Pusher] = {"dop853": dop853, "boris": boris}


def _squared_size(change: Array) -> Array:
    """For each particle, over its position and its direction."""
    return np.einsum("vpk,vpk->p", change, change)


def _flux_density(field: Field, points: Array) -> Array:
    """B, or NaN for a particle that has already met an undefined field."""
    if np.isfinite(points.sum()):
        return field.B(points)
    is_known = np.isfinite(points).all(axis=1)
    values = np.full(points.shape, np.nan)
    values[is_known] = field.B(points[is_known])
    return values
