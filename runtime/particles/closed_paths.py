"""Closed paths r(phi) in the median plane, with the field along them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..core.checks import Array
from ..core.field import Field

if TYPE_CHECKING:  # slow to import
    from scipy.sparse import csr_array

# Central differences of the sixth order.
_FIRST_DIFFERENCE = np.array([-1, 9, -45, 0, 45, -9, 1]) / 60
_SECOND_DIFFERENCE = np.array([2, -27, 270, -490, 270, -27, 2]) / 180


class Shape(NamedTuple):
    """r and its first two derivatives by phi, in m, in the order that the kernels take."""

    r: Array
    first_derivative: Array
    second_derivative: Array


class GuideField(NamedTuple):
    """Bz in T and its gradient in T/m, in the order that the kernels take."""

    Bz: Array
    radial_gradient: Array
    azimuthal_gradient: Array  # (dBz/dphi)/r


@dataclass(frozen=True, eq=False)
class ClosedPath:
    """Once round the z axis, at evenly spaced angles from phi = 0."""

    shape: Shape
    guide: GuideField

    @classmethod
    def through(cls, field: Field, r: Array) -> ClosedPath:
        first, second = differences(len(r))
        ripple = r - r.mean()  # its differences suffer less from rounding
        shape = Shape(r, first @ ripple, second @ ripple)

        phi = even_angles(len(r))
        cos = np.cos(phi)
        sin = np.sin(phi)
        points = np.column_stack([r * cos, r * sin, np.zeros(len(r))])
        by_x, by_y, _ = field.gradient(points)[:, 2].T
        guide = GuideField(field.B(points)[:, 2], by_x * cos + by_y * sin, by_y * cos - by_x * sin)
        return cls(shape, guide)

    @property
    def r(self) -> Array:
        return self.shape.r

    def unresolved_change(self) -> float:
        """The changes of Bz between the points that its slopes at the points do not account for.

        An edge that falls between two points has no share in the tunes, at any number of points that
        misses it. The sum is relative to the largest Bz, and zero if the field is resolved.
        """
        Bz, radial_gradient, azimuthal_gradient = self.guide
        slope = radial_gradient * self.shape.first_derivative + azimuthal_gradient * self.r
        expected = (slope + np.roll(slope, -1)) / 2 * math.tau / len(self.r)
        changes = np.roll(Bz, -1) - Bz
        unexplained = np.abs(changes - expected)
        largest = np.abs(Bz).max()
        if unexplained.max() > max(0.05 * np.abs(changes).max(), 1e-4 * largest):
            return float(unexplained.sum() / largest)
        return 0.0


def even_angles(count: int) -> Array:
    return math.tau * np.arange(count) / count


@cache
def differences(count: int) -> tuple[csr_array, csr_array]:
    """The matrices of d/dphi and of its square, for values at `even_angles`."""
    from scipy.sparse import csr_array  # slow to import

    neighbours = np.arange(-3, 4)
    rows = np.arange(count).repeat(len(neighbours))
    columns = (rows + np.tile(neighbours, count)) % count
    per_radian = count / math.tau
    first = csr_array((np.tile(_FIRST_DIFFERENCE, count) * per_radian, (rows, columns)))
    second = csr_array((np.tile(_SECOND_DIFFERENCE, count) * per_radian**2, (rows, columns)))
    return first, second
