"""Laplace's equation in one region of air, between surfaces of revolution.

The potential is linear on each element, and its normal derivative is constant.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .. import backend
from ..checks import Array, Indices
from ..sources.zoned import unit_gauss

_NEAR = 2.0  # element lengths, within which the rule crowds towards the point
_BLOCK = 200_000  # pairs


class Air:
    """`lines` are meridians in (r, z) that run with the air on their left."""

    def __init__(self, lines: Sequence[Array]) -> None:
        self.nodes = np.vstack(lines)
        ends = np.cumsum([len(line) for line in lines]) - 1
        self.first = np.delete(np.arange(len(self.nodes)), ends)
        self.starts, self.spans = self.nodes[self.first], np.diff(self.nodes, axis=0)[self.first]
        self.lengths = np.linalg.norm(self.spans, axis=1)
        self.normals = self.spans[:, ::-1] * [1, -1] / self.lengths[:, None]  # out of the air

    def along(self, shares: Array) -> Array:
        return self.starts[:, None] + shares[:, None] * self.spans[:, None]

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """For each point and element: how far along it the nearest place is, and the distance."""
        offsets = points[:, None] - self.starts
        shares = np.clip(np.einsum("pek,ek->pe", offsets, self.spans) / self.lengths**2, 0, 1)
        return shares, np.linalg.norm(offsets - shares[..., None] * self.spans, axis=2)

    def to_nodes(self, at_starts: Array, at_ends: Array) -> Array:
        total = np.zeros((len(self.nodes), *at_starts.shape[1:]))
        total[self.first] += at_starts
        total[self.first + 1] += at_ends
        return total

    def _integrals(self, points: Array, elements: Indices, shares: Array, weights: Array) -> Array:
        """[pair, order, single or double layer, start or end]."""
        starts, spans = self.starts[elements, None], self.spans[elements, None]
        offsets = (points[:, None] - starts) - shares[..., None] * spans
        sources = starts + shares[..., None] * spans
        values = backend.kernel("ring_charges", "layers").arrays(
            offsets, sources, self.normals[elements, None]
        )
        hats = (
            np.stack([1 - shares, shares], axis=-1)
            * (weights * self.lengths[elements, None])[..., None]
        )
        return (values.reshape(len(points), -1, 4).transpose(0, 2, 1) @ hats).reshape(-1, 2, 2, 2)

    @cached_property
    def _layers(self) -> Array:
        middles, count = self.starts + self.spans / 2, len(self.starts)
        blocks = []
        for points in np.array_split(middles, count**2 // _BLOCK + 1):
            feet, distances = self.nearest(points)
            rows, columns = np.indices(feet.shape).reshape(2, -1)
            block = self._integrals(points[rows], columns, *unit_gauss(2)).reshape(
                len(points), count, 2, 2, 2
            )
            rows, columns = np.nonzero(distances < _NEAR * self.lengths)
            # s = foot + width sinh(u) makes a near or a logarithmic singularity smooth.
            foot, width = (
                feet[rows, columns, None],
                np.maximum(distances / self.lengths, 1e-5)[rows, columns, None],
            )
            reach = np.arcsinh(np.stack([-foot, 1 - foot], axis=1) / width[..., None])
            nodes, weights = unit_gauss(12)
            u, du = (
                (reach * nodes).reshape(len(rows), -1),
                (np.abs(reach) * weights).reshape(len(rows), -1),
            )
            block[rows, columns] = self._integrals(
                points[rows], columns, foot + width * np.sinh(u), du * width * np.cosh(u)
            )
            blocks.append(block)
        return np.concatenate(blocks)

    def single_layer(self, order: int) -> Array:
        """The potential at each element's middle, for a unit density of charge on each."""
        return self._layers[:, :, order, 0].sum(axis=2)

    @cached_property
    def means(self) -> Array:
        """From values at the nodes to those at the middles."""
        halves = np.eye(len(self.first)) / 2
        return self.to_nodes(halves, halves).T

    def stiffness(self, order: int) -> Array:
        """From the potential at the nodes to the flux per radian that enters the air at each."""
        double = self.to_nodes(*self._layers[:, :, order, 1].transpose(2, 1, 0)).T
        slopes = np.linalg.solve(self.single_layer(order), self.means / 2 + double)
        radii = self.along(np.array([1 / 3, 2 / 3]))[..., 0] * self.lengths[:, None] / 2
        return self.to_nodes(radii[:, :1] * slopes, radii[:, 1:] * slopes)
