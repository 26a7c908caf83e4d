"""Sources whose parts cancel far away, where a multipole series takes over."""

from __future__ import annotations

import math
from abc import abstractmethod
from functools import partial

import numpy as np

from ..core import backend
from ..core.checks import Array
from ..core.field import LocalField
from ..core.pooling import Zones
from ..core.pose import HOME, Pose
from ..core.terms import Batch, Term, kernel_name, old_term

REACH = 16  # radii; the series is then good to 1e-13
_BLOCK = 4096


class Zoned(LocalField):
    """`_centre` and `_radius` describe a sphere round the source; an infinite one has no far zone."""

    _centre: Array
    _radius: float

    @abstractmethod
    def _near(self, quantity: str, points: Array) -> Array: ...

    @abstractmethod
    def _moments(self) -> Array:
        """About `_centre`."""

    def _pooled_from(self) -> float:
        """The distance from which the near field can share a call. By default it never can."""
        return math.inf

    def _zones(self, quantity: str) -> Zones:
        return Zones(
            centre=self._pose.place(self._centre),
            inner=self._pooled_from(),
            outer=REACH * self._radius,
            near=partial(self._pooled, quantity, far=False),
            far=partial(self._pooled, quantity, far=True),
            add_alone=partial(self._add, quantity),
        )

    def _pooled(self, quantity: str, far: bool) -> Term:
        moments = self._cached("moments", self._moments)
        return old_term(
            "multipole", kernel_name(quantity), moments, Pose(self._centre).then(self._pose)
        )

    def _safe_coordinate(self) -> float:
        """A point with no larger coordinate is in the near zone, which is cheap to test."""
        return (REACH * self._radius - math.hypot(*self._centre.tolist())) / math.sqrt(3)

    def _local(self, quantity: str, points: Array) -> Array:
        if self._radius == math.inf or np.abs(points).max() < self._safe_coordinate():
            return self._near(quantity, points)
        offsets = points - self._centre
        far = np.einsum("ij,ij->i", offsets, offsets) > (REACH * self._radius) ** 2
        if not far.any():
            return self._near(quantity, points)
        name = kernel_name(quantity)
        moments = self._cached("moments", self._moments)
        series = self._cached(
            f"far_{name}", lambda: Batch([old_term("multipole", name, moments, HOME)])
        )
        distant = series.total(offsets[far])
        values = np.empty((len(points), distant.shape[1]))
        values[far] = distant
        if not far.all():
            values[~far] = self._near(quantity, points[~far]).reshape(-1, distant.shape[1])
        return values


class Edged(Zoned):
    """Its near field is a sum over edges, so that too can share a call."""

    @abstractmethod
    def _near_term(self, quantity: str) -> Term:
        """Placed in the user's frame."""

    def _pooled(self, quantity: str, far: bool) -> Term:
        if far:
            return super()._pooled(quantity, far)
        return self._cached(f"term {quantity}", lambda: self._near_term(quantity))


def bounding_sphere(points: Array) -> tuple[Array, float]:
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    return centre, float(np.linalg.norm(points - centre, axis=1).max())


def dipole_moments(places: Array, dipoles: Array, shift: int) -> Array:
    """The moments of dipoles, with those of degree l divided by l + shift.

    A harmonic of degree l is homogeneous, so this spreads each dipole over the cone that joins it
    to the origin: a surface for shift = 1, and a volume for shift = 2.
    """
    kernel = backend.kernel("multipole", "moments").arrays
    places, dipoles = places.reshape(-1, 3), dipoles.reshape(-1, 3)
    blocks = [slice(start, start + _BLOCK) for start in range(0, len(places), _BLOCK)]
    total = sum(kernel(places[block], dipoles[block]).sum(axis=0) for block in blocks)
    degrees = np.floor(np.sqrt(np.arange(1, kernel.width + 1)))
    return total / (degrees + shift)


def circuit_moments(places: Array, elements: Array) -> Array:
    """The moments of a closed current, from its elements I dl."""
    return dipole_moments(places, np.cross(places, elements), shift=1)
