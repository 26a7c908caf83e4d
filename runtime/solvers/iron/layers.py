"""Currents, charges and double layers on straight edges, and their field at any distance."""

from __future__ import annotations

from functools import cache, cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...core import backend
from ...core.checks import Array, Indices
from ...core.pose import HOME
from ...core.terms import Batch, old_term
from ...numerics import segments
from ...numerics.gauss import unit_gauss
from .layout import Layout

NODES = 6  # on each edge; they fix a polynomial of degree 5
_NEAR = 1.2345  # edge lengths from its middle; not round, so that no grid point is on the border
_PANEL, _PANEL_NODES = 2.5, 8


@cache
def edge_rule() -> tuple[Array, Array]:
    return unit_gauss(NODES)


def cardinals(shares: Array) -> Array:
    """The polynomials that are one at one node and zero at the others, along a last axis."""
    return np.polynomial.legendre.legvander(2 * shares - 1, NODES - 1) @ _inverse_vandermonde()


@cache
def _inverse_vandermonde() -> Array:
    return np.linalg.inv(np.polynomial.legendre.legvander(2 * edge_rule()[0] - 1, NODES - 1))


class Layers:
    """`densities[edge, node]` holds the current, the charge and the double layer, per length."""

    def __init__(self, layout: Layout, edges: Array, normals: Array, densities: Array) -> None:
        self._geometry, self._scale = layout.geometry, 4 * layout.size
        self._edges, self._normals, self._densities = edges, normals, densities
        self._lengths, self._middles = segments.lengths(edges), edges.mean(axis=1)
        self._batches: dict[str, Batch] = {}

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_batches": {}}

    def total(self, output: str, points: Array) -> Array:
        """The "potential", "field" or "gradient" at each point."""
        if output not in self._batches:
            self._batches[output] = Batch(
                [old_term("layers", f"{self._geometry}_{output}", self._rows.reshape(-1, 11), HOME)]
            )
        values = self._batches[output].total(points)
        point, _, near = self._near(output, points)
        np.add.at(values, point, near)
        return values

    def each(self, output: str, points: Array) -> Array:
        """The same, edge by edge: of shape (points, edges, components)."""
        values = np.stack(
            [
                Batch([old_term("layers", f"{self._geometry}_{output}", rows, HOME)]).total(points)
                for rows in self._rows
            ],
            axis=1,
        )
        point, edge, near = self._near(output, points)
        np.add.at(values, (point, edge), near)
        return values

    @cached_property
    def _rows(self) -> Array:
        """A source at each node, blind to the points that are too near its edge for the plain rule."""
        shares, weights = edge_rule()
        rows = np.empty((len(self._edges), NODES, 11))
        rows[..., :2], rows[..., 2:4] = segments.along(self._edges, shares), self._normals[:, None]
        rows[..., 4:7] = self._densities * np.outer(self._lengths, weights)[..., None]
        rows[..., 7:9], rows[..., 9], rows[..., 10] = (
            self._middles[:, None],
            (_NEAR * self._lengths[:, None]) ** 2,
            self._scale,
        )
        return rows

    def _near(self, output: str, points: Array) -> tuple[Indices, Indices, Array]:
        """Near an edge, nodes are spread evenly in asinh of the distance along it."""
        found = cKDTree(points).query_ball_point(self._middles, _NEAR * self._lengths)
        edge = np.arange(len(found)).repeat([len(own) for own in found])
        point = np.concatenate([*found, []]).astype(np.intp)
        foot, distance = segments.nearest(points[point], self._edges[edge])
        width = np.maximum(distance / self._lengths[edge], 1e-13)
        low, high = np.arcsinh(-foot / width), np.arcsinh((1 - foot) / width)
        counts = np.ceil((high - low) / _PANEL).astype(int)
        pair = np.arange(len(counts)).repeat(counts)
        point, edge, step = point[pair], edge[pair], ((high - low) / counts)[pair, None]
        nodes, weights = unit_gauss(_PANEL_NODES)
        angles = low[pair, None] + step * (
            (np.arange(len(pair)) - (counts.cumsum() - counts)[pair])[:, None] + nodes
        )
        shares = foot[pair, None] + width[pair, None] * np.sinh(angles)
        lengths = (width[pair] * self._lengths[edge])[:, None] * np.cosh(angles) * step * weights
        strengths = cardinals(shares) @ self._densities[edge] * lengths[..., None]
        kernel = backend.kernel("layers", f"{self._geometry}_{output}")
        places, normals = segments.along(self._edges[edge], shares), self._normals[edge, None]
        values = kernel(
            shares.size, points[point, None], places, normals, strengths, np.zeros(3), self._scale
        )
        return point, edge, values.sum(axis=1)
