"""Quadrature along an element, for a point that is near it or on it.

The sinh rule puts share = foot + height sinh(u), which makes a near singularity smooth, and applies
Gauss's rule on panels in u. The panels can be laid out in two ways. `split_at_foot` gives every pair
the same number of nodes, and `even_panels` gives more to the nearer ones.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.checks import Array, Indices
from ..gauss import unit_gauss
from .elements import NearPairs


class PairRule(NamedTuple):
    """Each row is a rule on [0, 1] for a point and an element. The rows of one pair add up."""

    points: Indices
    elements: Indices
    shares: Array  # [row, node]
    weights: Array  # [row, node]


def split_at_foot(pairs: NearPairs, count: int, lowest: float = 0.0) -> PairRule:
    """The sinh rule with `count` nodes on each side of the foot, in one row for each pair.

    A height below `lowest` is taken to be that, since the rule needs one above zero.
    """
    feet = pairs.feet[:, None]
    heights = np.maximum(pairs.heights, lowest)[:, None]
    ends = np.arcsinh(np.hstack([-feet, 1 - feet]) / heights)
    shares, weights = _sinh_panels(feet, heights, np.zeros_like(ends), ends, count)
    shape = (len(feet), 2 * count)
    return PairRule(pairs.points, pairs.elements, shares.reshape(shape), weights.reshape(shape))


def even_panels(pairs: NearPairs, count: int, widest: float, lowest: float = 0.0) -> PairRule:
    """The sinh rule on equal panels, no wider than `widest` in u. Each is a row of `count` nodes.

    `lowest` is as for `split_at_foot`.
    """
    heights = np.maximum(pairs.heights, lowest)
    first = np.arcsinh(-pairs.feet / heights)
    last = np.arcsinh((1 - pairs.feet) / heights)
    panels = np.ceil((last - first) / widest).astype(int)

    pair = np.arange(len(panels)).repeat(panels)  # of each panel
    place_in_pair = np.arange(len(pair)) - (panels.cumsum() - panels)[pair]
    widths = ((last - first) / panels)[pair]
    starts = first[pair] + place_in_pair * widths
    shares, weights = _sinh_panels(pairs.feet[pair], heights[pair], starts, widths, count)
    return PairRule(pairs.points[pair], pairs.elements[pair], shares, weights)


def _sinh_panels(
    feet: Array, heights: Array, starts: Array, widths: Array, count: int
) -> tuple[Array, Array]:
    """Shares and weights along a new last axis, for u from `starts` to `starts + widths`."""
    nodes, weights = unit_gauss(count)
    u = starts[..., None] + widths[..., None] * nodes
    du = np.abs(widths)[..., None] * weights
    return feet[..., None] + heights[..., None] * np.sinh(u), heights[..., None] * np.cosh(u) * du


def on_element(pairs: NearPairs, count: int) -> PairRule:
    """For points on their elements, where share = foot +- u**4 tames a logarithm.

    It has `count` nodes on each side of the foot, in one row for each pair.
    """
    u, du = unit_gauss(count)
    feet = pairs.feet[:, None]
    sides = np.hstack([-feet, 1 - feet])[..., None]
    shape = (len(feet), 2 * count)
    shares = feet + (sides * u**4).reshape(shape)
    weights = (np.abs(sides) * 4 * u**3 * du).reshape(shape)
    return PairRule(pairs.points, pairs.elements, shares, weights)
