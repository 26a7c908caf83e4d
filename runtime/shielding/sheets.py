"""Closed sheets of revolution, one finite element thick.

A hole or an open end is a part of the sheet with mu = 1. So every gap is a region of its own, and
the small field inside is never the difference of two large ones.
"""

import math
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from ..checks import Array
from ..sources.zoned import unit_gauss


@dataclass(frozen=True, eq=False)
class Sheet:
    """Both faces run in (r, z) from the bottom of the axis to its top. `mu` is for each element."""

    inner: Array
    outer: Array
    mu: Array

    def shapes(
        self, along: Array | float, across: Array | float
    ) -> tuple[Array, Array, Array, Array]:
        """At one place in each element: the four shape functions, their gradients, r, and the area."""
        s, t = (np.broadcast_to(share, self.mu.shape) for share in (along, across))
        corners = np.stack(
            [self.inner[:-1], self.inner[1:], self.outer[:-1], self.outer[1:]], axis=1
        )
        values = np.column_stack([(1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t])
        slopes = np.array([[t - 1, 1 - t, -t, t], [s - 1, -s, 1 - s, s]]).transpose(2, 0, 1)
        jacobian = slopes @ corners
        return (
            values,
            np.linalg.solve(jacobian, slopes),
            (values * corners[..., 0]).sum(axis=1),
            np.abs(np.linalg.det(jacobian)),
        )

    @property
    def corners(self) -> Array:
        """The nodes of each element, counting the inner face first."""
        return np.arange(len(self.mu))[:, None] + [0, 1, len(self.inner), len(self.inner) + 1]

    def stiffness(self, order: int) -> Array:
        matrix = np.zeros((2 * len(self.inner),) * 2)
        for (along, first), (across, second) in product(zip(*unit_gauss(2), strict=True), repeat=2):
            values, gradients, r, area = self.shapes(along, across)
            rows = np.concatenate([gradients, (order * values / r[:, None])[:, None]], axis=1)
            blocks = (
                rows.transpose(0, 2, 1)
                @ rows
                * (first * second * self.mu * r * area)[:, None, None]
            )
            np.add.at(matrix, (self.corners[:, :, None], self.corners[:, None]), blocks)
        return matrix


def _crowded(breaks: list[float], counts: list[int]) -> Array:
    """Nodes that crowd towards every break, where the field is singular."""
    pieces = [
        a + (b - a) * np.sin(np.linspace(0, math.pi / 2, n + 1)[1:]) ** 2
        for (a, b), n in zip(pairwise(breaks), counts, strict=True)
        if b > a
    ]
    for piece, end in zip(pieces, np.unique(breaks)[1:], strict=True):
        piece[-1] = end  # exactly, since corners are found by comparison
    return np.concatenate([breaks[:1], *pieces])


def can(
    radius: float,
    half: float,
    thickness: float,
    mu: float,
    hole: float,
    metal_half: float,
    count: int,
) -> Sheet:
    """A cylinder whose caps are at +-`half`, and whose wall is metal as far as +-`metal_half`."""
    across = _crowded([0, hole, radius], [count, count])
    rim, slender = count // 2, min(math.ceil(metal_half / (8 * radius)), 5)
    along = _crowded([-half, -metal_half, metal_half, half], [rim, 3 * slender * count, rim])
    bottom = np.column_stack([across, np.full(len(across), -half)])
    inner = np.vstack(
        [
            bottom,
            np.column_stack([np.full(len(along), radius), along])[1:-1],
            bottom[::-1] * [1, -1],
        ]
    )
    outer = inner + thickness * np.column_stack(
        [inner[:, 0] == radius, np.sign(inner[:, 1]) * (np.abs(inner[:, 1]) == half)]
    )
    r, z = np.abs(inner[1:] + inner[:-1]).T / 2
    return Sheet(inner, outer, np.where(np.where(z == half, r > hole, z < metal_half), mu, 1.0))


def sphere(radius: float, thickness: float, mu: float, count: int) -> Sheet:
    angles = np.linspace(0, math.pi, 5 * count + 1)
    unit = np.column_stack([np.sin(angles), -np.cos(angles)])
    unit[-1, 0] = 0
    return Sheet(radius * unit, (radius + thickness) * unit, np.full(5 * count, mu))
