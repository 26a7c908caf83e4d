"""The integral of B along straight paths, which is the potential that shapes a pole."""

from __future__ import annotations

import numpy as np

from ...core.checks import Array
from ...core.errors import ConvergenceError
from ...core.field import Field, quiet_sum
from ...expansions.series_parts import split_series
from ...numerics.adaptive import along_segments

_TOLERANCE = 1e-10  # of each piece of a path, relative to the field times the whole length


class Potential:
    """The integral of B in T m, from an `origin` on the plane z = 0.

    A series has it in closed form. The field's other parts, its `sources`, are integrated.
    """

    def __init__(self, field: Field, origin: Array) -> None:
        self._series, others = split_series(field)
        self._origin = origin
        self.sources: Field | None = quiet_sum(others) if others else None

    def on_plane(self, feet: Array) -> Array:
        """At points of the plane. It is zero there only if the field is symmetric about it."""
        potential = self._of_series(feet) - self._of_series(self._origin[None])
        if self.sources is None:
            return potential
        starts = np.broadcast_to(self._origin, feet.shape)
        samples = self.sources.B(np.vstack([self._origin, (starts + feet) / 2, feet]))
        sizes = np.abs(np.nan_to_num(samples))
        is_symmetric = sizes[:, :2].max() <= 1e-12 * sizes.max()
        # A symmetric field need not be known between the points: a map may have a hole.
        return potential if is_symmetric else potential + self._of_sources(starts, feet)

    def rise(self, starts: Array, ends: Array) -> Array:
        """From each start to its end. It is NaN where the field is undefined on the way."""
        rise = self._of_series(ends) - self._of_series(starts)
        return rise + self._of_sources(starts, ends)

    def _of_series(self, points: Array) -> Array:
        potential = np.zeros(len(points))
        for factor, plane in self._series:
            potential -= factor * plane.potential(points)  # B is minus the gradient of that one
        return potential

    def _of_sources(self, starts: Array, ends: Array) -> Array:
        if self.sources is None:
            return np.zeros(len(starts))
        integrals = along_segments(self.sources.B, starts, ends, _TOLERANCE)
        paths = integrals.unfinished.lines
        if len(paths):
            # Round a zero of the field, rounding alone exceeds a tolerance relative to the field.
            spans = (ends - starts)[paths]
            typical = np.linalg.norm(self.sources.B(self._origin)) * np.linalg.norm(spans, axis=1)
            is_sound = integrals.errors[paths] < _TOLERANCE * typical
            if not is_sound.all():
                places = starts[paths] + integrals.unfinished.lower[:, None] * spans
                place = ", ".join(f"{coordinate:.4g}" for coordinate in places[~is_sound][0])
                raise ConvergenceError(
                    f"the integral of the field does not converge near ({place}) m; "
                    "keep the gap clear of sources"
                )
        return integrals.values[:, 0]


def points_below(tops: Array, shares: Array) -> Array:
    """At these shares of the height of each of the (n, 3) `tops`, in the shape (n, shares, 3)."""
    scales = np.ones((len(shares), 3))
    scales[:, 2] = shares
    return tops[:, None] * scales
