"""Laplace's equation in one region of air, between surfaces of revolution.

On each straight element the potential is a polynomial. Its normal derivative is another of the same
degree, which may jump between elements. Green's identity is met at the Gauss points.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...core import backend
from ...core.checks import Array, Indices
from ...core.pose import HOME
from ...core.terms import Batch, kernel_name, old_term
from ...numerics.elements import (
    Factorised,
    continuous,
    crowded_rule,
    discontinuous,
    gauss,
    singular_rule,
)

PARTS = (slice(0, 1), slice(1, 3))  # of each azimuthal order: 1, then cos(phi) and sin(phi)
_NEAR = 1.0  # element lengths, within which the rule crowds towards the point
_BLOCK = 20_000  # pairs of a point and an element
_CLOSEST = 1e-7  # element lengths


class Walls:
    """Straight elements in (r, z). Each of the `lines` runs with the air on its left."""

    def __init__(self, lines: Sequence[Array]) -> None:
        self.starts = np.vstack([line[:-1] for line in lines])
        self.spans = np.vstack([np.diff(line, axis=0) for line in lines])
        self.lengths = np.linalg.norm(self.spans, axis=1)
        self.normals = self.spans[:, ::-1] * [1, -1] / self.lengths[:, None]  # out of the air

    def along(self, shares: Array) -> Array:
        """[element, share, (r, z)]."""
        return self.starts[:, None] + shares[:, None] * self.spans[:, None]

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """For each point and element: how far along it the nearest place is, and the distance."""
        dr = points[:, :1] - self.starts[:, 0]
        dz = points[:, 1:] - self.starts[:, 1]
        span_r, span_z = self.spans.T
        shares = np.clip((dr * span_r + dz * span_z) / self.lengths**2, 0, 1)
        return shares, np.sqrt((dr - shares * span_r) ** 2 + (dz - shares * span_z) ** 2)


class Air(Walls):
    """Each line is its own mirror image in z = 0. `degree` is that of the potential."""

    def __init__(self, lines: Sequence[Array], degree: int) -> None:
        super().__init__(lines)
        self.potentials = continuous(degree)
        self.densities = discontinuous(degree)
        self._counts = [len(line) - 1 for line in lines]
        line_of_element = np.repeat(np.arange(len(lines)), self._counts)
        first = degree * np.arange(len(self.starts)) + line_of_element
        self.numbers = first[:, None] + np.arange(degree + 1)  # the nodes of each element
        self.nodes = np.zeros((self.numbers.max() + 1, 2))
        self.nodes[self.numbers] = self.along(self.potentials.nodes)
        self._rule = gauss(degree + 2 + 2 * (degree > 4))
        self._single_layers: dict[int, Factorised] = {}

    def to_nodes(self, values: Array) -> Array:
        """From [element, its node, ...] to the sums at each node."""
        total = np.zeros((len(self.nodes), *values.shape[2:]))
        for numbers, column in zip(self.numbers.T, values.swapaxes(0, 1), strict=True):
            total[numbers] += column
        return total

    @cached_property
    def _moments(self) -> Array:
        """The integral of r, a potential's polynomial and a density's, on each element."""
        shares, weights = self._rule
        areas = self.along(shares)[..., 0] * weights * self.lengths[:, None]
        return np.einsum(
            "eq,qa,qb->eab", areas, self.potentials.values(shares), self.densities.values(shares)
        )

    @cached_property
    def gram(self) -> Factorised:
        """The integrals of r times two nodes' polynomials, with which a potential is projected."""
        identity = self._at_gauss_points(np.eye(len(self.nodes)))
        return Factorised(self.flux(identity.reshape(len(self.starts), -1, len(self.nodes))))

    def flux(self, normal_field: Array) -> Array:
        """Per radian at each node, from a field that is given as [element, Gauss point, ...]."""
        return self.to_nodes(self._moments @ normal_field)

    def _integrals(self, points: Array, elements: Indices, shares: Array, weights: Array) -> Array:
        """[pair, order, single or double layer, the potential's polynomial]."""
        starts = self.starts[elements, None]
        steps = shares[..., None] * self.spans[elements, None]
        values = backend.kernel("ring_charges", "layers").arrays(
            (points[:, None] - starts) - steps, starts + steps, self.normals[elements, None]
        )
        values = values.reshape(len(points), -1, 4) * self.lengths[elements, None, None]
        shapes = self.potentials.values(shares) * weights[..., None]
        return (values.transpose(0, 2, 1) @ shapes).reshape(len(points), 2, 2, -1)

    def _rows(self, numbers: Indices) -> Array:
        """`_integrals` over every element, at the Gauss points of these numbers."""
        home, place = np.divmod(numbers, len(self.densities.nodes))
        points = self.starts[home] + self.densities.nodes[place, None] * self.spans[home]
        feet, distances = self.nearest(points)
        distances /= self.lengths
        block = np.zeros((*feet.shape, 2, 2, len(self.potentials.nodes)))

        degree = len(self.potentials.nodes) - 1
        itself = home[:, None] == np.arange(len(self.starts))
        block[itself] = self._integrals(points, home, *singular_rule(feet[itself], 8 + 3 * degree))
        for low, high, count in (
            (-1, 0.05, 8 + 3 * degree),
            (0.05, _NEAR, 3 + 2 * degree),
            (_NEAR, np.inf, 0),
        ):
            pairs = np.nonzero((low < distances) & (distances <= high) & ~itself)
            if len(pairs[0]):
                rule = crowded_rule(feet[pairs], distances[pairs], count) if count else self._rule
                block[pairs] = self._integrals(points[pairs[0]], pairs[1], *rule)
        return block

    @cached_property
    def _layers(self) -> tuple[Array, Array]:
        """The single layers as [order, point, density], and the double as [order, point, node]."""
        each = len(self.densities.nodes)
        lines = np.split(np.arange(len(self.starts)), np.cumsum(self._counts)[:-1])
        mirror_elements = np.concatenate([line[::-1] for line in lines])
        mirror_points = (each * mirror_elements[:, None] + np.arange(each)[::-1]).ravel()
        mirror_nodes = np.zeros(len(self.nodes), dtype=int)
        mirror_nodes[self.numbers] = self.numbers[mirror_elements, ::-1]

        count = len(mirror_points)
        single = np.zeros((2, count, count))
        double = np.zeros((2, count, len(self.nodes)))
        half = np.flatnonzero(np.arange(count) <= mirror_points)
        as_densities = self.densities.values(self.potentials.nodes)
        for rows in np.array_split(half, len(half) * len(self.starts) // _BLOCK + 1):
            block = self._rows(rows).transpose(3, 2, 0, 1, 4)  # layer, order, point, element, node
            single[:, rows] = (block[0] @ as_densities).reshape(2, len(rows), count)
            double[:, rows] = self.to_nodes(block[1].transpose(2, 3, 0, 1)).transpose(1, 2, 0)
        single[:, mirror_points[half]] = single[:, half][..., mirror_points]
        double[:, mirror_points[half]] = double[:, half][..., mirror_nodes]
        return single, double

    def _densities_for(self, order: int, values: Array) -> Array:
        """The single layer that has these potentials at the Gauss points."""
        if order not in self._single_layers:
            self._single_layers[order] = Factorised(self._layers[0][order])
        solved = self._single_layers[order].solve(values)
        return solved.reshape(len(self.starts), len(self.densities.nodes), -1)

    def _at_gauss_points(self, potential: Array) -> Array:
        values = self.potentials.values(self.densities.nodes) @ potential[self.numbers]
        return values.reshape(-1, potential.shape[1])

    def stiffness(self, order: int) -> Array:
        """From the potential at the nodes to the flux per radian that enters the air at each."""
        jump = self._at_gauss_points(np.eye(len(self.nodes))) / 2
        return self.flux(self._densities_for(order, jump + self._layers[1][order]))

    def charges(self, potential: Array) -> Array:
        """The density, as [element, Gauss point, part], that gives this potential on the walls."""
        values = self._at_gauss_points(potential)
        return np.concatenate(
            [self._densities_for(order, values[:, parts]) for order, parts in enumerate(PARTS)],
            axis=2,
        )

    def field(self, charges: Array, quantity: str, points: Array) -> Array:
        """Of those charges, at points in the air."""
        feet, distances = self.nearest(meridian(points))
        distances /= self.lengths
        near = distances < _NEAR
        name = kernel_name(quantity)
        shares, weights = gauss(len(self._rule[0]) + 1)
        strengths = self.densities.values(shares) @ charges
        strengths *= np.outer(self.lengths, weights)[..., None]
        rings = np.concatenate([self.along(shares), strengths], axis=2)

        values = np.zeros((len(points), 9 if quantity == "gradient" else 3))
        # Close to a wall a single ring could be met, and its huge field would not cancel cleanly.
        close = distances.min(axis=1) < 1e-2
        batch = Batch([old_term("ring_charges", name, rings.reshape(-1, 5), HOME)])
        values[~close] = batch.total(points[~close])
        kernel = backend.kernel("ring_charges", name).arrays

        def add(rows: Indices, pairs: Array, sign: int) -> None:
            for some in np.array_split(np.arange(len(rows)), pairs[..., 0].size // _BLOCK + 1):
                found = kernel(points[rows[some], None], pairs[some, :, :2], pairs[some, :, 2:])
                np.add.at(values, rows[some], sign * found.sum(axis=1).reshape(len(some), -1))

        for pairs, sign in ((near & ~close[:, None], -1), (~near & close[:, None], 1)):
            rows, elements = np.nonzero(pairs)
            if len(rows):
                add(rows, rings[elements], sign)
        for low, high, count in ((-1, 1e-3, 40), (1e-3, 0.1, 20), (0.1, np.inf, 10)):
            rows, elements = np.nonzero(near & (low < distances) & (distances <= high))
            if len(rows):
                heights = np.maximum(distances[rows, elements], _CLOSEST)
                shares, weights = crowded_rule(feet[rows, elements], heights, count)
                places = (
                    self.starts[elements, None] + shares[..., None] * self.spans[elements, None]
                )
                strengths = self.densities.values(shares) @ charges[elements]
                strengths *= (weights * self.lengths[elements, None])[..., None]
                add(rows, np.concatenate([places, strengths], axis=2), 1)
        return values


def meridian(points: Array) -> Array:
    """From (x, y, z) to (r, z)."""
    return np.column_stack([np.hypot(points[:, 0], points[:, 1]), points[:, 2]])
