"""The field of densities on straight elements, at any distance.

From afar, an element acts as a few sources at the nodes of Gauss's rule, and one batch sums them all.
A point near an element takes that element's field from a finer rule instead. For example, with a
kernel whose sources are blind within `REACH` lengths of their element's middle:

    layer = Layer(Elements(edges, normals), densities)
    batch = Batch([Term(green.field, HOME, source=layer.sources.places, ...)])

    def paired(points, sources):
        return green.field(points, source=sources.places, strengths=sources.strengths, ...)

    near = layer.elements.near_middles(points, REACH)
    values = batch.total(points)
    layer.add_near_field(values, paired, points, even_panels(near, 8, widest=2.5, lowest=1e-13))

If the sources are not blind, `values` comes from `layer.far_field(batch.total, paired, points, near)`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from ...core.checks import Array, Indices
from ..gauss import unit_gauss
from .elements import ALL, Elements, NearPairs, Selection
from .polynomials import discontinuous
from .rules import PairRule

_BLOCK = 50_000  # pairs of a point and a source in one call of a kernel
_TOO_CLOSE = 1e-2  # element lengths, within which a single source's field may be huge


class Sources(NamedTuple):
    """Lines or rings, with a row of nodes for each of some elements."""

    places: Array  # [row, node, coordinate]
    normals: Array  # [row, 1, coordinate]
    strengths: Array  # [row, node, kind]: the densities times the length that the node stands for

    def rows(self, chosen: Selection) -> Sources:
        return Sources(self.places[chosen], self.normals[chosen], self.strengths[chosen])


# From points as [row, 1, coordinate] and their rows of sources, to values as [row, node, ...].
PairedKernel: TypeAlias = Callable[[Array, Sources], Array]


class Layer:
    """Densities per length, as [element, node, kind], at the nodes of Gauss's rule on each element.

    `far_nodes` is the number of `sources` that stand for an element from afar. By default they lie
    at those same nodes.

    The points of its methods go only to the kernels, so they may have two or three coordinates.
    Values are [point, component], with a gradient's components side by side.
    """

    def __init__(self, elements: Elements, densities: Array, far_nodes: int | None = None) -> None:
        self.elements = elements
        self._densities = densities
        self._polynomials = discontinuous(densities.shape[1] - 1)
        self._far_nodes = far_nodes or densities.shape[1]

    @cached_property
    def sources(self) -> Sources:
        """Those that stand for the layer from afar, with a row for each element."""
        return self._sources_at(*unit_gauss(self._far_nodes), ALL)

    def far_field(
        self, total: Callable[[Array], Array], kernel: PairedKernel, points: Array, near: NearPairs
    ) -> Array:
        """The field of the `sources`, without those of the elements that are `near` each point.

        `total` gives the field of all the sources at some points.
        """
        # The near elements are taken out of the total again. Very close to one, that would cancel
        # too many digits, so there the far elements are summed one by one.
        close = np.zeros(len(points), dtype=bool)
        close[near.points[near.heights < _TOO_CLOSE]] = True
        totals = total(points[~close])
        values = np.zeros((len(points), totals.shape[1]))
        values[~close] = totals

        surplus = near.where(~close[near.points])
        for rows, fields in self._plain_fields(kernel, points, surplus.points, surplus.elements):
            np.subtract.at(values, rows, fields)
        if close.any():
            wanted = np.repeat(close[:, None], len(self.elements), axis=1)
            wanted[near.points, near.elements] = False
            for rows, fields in self._plain_fields(kernel, points, *np.nonzero(wanted)):
                np.add.at(values, rows, fields)
        return values

    def add_near_field(
        self, values: Array, kernel: PairedKernel, points: Array, rule: PairRule
    ) -> None:
        """Add to `values` the field of the rule's elements at its points.

        `values` may also be [point, element, component], which keeps the elements apart.
        """
        for block in _blocks(*rule.shares.shape):
            rows = rule.points[block]
            elements = rule.elements[block]
            sources = self._sources_at(rule.shares[block], rule.weights[block], elements)
            where = rows if values.ndim == 2 else (rows, elements)
            np.add.at(values, where, _field_of_rows(kernel, points[rows], sources))

    def _sources_at(self, shares: Array, weights: Array, chosen: Selection) -> Sources:
        densities = self._polynomials.values(shares) @ self._densities[chosen]
        return Sources(
            places=self.elements.along(shares, chosen),
            normals=self.elements.normals[chosen, None],
            strengths=densities * self.elements.weights(weights, chosen)[..., None],
        )

    def _plain_fields(
        self, kernel: PairedKernel, points: Array, rows: Indices, elements: Indices
    ) -> Iterator[tuple[Indices, Array]]:
        """Block by block: some of the `rows`, and the field of their elements' `sources` there."""
        for block in _blocks(len(rows), self._far_nodes):
            sources = self.sources.rows(elements[block])
            yield rows[block], _field_of_rows(kernel, points[rows[block]], sources)


def _field_of_rows(kernel: PairedKernel, points: Array, sources: Sources) -> Array:
    return kernel(points[:, None], sources).sum(axis=1).reshape(len(points), -1)


def _blocks(rows: int, nodes: int) -> list[slice]:
    step = _BLOCK // nodes
    return [slice(start, start + step) for start in range(0, rows, step)]
