"""Laplace's equation in one region of air between surfaces of revolution, by collocation.

On each straight element the potential is a polynomial, given at nodes that neighbours share. Its
normal derivative is another of the same degree, given at Gauss points, which may jump between
elements. Green's identity is met at those Gauss points.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ....generated.lazy import ring_charges
from ...core.checks import Array, Indices
from ...core.pose import HOME
from ...core.terms import Batch, Term
from ...numerics.boundary import rules
from ...numerics.boundary.elements import Elements, NearPairs
from ...numerics.boundary.layer import Layer, Sources
from ...numerics.boundary.polynomials import continuous, discontinuous
from ...numerics.boundary.rules import PairRule
from ...numerics.factors import Factorised
from ...numerics.gauss import unit_gauss
from .azimuth import PARTS, meridian

_BLOCK = 20_000  # pairs of a point and an element
# Heights above an element, in its own lengths.
_NEAR = 1.0  # below this, the rule crowds towards the point
_VERY_NEAR = 0.05
_LOWEST = 1e-7
# For the field: the nodes on each side of the foot, for heights above one bound and up to the other.
_FIELD_RULES = ((40, -math.inf, 1e-3), (20, 1e-3, 0.1), (10, 0.1, math.inf))


class CollocationAir:
    """A region that lies to the left of each of the `lines`, so that normals point out of it.

    Each line is a row of vertices in (r, z), and is its own mirror image in z = 0. `degree` is that
    of the potential.
    """

    def __init__(self, lines: Sequence[Array], degree: int) -> None:
        self.elements = Elements.of_lines(lines)
        self.potentials = continuous(degree)
        self.densities = discontinuous(degree)
        self._degree = degree
        self._elements_in_lines = [len(line) - 1 for line in lines]
        # Each line has one node more than its elements bring.
        line_of_element = np.repeat(np.arange(len(lines)), self._elements_in_lines)
        first_nodes = degree * np.arange(len(self.elements)) + line_of_element
        self.numbers = first_nodes[:, None] + np.arange(degree + 1)  # the nodes of each element
        self.nodes = np.zeros((self.numbers.max() + 1, 2))
        self.nodes[self.numbers] = self.elements.along(self.potentials.nodes)
        self._plain_nodes = degree + (4 if degree > 4 else 2)  # of Gauss's rule, far from a point
        self._single_layers: dict[int, Factorised] = {}

    def stiffness(self, order: int) -> Array:
        """From the potential at the nodes to the flux per radian that enters the air at each."""
        _, double_layers = self._layers
        jump = self._node_polynomials() / 2
        return self.flux(self._density_for(order, jump + double_layers[order]))

    def flux(self, normal_field: Array) -> Array:
        """Per radian at each node, from a field that is given as [element, Gauss point, ...]."""
        return self._to_nodes(self._moments @ normal_field)

    def projected(self, moments: Array) -> Array:
        """The potential at the nodes whose integrals with r and each node's polynomial are these."""
        return self._gram.solve(moments)

    def charges(self, potential: Array) -> Array:
        """The density, as [element, Gauss point, part], that gives this potential on the walls."""
        values = self._at_gauss_points(potential)
        orders = [self._density_for(order, values[:, parts]) for order, parts in enumerate(PARTS)]
        return np.concatenate(orders, axis=2)

    def field(self, charges: Array, quantity: str, points: Array) -> Array:
        """Of those charges, at points in the air."""
        kernel = ring_charges.gradient if quantity == "gradient" else ring_charges.field

        def paired(targets: Array, rings: Sources) -> Array:
            return kernel(targets, source=rings.places, charges=rings.strengths)

        layer = Layer(self.elements, charges, far_nodes=self._plain_nodes + 1)
        rings = layer.sources
        batch = Batch([Term(kernel, HOME, source=rings.places, charges=rings.strengths)])
        near = self.elements.near(meridian(points), _NEAR)
        values = layer.far_field(batch.total, paired, points, near)
        for count, low, high in _FIELD_RULES:
            pairs = near.where((low < near.heights) & (near.heights <= high))
            if len(pairs.points):
                rule = rules.split_at_foot(pairs, count, _LOWEST)
                layer.add_near_field(values, paired, points, rule)
        return values

    # Between nodes and Gauss points.

    def _to_nodes(self, values: Array) -> Array:
        """From [element, its node, ...] to the sums at each node."""
        total = np.zeros((len(self.nodes), *values.shape[2:]))
        for numbers, column in zip(self.numbers.T, values.swapaxes(0, 1), strict=True):
            total[numbers] += column
        return total

    def _at_gauss_points(self, potential: Array) -> Array:
        values = self.potentials.values(self.densities.nodes) @ potential[self.numbers]
        return values.reshape(-1, potential.shape[1])

    def _node_polynomials(self) -> Array:
        """As [Gauss point, node]."""
        return self._at_gauss_points(np.eye(len(self.nodes)))

    def _by_element(self, at_gauss_points: Array) -> Array:
        return at_gauss_points.reshape(len(self.elements), self._degree + 1, -1)

    @cached_property
    def _moments(self) -> Array:
        """The integral of r, a potential's polynomial and a density's, on each element."""
        shares, weights = unit_gauss(self._plain_nodes)
        areas = self.elements.along(shares)[..., 0] * self.elements.weights(weights)
        return np.einsum(
            "eq,qa,qb->eab", areas, self.potentials.values(shares), self.densities.values(shares)
        )

    @cached_property
    def _gram(self) -> Factorised:
        """The integrals of r times the polynomials of two nodes."""
        return Factorised(self.flux(self._by_element(self._node_polynomials())))

    # The equations.

    def _density_for(self, order: int, potentials: Array) -> Array:
        """The single layer that has these potentials at the Gauss points."""
        if order not in self._single_layers:
            single_layers, _ = self._layers
            self._single_layers[order] = Factorised(single_layers[order])
        return self._by_element(self._single_layers[order].solve(potentials))

    @cached_property
    def _layers(self) -> tuple[Array, Array]:
        """The single layers as [order, point, density], and the double as [order, point, node].

        Only the rows of the lower half are integrated. The others are their mirror images.
        """
        mirror_points, mirror_nodes = self._mirror_images()
        count = len(mirror_points)
        single = np.zeros((2, count, count))
        double = np.zeros((2, count, len(self.nodes)))
        half = np.flatnonzero(np.arange(count) <= mirror_points)
        as_densities = self.densities.values(self.potentials.nodes)
        for rows in np.array_split(half, len(half) * len(self.elements) // _BLOCK + 1):
            # Each is [order, point, element, node].
            of_single, of_double = self._rows(rows).transpose(3, 2, 0, 1, 4)
            single[:, rows] = (of_single @ as_densities).reshape(2, len(rows), count)
            double[:, rows] = self._to_nodes(of_double.transpose(2, 3, 0, 1)).transpose(1, 2, 0)
        single[:, mirror_points[half]] = single[:, half][..., mirror_points]
        double[:, mirror_points[half]] = double[:, half][..., mirror_nodes]
        return single, double

    def _mirror_images(self) -> tuple[Indices, Indices]:
        """The number of each Gauss point's image in z = 0, and that of each node's."""
        ends = np.cumsum(self._elements_in_lines)
        lines = np.split(np.arange(len(self.elements)), ends[:-1])
        elements = np.concatenate([line[::-1] for line in lines])
        points = np.arange(self.numbers.size).reshape(self.numbers.shape)
        nodes = np.zeros(len(self.nodes), dtype=int)
        nodes[self.numbers] = self.numbers[elements, ::-1]
        return points[elements, ::-1].ravel(), nodes

    def _rows(self, numbers: Indices) -> Array:
        """`_integrals` over every element, at the Gauss points of these numbers."""
        points = self.elements.along(self.densities.nodes).reshape(-1, 2)[numbers]
        block = np.zeros((len(points), len(self.elements), 2, 2, self._degree + 1))
        for rule in self._rules(points, homes=numbers // (self._degree + 1)):
            if len(rule.points):
                block[rule.points, rule.elements] = self._integrals(points, rule)
        return block

    def _rules(self, points: Array, homes: Indices) -> Iterator[PairRule]:
        """Between them they cover every pair. Each point lies on its home element."""
        feet, distances = self.elements.nearest(points)
        heights = distances / self.elements.lengths
        rows, elements = np.indices(heights.shape).reshape(2, -1)
        pairs = NearPairs(rows, elements, feet.ravel(), heights.ravel())
        at_home = elements == homes[rows]
        very_near = pairs.heights <= _VERY_NEAR
        far = pairs.heights > _NEAR
        yield rules.on_element(pairs.where(at_home), 8 + 3 * self._degree)
        yield rules.split_at_foot(pairs.where(very_near & ~at_home), 8 + 3 * self._degree)
        yield rules.split_at_foot(pairs.where(~very_near & ~far), 3 + 2 * self._degree)
        yield PairRule(rows[far], elements[far], *unit_gauss(self._plain_nodes))

    def _integrals(self, points: Array, rule: PairRule) -> Array:
        """[row of the rule, order, single or double layer, the potential's polynomial]."""
        count = len(rule.points)
        starts = self.elements.starts[rule.elements, None]
        steps = rule.shares[..., None] * self.elements.spans[rule.elements, None]
        values = ring_charges.layers(
            offset=(points[rule.points, None] - starts) - steps,  # so a tiny one keeps its digits
            source=starts + steps,
            normal=self.elements.normals[rule.elements, None],
        )
        values = values.reshape(count, -1, 4) * self.elements.lengths[rule.elements, None, None]
        shapes = self.potentials.values(rule.shares) * rule.weights[..., None]
        return (values.transpose(0, 2, 1) @ shapes).reshape(count, 2, 2, -1)
