"""One step for many particles. A state is (x, y, z) and the unit direction; steps are lengths of path."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..core import backend
from ..core.checks import Array
from ..core.field import Field

Pusher = Callable[[Field, Array, Array, Array], tuple[Array, Array]]


def _flux(field: Field, points: Array) -> Array:
    """NaN for a particle that has already met an undefined field."""
    if np.isfinite(points.sum()):
        return field.B(points)
    values, known = np.full(points.shape, np.nan), np.isfinite(points).all(axis=1)
    values[known] = field.B(points[known])
    return values


def turned(directions: Array, flux: Array, rigidity: Array, step: Array) -> Array:
    """The directions after a short step through a uniform field."""
    return backend.kernel("motion", "boris")(len(directions), directions, flux, rigidity, step)


def boris(field: Field, state: Array, rigidity: Array, step: Array) -> tuple[Array, Array]:
    """Half a drift, a rotation and half a drift: second order, with no estimate of its error."""
    half = step[:, None] / 2
    middle = state[:, :3] + half * state[:, 3:]
    directions = turned(state[:, 3:], _flux(field, middle), rigidity, step)
    return np.hstack([middle + half * directions, directions]), np.zeros(len(state))


def dop853(field: Field, state: Array, rigidity: Array, step: Array) -> tuple[Array, Array]:
    """Dormand and Prince's eighth order, and its error in metres and radians."""
    from scipy.integrate import DOP853

    bend, rates = backend.kernel("motion", "bend"), np.empty((DOP853.n_stages, *state.shape))

    def combined(weights: Array) -> Array:
        return np.einsum("s,spk->pk", weights, rates[: len(weights)]) * step[:, None]

    for stage, weights in enumerate(DOP853.A):
        trial = state + combined(weights[:stage])
        rates[stage, :, :3] = trial[:, 3:]
        rates[stage, :, 3:] = bend(len(state), trial[:, 3:], _flux(field, trial[:, :3]), rigidity)
    after = state + combined(DOP853.B)
    after[:, 3:] /= np.linalg.norm(after[:, 3:], axis=1, keepdims=True)
    fifth, third = ((combined(weights[:-1]) ** 2).sum(axis=1) for weights in (DOP853.E5, DOP853.E3))
    return after, fifth / np.sqrt(fifth + 0.01 * third + 1e-300)


PUSHERS: dict[str, Pusher] = {"dop853": dop853, "boris": boris}
