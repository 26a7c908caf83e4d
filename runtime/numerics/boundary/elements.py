"""Straight elements in a plane, and the search for the points near each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from ...core.checks import Array, Indices, Mask
from .. import segments

Selection: TypeAlias = Indices | slice
ALL = slice(None)
_FEW_PAIRS = 250_000  # up to this many, trying every pair is quicker than loading a tree


class NearPairs(NamedTuple):
    """Pairs of a point and an element. Each array has an entry for each pair."""

    points: Indices
    elements: Indices
    feet: Array  # the share of the element that is nearest to the point
    heights: Array  # the distance from there to the point, in lengths of the element

    def where(self, chosen: Mask) -> NearPairs:
        return NearPairs(*(column[chosen] for column in self))


class Elements:
    """Straight elements, from their `ends` as [element, start or end, coordinate].

    The `normals` are unit vectors to the right of each element, unless others are given. A mirror
    image needs that, since its normals point to the left.
    """

    def __init__(self, ends: Array, normals: Array | None = None) -> None:
        self.ends = ends
        self.starts = ends[:, 0]
        self.spans = ends[:, 1] - ends[:, 0]
        self.middles = ends.mean(axis=1)
        self.lengths = segments.lengths(ends)
        self.normals = segments.normals(ends) if normals is None else normals

    @classmethod
    def of_lines(cls, lines: Sequence[Array]) -> Self:
        """The elements between the vertices of each line, one line after another."""
        return cls(np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines]))

    def __len__(self) -> int:
        return len(self.ends)

    def along(self, shares: Array, chosen: Selection = ALL) -> Array:
        """Places as [element, share, coordinate]. `shares` is one row, or one for each element."""
        return self.starts[chosen, None] + shares[..., None] * self.spans[chosen, None]

    def weights(self, unit_weights: Array, chosen: Selection = ALL) -> Array:
        """The length that each node of a rule on [0, 1] stands for, as [element, node]."""
        return self.lengths[chosen, None] * unit_weights

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """The nearest share of each element and the distance to it, both as [point, element]."""
        return segments.nearest(points[:, None], self.ends)

    def near_middles(self, points: Array, reach: float) -> NearPairs:
        """The points that lie within `reach` lengths of each element's middle."""
        radii = reach * self.lengths
        if len(points) * len(self) <= _FEW_PAIRS:
            dx = points[:, 0] - self.middles[:, :1]
            dy = points[:, 1] - self.middles[:, 1:]
            elements, near = np.nonzero(dx * dx + dy * dy <= radii[:, None] ** 2)
        else:
            from scipy.spatial import cKDTree  # slow to import

            found = cKDTree(points).query_ball_point(self.middles, radii)
            elements = np.arange(len(self)).repeat([len(numbers) for numbers in found])
            near = np.concatenate(list(found)).astype(np.intp)
        feet, distances = segments.nearest(points[near], self.ends[elements])
        return NearPairs(near, elements, feet, distances / self.lengths[elements])

    def near(self, points: Array, reach: float) -> NearPairs:
        """The points that lie within `reach` lengths of any part of each element."""
        pairs = self.near_middles(points, reach + 0.501)
        return pairs.where(pairs.heights < reach)
