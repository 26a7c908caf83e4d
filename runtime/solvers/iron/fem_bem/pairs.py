"""Double integrals of Green's functions over pairs of edges.

Each block is divided by the weights of Gauss's plain rule, so that a singular pair can stand in the
matrix of values at nodes as if it were a regular one. Points here are complex numbers, which NumPy
combines faster than pairs of coordinates.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from ....core import backend
from ....core.checks import Array, Mask
from ....numerics import segments
from ....numerics.boundary.elements import Elements
from ....numerics.boundary.polynomials import discontinuous
from ....numerics.gauss import unit_gauss
from ..layers import NODES, reference_length
from ..layout import Layout

# Along the last axis of a block: the potential of a current, of a double layer, and of a charge.
CURRENT, DOUBLE_LAYER, CHARGE = range(3)


def green_blocks(layout: Layout, targets: Array, sources: Elements) -> Array:
    """As [target, node, source, node, kind]. `targets` are the ends of edges."""
    shares, _ = unit_gauss(NODES)
    here = _complex(segments.along(targets, shares))
    there = _complex(sources.along(shares))
    blocks = _green(layout, here[:, :, None, None] - there, there, sources.normals)

    longer = np.maximum.outer(segments.lengths(targets), sources.lengths)
    between_middles = np.linalg.norm(targets.mean(axis=1)[:, None] - sources.middles, axis=2)
    target, source = np.nonzero(between_middles < 1.7 * longer)
    pairs = _Pairs(targets[target], sources.ends[source], 8 * layout.resolution)
    for rule, chosen in pairs.by_rule():
        if chosen.any():
            normals = sources.normals[source[chosen]]
            blocks[target[chosen], :, source[chosen]] = pairs.blocks(layout, rule, chosen, normals)
    return blocks


class _Rule:
    """Pairs of shares along two edges, and the matrix from the values there to a block."""

    def __init__(self, first: Array, second: Array, weights: Array, shared_ends: int) -> None:
        shares = np.reshape(np.broadcast_arrays(first, second), (2, -1))
        weights = weights.ravel()
        if shared_ends:  # only half of the square was given, on one side of its diagonal
            shares = np.hstack([shares, shares[::-1]])
            weights = np.tile(weights, 2)
        self.first, self.second = shares
        self.shared_ends = shared_ends
        polynomials = discontinuous(NODES - 1)
        _, plain_weights = unit_gauss(NODES)
        left = polynomials.values(self.first) / plain_weights
        right = polynomials.values(self.second) / plain_weights
        self.to_block = np.einsum("m,ma,mb->mab", weights, left, right).reshape(-1, NODES**2).T


def _towards_logarithm() -> tuple[Array, Array]:
    """A column of nodes and one of weights: a plain panel, and one stretched by a fourth power."""
    outer, outer_weights = unit_gauss(7)
    inner, inner_weights = unit_gauss(9)
    nodes = np.append(0.2 + 0.8 * outer, 0.2 * inner**4)
    weights = np.append(0.8 * outer_weights, 0.8 * inner**3 * inner_weights)
    return nodes[:, None], weights[:, None]


@cache
def _for_same_edge() -> _Rule:
    offsets, offset_weights = _towards_logarithm()
    nodes, weights = unit_gauss(NODES)
    room = 1 - offsets
    return _Rule(offsets + room * nodes, room * nodes, room * offset_weights * weights, 2)


@cache
def _for_shared_start(count: int) -> _Rule:
    """Duffy's two triangles."""
    radii, radial_weights = _towards_logarithm()
    nodes, weights = unit_gauss(count)
    return _Rule(radii, radii * nodes, radii * radial_weights * weights, 1)


@cache
def _for_separate_edges(count: int) -> _Rule:
    nodes, weights = unit_gauss(count)
    return _Rule(nodes, nodes[:, None], np.outer(weights, weights), 0)


class _Pairs:
    """Pairs of edges that are near each other. Both are turned so that a shared end is the start."""

    def __init__(self, first: Array, second: Array, resolution: float) -> None:
        # As [pair, end of the first, end of the second].
        meets = np.abs(first[:, :, None] - second[:, None]).max(axis=3) < resolution
        self._shared_ends = meets.sum(axis=(1, 2))
        self._reverse_first = meets[:, 1].any(axis=1) & ~meets[:, 0].any(axis=1)
        self._reverse_second = meets[:, :, 1].any(axis=1) & ~meets[:, :, 0].any(axis=1)
        self._first = _reversed_where(self._reverse_first, first, axis=1)
        self._second = _reversed_where(self._reverse_second, second, axis=1)

    def by_rule(self) -> list[tuple[_Rule, Mask]]:
        """Each rule, and the pairs that need it. Gauss's plain rule does for the rest."""
        longer = np.maximum(segments.lengths(self._first), segments.lengths(self._second))
        gap = segments.separation(self._first, self._second) / longer
        # Edges that touch are as hard as their far ends are near each other, or their lengths differ.
        _, from_first = segments.nearest(self._first[:, 1], self._second)
        _, from_second = segments.nearest(self._second[:, 1], self._first)
        opening = np.minimum(from_first, from_second) / longer
        touching = self._shared_ends == 1
        separate = self._shared_ends == 0
        return [
            (_for_same_edge(), self._shared_ends > 1),
            (_for_shared_start(10), touching & (opening >= 0.2)),
            (_for_shared_start(90), touching & (opening < 0.2)),
            (_for_separate_edges(64), separate & (gap < 0.06)),
            (_for_separate_edges(14), separate & (gap >= 0.06) & (gap < 0.35)),
            (_for_separate_edges(9), separate & (gap >= 0.35) & (gap < 0.7)),
        ]

    def blocks(self, layout: Layout, rule: _Rule, chosen: Mask, normals: Array) -> Array:
        """As [pair, node of the first, node of the second, kind], the edges' own way round."""
        first = _complex(self._first[chosen])
        second = _complex(self._second[chosen])
        first_span = np.diff(first)
        second_span = np.diff(second)
        # Offsets are built from the edges' own vectors, so that tiny ones keep their digits.
        if rule.shared_ends == 2:
            offsets = (rule.first - rule.second) * first_span
        else:
            offsets = rule.first * first_span - rule.second * second_span
        if rule.shared_ends == 0:
            offsets += first[:, :1] - second[:, :1]
        values = _green(layout, offsets, second[:, :1] + rule.second * second_span, normals)
        blocks = (rule.to_block @ values).reshape(-1, NODES, NODES, 3)
        blocks = _reversed_where(self._reverse_first[chosen], blocks, axis=1)
        return _reversed_where(self._reverse_second[chosen], blocks, axis=2)


def _green(layout: Layout, offsets: Array, sources: Array, normals: Array) -> Array:
    """`sources` are [edge, node], and each edge has a normal."""
    kernel = backend.fastest(layout.geometry.kernels.green, offsets.size)
    return kernel(
        offsets[..., None].view(float),
        source=sources[..., None].view(float),
        normal=normals[:, None],
        scale=reference_length(layout),
    )


def _complex(points: Array) -> Array:
    return np.ascontiguousarray(points).view(complex)[..., 0]


def _reversed_where(chosen: Mask, rows: Array, axis: int) -> Array:
    result = rows.copy()
    result[chosen] = np.flip(rows[chosen], axis)
    return result
